//! Paillier's own paths: Ψ over a whole small field, and L.MEv over `Z_N`.

use num_bigint::BigUint;
use upsu::paillier::SecretKey;
use upsu::polyalg::Field;
use upsu::scheme::{Paillier, evaluate_under_paillier};

use super::*;

/// Every pair of a masked value and a mask, so both signs of the difference and the equal case.
#[test]
fn psi_recovers_under_real_ciphertexts_for_every_pair() {
    let mut config = toy((Protocol::Three, Schedule::Paper, LheKind::Paillier), 1, 1);
    (config.field, config.max_item_bytes, config.sender_bound) =
        (Some("17^2".parse().unwrap()), 1, 289);
    let (lhe, field) =
        (Paillier::new(&Plan::new(&config).unwrap()).unwrap(), Field::new(17, 2).unwrap());
    let rng = &mut coins(1);
    let (secret, public) = lhe.generate_keys(rng).unwrap();
    let public = lhe.read_public_key(&public).unwrap();
    let all = field.poly((0..289u32).map(|i| [u64::from(i % 17), u64::from(i / 17)])).unwrap();
    let masks = lhe.read(&public, &lhe.encrypt(&secret, &all, rng).unwrap()).unwrap();
    for shift in 0..289 {
        let [masked, y] = [1, 7].map(|step| all.gather(289, |i| Some((i + step * shift) % 289)));
        let e = lhe.subtract_from(&public, &masked, masks.clone()).unwrap();
        let products = lhe.multiply(&public, &e, &[field.ones(289), y.clone()]).unwrap();
        let columns =
            lhe.decrypt(&secret, &public.ciphertexts_to_bytes(&products).unwrap()).unwrap();
        assert_eq!(
            columns,
            if shift == 0 { vec![field.zeros(289); 2] } else { vec![field.ones(289), y] }
        );
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn transposed_evaluation_matches_horner(
        coefficients in prop::collection::vec(prop_oneof![Just(0), any::<u128>()], 0..9),
        points in prop::collection::vec(prop_oneof![0..3u128, any::<u128>()], 0..9),
    ) {
        let rng = &mut coins(2);
        let secret = SecretKey::generate_insecure(256, rng).unwrap();
        let [coefficients, points] = [coefficients, points].map(|v| v.into_iter().map(BigUint::from).collect::<Vec<_>>());
        let (key, encrypted) = (secret.public_key(), secret.encrypt(&coefficients, rng).unwrap());
        let values = secret.decrypt(&evaluate_under_paillier(key, &encrypted, &points).unwrap()).unwrap();
        let horner = |y: &BigUint| coefficients.iter().rev().fold(BigUint::ZERO, |sum, c| (sum * y + c) % key.modulus());
        prop_assert_eq!(values, points.iter().map(horner).collect::<Vec<_>>());
    }
}

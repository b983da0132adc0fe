//! Frikken's protocol and Davidson and Cid's, against the plain union.

use upsu::baselines::{DavidsonCid, Frikken};
use upsu::measure::{Contender, Meter};
use upsu_proptest::unions::{Sets, sets};

use super::*;

fn config(n: usize, m: usize, max_item_bytes: usize) -> Config {
    let mut config = toy(ONE_FAST, n, m);
    (config.receiver_bound, config.sender_bound, config.max_item_bytes) = (n, m, max_item_bytes);
    config
}

fn union<C: Contender>(config: &Config, x: &Set, y: &Set) -> Result<Set, Error> {
    let (protocol, mut meter) = (C::new(config)?, Meter::default());
    let mut new_items = protocol.run(x, y, &mut coins(1), &mut meter)?;
    assert_eq!(meter.bytes().total(), protocol.forecast().bytes, "the padding");
    assert_eq!((meter.rounds(), meter.rounds_with_setup()), (2, 2));
    new_items.sort();
    Ok(new_items)
}

/// The longest items fill a toy modulus.
fn unions() -> impl Strategy<Value = (Config, Sets)> {
    let configs = (1..12usize, 1..9usize, prop_oneof![1..20usize, Just(63)]);
    configs.prop_flat_map(|(n, m, len)| (Just(config(n, m, len)), sets(&config(n, m, len))))
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn both_give_the_plain_union_in_messages_of_fixed_length((config, sets) in unions()) {
        for union in [union::<Frikken>, union::<DavidsonCid>] {
            prop_assert_eq!(union(&config, &sets.receiver, &sets.sender).unwrap(), sets.new_items());
        }
    }
}

#[test]
fn what_passes_a_bound_is_refused_with_its_cause() {
    for union in [union::<Frikken>, union::<DavidsonCid>] {
        let refusal =
            |len, x, y| union(&config(2, 2, len), &numbers(0..x), &numbers(0..y)).unwrap_err();
        assert!(matches!(refusal(2, 3, 2), Error::SetTooLarge { party: "receiver", .. }));
        assert!(matches!(refusal(2, 2, 3), Error::SetTooLarge { party: "sender", .. }));
        assert!(matches!(refusal(1, 2, 2), Error::ItemTooLong { index: 0, bound: 1 }));
        assert!(matches!(refusal(64, 2, 2), Error::OutOfRange { most: 63, .. }));
    }
}

#[test]
fn the_modulus_has_3072_bits_at_128() {
    let mut config = config(1, 1, 256);
    config.security = Security::Bits128;
    let y = vec![vec![255; 256]];
    assert_eq!(union::<Frikken>(&config, &numbers(0..1), &y).unwrap(), y);
    // A key, two coefficients and a pair.
    assert!(Frikken::new(&config).unwrap().forecast().bytes > 384 + 4 * 768);
}

//! The paper's mod_F: a clear polynomial modulo an encrypted one, with and without the hint.
//!
//! `remainder` is the same function that divides clear polynomials. Here its ring is BGV's evaluator.
//!
//! ```sh
//! cargo run -p upsu-bgv --example remainder
//! ```

use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
use upsu_bgv::{Context, EncryptedPoly, Error, Evaluator, Ring, SecretKey, Spec};
use upsu_polyalg::{Poly, Sequence, inverse_series, naive, remainder};

/// `2 ceil(log K) + 1`, for the `K = 7` coefficients of the quotient.
const DEPTH: usize = 7;

fn main() -> Result<(), Error> {
    let mut rng = ChaCha20Rng::seed_from_u64(1); // For real keys, seed from the operating system.
    let mut spec = Spec::new(Ring::new(16384, 257, 1)?, DEPTH);
    // Each coefficient of a product is a sum of several terms, so leave more room at each level.
    spec.level_bits.iter_mut().for_each(|bits| *bits += 3.0);
    let context = Context::new(spec.validate()?)?;
    let (field, secret) = (context.field(), SecretKey::generate(&context, &mut rng));
    let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng)?);

    let a = field.from_roots(&field.poly((1..11u32).map(|x| [x.into()]))?);
    let points = field.poly([[3], [7], [20], [50]])?;
    let (b, m) = (field.from_roots(&points), points.len());
    let Ok(u) = inverse_series(field, &b.reversed(m + 1), None, m);

    let mut encrypt = |poly: &Poly| {
        let one = |c: &Poly| secret.encrypt(&context.encode_repeated(c)?, DEPTH, &mut rng);
        poly.constants().iter().map(one).collect::<Result<_, _>>().map(EncryptedPoly::new)
    };
    let (encrypted_b, encrypted_u) = (encrypt(&b)?, encrypt(&u)?);

    for (name, hint) in [("Without the hint", None), ("With the hint", Some(&encrypted_u))] {
        let encrypted = evaluator.coefficients(&remainder(&evaluator, &a, &encrypted_b, hint)?)?;
        let decrypt = |c| Ok(context.decode(&secret.decrypt(c)?)?.slice(0..1));
        let r = field.concat(&encrypted.iter().map(decrypt).collect::<Result<Vec<_>, Error>>()?);
        assert_eq!(r.reveal(), naive::remainder(field, &a, &b).reveal());

        println!("{name}: A mod B = {:?}, at depth {}", r.plane(0), DEPTH - encrypted[0].level());
        let values = field.evaluate(&r, &points);
        println!("  at {:?} it is {:?}: zero at the roots of A", points.plane(0), values.plane(0));
    }
    Ok(())
}

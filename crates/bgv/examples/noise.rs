//! Squares a vector down a whole chain, and prints the noise at each level.
//!
//! ```sh
//! cargo run -p upsu-bgv --example noise
//! ```

use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
use upsu_bgv::{Context, Error, Evaluator, Ring, SecretKey, Spec};

const DEPTH: usize = 6;

fn main() -> Result<(), Error> {
    let mut rng = ChaCha20Rng::seed_from_u64(1); // For real keys, seed from the operating system.
    let ring = Ring::new(16384, 65537, 1)?;
    let context = Context::new(Spec::new(ring, DEPTH).validate()?)?;
    let (field, parameters) = (context.field(), context.parameters());
    let secret = SecretKey::generate(&context, &mut rng);
    let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng)?);

    let mut values = field.random(ring.slots(), &mut rng);
    let mut x = secret.encrypt(&context.encode(&values)?, DEPTH, &mut rng)?;
    println!("{} slots, and {:.0} bits of modulus in all", ring.slots(), parameters.modulus_bits());
    println!("level  modulus  bound  measured  (bits)");
    loop {
        let (level, bound, measured) = (x.level(), x.noise_bound(), secret.measure_noise(&x)?);
        let modulus: f64 = parameters.primes(level).iter().map(|&q| (q as f64).log2()).sum();
        println!("{level:5}  {modulus:7.1}  {:5.1}  {:8.1}", bound.log2(), measured.log2());
        assert!(measured <= bound);
        assert_eq!(context.decode(&secret.decrypt(&x)?)?.reveal(), values.reveal());
        if level == 0 {
            break;
        }
        x = evaluator.multiply(&x, &x)?;
        values = field.mul_each(&values, &values);
    }

    let refusal = evaluator.multiply(&x, &x).expect_err("level 0 is the last");
    println!("One more square is refused: {refusal}.");

    let reply = evaluator.flood(&x, &mut rng)?;
    assert_eq!(context.decode(&secret.decrypt_flooded(&reply)?)?.reveal(), values.reveal());
    println!("Flooded, the result takes {} bytes and still decrypts.", reply.to_bytes().len());
    Ok(())
}

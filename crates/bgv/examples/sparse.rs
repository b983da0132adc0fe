//! Compares a sparse secret with the uniform one: moduli, bytes, and the noise beside its bound.
//!
//! ```sh
//! cargo run --release -p upsu-bgv --example sparse
//! ```

use rand_chacha::{ChaCha20Rng, rand_core::SeedableRng};
use upsu_bgv::{Context, Distribution, Error, Evaluator, Ring, SecretKey, Security, Spec};

const DEPTH: usize = 6;

fn main() -> Result<(), Error> {
    report(Distribution::Ternary, Security::Bits128)?;
    report(Distribution::SparseTernary { weight: 64 }, Security::Unrated)?;
    println!("The sparse secret is weaker, by an amount that the security table does not tell.");
    Ok(())
}

/// Squares a vector down a whole chain that is sized for this kind of secret.
fn report(distribution: Distribution, security: Security) -> Result<(), Error> {
    let mut rng = ChaCha20Rng::seed_from_u64(1); // For real keys, seed from the operating system.
    let ring = Ring::new(16384, 65537, 1)?;
    let mut spec = Spec::new(ring.with_distributions(distribution, ring.error())?, DEPTH);
    spec.security = security;
    let context = Context::new(spec.validate()?)?;
    let (field, parameters) = (context.field(), context.parameters());
    let secret = SecretKey::generate(&context, &mut rng);
    let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng)?);

    let mut values = field.random(ring.slots(), &mut rng);
    let mut x = secret.encrypt(&context.encode(&values)?, DEPTH, &mut rng)?;
    println!("Secret {distribution}, security {:?}", parameters.security());
    println!("  whole modulus    {:9.1} bits", parameters.modulus_bits());
    println!("  public key       {:9} bytes", evaluator.public_key().to_bytes().len());
    println!("  fresh ciphertext {:9} bytes", x.to_bytes().len());
    println!("  flooded result   {:9} bytes", parameters.flooded_len());
    println!("  level  modulus  bound  measured  (bits)");
    for level in (0..=DEPTH).rev() {
        let (bound, measured) = (x.noise_bound(), secret.measure_noise(&x)?);
        let modulus: f64 = parameters.primes(level).iter().map(|&q| (q as f64).log2()).sum();
        println!("  {level:5}  {modulus:7.1}  {:5.1}  {:8.1}", bound.log2(), measured.log2());
        assert!(measured <= bound);
        if level > 0 {
            (x, values) = (evaluator.multiply(&x, &x)?, field.mul_each(&values, &values));
        }
    }
    let reply = evaluator.flood(&x, &mut rng)?;
    assert_eq!(context.decode(&secret.decrypt_flooded(&reply)?)?.reveal(), values.reveal());
    println!();
    Ok(())
}

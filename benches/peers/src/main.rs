//! Our primitives beside tfhe-ntt, fhe.rs and GMP, on one thread and in one run.
//!
//! Arguments select among `ntt`, `multiply`, `roots` and `paillier`; without any, all run.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use fhe::bfv;
use fhe_traits::{FheEncoder, FheEncrypter};
use num_bigint::BigUint;
use rug::Integer;
use rug::integer::Order;
use upsu::bgv::{Context, Evaluator, Ring, SecretKey, Spec};
use upsu::ntt::{Backend, Modulus, NttPlan, Words, Wrap, primes_below};
use upsu::polyalg::Field;
use upsu::{SecretRng, paillier};

type Outcome = Result<(), Box<dyn Error>>;

type Comparison = fn() -> Outcome;

const N: usize = 32768;

fn main() -> Outcome {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let all: [(&str, Comparison); 4] =
        [("ntt", ntt), ("multiply", multiply), ("roots", roots), ("paillier", paillier)];
    let selected = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    all.into_iter().filter(|(name, _)| selected(name)).try_for_each(|(_, run)| run())
}

/// Prints the least and the median time of at least five runs and one second.
fn measure<T>(label: &str, mut work: impl FnMut() -> T) {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed() < Duration::from_secs(1) {
        times.push(time(&mut work));
    }
    times.sort();
    println!("{label:<56} least {:>9.2?}  median {:>9.2?}", times[0], times[times.len() / 2]);
}

/// Prints the least time of each side for one item, and their ratio. The sides take turns for five
/// seconds, so that a change in the machine's speed touches both.
fn race<A, B>(label: &str, items: u32, mut ours: impl FnMut() -> A, mut theirs: impl FnMut() -> B) {
    let (start, mut least) = (Instant::now(), [Duration::MAX; 2]);
    while start.elapsed() < Duration::from_secs(5) {
        least = [least[0].min(time(&mut ours) / items), least[1].min(time(&mut theirs) / items)];
    }
    let ([ours, theirs], speed) = (least, least[1].div_duration_f64(least[0]));
    println!("{label:<56} least {ours:>9.2?} and {theirs:>9.2?}: {speed:.2} times the speed");
}

fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    black_box(work());
    start.elapsed()
}

fn prime_of_49_bits() -> Result<u64, &'static str> {
    primes_below(1 << 49, 1 << 25).next().ok_or("there is no such prime")
}

fn ntt() -> Outcome {
    let (prime, mut data) = (prime_of_49_bits()?, Words::zeros(N));
    Modulus::new(prime)?.fill_uniform(&mut data, &mut SecretRng::insecure_from_seed(1));
    for backend in Backend::available() {
        let plan = NttPlan::new(Modulus::with_backend(prime, backend)?, N, Wrap::Negacyclic)?;
        measure(&format!("forward NTT, upsu {backend}"), || plan.forward(&mut data));
        measure(&format!("inverse NTT, upsu {backend}"), || plan.inverse(&mut data));
    }
    let plan = tfhe_ntt::prime64::Plan::try_new(N, prime).ok_or("tfhe-ntt has no plan")?;
    let peer = if cfg!(feature = "avx512") { "tfhe-ntt" } else { "tfhe-ntt held to AVX2" };
    measure(&format!("forward NTT, {peer}"), || plan.fwd(&mut data));
    measure(&format!("inverse NTT without 1/N, {peer}"), || plan.inv(&mut data));
    Ok(())
}

/// Multiply, relinearise and switch, from a ciphertext modulus of 8 and 16 primes of 49 bits.
fn multiply() -> Outcome {
    // All that 128-bit security leaves goes to the special modulus, up to four primes.
    for (primes, special_bits, digit_bits) in [(8, 196.0, 196.0), (16, 84.0, 98.0)] {
        let mut spec = Spec::new(Ring::new(N, 65537, 1)?, 0);
        spec.base_bits = 48.99;
        spec.level_bits = vec![48.99; primes - 1];
        (spec.special_bits, spec.digit_bits) = (special_bits, digit_bits);
        let (context, mut rng) =
            (Context::new(spec.validate()?)?, SecretRng::insecure_from_seed(2));
        let secret = SecretKey::generate(&context, &mut rng);
        let evaluator = Evaluator::new(secret.public_key(0, &[], &mut rng)?);
        let plaintext = context.encode(&context.field().random(N, &mut rng))?;
        let a = secret.encrypt(&plaintext, primes - 1, &mut rng)?;
        let b = secret.encrypt(&plaintext, primes - 1, &mut rng)?;
        evaluator.multiply(&a, &b)?;
        measure(&format!("multiply, {} bits, upsu", 49 * primes), || evaluator.multiply(&a, &b));

        let mut builder = bfv::BfvParametersBuilder::new();
        builder.set_degree(N).set_plaintext_modulus(65537).set_moduli_sizes(&vec![49; primes]);
        let (parameters, mut rng) = (builder.build_arc()?, rand::rng());
        let secret = bfv::SecretKey::random(&parameters, &mut rng);
        let mut multiplier =
            bfv::Multiplicator::default(&bfv::RelinearizationKey::new(&secret, &mut rng)?)?;
        multiplier.enable_mod_switching()?;
        let plaintext =
            bfv::Plaintext::try_encode(&[1u64, 2, 3], bfv::Encoding::poly(), &parameters)?;
        let a: bfv::Ciphertext = secret.try_encrypt(&plaintext, &mut rng)?;
        multiplier.multiply(&a, &a)?;
        measure(&format!("multiply, {} bits, fhe.rs (BFV)", 49 * primes), || {
            multiplier.multiply(&a, &a)
        });
    }
    Ok(())
}

fn roots() -> Outcome {
    let field = Field::new(prime_of_49_bits()?, 1)?;
    let roots = field.random(1 << 20, &mut SecretRng::insecure_from_seed(3));
    measure(&format!("2^20 roots modulo {}, upsu", prime_of_49_bits()?), || {
        field.from_roots(&roots)
    });
    Ok(())
}

/// Our whole operations at 3072 bits, against the powers alone in GMP.
fn paillier() -> Outcome {
    const BATCH: u32 = 16;
    let big = |x: &Integer| BigUint::new(x.to_digits(Order::Lsf));
    let [p, q] = [3u32, 5].map(|seed| {
        let noise = Integer::from(Integer::u_pow_u(seed, 2000)).keep_bits(1534);
        ((Integer::from(3) << 1534u32) + noise).next_prime()
    });
    let secret = paillier::SecretKey::from_primes(&big(&p), &big(&q))?;
    let (public, mut rng) = (secret.public_key(), SecretRng::insecure_from_seed(4));
    let values: Vec<_> = (0..BATCH).map(BigUint::from).collect();
    let ciphertexts = secret.encrypt(&values, &mut rng)?;

    let n = Integer::from(&p * &q);
    let theirs: Vec<_> = (ciphertexts.iter())
        .map(|c| Integer::from_digits(&c.to_integer().to_u32_digits(), Order::Lsf))
        .collect();
    let units: Vec<_> = theirs.iter().map(|c| Integer::from(c % &n)).collect();
    let powers = |bases: &[Integer], exponent: &Integer, root: &Integer| {
        let square = root.clone().square();
        Vec::from_iter(bases.iter().map(|base| base.clone().pow_mod(exponent, &square)))
    };
    let label = |operation| format!("Paillier {operation}, upsu {} and GMP", public.backend_name());
    race(
        &label("encryption"),
        BATCH,
        || public.encrypt(&values, &mut rng),
        || powers(&units, &n, &n),
    );
    race(
        &label("decryption"),
        BATCH,
        || secret.decrypt(&ciphertexts),
        || [&p, &q].map(|prime| powers(&theirs, &Integer::from(prime - 1), prime)),
    );
    Ok(())
}

//! Every random draw, read back from real keys and ciphertexts.
//!
//! Decryption works just as well if a draw is zero, constant, repeated or too narrow, so only these
//! tests notice. They state the distributions in their own figures, not in those of the samplers.

mod sources;
mod windows;

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_ntt::{Backend, Modulus, RnsPoly};

use crate::sample::Seed;
use crate::*;

const N: usize = 4096;
const T: u64 = 65537;
/// The variance of the default error. The security table asks for `3.19^2` or more.
const ERROR_VARIANCE: f64 = 10.5;
/// Far above any error.
const SEPARATION: i64 = 1 << 12;

/// Two levels and several digits.
fn parameters() -> Parameters {
    let mut spec = Spec::new(Ring::new(N, T, 1).unwrap(), 1);
    spec.security = Security::Insecure;
    spec.validate().unwrap()
}

fn keys(parameters: Parameters, seed: u64) -> (SecretKey, PublicKey, ChaCha20Rng) {
    let mut rng = ChaCha20Rng::seed_from_u64(seed);
    let secret = SecretKey::generate(&Context::new(parameters).unwrap(), &mut rng);
    let public = secret.public_key(1, &[2, 4], &mut rng).unwrap();
    (secret, public, rng)
}

fn zero(context: &Context) -> Plaintext {
    context.encode(&context.field().zeros(0)).unwrap()
}

/// The coefficients of a multiple of `t`, divided by `t`.
fn over_t(poly: RnsPoly) -> Vec<f64> {
    poly.into_coefficients().into_integers().to_f64().iter().map(|x| x / T as f64).collect()
}

/// `(c0 + c1 s) / t`.
fn error_of(secret: &SecretKey, [c0, c1]: &[RnsPoly; 2]) -> Vec<f64> {
    let mut phase = RnsPoly::sum_of_products(c0.basis(), &[(c1, &secret.s)]);
    phase.add(c0);
    over_t(phase)
}

/// The residues modulo each prime, scaled to `-1..1`.
fn residues(poly: &RnsPoly) -> Vec<Vec<f64>> {
    let scaled = |q: Modulus, x: u64| 2.0 * x as f64 / q.value() as f64 - 1.0;
    poly.basis().moduli().map(|q| poly.limb(q).iter().map(|&x| scaled(q, x)).collect()).collect()
}

fn mean_product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / a.len().min(b.len()) as f64
}

/// Whether the correlation is within five standard deviations of none.
fn uncorrelated(a: &[f64], b: &[f64]) -> bool {
    let deviation = (mean_product(a, a) * mean_product(b, b) / a.len().min(b.len()) as f64).sqrt();
    mean_product(a, b).abs() < 5.0 * deviation
}

/// Holds each draw to its distribution, and to being independent of all earlier ones.
#[derive(Default)]
struct Draws {
    vectors: Vec<(String, Vec<f64>)>,
    seeds: Vec<(String, Seed)>,
}

impl Draws {
    fn centred(&mut self, name: &str, values: Vec<f64>, variance: f64) {
        let measured = mean_product(&values, &values);
        assert!(
            (measured / variance - 1.0).abs() < 0.1,
            "{name} has the variance {measured:.3e}, not {variance:.3e}: it hides too little"
        );
        assert!(uncorrelated(&values, &[1.0; N]), "{name} is not centred");
        for lag in (0..N.ilog2()).map(|log| 1 << log) {
            assert!(uncorrelated(&values, &values[lag..]), "{name} repeats after {lag} values");
        }
        for (earlier, other) in &self.vectors {
            assert!(uncorrelated(&values, other), "{name} repeats {earlier}");
        }
        self.vectors.push((name.to_owned(), values));
    }

    fn ternary(&mut self, name: &str, values: Vec<f64>) {
        assert!(values.iter().all(|x| [-1.0, 0.0, 1.0].contains(x)), "{name} is not ternary");
        self.centred(name, values, 2.0 / 3.0);
    }

    fn error(&mut self, name: &str, values: Vec<f64>) {
        let name = format!("the error of {name}");
        assert!(values.iter().any(|e| e.abs() > 9.0), "{name} is missing or has no tail");
        assert!(values.iter().any(|e| e.abs() == 1.0), "{name} skips the odd values");
        self.centred(&name, values, ERROR_VARIANCE);
    }

    fn uniform(&mut self, name: &str, poly: &RnsPoly) {
        for (i, limb) in residues(poly).into_iter().enumerate() {
            self.centred(&format!("{name} modulo prime {i}"), limb, 1.0 / 3.0);
        }
    }

    /// Seeds that are random agree in hardly any byte. The first eight may be a mark.
    fn seed(&mut self, name: &str, seed: Seed) {
        for (earlier, other) in &self.seeds {
            let equal = seed.iter().zip(other).skip(8).filter(|(a, b)| a == b).count();
            assert!(equal < 4, "the seed of {name} shares {equal} bytes with that of {earlier}");
        }
        self.seeds.push((name.to_owned(), seed));
    }

    /// An encryption of zero under the secret key.
    fn sample(&mut self, name: &str, secret: &SecretKey, seed: Seed, components: &[RnsPoly; 2]) {
        self.seed(name, seed);
        self.uniform(&format!("the uniform component of {name}"), &components[1]);
        self.error(name, error_of(secret, components));
    }

    /// Checks the error in what a [`transparent`] key makes, and returns the mask.
    fn masked(&mut self, name: &str, component: RnsPoly) -> Vec<f64> {
        let (mask, error) = separated(component);
        self.error(name, error);
        mask
    }
}

/// The `u` and `e` of `t (SEPARATION u + e)`.
fn separated(component: RnsPoly) -> (Vec<f64>, Vec<f64>) {
    let split = |x: f64| {
        let u = (x / SEPARATION as f64).round();
        (u, x - u * SEPARATION as f64)
    };
    over_t(component).into_iter().map(split).unzip()
}

/// The key with a constant for both polynomials, under which an encryption shows all its draws.
fn transparent(mut key: PublicKey) -> PublicKey {
    let constant = RnsPoly::from_signed(
        key.zero.as_ref().unwrap().components[0].basis(),
        &[SEPARATION * T as i64],
    );
    key.zero.as_mut().unwrap().components = [constant.clone(), constant];
    key.relinearisation = None;
    key
}

/// Parameters whose flood is not switched down, so that all of it can be read.
fn unswitched() -> Parameters {
    let parameters = parameters();
    Parameters { output: parameters.level_ends[0], ..parameters }
}

#[test]
fn secret_keys_are_uniform_ternary_and_have_names_of_their_own() {
    let (context, mut draws) = (Context::new(parameters()).unwrap(), Draws::default());
    let (mut rng, mut names) = (ChaCha20Rng::seed_from_u64(1), Vec::new());
    for name in ["a secret key", "the next secret key"] {
        let secret = SecretKey::generate(&context, &mut rng);
        draws.ternary(name, (*secret.s).clone().into_coefficients().into_integers().to_f64());
        assert_eq!(format!("{secret:?}"), "SecretKey { .. }", "`Debug` shows the secret key");
        names.push(secret.owner.key);
    }
    assert_ne!(names[0], names[1], "two keys have the same name");
}

#[test]
fn encryption_under_the_secret_key_draws_a_seed_and_an_error() {
    let ((secret, _, mut rng), mut draws) = (keys(parameters(), 2), Draws::default());
    draws.ternary("the secret key", secret.coefficients.iter().map(|&c| c as f64).collect());
    for (i, level) in [1, 1, 0].into_iter().enumerate() {
        let before = rng.get_word_pos();
        let c = secret.encrypt(&zero(&secret.context), level, &mut rng).unwrap();
        draws.sample(
            &format!("secret-key encryption {i}"),
            &secret,
            c.seed.unwrap(),
            &c.components,
        );
        let drawn = (rng.get_word_pos() - before) as usize * size_of::<u32>();
        assert!(drawn >= 2 * size_of::<Seed>(), "the error comes from the seed, which is public");
    }
}

#[test]
#[allow(deprecated)]
fn each_digit_of_each_public_key_draws_a_seed_and_an_error() {
    let ((secret, first, mut rng), mut draws) = (keys(parameters(), 3), Draws::default());
    let (parameters, s) = (secret.context.parameters(), &*secret.s);
    let [marked, next] = [(); 2].map(|()| secret.marked_public_key(0, &[], &mut rng).unwrap());
    assert!(parameters.digit_count(1) > 1 && first.automorphisms.len() > 1);
    let second = secret.public_key(0, &[], &mut rng).unwrap();
    let names = ["the public key", "the next public key", "a marked key", "the next marked key"];
    for (name, key) in names.into_iter().zip([first, second, marked, next]) {
        draws.sample(
            name,
            &secret,
            key.zero.as_ref().unwrap().seed,
            &key.zero.as_ref().unwrap().components,
        );
        let square = RnsPoly::sum_of_products(s.basis(), &[(s, s)]);
        let relinearisation = ("relinearisation".to_owned(), key.relinearisation.unwrap(), square);
        let rotations = (key.automorphisms.into_iter())
            .map(|(g, key)| (format!("rotation (X^{g})"), key, s.automorphism(g)));
        for (kind, key, source) in rotations.chain([relinearisation]) {
            for (i, (mut digit, primes)) in
                key.digits.into_iter().zip(parameters.digits(1)).enumerate()
            {
                digit.components[0].sub(&message(parameters, &parameters.primes[primes], &source));
                let name = format!("digit {i} of the {kind} key of {name}");
                draws.sample(&name, &secret, digit.seed, &digit.components);
            }
        }
    }
}

/// What a digit encrypts: `P source` modulo its own primes, and zero modulo the others.
fn message(parameters: &Parameters, own: &[u64], source: &RnsPoly) -> RnsPoly {
    RnsPoly::from_fn(source.basis(), |plan, limb| {
        let q = plan.modulus();
        if own.contains(&q.value()) {
            q.add_scaled(limb, source.limb(q), q.product(parameters.special.iter().copied()));
        }
    })
}

#[test]
fn encryption_under_the_public_key_draws_a_mask_and_two_errors() {
    let ((secret, public, mut rng), mut draws) = (keys(parameters(), 4), Draws::default());
    let (plaintext, transparent) = (zero(&secret.context), transparent(public.clone()));
    for name in ["a public-key encryption", "the next public-key encryption"] {
        let [c0, c1] = (*transparent.encrypt(&plaintext, &mut rng).unwrap().components).clone();
        let mask = draws.masked(&format!("c0 of {name}"), c0);
        assert!(mask == draws.masked(&format!("c1 of {name}"), c1), "{name} has two masks");
        draws.ternary(&format!("the mask of {name}"), mask);

        let real = public.encrypt(&plaintext, &mut rng).unwrap();
        draws.uniform(&format!("c0 of {name}"), &real.components[0]);
        draws.uniform(&format!("c1 of {name}"), &real.components[1]);
    }
}

#[test]
fn a_flood_adds_a_fresh_encryption_of_zero() {
    let ((secret, public, mut rng), mut draws) = (keys(unswitched(), 5), Draws::default());
    let (real, transparent) = (Evaluator::new(public.clone()), Evaluator::new(transparent(public)));
    let nothing = real.trivial(&zero(&secret.context), 0).unwrap();
    for name in ["a flood", "the next flood"] {
        let [_, c1] = transparent.flood(&nothing, &mut rng).unwrap().components;
        let mask = draws.masked(&format!("the encryption of zero in {name}"), c1);
        draws.ternary(&format!("the mask of the encryption of zero in {name}"), mask);
        draws.uniform(
            &format!("c1 of {name}"),
            &real.flood(&nothing, &mut rng).unwrap().components[1],
        );
    }
}

#[test]
fn a_flood_is_fresh_and_wide_enough_for_all_that_it_accepts() {
    for flood_security in [40, 45] {
        let (secret, public, mut rng) = keys(Parameters { flood_security, ..unswitched() }, 6);
        let (context, mut draws) = (&secret.context, Draws::default());
        let (parameters, evaluator) = (context.parameters(), Evaluator::new(public));
        let nothing = evaluator.trivial(&zero(context), 0).unwrap();
        let with_noise = |noise| Ciphertext { noise, ..nothing.clone() };
        let capacity = parameters.flood_capacity();
        let refused = evaluator.flood(&with_noise(capacity + 1.0), &mut rng).is_err();
        assert!(refused, "a flood accepts more noise than it hides");

        for name in ["a flood", "the next flood"] {
            let flooded = evaluator.flood(&with_noise(capacity), &mut rng).unwrap();
            let flood = error_of(&secret, &flooded.components);
            let width = flood.iter().fold(0.0, |widest, e| e.abs().max(widest)).log2().round();
            // To hide: the noise, and the phase of the flood's own encryption of zero.
            let shift = (N as f64).sqrt() * (capacity + context.noise().public_fresh()) / T as f64;
            let distance = shift.log2() - (width + 1.0);
            assert!(
                distance < 1e-6 - f64::from(flood_security),
                "{name} is too narrow: it leaves a statistical distance of 2^{distance:.1}"
            );
            draws.centred(name, flood, (2.0 * width).exp2() / 3.0);
        }
    }
}

#[test]
fn a_flood_is_fresh_in_every_bit() {
    let ((secret, mut public, mut rng), mut draws) = (keys(unswitched(), 7), Draws::default());
    // Under a key of zeros, c0 is the flood and one small error.
    public.zero.as_mut().unwrap().components.iter_mut().for_each(|component| component.scale(0));
    let (evaluator, context) = (Evaluator::new(public), &secret.context);
    let nothing = evaluator.trivial(&zero(context), 0).unwrap();
    let (width, word) = (
        context.parameters().flood_width(),
        Modulus::with_backend(1 << 32, Backend::Portable).unwrap(),
    );
    assert!((64..80).contains(&width), "more than one draw, and a double has the high bits");
    for name in ["a flood", "the next flood"] {
        let [mut c0, _] = evaluator.flood(&nothing, &mut rng).unwrap().components;
        c0.update(|plan, limb| plan.modulus().scale_slice(limb, plan.modulus().inverse(T), 0));
        let (flood, mut low) = (c0.into_coefficients().into_integers(), vec![0; N]);
        flood.reduce_into(word, 1, &mut low);
        let high = flood.to_f64().into_iter().map(|e| (e / word.value() as f64).floor() as i128);
        let flood: Vec<_> = high.zip(low).map(|(high, low)| high << 32 | i128::from(low)).collect();
        for bit in 0..=width {
            let signs = flood.iter().map(|e| if e >> bit & 1 == 1 { 1.0 } else { -1.0 });
            draws.centred(&format!("bit {bit} of {name}"), signs.collect(), 1.0);
        }
    }
}

#[test]
fn a_compact_reply_has_the_very_same_flood() {
    let (secret, public, mut rng) = keys(unswitched(), 8);
    let a = secret.encrypt(&zero(&secret.context), 1, &mut rng).unwrap();
    let evaluator = Evaluator::new(public);
    let Flooded { owner, components } = evaluator.flood(&a, &mut rng.clone()).unwrap();
    let rounded = Compact::new(&secret.context, owner, components).unwrap();
    let compact = evaluator.flood_compact(&a, &mut rng).unwrap();
    assert!(compact.to_bytes() == rounded.to_bytes(), "a compact reply lacks the flood");
}

#[test]
fn the_rest_of_a_mask_is_uniform_in_all_coefficients() {
    // The slots of the first ring span a small subring. Those of the second span all of it, but their
    // field is half of each.
    for t in [257, 8191] {
        let mut spec = Spec::new(Ring::new(N, t, 1).unwrap(), 0);
        spec.security = Security::Insecure;
        let (context, mut draws) =
            (Context::new(spec.validate().unwrap()).unwrap(), Draws::default());
        let mut rng = ChaCha20Rng::seed_from_u64(9);
        let values = context.field().random(spec.ring.slots(), &mut rng);
        let mut mask =
            || context.encode_with_random_rest(&values, &mut rng).unwrap().all_coefficients();
        for name in ["the rest of a mask", "the rest of the next mask"] {
            let (mut difference, other) = (mask(), mask());
            context.t().sub_slice(&mut difference, &other);
            let scaled = difference.iter().map(|&c| context.t().center(c) as f64 / t as f64);
            draws.centred(name, scaled.collect(), 1.0 / 12.0);
        }
        // The values may fix a coefficient, but only in the subring where they lie.
        let [a, b, c, d] = [(); 4].map(|()| mask());
        let step = N / spec.ring.slots();
        let fixed = (0..N).find(|&i| i % step != 0 && [b[i], c[i], d[i]] == [a[i]; 3]);
        assert_eq!(fixed, None, "a coefficient outside the slots is not masked");
    }
}

#[test]
fn keys_and_ciphertexts_draw_from_the_distributions_of_their_ring() {
    let (sparse, gaussian) = ("sparse:1024".parse().unwrap(), "gaussian:20".parse().unwrap());
    let ring = parameters().ring.with_distributions(sparse, gaussian).unwrap();
    let (secret, public, mut rng) = keys(Parameters { ring, ..parameters() }, 10);
    let mut draws = Draws::default();
    draws.centred("the secret key", secret.coefficients.iter().map(|&c| c as f64).collect(), 0.25);
    draws.centred(
        "the error of the public key",
        error_of(&secret, &public.zero.as_ref().unwrap().components),
        400.0,
    );
    let encrypted = transparent(public).encrypt(&zero(&secret.context), &mut rng).unwrap();
    let (mask, error) = separated(encrypted.components[1].clone());
    draws.centred("the mask of a public-key encryption", mask, 0.25);
    draws.centred("the error of a public-key encryption", error, 400.0);
}

/// Draws forty times, and fails if some position has the same value in all. Returns their variance.
fn varies_everywhere(name: &str, mut draw: impl FnMut() -> Vec<f64>) -> f64 {
    let draws: Vec<_> = (0..40).map(|_| draw()).collect();
    let constant = (0..draws[0].len()).find(|&i| draws.iter().all(|draw| draw[i] == draws[0][i]));
    assert_eq!(constant, None, "a position of {name} is constant");
    draws.iter().map(|draw| mean_product(draw, draw)).sum::<f64>() / draws.len() as f64
}

#[test]
fn no_position_of_a_draw_is_constant_and_errors_are_as_wide_as_the_table_assumes() {
    let (secret, public, mut rng) = keys(unswitched(), 11);
    let (context, plaintext, rng) = (&secret.context, zero(&secret.context), &mut rng);
    let (evaluator, transparent) = (Evaluator::new(public.clone()), transparent(public));
    let nothing = evaluator.trivial(&plaintext, 0).unwrap();
    let bits = |seed: Seed| (0..256).map(|i| f64::from(seed[i / 8] >> (i % 8) & 1)).collect();

    varies_everywhere("a secret key", || {
        SecretKey::generate(context, rng).coefficients.iter().map(|&c| c as f64).collect()
    });
    let mut encrypt = || secret.encrypt(&plaintext, 0, rng).unwrap();
    varies_everywhere("a ciphertext's seed", || bits(encrypt().seed.unwrap()));
    let fresh = varies_everywhere("an error", || error_of(&secret, &encrypt().components));
    let mut encrypt =
        || separated(transparent.encrypt(&plaintext, rng).unwrap().components[1].clone());
    varies_everywhere("a public-key mask", || encrypt().0);
    let public = varies_everywhere("a public-key error", || encrypt().1);
    assert!(fresh.min(public) > 3.19 * 3.19, "errors are narrower than the security table's");
    varies_everywhere("a public key's seed", || {
        bits(secret.public_key(0, &[], rng).unwrap().zero.as_ref().unwrap().seed)
    });
    let scale = f64::from(context.parameters().flood_width() - 4).exp2();
    varies_everywhere("the top of a flood", || {
        let flood = error_of(&secret, &evaluator.flood(&nothing, rng).unwrap().components);
        flood.iter().map(|e| (e / scale).round()).collect()
    });
}

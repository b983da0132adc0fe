//! BGV against arithmetic in the clear.

mod by_hand;
mod circuits;
mod compact;
mod distributions;
mod faults;
mod formats;
mod key_levels;
mod parameters;
mod polynomials;
mod slots;
mod variance;
mod windows;

use proptest::prelude::*;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;
use upsu_bgv::*;
use upsu_ntt::Backend;
use upsu_polyalg::{Field, Poly};
use upsu_proptest::{any_backend, backends, seeded};

/// Dimension, characteristic and degree: both kinds of prime, full and partial splitting, subfields
/// of the slots, and a prime too wide for the vector back ends.
const RINGS: [(usize, u64, usize); 12] = [
    (64, 257, 1),
    (64, 65537, 1),
    (64, 17, 8),
    (64, 17, 2),
    (64, 5, 1),
    (64, 3, 32),
    (64, 127, 2),
    (64, 127, 1),
    (128, 31, 8),
    (128, 7, 4),
    (64, (1 << 61) - 1, 2),
    (32, 1_125_899_906_842_817, 1),
];

fn rings() -> [Ring; 12] {
    RINGS.map(|(n, t, d)| Ring::new(n, t, d).unwrap())
}

fn any_ring() -> impl Strategy<Value = Ring> {
    prop::sample::select(rings().to_vec())
}

/// Any ring with any secret, error and statistical security. The default ones are common.
fn any_distributions() -> impl Strategy<Value = Ring> {
    let any = |default| {
        prop_oneof![
            3 => Just(default),
            1 => Just(Distribution::Ternary),
            2 => (1..=32usize).prop_map(|weight| Distribution::SparseTernary { weight }),
            1 => (1..=32u32).prop_map(|pairs| Distribution::Binomial { pairs }),
            2 => (50..=6400u32).prop_map(|hundredths| Distribution::Gaussian { hundredths }),
        ]
    };
    let bits = prop_oneof![Just(Ring::DEFAULT_STATISTICAL_SECURITY), Ring::STATISTICAL_SECURITIES];
    (any_ring(), any(Distribution::DEFAULT_SECRET), any(Distribution::DEFAULT_ERROR), bits)
        .prop_map(|(ring, secret, error, bits)| {
            ring.with_distributions(secret, error).unwrap().with_statistical_security(bits).unwrap()
        })
}

/// Insecure parameters with `slack` extra bits at each level.
fn toy(ring: Ring, depth: usize, slack: f64) -> Spec {
    let mut spec = Spec::new(ring, depth);
    spec.security = Security::Insecure;
    spec.level_bits.iter_mut().for_each(|bits| *bits += slack);
    spec.base_bits += slack;
    spec
}

/// Keys, and shorthands that go between vectors of slots and ciphertexts.
struct Bench {
    context: Context,
    secret: SecretKey,
    evaluator: Evaluator,
    rng: ChaCha20Rng,
}

impl Bench {
    fn new(spec: &Spec, backend: Backend, rotations: &[usize], seed: u64) -> Self {
        let context = Context::with_backend(spec.validate().unwrap(), backend).unwrap();
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let secret = SecretKey::generate(&context, &mut rng);
        let public = secret.public_key(context.parameters().depth(), rotations, &mut rng).unwrap();
        Self { context, secret, evaluator: Evaluator::new(public), rng }
    }

    fn plain(spec: &Spec) -> Self {
        Self::new(spec, Backend::selected().unwrap(), &[], 0)
    }

    fn field(&self) -> Field {
        self.context.field().clone()
    }

    fn slots(&self) -> usize {
        self.context.parameters().ring().slots()
    }

    fn random(&mut self) -> Poly {
        self.field().random(self.slots(), &mut self.rng)
    }

    fn encrypt(&mut self, values: &Poly) -> Ciphertext {
        let (plaintext, top) =
            (self.context.encode(values).unwrap(), self.context.parameters().depth());
        self.secret.encrypt(&plaintext, top, &mut self.rng).unwrap()
    }

    fn fresh(&mut self) -> (Poly, Ciphertext) {
        let values = self.random();
        (values.clone(), self.encrypt(&values))
    }

    fn fresh_public(&mut self) -> (Poly, Ciphertext) {
        let values = self.random();
        let plaintext = self.context.encode(&values).unwrap();
        (values, self.evaluator.public_key().encrypt(&plaintext, &mut self.rng).unwrap())
    }

    fn flood_and_decrypt(&mut self, ciphertext: &Ciphertext) -> Result<Poly, Error> {
        let flooded = self.evaluator.flood(ciphertext, &mut self.rng)?;
        self.context.decode(&self.secret.decrypt_flooded(&flooded)?)
    }

    /// Also holds the true noise to the tracked bound.
    fn decrypt(&self, ciphertext: &Ciphertext) -> Poly {
        let (noise, bound) =
            (self.secret.measure_noise(ciphertext).unwrap(), ciphertext.noise_bound());
        assert!(noise <= bound, "the noise {noise:.3e} is above its bound {bound:.3e}");
        self.context.decode(&self.secret.decrypt(ciphertext).unwrap()).unwrap()
    }
}

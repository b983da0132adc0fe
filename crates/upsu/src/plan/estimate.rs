//! How long a plan's steps take: its counted work at the rates of a back end.
//!
//! The rates were fitted to unions on one processor. A probe of about a millisecond scales them to this one.

use std::hint::black_box;
use std::sync::OnceLock;
use std::time::Instant;

use upsu_bgv::Counts;
use upsu_ntt::{Backend, Modulus, NttPlan, Wrap, primes_below};

use super::cost::PerOperation;
use super::design::{Chain, Design, LheDesign};
use crate::circuit::Fields;
use crate::{Config, Seconds};

/// Nanoseconds on one core.
#[derive(Clone, Copy)]
struct Rates {
    /// The probe's transform, for each residue and pass.
    probe: f64,
    /// BGV's operations. Its passes bear the conversions between bases that go with them.
    bgv: PerOperation,
    /// Making or reading one byte of a key or ciphertext.
    byte: f64,
    /// One pass over one word, in the arithmetic of clear polynomials.
    clear_pass: f64,
    /// A power `r^N` under a public Paillier key of 3072 bits.
    paillier: f64,
}

impl Rates {
    fn of(backend: Backend) -> Self {
        match backend {
            Backend::Avx512 => Self {
                probe: 0.16,
                bgv: PerOperation {
                    pass: 0.52,
                    ring_product: 0.26,
                    matrix_product: 0.04,
                    plaintext: 2.4,
                    flood: 56.0,
                },
                byte: 14.0,
                clear_pass: 0.18,
                paillier: 5.1e6,
            },
            Backend::Avx2 => Self {
                probe: 0.25,
                bgv: PerOperation {
                    pass: 0.64,
                    ring_product: 0.54,
                    matrix_product: 0.11,
                    plaintext: 2.4,
                    flood: 130.0,
                },
                byte: 17.0,
                clear_pass: 0.27,
                paillier: 11e6,
            },
            _ => Self {
                probe: 1.0,
                bgv: PerOperation {
                    pass: 1.3,
                    ring_product: 7.2,
                    matrix_product: 0.25,
                    plaintext: 4.5,
                    flood: 220.0,
                },
                byte: 29.0,
                clear_pass: 0.56,
                paillier: 38e6,
            },
        }
    }
}

/// Prepare's passes for each word of a root, over the square of its tree's height.
const PREPARE_PASSES: f64 = 7.0;
/// The times of Prepare and of Union in `F_t(i)`, over what their passes would take in another field: if it has
/// transforms of its own, and if it needs helper primes.
const BY_OWN_TRANSFORMS: [f64; 2] = [0.5, 0.65];
const BY_HELPERS: [f64; 2] = [3.0, 3.0];
/// Paillier's steps, as powers under the public key. The key's owner works modulo its primes.
const PAILLIER_KEY: f64 = 20.0;
const PAILLIER_ENCRYPTION: f64 = 0.4;
const PAILLIER_DECRYPTION: f64 = 0.25;
/// A multiplication in the guard's group with its hashing, in nanoseconds on any back end. Each place in the
/// sender's bound takes four: to blind, to evaluate, to unblind, and for the token in Union.
const GUARD_MULTIPLICATION: f64 = 50e3;
/// The share of the work that more threads do not speed up.
const SERIAL_SHARE: f64 = 0.1;

/// The times on the processor to which the rates were fitted, with this process's threads.
pub(super) fn nominal(design: &Design, backend: Backend) -> Seconds {
    at_speed(design, Rates::of(backend), 1.0)
}

/// The times on this processor.
pub(super) fn here(design: &Design, backend: Backend) -> Seconds {
    /// Measured once, so that all estimates of a process agree.
    static PROBE: OnceLock<Option<f64>> = OnceLock::new();
    let rates = Rates::of(backend);
    at_speed(design, rates, PROBE.get_or_init(probe).map_or(1.0, |pass| rates.probe / pass))
}

/// The nanoseconds of a transform for each residue and pass, at best of many tries.
fn probe() -> Option<f64> {
    const LEN: usize = 2048;
    const TRIES: usize = 150;
    let q = Modulus::new(primes_below(1 << 49, LEN as u64).next()?).ok()?;
    let (plan, mut data) = (NttPlan::new(q, LEN, Wrap::Cyclic).ok()?, vec![1; LEN]);
    let time = |_| {
        let start = Instant::now();
        plan.forward(black_box(&mut data));
        start.elapsed().as_nanos()
    };
    let best = (0..TRIES).map(time).min().filter(|&best| best > 0)?;
    Some(best as f64 / (LEN * LEN.ilog2() as usize) as f64)
}

fn at_speed(design: &Design, rates: Rates, speed: f64) -> Seconds {
    let (candidate, bytes) = (&design.candidate, design.bytes());
    let seconds = |time: f64| on_all_threads(time) / speed / 1e9;
    let [encode, reply, mapped] =
        [bytes.encode, bytes.reduce, bytes.map].map(|n| rates.byte * n as f64);
    let key = rates.byte * design.fhe_key_len() as f64;
    let lhe_key = rates.byte * (bytes.setup - design.guard_bytes()) as f64 - key;
    let Config { guarded, sender_bound, .. } = candidate.config;
    let guard = if guarded { GUARD_MULTIPLICATION * sender_bound as f64 } else { 0.0 };

    let [prepare_pass, union_pass] = match candidate.needs.fields {
        Fields::Quadratic if candidate.has_wide_quadratic_field() => BY_HELPERS,
        Fields::Quadratic => BY_OWN_TRANSFORMS,
        _ => [1.0; 2],
    }
    .map(|ratio| ratio * rates.clear_pass);
    let words = candidate.config.receiver_bound
        * candidate.items.points_each()
        * candidate.items.field.degree;
    let prepare = prepare_pass * prepare_passes(words, candidate.outline.expanded_roots);

    let [runs, lhe_runs] = [candidate.instances(), candidate.lhe_runs()].map(|runs| runs as f64);
    let [keygen, masks, map, union] = lhe(design, rates);
    let solve = union_pass * candidate.outline.union_passes;
    Seconds {
        receiver_setup: seconds(lhe_key + keygen + guard),
        sender_setup: seconds(key + guard),
        prepare: seconds(prepare),
        encode: seconds(lhe_key + encode + guard),
        reduce: seconds(key + encode + reply + runs * bgv(&design.fhe, rates) + lhe_runs * masks),
        map: seconds(reply + mapped + lhe_runs * map),
        union: seconds(mapped + lhe_runs * (union + solve) + guard),
    }
}

/// For points of so many words in all, if one polynomial has so many of them as its roots.
fn prepare_passes(words: usize, roots: usize) -> f64 {
    PREPARE_PASSES * words as f64 * (roots.max(2) as f64).log2().powi(2)
}

/// The nominal time of so many of BGV's passes, of making and reading so many bytes, and of a Prepare
/// with two words for each point.
pub(super) fn least(config: &Config, backend: Backend, passes: f64, bytes: f64) -> f64 {
    let (rates, n) = (Rates::of(backend), config.receiver_bound);
    let prepare = rates.clear_pass * prepare_passes(2 * n, n);
    on_all_threads(rates.bgv.pass * passes + 2.0 * rates.byte * bytes + prepare) / 1e9
}

/// The LHE's work beyond its bytes: in Setup, and in one run of Reduce, of Map and of Union.
fn lhe(design: &Design, rates: Rates) -> [f64; 4] {
    match design.lhe {
        LheDesign::Bgv(ref chain) => [0.0, 0.0, bgv(chain, rates), 0.0],
        LheDesign::Paillier { modulus_bits } => {
            let [masks, outputs] =
                [design.layout.ciphertexts(), design.layout.outputs()].map(|n| n as f64);
            let units = if design.candidate.shape.times_unit { masks } else { 0.0 };
            PaillierWork { encryptions: masks, powers: outputs + units, decryptions: outputs }
                .nanoseconds(modulus_bits, rates)
        }
    }
}

/// What is done under one Paillier key.
pub(crate) struct PaillierWork {
    /// By the key's owner.
    pub(crate) encryptions: f64,
    /// By the other party, with exponents as long as the modulus.
    pub(crate) powers: f64,
    /// By the key's owner.
    pub(crate) decryptions: f64,
}

impl PaillierWork {
    /// For making the key, and then for each of the three kinds.
    fn nanoseconds(self, modulus_bits: usize, rates: Rates) -> [f64; 4] {
        let size = modulus_bits as f64 / upsu_paillier::MODULUS_BITS as f64;
        // A larger prime is also rarer.
        [
            PAILLIER_KEY * size,
            PAILLIER_ENCRYPTION * self.encryptions,
            self.powers,
            PAILLIER_DECRYPTION * self.decryptions,
        ]
        .map(|powers| powers * rates.paillier * size.powi(3))
    }
}

/// The nominal time of a key and that work, with this process's threads.
pub(crate) fn paillier_seconds(work: PaillierWork, modulus_bits: usize, backend: Backend) -> f64 {
    on_all_threads(work.nanoseconds(modulus_bits, Rates::of(backend)).iter().sum()) / 1e9
}

/// The time that this process takes for what one thread does in `time`.
fn on_all_threads(time: f64) -> f64 {
    time * (SERIAL_SHARE + (1.0 - SERIAL_SHARE) / rayon::current_num_threads() as f64)
}

/// One run of the work that a chain fits, with its floods.
fn bgv(chain: &Chain, rates: Rates) -> f64 {
    PerOperation::counts_of(chain).at(rates.bgv)
}

/// How many runs of a chain's work are `done`, by time. The transforms go with the key switches, and
/// the rest with the scalar products.
pub(super) fn share(chain: &Chain, backend: Backend, done: Counts) -> f64 {
    let (rates, all) = (Rates::of(backend), chain.record.counts);
    let transforms = PerOperation::counts_of(chain).pass * rates.bgv.pass;
    let of_switches = if all.key_switches == 0 { 0.0 } else { transforms / bgv(chain, rates) };
    let ratio = |done: u64, all: u64| done as f64 / all.max(1) as f64;
    of_switches * ratio(done.key_switches, all.key_switches)
        + (1.0 - of_switches) * ratio(done.scalar_products, all.scalar_products)
}

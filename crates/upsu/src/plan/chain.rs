//! From a counted circuit to a chain of primes.

use upsu_bgv::{Parameters, Ring, Spec, max_modulus_bits};
use upsu_polyalg::Points;

use crate::circuit::Circuit;
use crate::scheme::counting::{Counting, Record, Tally};
use crate::scheme::layout::Layout;
use crate::{RingSize, Security};

/// As long as the noise bounds hold, each party's floods together leave a statistical distance of at
/// most `2^-40`.
const FLOOD_SECURITY: u32 = 40;

/// What one party computes on the other's ciphertexts.
#[derive(Clone, Debug)]
pub(super) enum Work {
    /// The receiver's, with the bound on its set.
    Reduce(Circuit, usize),
    /// The sender's.
    Map(Layout),
}

impl Work {
    /// What a key switch may add: next to nothing beside the first product, or beside a rounding.
    fn key_switching_noise(&self, ring: Ring) -> f64 {
        match self {
            Self::Reduce(..) => ring.noise().fresh().powi(2),
            Self::Map(_) => ring.noise().rounding(),
        }
    }

    /// Runs the work on the counting back end. `sizes` are the bytes of a ciphertext at each stage.
    pub(super) fn count(&self, ring: Ring, sizes: Vec<u64>) -> Record {
        let e = Counting::new(ring, self.key_switching_noise(ring), sizes);
        let Ok(outputs) = match self {
            Self::Reduce(circuit, n) => {
                let inputs =
                    circuit.input_stages().into_iter().map(|stage| e.input(stage)).collect();
                let replies = circuit.reduce(
                    &e,
                    &Tally::clear(circuit.prepared_len(*n)),
                    inputs,
                    Tally::default(),
                );
                replies.map(|replies| replies.iter().map(|reply| e.add_plain(reply)).collect())
            }
            Self::Map(layout) => {
                let masks: Vec<_> = (0..layout.ciphertexts()).map(|_| e.input(0)).collect();
                let Ok(masks) = match (layout.evaluates, layout.width) {
                    (false, _) => Ok(masks),
                    (true, 1) => {
                        let (clear, points) = (
                            Counting::new(ring, 0.0, Vec::new()),
                            vec![Tally::clear(1); layout.len],
                        );
                        Points::new(&clear, &points, layout.len)
                            .and_then(|points| Layout::by_tree(&e, masks, &points))
                    }
                    (true, _) => {
                        layout.by_diagonals(&e, &masks[0], |_, _| Tally::default()).map(|v| vec![v])
                    }
                };
                let differences: Vec<_> = masks.iter().map(|mask| e.add_plain(mask)).collect();
                layout.multiply(&e, &differences, |_, _| Tally::default())
            }
        };
        e.finish(&outputs)
    }

    /// The longest transform along the coefficients of an encrypted polynomial.
    fn max_transform(&self) -> usize {
        match self {
            Self::Reduce(Circuit::Remainder(c) | Circuit::RemainderTree(c), n) => 4 * c.m.max(*n),
            Self::Map(layout) if layout.evaluates && layout.width == 1 => 4 * layout.len,
            _ => 0,
        }
    }
}

/// BGV parameters that fit some work.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub(super) parameters: Parameters,
    pub(super) record: Record,
    work: Work,
}

impl Chain {
    /// The chain for work that is done `times` times, if the ring can hold it.
    pub(super) fn fit(ring: Ring, work: Work, times: usize, security: Security) -> Option<Self> {
        let (record, noise) = (work.count(ring, Vec::new()), ring.noise());
        // On a grid, so that the last digit of a logarithm cannot change a prime.
        let round_up = |bits: f64| (64.0 * bits + 0.01).ceil() / 64.0;
        let mut spec = Spec::new(ring, 0);
        let switched = record.stages.iter().rev().skip(1);
        spec.level_bits = switched
            .map(|stage| round_up((stage.noise / noise.rounding()).log2().max(1.0)))
            .collect();
        // No product follows the last switch, so it need not clear all noise: one prime will do.
        let mut output_noise = record.output_noise;
        if let Some(last) = spec.level_bits.first_mut().filter(|last| **last > Spec::PRIME_BITS) {
            output_noise *= (*last - Spec::PRIME_BITS).exp2();
            *last = Spec::PRIME_BITS;
        }
        spec.flood_security = FLOOD_SECURITY + (record.outputs * times).next_power_of_two().ilog2();
        spec.base_bits = round_up(noise.bits_to_flood(output_noise, spec.flood_security));
        (spec.special_bits, spec.max_transform) = (0.0, work.max_transform());
        let limit = match security {
            Security::Bits128 => f64::from(max_modulus_bits(ring.dimension())),
            Security::Toy => {
                spec.security = upsu_bgv::Security::Insecure;
                f64::INFINITY
            }
        };
        if spec.base_bits + spec.level_bits.iter().sum::<f64>() > limit {
            return None;
        }
        let mut parameters = spec.validate().ok()?;
        if record.counts.key_switches > 0 {
            parameters =
                with_key_switching(spec, &parameters, limit, work.key_switching_noise(ring))?;
        }
        Some(Self { parameters, record, work })
    }

    pub(super) fn size(&self) -> RingSize {
        RingSize {
            ring_dimension: self.parameters.ring().dimension(),
            modulus_bits: self.parameters.modulus_bits().ceil() as u32,
            depth: self.record.depth,
        }
    }

    /// The level of a stage.
    pub(super) fn level(&self, stage: usize) -> usize {
        self.parameters.depth() - stage
    }

    /// The chance that a random term passes its bound, in one run of the work.
    pub(super) fn failure_log2(&self) -> f64 {
        let (record, digits) =
            (&self.record, self.parameters.digit_count(self.parameters.depth()) as u64);
        let switches: u64 =
            record.stages.iter().map(|s| s.key_switches * (digits + 2) + s.switches * 2).sum();
        // An output is encrypted, and then rounded one coefficient at a time.
        let terms = switches + record.inputs as u64 + 5 * record.outputs as u64;
        self.parameters.ring().noise().failure_log2(terms as f64)
    }

    /// A rough time for one run of the work, on one core with AVX-512. It only ranks candidates.
    pub(super) fn seconds(&self) -> f64 {
        let (parameters, n) = (&self.parameters, self.parameters.ring().dimension() as f64);
        let transform = 0.25 * n.log2();
        let nanoseconds = self.record.stages.iter().enumerate().map(|(i, stage)| {
            let primes = parameters.primes(self.level(i)).len() as f64;
            let extended = primes + parameters.special_primes().len() as f64;
            let digits = parameters.digit_count(self.level(i)) as f64;
            let transforms = stage.key_switches as f64 * (primes + (digits + 2.0) * extended)
                + (2 * stage.switches + stage.plaintexts) as f64 * primes;
            transforms * transform
                + primes * (0.4 * stage.ring_products as f64 + 0.04 * stage.matrix_products as f64)
        });
        nanoseconds.sum::<f64>() * n * 1e-9
    }

    /// The most memory that the ciphertexts and keys take at one time.
    pub(super) fn memory_bytes(&self) -> u64 {
        let (parameters, ring) = (&self.parameters, self.parameters.ring());
        let pair = |primes: usize| (2 * size_of::<u64>() * ring.dimension() * primes) as u64;
        let sizes =
            (0..=parameters.depth()).map(|stage| pair(parameters.primes(self.level(stage)).len()));
        let top = parameters.depth();
        let key = pair(parameters.primes(top).len() + parameters.special_primes().len());
        // Two keys at most, the tables, and what a key switch holds on each thread.
        self.work.count(ring, sizes.collect()).peak_bytes
            + key * (2 * parameters.digit_count(top) as u64 + 8)
    }
}

/// Adds the special modulus and the digits that make key switching cheapest.
fn with_key_switching(
    mut spec: Spec,
    bare: &Parameters,
    limit: f64,
    allowed: f64,
) -> Option<Parameters> {
    let top = bare.depth();
    let (primes, room) =
        (bare.primes(top).len(), (8.0 * (limit - bare.modulus_bits()) - 0.5).floor() / 8.0);
    // How much larger than the special modulus a digit may be, if there are four of that size.
    let excess = (allowed / spec.ring.noise().key_switching(4.0)).log2().floor();
    let cost = |parameters: &Parameters| {
        let (digits, special) = (parameters.digit_count(top), parameters.special_primes().len());
        (digits + 2) * (primes + special) + special * primes / 2
    };
    let counts =
        (1..=primes.min(5)).take_while(|&count| (count - 1) as f64 * Spec::PRIME_BITS < room);
    let options = counts.filter_map(|count| {
        spec.special_bits = room.min(count as f64 * Spec::PRIME_BITS);
        (0..4).find_map(|less| {
            spec.digit_bits = spec.special_bits + excess - f64::from(2 * less);
            spec.validate().ok().filter(|parameters| parameters.key_switching_noise(top) <= allowed)
        })
    });
    options.min_by_key(cost)
}

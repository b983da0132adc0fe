//! The fields and circuits that are worth trying in a ring of a given dimension.

use upsu_bgv::Ring;
use upsu_ntt::{VECTOR_BITS, is_prime, primes_above};

use crate::circuit::{Blocks, Circuit, Lanes, Lazy, Unpacked};
use crate::items::Items;
use crate::{Config, FieldSize, Protocol, Schedule};

/// What collisions may take of the `2^-40`; the rest is left for noise.
const COLLISION_LOG2: f64 = -40.5;
/// With a ciphertext per element, more of the sender's items than this make terabytes of messages.
pub(super) const MAX_UNPACKED: usize = 1 << 16;
/// The most powers in the tables, which are all in memory at once.
const MAX_ENTRIES: usize = 5000;

fn is_lazy(config: &Config) -> bool {
    (config.protocol, config.schedule) == (Protocol::Two, Schedule::Fast)
}

/// How many fingerprints to try. Only packed coefficients are confined to a small field.
fn fingerprint_counts(config: &Config) -> std::ops::RangeInclusive<usize> {
    if is_lazy(config) { 1..=3 } else { 1..=1 }
}

/// The encoding of items in a given field, with the fewest fingerprints that suffice.
pub(super) fn items_in(config: &Config, field: FieldSize) -> Option<Items> {
    let mut all =
        fingerprint_counts(config).map(|count| Items::new(field, config.max_item_bytes, count));
    all.find(|items| items.collision_log2(config.receiver_bound, config.sender_bound) < -40.01)
}

/// The bits of the smallest field that serves so many fingerprints, or exact items.
pub(super) fn field_bits(config: &Config, fingerprints: usize) -> f64 {
    let [n, m] =
        [config.receiver_bound + 1, config.sender_bound].map(|bound| (bound as f64).log2());
    f64::min(
        n + (m - COLLISION_LOG2) / fingerprints as f64,
        8.0 * config.max_item_bytes as f64 + 0.01,
    )
}

/// Plaintext rings whose field is just large enough.
pub(super) fn rings(config: &Config, dimension: usize) -> Vec<Ring> {
    if let Some(field) = config.field {
        return Ring::new(dimension, field.characteristic, field.degree).into_iter().collect();
    }
    let least = |bits: f64| {
        (bits < f64::from(VECTOR_BITS)).then(|| ((64.0 * bits).ceil() / 64.0).exp2().ceil() as u64)
    };
    let mut rings: Vec<_> = if is_lazy(config) {
        // With these roots of unity P_R is expanded by transforms modulo t itself.
        let order = (2 * dimension).max(config.receiver_bound.next_power_of_two()) as u64;
        let prime = |count| primes_above(least(field_bits(config, count))?, order).next();
        fingerprint_counts(config)
            .filter_map(|count| Ring::new(dimension, prime(count)?, 1).ok())
            .collect()
    } else {
        // Each level costs log t bits more than a constant, so take a small t and an extension. With
        // t = -1 mod 2 slots, scalars have half as many parts as with t = 1.
        let ring = |degree: usize, slots: usize| {
            let step = 2 * slots as u64;
            let first = (least(field_bits(config, 1) / degree as f64)? + 1).div_ceil(step);
            let mut primes = (first..first + 1000).map(|k| k * step - 1).filter(|&t| is_prime(t));
            primes.find_map(|t| Ring::new(dimension, t, degree).ok())
        };
        let degrees = [2, 4, 8, 16, 32].into_iter();
        let pairs =
            degrees.flat_map(|d| useful_slots(config, dimension / d).map(move |slots| (d, slots)));
        pairs.filter_map(|(degree, slots)| ring(degree, slots)).collect()
    };
    rings.dedup();
    rings
}

/// More slots cost a larger characteristic, so ask for no more than the circuit can fill.
fn useful_slots(config: &Config, most: usize) -> impl Iterator<Item = usize> + use<> {
    let m = config.sender_bound.next_power_of_two();
    let (least, most_useful) = match (config.protocol, config.schedule) {
        (Protocol::One, Schedule::Fast) => (m, 32 * m),
        (Protocol::One, _) => (m, m),
        _ => (2, 2),
    };
    let log = |slots: usize| slots.clamp(2, most).ilog2();
    (log(least)..=log(most_useful)).map(|log| 1 << log)
}

pub(super) fn circuits(config: &Config, ring: Ring) -> Vec<Circuit> {
    let (n, m) = (config.receiver_bound, config.sender_bound);
    let unpacked = (m <= MAX_UNPACKED).then_some(Unpacked { m, use_hints: true });
    match (config.protocol, config.schedule) {
        (Protocol::One, Schedule::Paper) => {
            vec![Circuit::Blocks(Blocks::new(n, m.min(ring.slots())))]
        }
        (Protocol::One, Schedule::Fast) => lanes(n, m, ring),
        (Protocol::Two, Schedule::Fast) => lazy(n, m, ring),
        (Protocol::Two, Schedule::Paper) => unpacked.map(Circuit::Remainder).into_iter().collect(),
        (Protocol::Three, _) => unpacked.map(Circuit::RemainderTree).into_iter().collect(),
    }
}

/// For each way to share up to seven ciphertexts among the tables, the least depth.
fn lanes(n: usize, m: usize, ring: Ring) -> Vec<Circuit> {
    let batch = m.min(ring.slots());
    let max_lanes = (ring.slots() / batch.next_power_of_two()).min(ring.max_lanes());
    let shallowest =
        |digits| (0..8).find_map(|stage| Lanes::new(n, batch, max_lanes, digits, stage));
    let splits = (1..=3).flat_map(|b| (0..=2).flat_map(move |g| (0..=2).map(move |t| [b, g, t])));
    let circuits = splits.filter(|&[b, g, _]| g <= b).filter_map(shallowest);
    circuits.filter(|circuit| circuit.entries() <= MAX_ENTRIES).map(Circuit::Lanes).collect()
}

/// For each size of batch and each split, the least depth.
fn lazy(n: usize, m: usize, ring: Ring) -> Vec<Circuit> {
    // The sender's work is quadratic in a batch. The LHE needs two lanes, to rotate in one step.
    let largest = m.next_power_of_two().min(2048).min(ring.slots() / 2);
    let batches = (0..4).map(|halvings| largest >> halvings).filter(|&batch| batch > 0);
    let shallowest = |batch, digits| {
        (0..8).find_map(|stage| Lazy::new(n, batch, ring.dimension(), digits, stage))
    };
    let splits = || (0..=8usize).map(|all| [all.div_ceil(2), all / 2]);
    let circuits =
        batches.flat_map(|batch| splits().filter_map(move |digits| shallowest(batch, digits)));
    circuits.map(Circuit::Lazy).collect()
}

//! The fields that are worth trying, and how items are encoded in them.

use std::ops::RangeInclusive;

use upsu_bgv::Ring;
use upsu_ntt::{VECTOR_BITS, is_prime, primes_above};

use crate::circuit::{CircuitKind, Fields, Needs};
use crate::compat::plans::compact_bits;
use crate::config::LARGEST_DIMENSION;
use crate::ending::Shape;
use crate::items::ItemCodec;
use crate::{Config, Error, FieldSize, LheKind, Security};

/// By how many bits the chance of a collision should stay below that of any failure. The rest is left
/// for noise.
const COLLISION_MARGIN: f64 = 0.5;
/// By how many it must, in a field that is given.
const LEAST_COLLISION_MARGIN: f64 = 0.01;
/// The strings of up to `b` bytes number less than `2^(8b + this)`.
const SHORTER_STRINGS_BITS: f64 = 0.01;
/// Union's longest transform, for each point of a batch.
const UNION_TRANSFORM: usize = 8;
/// The degrees of the fields that are tried in the slots.
const DEGREES: [usize; 5] = [2, 4, 8, 16, 32];

/// The ring dimensions, smallest first.
pub(super) fn dimensions(security: Security) -> impl Iterator<Item = usize> {
    let smallest = if security == Security::Toy { 7 } else { 11 };
    (smallest..=LARGEST_DIMENSION.ilog2()).map(|log| 1 << log)
}

fn fingerprint_counts(needs: &Needs) -> RangeInclusive<usize> {
    if needs.fields == Fields::Prime { 1..=3 } else { 1..=1 }
}

/// The encoding of items in a given field, with the fewest fingerprints that suffice.
pub(super) fn items_in(config: &Config, needs: &Needs, field: FieldSize) -> Option<ItemCodec> {
    let (n, m) = (config.receiver_bound, config.sender_bound);
    let items = |count| {
        let items = match config.max_payload_bytes {
            Some(max_bytes) if config.guarded => ItemCodec::of_tokens(field, max_bytes, count),
            Some(max_bytes) => ItemCodec::with_payloads(field, max_bytes, count),
            None => ItemCodec::new(field, config.max_item_bytes, count),
        };
        if needs.ordered { items } else { items.unordered(m) }
    };
    let mut all = fingerprint_counts(needs).map(items);
    all.find(|items| {
        items.collision_log2(n, m) < config.max_failure_log2() - LEAST_COLLISION_MARGIN
    })
}

/// The chance of a collision at which the planner aims: `2^-40.5` by default.
fn collision_log2(config: &Config) -> f64 {
    config.max_failure_log2() - COLLISION_MARGIN
}

/// The bits of the smallest field that serves so many fingerprints, or exact items.
fn field_bits(config: &Config, fingerprints: usize) -> f64 {
    let [n, m] =
        [config.receiver_bound + 1, config.sender_bound].map(|bound| (bound as f64).log2());
    exact_bits(config).min(n + (m - collision_log2(config)) / fingerprints as f64)
}

/// The bits of a field in which items are exact. The key of a payload never is.
fn exact_bits(config: &Config) -> f64 {
    match config.max_payload_bytes {
        Some(_) => f64::INFINITY,
        None => 8.0 * config.max_item_bytes as f64 + SHORTER_STRINGS_BITS,
    }
}

/// The bits for one fingerprint if the sender's own must differ too, and a payload is to fit two
/// elements.
fn unordered_bits(config: &Config) -> f64 {
    let (n, m) = (config.receiver_bound as f64, config.sender_bound as f64);
    let payload = exact_bits(config).min(ItemCodec::key_bits(config.sender_bound));
    ((m * (n + m + 1.0)).log2() - collision_log2(config)).max(payload / 2.0)
}

/// An integer of at least so many bits, if it fits the vector back ends. The bits are rounded up, so
/// that the last digit of a logarithm cannot change a prime.
fn at_least(bits: f64) -> Option<u64> {
    (bits < f64::from(VECTOR_BITS)).then(|| ((64.0 * bits).ceil() / 64.0).exp2().ceil() as u64)
}

/// Plaintext rings whose field is just large enough.
pub(super) fn rings(config: &Config, needs: &Needs, dimension: usize) -> Vec<Ring> {
    if let Some(field) = config.field {
        return config.ring(dimension, field).into_iter().collect();
    }
    let mut rings: Vec<_> = match &needs.fields {
        Fields::Prime => {
            // With these roots of unity P_R is expanded by transforms modulo t itself.
            let order = (2 * dimension).max(config.receiver_bound.next_power_of_two()) as u64;
            let prime = |count| primes_above(at_least(field_bits(config, count))?, order).next();
            let ring = |count| {
                config.ring(dimension, FieldSize { characteristic: prime(count)?, degree: 1 }).ok()
            };
            fingerprint_counts(needs).filter_map(ring).collect()
        }
        // With these roots of unity, P_R and Union's polynomials are multiplied over the field itself.
        Fields::Quadratic => {
            let batch = config.sender_bound.min(dimension);
            let order = config.receiver_bound.max(UNION_TRANSFORM * batch).next_power_of_two();
            let ring = |bits| extension(config, dimension, 2, bits, order as u64);
            let sizes = [exact_bits(config), unordered_bits(config).min(exact_bits(config))];
            let rings = sizes.into_iter().filter_map(ring);
            rings.filter(|ring| ring.characteristic() >> compact_bits(config) == 0).collect()
        }
        // Each level costs log t bits more than a constant, so take a small t and an extension. With
        // t = -1 mod 2 slots, scalars have half as many parts as with t = 1.
        Fields::Slots(useful) => {
            let mut rings = Vec::new();
            for degree in DEGREES {
                let [least, most] = [useful.start(), useful.end()]
                    .map(|slots| slots.next_power_of_two().clamp(2, dimension / degree).ilog2());
                let ring =
                    |log| extension(config, dimension, degree, field_bits(config, 1), 2u64 << log);
                rings.extend((least..=most).filter_map(ring));
            }
            rings
        }
    };
    rings.dedup();
    rings
}

/// Whether a ring is worth counting a circuit in, which takes longest where the ring is too small.
///
/// A reply in the coefficients has a product by a plaintext, and so a noise of at least `t^2`. Its flood adds the
/// statistical security, and at least 12 bits for the sums over the coefficients.
pub(super) fn has_room(config: &Config, needs: &Needs, ring: Ring) -> bool {
    let least =
        2.0 * (ring.characteristic() as f64).log2() + f64::from(config.statistical_security + 12);
    needs.fields != Fields::Quadratic || least <= config.security.max_modulus_bits(ring.dimension())
}

/// The ring of the least `t = -1 mod order` whose field of this degree has so many bits.
fn extension(
    config: &Config,
    dimension: usize,
    degree: usize,
    bits: f64,
    order: u64,
) -> Option<Ring> {
    const TRIES: u64 = 1000;
    let first = (at_least(bits / degree as f64)? + 1).div_ceil(order);
    let mut primes = (first..first + TRIES).map(|k| k * order - 1).filter(|&t| is_prime(t));
    primes.find_map(|characteristic| {
        config.ring(dimension, FieldSize { characteristic, degree }).ok()
    })
}

/// The encoding of items in a field that the planner did not choose, or why no ring could use it.
pub(super) fn check(
    config: &Config,
    kind: CircuitKind,
    field: FieldSize,
) -> Result<ItemCodec, Error> {
    let needs = &(kind.needs)(config);
    let refusal = |reason: String| Error::Field { field, reason };
    Ring::new(LARGEST_DIMENSION, field.characteristic, field.degree)
        .map_err(|error| refusal(error.to_string()))?;
    if needs.fields == Fields::Prime && field.degree > 1 {
        let reason = "the fast schedule of Protocol 2 needs a prime field; the paper's takes any";
        return Err(refusal(reason.into()));
    }
    let (FieldSize { characteristic: t, degree }, most_bits) = (field, compact_bits(config));
    if needs.fields == Fields::Quadratic && (degree != 2 || t % 4 != 3 || t >> most_bits != 0) {
        let reason = format!(
            "the {} schedule needs P^2 for a prime P = 3 mod 4 below 2^{most_bits}",
            kind.name()
        );
        return Err(refusal(reason));
    }
    let items = items_in(config, needs, field).ok_or_else(|| {
        // If Union is unordered, the sender's own points must differ too.
        let others = config.receiver_bound + if needs.ordered { 0 } else { config.sender_bound };
        let needed = field_bits(&Config { receiver_bound: others, ..config.clone() }, 1);
        let bits = field.bits();
        refusal(format!(
            "it has {bits:.1} bits, and about {needed:.1} are needed to hold the items exactly or to \
             keep collisions below 2^-{}",
            config.statistical_security
        ))
    })?;
    let most = config.security.paillier_bits().max(upsu_paillier::MODULUS_BITS);
    let shape = kind.shape(config, items);
    if config.lhe == LheKind::Paillier && paillier_bits(config, field, shape) > most {
        let what = match shape.columns {
            1 => "an equal share of it for each of the ending's masks",
            _ => "the square of its order",
        };
        return Err(refusal(format!("{what} must be below Paillier's modulus of {most} bits")));
    }
    Ok(items)
}

/// A modulus of this size is secure, and exceeds the square of the field's order, as the paper's Ψ needs.
/// With one column there is no product, and the masks may share a field element between them.
pub(super) fn paillier_bits(config: &Config, field: FieldSize, shape: Shape) -> usize {
    let element = field.bits().ceil() as usize;
    let held = if shape.columns == 1 { element.div_ceil(shape.masks.max(1)) } else { 2 * element };
    (held + 1).next_multiple_of(u64::BITS as usize).max(config.security.paillier_bits())
}

//! What the paper's Protocols 2 and 3 share: one ciphertext for each field element, and the hints.
//!
//! The hints are `P_S` without its leading 1, and `U`, the inverse of its reverse to precision
//! `2^ceil(log m)`.

use upsu_polyalg::{Field, Poly, Sequence};

use super::divisor::Divisor;
use super::outline::{Needs, Outline};
use super::step::ceil_log2;
use crate::Config;
use crate::evaluator::Evaluator;

/// More of the sender's items than this make terabytes of messages.
pub(super) const MAX_BATCH: usize = 1 << 16;

/// One slot is used, so a larger ring only costs more.
pub(super) fn needs() -> Needs {
    Needs { larger_rings: 0, ..Needs::slots(1..=1) }
}

/// All of the sender's items are one batch.
pub(super) fn batch(config: &Config) -> Option<usize> {
    Some(config.sender_bound).filter(|&m| m <= MAX_BATCH)
}

pub(super) fn outline(config: &Config, inputs: usize) -> Outline {
    Outline {
        elements_per_input: 1,
        elements_per_reply: 1,
        reserved_transform: 4 * config.sender_bound.max(config.receiver_bound),
        digest_words: Some(Vec::new()),
        ..Outline::new(config, config.sender_bound, vec![0; inputs])
    }
}

/// The `ceil(log(n - m + 1))` and `ceil(log m)` of the paper's tables, which assume `n > m`.
pub(super) fn logarithms(config: &Config) -> Option<(usize, usize)> {
    let (n, m) = (config.receiver_bound, config.sender_bound);
    (n > m).then(|| (ceil_log2(n - m + 1), ceil_log2(m)))
}

pub(super) fn hints_len(m: usize) -> usize {
    m + m.next_power_of_two()
}

pub(super) fn hints(field: &Field, points: &Poly) -> Vec<Poly> {
    let Divisor { polynomial, inverse, .. } = Divisor::new(field, points);
    [polynomial.slice(0..points.len()).constants(), inverse.constants()].concat()
}

/// `P_S` and `U`, from the ciphertexts of the hints.
pub(super) fn read_hints<E: Evaluator>(
    e: &E,
    m: usize,
    mut hints: Vec<E::Ciphertext>,
) -> Result<[E::Poly; 2], E::Error> {
    let inverse = e.polynomial(hints.split_off(m));
    hints.push(e.unit(0)?);
    Ok([e.polynomial(hints), inverse])
}

/// The first slot of each reply.
pub(super) fn fold(field: &Field, replies: &[Poly]) -> Poly {
    field.concat(&replies.iter().map(|reply| reply.slice(0..1)).collect::<Vec<_>>())
}

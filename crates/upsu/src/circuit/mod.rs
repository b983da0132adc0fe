//! Where the protocols differ: what Encode sends, what Reduce computes, and how its reply folds into
//! one masked vector. Everything else is in `party`, once.
//!
//! A circuit serves one *batch* of the sender's points. Reduce is generic, and runs on BGV and on
//! the counting back end alike.

mod blocks;
mod lanes;
mod lazy;
mod powers;
mod unpacked;

pub(crate) use blocks::Blocks;
pub(crate) use lanes::Lanes;
pub(crate) use lazy::Lazy;
use powers::Powers;
pub(crate) use unpacked::Unpacked;
use upsu_polyalg::{Field, Poly, Sequence};

use crate::scheme::{Evaluator, Packing};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Circuit {
    /// Protocol 1 as in the paper.
    Blocks(Blocks),
    /// Protocol 1, fast.
    Lanes(Lanes),
    /// Protocol 2 as in the paper.
    Remainder(Unpacked),
    /// Protocol 2, fast.
    Lazy(Lazy),
    /// Protocol 3.
    RemainderTree(Unpacked),
}

impl Circuit {
    /// The sender's points in one batch.
    pub(crate) fn batch_len(&self) -> usize {
        match self {
            Self::Blocks(c) => c.batch,
            Self::Lanes(c) => c.batch,
            Self::Lazy(c) => c.batch,
            Self::Remainder(c) | Self::RemainderTree(c) => c.m,
        }
    }

    pub(crate) fn packing(&self) -> Packing {
        if matches!(self, Self::Lazy(_)) { Packing::Coefficients } else { Packing::Slots }
    }

    /// Whether the folded reply is a polynomial that the sender still has to evaluate.
    pub(crate) fn sender_evaluates(&self) -> bool {
        matches!(self, Self::Remainder(_) | Self::Lazy(_))
    }

    /// The receiver's work on its own points, of which there are at most `n`.
    pub(crate) fn prepare(&self, field: &Field, points: &Poly, n: usize) -> Poly {
        match self {
            Self::Blocks(c) => c.prepare(field, points),
            Self::Lanes(c) => c.prepare(field, points, n),
            _ => expand(field, points, n),
        }
    }

    /// The length of what `prepare` returns.
    pub(crate) fn prepared_len(&self, n: usize) -> usize {
        match self {
            Self::Blocks(c) => c.prepared_len(),
            Self::Lanes(c) => c.prepared_len(),
            _ => n + 1,
        }
    }

    /// The stage of each ciphertext of Encode.
    pub(crate) fn input_stages(&self) -> Vec<usize> {
        match self {
            Self::Blocks(_) => vec![0],
            Self::Lanes(c) => c.input_stages(),
            Self::Lazy(c) => c.input_stages(),
            Self::Remainder(c) => vec![0; c.hint_len()],
            Self::RemainderTree(c) => vec![0; c.hint_len() + c.m],
        }
    }

    /// The radices of the exponents, in the schedules that have any.
    pub(crate) fn radices(&self) -> Vec<usize> {
        match self {
            Self::Lanes(c) => c.radices().copied().collect(),
            Self::Lazy(c) => c.radices().copied().collect(),
            _ => Vec::new(),
        }
    }

    /// What the ciphertexts of Encode hold.
    pub(crate) fn inputs(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        match self {
            Self::Blocks(_) => vec![points.clone()],
            Self::Lanes(c) => c.inputs(field, points),
            Self::Lazy(c) => c.inputs(field, points),
            Self::Remainder(c) => c.hints(field, points),
            Self::RemainderTree(c) => [c.hints(field, points), points.constants()].concat(),
        }
    }

    /// The field elements that one ciphertext of Encode, and one of the reply, carries.
    pub(crate) fn elements_per_ciphertext(&self) -> (usize, usize) {
        match self {
            Self::Blocks(c) => (c.batch, c.batch),
            Self::Lanes(c) => (c.batch * c.lanes(), c.batch * c.lanes()),
            Self::Lazy(c) => (c.batch, c.dimension),
            Self::Remainder(_) | Self::RemainderTree(_) => (1, 1),
        }
    }

    /// How many uniform elements `reduce` takes as its `blind`, and how many of the given slots or
    /// coefficients of each reply are then left for a mask.
    pub(crate) fn randomness_lens(&self, slots: usize) -> (usize, usize) {
        match self {
            Self::Lazy(c) => (c.dimension - c.batch, c.batch),
            _ => (0, slots),
        }
    }

    /// The reply, before its masks.
    pub(crate) fn reduce<E: Evaluator>(
        &self,
        e: &E,
        prepared: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        match self {
            Self::Blocks(c) => Ok(vec![c.reduce(e, prepared, &inputs[0])?]),
            Self::Lanes(c) => c.reduce(e, prepared, &inputs),
            Self::Lazy(c) => Ok(vec![c.reduce(e, prepared, &inputs, blind)?]),
            Self::Remainder(c) => c.remainder(e, prepared, inputs),
            Self::RemainderTree(c) => c.evaluate(e, prepared, inputs),
        }
    }

    /// From the plaintexts of the reply to one vector. The map is linear: the receiver applies it to
    /// its masks, and the sender to what it decrypts.
    pub(crate) fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        match self {
            Self::Blocks(c) => replies[0].slice(0..c.batch),
            Self::Lanes(c) => c.fold(field, replies),
            Self::Lazy(_) => replies[0].clone(),
            Self::Remainder(_) | Self::RemainderTree(_) => {
                field.concat(&replies.iter().map(|reply| reply.slice(0..1)).collect::<Vec<_>>())
            }
        }
    }
}

/// The polynomial with the given roots, as `bound + 1` coefficients.
///
/// The work is that of `bound` roots: the missing ones are put at zero, and then divided out.
fn expand(field: &Field, roots: &Poly, bound: usize) -> Poly {
    let missing = bound - roots.len();
    field.from_roots(&roots.slice(0..bound)).slice(missing..missing + bound + 1)
}

pub(crate) fn ceil_log2(x: usize) -> usize {
    x.next_power_of_two().ilog2() as usize
}

//! The trait, and the steps that most circuits share.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly, Sequence};

use super::ending::{Batch, EncryptedVector, Found, Returned, divide};
use super::outline::{Needs, Outline};
use crate::evaluator::Evaluator;
use crate::{Config, Error, SecretRng};

/// One schedule, with its sizes chosen.
///
/// Six methods are required. By default the folded reply is `P_R(y)` for each point, and gets the
/// paper's ending. What a step does, and the lengths of what
/// it returns, must not depend on the values that it is given.
pub trait Circuit: Any + Debug + Send + Sync + RefUnwindSafe {
    /// Its name in comparisons, reports and saved plans.
    fn name() -> &'static str
    where
        Self: Sized;

    /// Which rings and fields the planner should try.
    fn needs(config: &Config) -> Needs
    where
        Self: Sized,
    {
        Needs::slots(config.sender_bound..=config.sender_bound)
    }

    /// The circuits that are worth trying in this ring. The planner keeps the cheapest that fits.
    fn candidates(config: &Config, ring: Ring) -> Vec<Self>
    where
        Self: Sized;

    /// Whether a circuit from a saved plan is right for these sizes; if not, why. The plan may come
    /// from the other party, and no other method is called before this one has passed.
    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str>
    where
        Self: Sized + PartialEq,
    {
        let known = Self::candidates(config, ring).contains(self);
        known.then_some(()).ok_or("its sizes do not suit the bounds and the ring")
    }

    /// The sizes that the planner and the parties go by.
    fn outline(&self, config: &Config) -> Outline;

    /// The depth that its source claims for Reduce, to stand beside the counted one.
    fn claimed_depth(&self, _config: &Config) -> Option<usize> {
        None
    }

    /// The same circuit if it made no use of the sender's hints, to count what they save.
    fn without_hints(&self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }

    /// The receiver's work on its own points, of which there are at most `n`. By default it returns
    /// the `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        expand(field, points, n)
    }

    /// Encode: what each of the sender's ciphertexts holds.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly>;

    /// Reduce: the reply, before its masks. `blind` is [`Outline::blind_len`] uniform elements.
    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        prepared: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error>
    where
        Self: Sized;

    /// The mask of each of so many replies, and the vector that goes along under the LHE. By default
    /// all `capacity` slots or coefficients of each are uniform, and the vector is their
    /// [`fold`](Self::fold).
    fn masks(
        &self,
        field: &Field,
        replies: usize,
        capacity: usize,
        rng: &mut SecretRng,
    ) -> (Vec<Poly>, Poly) {
        // Every slot gets a mask: an unused one would hold P_R(0).
        let masks: Vec<_> = (0..replies).map(|_| field.random(capacity, rng)).collect();
        let folded = self.fold(field, &masks);
        (masks, folded)
    }

    /// From the plaintexts of the reply to one vector, by a linear map.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly;

    /// Map: from the folded reply and the encrypted masks to what the receiver gets back. By default
    /// that is `e`, their difference, times each column.
    ///
    /// The planner runs it with empty vectors, to count what it does under the LHE.
    fn map(
        &self,
        _field: &Field,
        masked: &Poly,
        masks: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        masks.subtract_from(masked)?.multiply(batch.columns)
    }

    /// Union: the new entries, from what Map returned. By default it divides by `e`.
    ///
    /// The sender may have cheated, so it must end in the usual time whatever it is given.
    fn union(&self, field: &Field, returned: &[Poly], _rng: &mut SecretRng) -> Found {
        divide(field, returned)
    }
}

/// The polynomial with the given roots, as `bound + 1` coefficients.
///
/// The work is that of `bound` roots: the missing ones are put at zero, and then divided out.
pub(super) fn expand(field: &Field, roots: Poly, bound: usize) -> Poly {
    let missing = bound - roots.len();
    let padded = roots.slice(0..bound);
    drop(roots);
    let product = field.from_roots(&padded);
    drop(padded);
    product.slice(missing..missing + bound + 1)
}

pub(super) fn ceil_log2(x: usize) -> usize {
    x.next_power_of_two().ilog2() as usize
}

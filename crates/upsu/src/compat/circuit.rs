//! The trait by which the second release took a circuit, and what makes one of those into ours.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use upsu_bgv::Ring;
use upsu_polyalg::{Field, Poly};

use crate::circuit::parts::{divide, expand};
use crate::circuit::sizing::check_among;
use crate::circuit::{
    Batch, CircuitKind, EncryptedVector, Found, Masks, Needs, Outline, ReplyShape, Returned,
    Sizing, Steps,
};
use crate::scheme::{Evaluator, Fhe, Lhe};
use crate::{Config, Error, Plan, SecretRng, Session};

/// A circuit in one trait, with the paper's ending as the default.
///
/// The methods mean what their namesakes of [`Steps`] and [`Sizing`] do. Pass an implementation to
/// [`CircuitKind::of`].
#[deprecated = "implement `Steps` and `Sizing`"]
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
        check_among(self, &Self::candidates(config, ring))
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
        let reply = ReplyShape { ciphertexts: replies, capacity };
        let masks = Masks::uniform(field, reply, rng, |masks| self.fold(field, masks));
        (masks.on_reply, masks.under_lhe)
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
        divide(field, &returned[0], &returned[1..])
    }
}

impl CircuitKind {
    /// The kind of a [`Circuit`].
    #[deprecated = "implement `Steps` and `Sizing`, and use `CircuitKind::new`"]
    pub fn of<C: Circuit + PartialEq + Serialize + DeserializeOwned>() -> Self {
        Self::new::<Adapted<C>>()
    }
}

impl<F: Fhe, L: Lhe> Session<F, L> {
    /// Any two schemes with a [`Circuit`], for which the plan was made.
    #[deprecated = "implement `Steps` and `Sizing`, and use `Session::with_steps`"]
    pub fn with_circuit<C: Circuit>(plan: &Plan, fhe: F, lhe: L) -> Result<Self, Error> {
        Self::with_steps::<Adapted<C>>(plan, fhe, lhe)
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
struct Adapted<C>(C);

impl<C: Circuit, E: Evaluator> Steps<E> for Adapted<C> {
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly> {
        self.0.encode(field, points)
    }

    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly {
        self.0.prepare(field, points, n)
    }

    fn reduce(
        &self,
        fhe: &E,
        prepared: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        self.0.reduce(fhe, prepared, inputs, blind)
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        let (on_reply, under_lhe) = self.0.masks(field, reply.ciphertexts, reply.capacity, rng);
        Masks::new(on_reply, under_lhe)
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        self.0.fold(field, replies)
    }

    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        masks: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        self.0.map(field, masked, masks, batch)
    }

    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        self.0.union(field, returned, rng)
    }
}

impl<C: Circuit + PartialEq + Serialize + DeserializeOwned> Sizing for Adapted<C> {
    fn name() -> &'static str {
        C::name()
    }

    fn needs(config: &Config) -> Needs {
        C::needs(config)
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        C::candidates(config, ring).into_iter().map(Self).collect()
    }

    fn check(&self, config: &Config, ring: Ring) -> Result<(), &'static str> {
        self.0.check(config, ring)
    }

    fn outline(&self, config: &Config) -> Outline {
        self.0.outline(config)
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        self.0.claimed_depth(config)
    }

    fn without_hints(&self) -> Option<Self> {
        self.0.without_hints().map(Self)
    }
}

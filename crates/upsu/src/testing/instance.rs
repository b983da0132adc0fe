//! One batch through the steps of `protocol.rs`, with both secret keys in view.

use upsu_bgv::Counts;
use upsu_polyalg::{Poly, Sequence};

use super::Failure;
use super::uniformity::{SPARE_RUNS, coordinates, is_uniform};
use crate::circuit::Batch;
use crate::ending::whole;
use crate::items::indicator;
use crate::parallel::in_parallel;
use crate::protocol::{Encoded, Mapped, Reply, Setting};
use crate::scheme::{Bgv, BgvLhe, Evaluator, Fhe, Lhe};
use crate::{Error, SecretRng, Session};

/// The check of the masks takes a run for each, and its rank the cube of their number.
const MAX_COORDINATES: usize = 4096;

/// Both parties after Setup, and the receiver's polynomial.
pub(super) struct Instance<'a, F: Fhe, L: Lhe> {
    setting: &'a Setting<F, L>,
    sk_f: F::SecretKey,
    pk_f: F::Evaluator,
    sk_l: L::SecretKey,
    pk_l: L::PublicKey,
    /// The receiver's points.
    x: Poly,
    p_r: Poly,
    /// The sender's points.
    y: Poly,
}

fn coins(seed: usize) -> SecretRng {
    SecretRng::insecure_from_seed(seed as u64)
}

fn require(holds: bool, failure: Failure) -> Result<(), Failure> {
    holds.then_some(()).ok_or(failure)
}

/// Two fresh ciphertexts differ in nearly all bytes but their headers and their padding.
fn are_unrelated(a: &[u8], b: &[u8]) -> bool {
    2 * a.iter().zip(b).filter(|(a, b)| a != b).count() > a.len()
}

fn operations(counts: Counts) -> [u64; 3] {
    [counts.ciphertext_products, counts.scalar_products, counts.key_switches]
}

impl<'a, F: Fhe, L: Lhe> Instance<'a, F, L> {
    pub(super) fn new(session: &'a Session<F, L>) -> Result<Self, Error> {
        let (setting, plan, rng) = (session.setting(), session.plan(), &mut coins(0));
        let (sk_f, pk_f) = setting.sender_setup(rng)?;
        let (sk_l, pk_l) = setting.receiver_setup(rng)?;
        let (pk_f, pk_l) =
            (setting.fhe.read_public_key(&pk_f)?, setting.lhe.read_public_key(&pk_l)?);
        let x = setting.field.random(plan.config().receiver_bound, rng);
        let (p_r, y) = (setting.prepare(x.clone())?, setting.field.random(plan.batch_len(), rng));
        Ok(Self { setting, sk_f, pk_f, sk_l, pk_l, x, p_r, y })
    }

    pub(super) fn check_steps(&self) -> Result<(), Failure> {
        self.check_reduce()?;
        self.check_map()
    }

    fn encode(&self, y: &Poly) -> Result<Encoded<'static>, Error> {
        self.setting.encode(&self.sk_f, y, &mut coins(1))
    }

    fn reduce(&self, encoded: &Encoded<'_>, seed: usize) -> Result<Reply<'static>, Error> {
        self.setting.reduce(
            &self.sk_l,
            &self.pk_f,
            &self.p_r,
            encoded,
            &mut whole,
            &mut coins(seed),
        )
    }

    /// All steps up to Map, for the points `y`. Those for which `is_item` fails are padding.
    fn map(
        &self,
        y: &Poly,
        is_item: fn(usize) -> bool,
        seed: usize,
    ) -> Result<Mapped<'static>, Error> {
        let Setting { plan, field, .. } = self.setting;
        let is_item = indicator(field, (0..y.len()).map(is_item));
        let mut columns = vec![field.mul_each(&self.y, &is_item); plan.columns()];
        columns[0] = is_item;
        let (batch, reply) =
            (Batch { points: y, columns: &columns }, self.reduce(&self.encode(y)?, 2)?);
        self.setting.map(&self.sk_f, &self.pk_l, batch, &reply, &mut whole, &mut coins(seed))
    }

    /// The counts of Reduce, and that a flood is fresh. It goes first, while `pk_f` has counted nothing.
    fn check_reduce(&self) -> Result<(), Failure> {
        let Setting { plan, field, fhe, circuit, .. } = self.setting;
        let encoded = self.encode(&self.y)?;
        let inputs = encoded.inputs.iter().zip(&plan.outline().input_stages);
        let inputs = in_parallel(inputs, |(sent, &stage)| fhe.read(sent, stage))?;
        inputs.first().map_or(Ok(()), |fresh| self.pk_f.adopt_zero(fresh)).map_err(Into::into)?;
        let blind = field.zeros(plan.outline().blind_len);
        let e = circuit.reduce(&self.pk_f, &self.p_r, inputs, blind).map_err(Into::into)?;

        let agree = operations(self.pk_f.counts()) == operations(plan.reduce_counts());
        require(agree, Failure::Counts("Reduce"))?;

        let no_mask = field.zeros(plan.capacity());
        let flood = |seed| {
            fhe.mask_and_flood(&self.pk_f, &e[0], &no_mask, plan.packing(), &mut coins(seed))
        };
        require(are_unrelated(&flood(3)?, &flood(4)?), Failure::NotRerandomised("Reduce"))
    }

    pub(super) fn check_masks(&self) -> Result<(), Failure> {
        let Setting { plan, field, fhe, .. } = self.setting;
        let encoded = self.encode(&self.y)?;
        let decrypted = |run| {
            in_parallel(&self.reduce(&encoded, run)?.masked, |sent| {
                fhe.decrypt(&self.sk_f, sent, plan.packing())
            })
        };
        // A scheme that sends only a window has zeros for the rest.
        let all = 0..plan.capacity();
        let window = plan.outline().reply_window.clone().unwrap_or(all.clone());
        let is_windowed = |plaintexts: &[Poly]| {
            let mut outside = all.clone().filter(|i| !window.contains(i));
            outside.all(|i| plaintexts.iter().all(|plaintext| plaintext.is_zero_at(i)))
        };
        let only_windows = window != all && is_windowed(&decrypted(0)?);
        let sent = if only_windows { &window } else { &all };

        let dimension = plan.replies() * sent.len() * field.degree();
        require(dimension <= MAX_COORDINATES, Failure::TooLarge(dimension))?;
        let seen_by_sender = |run| {
            let plaintexts = decrypted(run)?;
            require(!only_windows || is_windowed(&plaintexts), Failure::Masks)?;
            let seen: Vec<_> =
                plaintexts.iter().map(|plaintext| plaintext.slice(sent.clone())).collect();
            Ok::<_, Failure>(coordinates(&seen))
        };
        let rows = in_parallel(0..dimension + SPARE_RUNS, seen_by_sender)?;
        require(is_uniform(rows, field.characteristic()), Failure::Masks)
    }

    /// The sender's first entry is a shared item in one run, and padding in another.
    fn check_map(&self) -> Result<(), Failure> {
        let with_shared =
            self.setting.field.concat(&[self.x.slice(0..1), self.y.slice(1..self.y.len())]);
        let shared = self.map(&with_shared, |_| true, 3)?;
        let padded = self.map(&self.y, |position| position > 0, 3)?;
        let decrypt =
            |mapped: &Mapped<'_>| self.setting.lhe.decrypt(&self.sk_l, &mapped.products[0]);
        require(decrypt(&shared)? == decrypt(&padded)?, Failure::SharedItemShows)?;

        let other_coins = self.map(&with_shared, |_| true, 4)?;
        require(
            are_unrelated(&shared.products[0], &other_coins.products[0]),
            Failure::NotRerandomised("Map"),
        )
    }
}

impl Instance<'_, Bgv, BgvLhe> {
    pub(super) fn check_counts_of_map(self) -> Result<(), Failure> {
        self.map(&self.y, |_| true, 3)?;
        let planned = self.setting.plan.map_counts().map(operations);
        require(Some(operations(self.pk_l.counts())) == planned, Failure::Counts("Map"))
    }
}

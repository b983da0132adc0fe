//! The five steps for one batch of the sender's points: Algorithms 1 to 5 of the paper.
//!
//! All protocols take these steps. The lines in which their figures differ are calls to `circuit`,
//! whose file for Protocol 1 is `circuit/paper/one.rs`. The parties of `party/` turn items into points,
//! repeat the steps for each batch, and put the messages into bytes.
//!
//! | Here | In the paper | Meaning |
//! |---|---|---|
//! | `F(v)` | `v` with a tilde | `v` under the FHE, whose key is the sender's |
//! | `L(v)` | `v` with a hat | `v` under the LHE, whose key is the receiver's |
//! | `fhe.*`, `lhe.*` | `F.*`, `L.*` | The schemes' algorithms |
//! | `k`, `h`, `e`, `y` | `k_i`, `h_i`, `e_i`, `y_i` | Vectors, with an element for each point. |
//!
//! In Protocol 2 this file's `k` and `h` are the coefficients of the polynomials `M` and `H`, which
//! `circuit/paper/two.rs` then evaluates.
//!
//! An [ending](crate::ending) of your own may `split` both `k` and `h` into several vectors. In the paper
//! each stays whole, so the lists of them here have one entry.
//!
//! A comment that starts with `*` marks a change that privacy needs: the paper as printed reveals the
//! intersection. `papers/errata.md` has the attacks.

use std::borrow::Cow;
use std::sync::Arc;

use tracing::{debug_span, info_span};
use upsu_polyalg::{Field, Poly, Sequence};

use crate::circuit::encrypted_vector::LheVector;
use crate::circuit::{Batch, EncryptedVector, Masks, ReplyShape, Steps};
use crate::ending::{Decrypted, Split};
use crate::mistake::Mistake;
use crate::parallel::{each_with_rng, in_parallel};
use crate::scheme::{Evaluator, Fhe, Lhe};
use crate::{Error, Plan, SecretRng};

/// What both parties have agreed on: the plaintext field, the two schemes and the circuit.
pub(crate) struct Setting<F: Fhe, L> {
    pub(crate) plan: Plan,
    pub(crate) field: Field,
    pub(crate) fhe: F,
    pub(crate) lhe: L,
    pub(crate) circuit: Arc<dyn Steps<F::Evaluator>>,
}

/// A public key or a ciphertext, in the form in which its scheme sends it.
pub(crate) type Sent<'a> = Cow<'a, [u8]>;

/// Encode's message, from the sender.
pub(crate) struct Encoded<'a> {
    /// `F(y)` in Protocol 1. Protocol 2 has `F(P_S)`, and `F(U)`, a *hint* that saves the receiver some
    /// depth. Protocol 3 has all three.
    pub(crate) inputs: Vec<Sent<'a>>,
}

/// Reduce's message, from the receiver.
pub(crate) struct Reply<'a> {
    /// `F(h)`, in one ciphertext or several.
    pub(crate) masked: Vec<Sent<'a>>,
    /// `L(k)`.
    pub(crate) masks: Vec<Sent<'a>>,
}

/// Map's message, from the sender.
pub(crate) struct Mapped<'a> {
    /// `L(e)` and `L(η)`.
    pub(crate) products: Vec<Sent<'a>>,
}

impl<F: Fhe, L: Lhe> Setting<F, L> {
    /// Algorithm 1, Setup, line 1. The receiver keeps `sk_L`, and sends `pk_L`.
    pub(crate) fn receiver_setup(
        &self,
        rng: &mut SecretRng,
    ) -> Result<(L::SecretKey, Sent<'static>), Error> {
        let _span = info_span!("receiver setup").entered();
        let (sk_l, pk_l) = self.lhe.generate_keys(rng)?;
        Ok((sk_l, pk_l.into()))
    }

    /// Algorithm 1, Setup, line 2. The sender keeps `sk_F`, and sends `pk_F`.
    pub(crate) fn sender_setup(
        &self,
        rng: &mut SecretRng,
    ) -> Result<(F::SecretKey, Sent<'static>), Error> {
        let _span = info_span!("sender setup").entered();
        let (sk_f, pk_f) = self.fhe.generate_keys(rng)?;
        Ok((sk_f, pk_f.into()))
    }

    /// Algorithm 2, Encode. The sender encrypts its points `y`, or what the circuit makes of them.
    /// They come in the order of [`pad_and_shuffle`].
    pub(crate) fn encode(
        &self,
        sk_f: &F::SecretKey,
        y: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Encoded<'static>, Error> {
        let _span = info_span!("encode").entered();
        let Self { plan, field, fhe, circuit, .. } = self;
        let plaintexts = circuit.encode(field, y);
        plan.outline().check_encoded(&plaintexts, plan.capacity())?;

        // A ciphertext's *stage* is the number of levels that it has spent, so 0 in the paper. What our
        // own circuits need only after some products is encrypted at that later stage, where it is
        // smaller. The sender encrypts with sk_F in place of pk_F, which halves the size.
        let stages = &plan.outline().input_stages;
        let inputs =
            each_with_rng(plaintexts.iter().zip(stages), rng, |(plaintext, &stage), rng| {
                fhe.encrypt(sk_f, plaintext, plan.packing(), stage, rng).map(Sent::from)
            })?;
        Ok(Encoded { inputs })
    }

    /// Algorithm 3, Reduce, line 1: `P_R`, the product of the `Z - x_j`, which Protocol 1 keeps as
    /// about `sqrt n` factors. It needs no sender, so the receiver can do it ahead.
    pub(crate) fn prepare(&self, x: Poly) -> Result<Poly, Error> {
        let _span = info_span!("prepare").entered();
        let p_r = self.circuit.prepare(&self.field, x, self.plan.config().receiver_bound);
        self.plan.outline().check_prepared(&p_r)?;
        Ok(p_r)
    }

    /// Algorithm 3, Reduce, from line 2. The receiver evaluates `P_R` under the FHE and masks the
    /// result. `pk_f` is the sender's public key, with the operations that it allows.
    pub(crate) fn reduce(
        &self,
        sk_l: &L::SecretKey,
        pk_f: &F::Evaluator,
        p_r: &Poly,
        encoded: &Encoded<'_>,
        split: Split<'_>,
        rng: &mut SecretRng,
    ) -> Result<Reply<'static>, Error> {
        let _span = info_span!("reduce").entered();
        let Self { plan, field, fhe, lhe, circuit } = self;
        let inputs = encoded.inputs.iter().zip(&plan.outline().input_stages);
        let inputs = in_parallel(inputs, |(sent, &stage)| fhe.read(sent, stage))?;

        // A frugal plan has no pk_F to flood with, and takes a ciphertext of Encode in its place.
        inputs.first().map_or(Ok(()), |fresh| pk_f.adopt_zero(fresh)).map_err(Into::into)?;

        // k is uniform. The *blind* is extra randomness for our own circuits, and is empty in the paper's.
        // * k covers every slot, and not only m of them: the others would decrypt to P_R(0).
        let blind = field.random(plan.outline().blind_len, rng);
        let shape = ReplyShape { ciphertexts: plan.replies(), capacity: plan.capacity() };
        let masks = circuit.masks(field, shape, rng);
        plan.outline().check_masks(&masks, shape)?;
        let Masks { on_reply, under_lhe: k } = masks;

        // F(e), where e = P_R(y). Protocol 2 has the remainder F(R) instead. Its reciprocal schedule adds k
        // to P_R beforehand.
        let e = debug_span!("evaluate").in_scope(|| {
            circuit.reduce(pk_f, &circuit.mask_prepared(field, p_r, &k, rng), inputs, blind)
        });
        let e = e.map_err(Into::into)?;
        Mistake::check_len("the number of ciphertexts from `reduce`", e.len(), shape.ciphertexts)
            .map_err(|mistake| mistake.in_step("Reduce"))?;

        // F(h) = flood(F(e) + k). The flood encrypts afresh, so k is added in the clear, and the
        // paper's F(k) is not needed.
        // * Protocols 2 and 3 flood too, or the noise would tell the sender about P_R.
        let _flood = debug_span!("mask and flood").entered();
        let masked = each_with_rng(e.into_iter().zip(on_reply), rng, |(e, mask), rng| {
            fhe.mask_and_flood(pk_f, &e, &mask, plan.packing(), rng).map(Sent::from)
        })?;

        // L(k) goes along, so that the sender can take k off without seeing it. The receiver owns
        // the key, so it encrypts with sk_L in place of pk_L.
        let k = split(field, k, rng);
        plan.shape().check_masks(&k, plan.batch_len())?;
        let masks = k.iter().map(|k| lhe.encrypt(sk_l, k, rng).map(Sent::from));
        Ok(Reply { masked, masks: masks.collect::<Result<_, _>>()? })
    }

    /// Algorithm 4, Map. The sender moves `e` from under its own key to under the receiver's, and
    /// multiplies it by `y`.
    pub(crate) fn map(
        &self,
        sk_f: &F::SecretKey,
        pk_l: &L::PublicKey,
        batch: Batch<'_>,
        reply: &Reply<'_>,
        split: Split<'_>,
        rng: &mut SecretRng,
    ) -> Result<Mapped<'static>, Error> {
        let _span = info_span!("map").entered();
        let Self { plan, field, fhe, lhe, circuit } = self;

        // h = e + k, which is uniform.
        let plaintexts =
            in_parallel(&reply.masked, |sent| fhe.decrypt(sk_f, sent, plan.packing()))?;
        let h = split(field, circuit.fold(field, &plaintexts), rng);
        plan.shape().check_masked(&h)?;

        let mut products = Vec::new();
        for (h, sent) in h.iter().zip(&reply.masks) {
            // Lines 4 and 5: L(e) = h - L(k), and L(η) = y L(e). As h is in the clear, the paper's L(h) is
            // not needed. Only other endings multiply by units too.
            let units = plan.shape().times_unit.then(|| rng.fork());
            let mut vector = LheVector::read(lhe, pk_l, sent, units)?;
            let k = EncryptedVector::new(&mut vector, plan.planned_vector());
            debug_span!("unmask").in_scope(|| circuit.map(field, h, k, batch))?;

            // * Both are re-randomised. Otherwise the receiver could multiply L(e) by each of its own
            // items, and see which one gives L(η): that finds every shared item.
            products.push(debug_span!("rerandomise").in_scope(|| vector.rerandomised(rng))?.into());
        }
        Ok(Mapped { products })
    }

    /// Algorithm 5, Union. The receiver finds the `y_j = η_j / e_j` for which `e_j` is not zero. Adding
    /// them to its set is left to the caller.
    pub(crate) fn union(
        &self,
        sk_l: &L::SecretKey,
        mapped: &Mapped<'_>,
        rng: &mut SecretRng,
    ) -> Result<Vec<Decrypted>, Error> {
        let _span = info_span!("union").entered();
        let Self { plan, field, lhe, circuit, .. } = self;

        let mut decrypted = Vec::new();
        for sent in &mapped.products {
            // e, and then η.
            let products = lhe.decrypt(sk_l, sent)?;
            let is_in_field = |vector: &Poly| vector.field_degree() == field.degree();
            if !products.iter().map(Poly::len).eq(plan.layout().column_lens())
                || !products.iter().all(is_in_field)
            {
                return Err(Error::Unsupported("the LHE returned vectors of the wrong size"));
            }
            let found = debug_span!("solve").in_scope(|| circuit.union(field, &products, rng));
            decrypted.push(Decrypted { products, found });
        }
        Ok(decrypted)
    }
}

/// The permutation `π` of Algorithm 4, line 2: the sender's items in a uniform order, with `None`
/// for padding up to `len`.
pub(crate) fn pad_and_shuffle<T>(items: Vec<T>, len: usize, rng: &mut SecretRng) -> Vec<Option<T>> {
    // * The paper has exactly m items. Padding hides how many there are, and how many are shared.
    let mut entries: Vec<_> = items.into_iter().map(Some).collect();
    entries.resize_with(len, || None);
    // * The paper permutes in Map. But slots cannot be permuted cheaply. And under Paillier e_i is an
    // integer that depends on k_i, by which the receiver could find its first position again. So the
    // shuffle comes before Encode.
    rng.shuffle(&mut entries);
    entries
}

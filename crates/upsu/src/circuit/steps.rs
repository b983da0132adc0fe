//! The mathematics of a circuit, and the values that its steps take and return.

use std::borrow::Cow;
use std::panic::RefUnwindSafe;

use upsu_polyalg::{Field, Poly};

use super::{EncryptedVector, Returned};
use crate::evaluator::Evaluator;
use crate::{Error, SecretRng};

/// The lines in which one protocol's figure differs from another's, in the figure's order.
///
/// Implement it for every `E`. The same Reduce then runs on BGV and on the counting back end. What a
/// step does, and the lengths of what it returns, must not depend on the values that it is given.
pub trait Steps<E: Evaluator>: Send + Sync + RefUnwindSafe {
    /// Encode: what each of the sender's ciphertexts holds, given its `m` points.
    fn encode(&self, field: &Field, points: &Poly) -> Vec<Poly>;

    /// Reduce, before any sender arrives: `P_R` in the form that [`reduce`](Self::reduce) takes. The
    /// receiver has at most `n` points.
    fn prepare(&self, field: &Field, points: Poly, n: usize) -> Poly;

    /// What [`prepare`](Self::prepare) would return, given the `n + 1` coefficients of `P_R` in place of its
    /// roots. A [`PreparedSet`](crate::guard::PreparedSet) keeps those from one union to the next.
    ///
    /// With `None`, the default, it calls `prepare` for each union.
    fn prepare_expanded<'a>(&self, _field: &Field, _p_r: &'a Poly) -> Option<Cow<'a, Poly>> {
        None
    }

    /// Reduce, under the FHE: the ciphertexts of the reply, before their masks.
    ///
    /// `inputs` are the ciphertexts of Encode. `blind` is [`blind_len`](super::Outline::blind_len)
    /// uniform elements, for a circuit that does some of its masking under the FHE.
    fn reduce(
        &self,
        fhe: &E,
        prepared: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error>;

    /// Reduce: draws the masks. With the blind and [`mask_prepared`](Self::mask_prepared), they must
    /// make all of the reply uniform.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks;

    /// Reduce, in the clear: what [`reduce`](Self::reduce) gets for `prepared`, in a circuit that puts its
    /// masks on `P_R` itself. `mask` is the one that goes [under the LHE](Masks::under_lhe).
    ///
    /// The planner counts `reduce` without it, so `reduce` must not go by the length of the result.
    fn mask_prepared<'a>(
        &self,
        _field: &Field,
        prepared: &'a Poly,
        _mask: &Poly,
        _rng: &mut SecretRng,
    ) -> Cow<'a, Poly> {
        Cow::Borrowed(prepared)
    }

    /// Map, in the clear: from the decrypted ciphertexts of the reply to one vector, the paper's `h`
    /// or `H`.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly;

    /// Map, under the LHE: from that vector and the encrypted masks to what the receiver gets back.
    ///
    /// The planner also runs it with empty vectors, to count what it does under the LHE.
    fn map(
        &self,
        field: &Field,
        masked: &Poly,
        masks: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error>;

    /// Union: the new entries, from the decrypted vectors of Map.
    ///
    /// The sender may have cheated, so it must end in the usual time whatever it is given.
    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found;
}

/// The size of Reduce's reply for one batch.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ReplyShape {
    /// Its FHE ciphertexts.
    pub ciphertexts: usize,
    /// The slots or coefficients of each, used or not.
    pub capacity: usize,
}

/// What hides the reply from the sender, and lets it take that off again under the LHE.
#[derive(Debug)]
#[non_exhaustive]
pub struct Masks {
    /// What is added to each ciphertext of the reply.
    pub on_reply: Vec<Poly>,
    /// The paper's `k` or `M`, which goes along under the LHE. It has an element for each point.
    pub under_lhe: Poly,
}

impl Masks {
    /// From its two fields.
    pub fn new(on_reply: Vec<Poly>, under_lhe: Poly) -> Self {
        Self { on_reply, under_lhe }
    }

    /// A uniform mask on every slot, as even an unused one would hold `P_R(0)`. What goes under the LHE
    /// is their `fold`, which is linear and the same as [`Steps::fold`].
    pub fn uniform(
        field: &Field,
        reply: ReplyShape,
        rng: &mut SecretRng,
        fold: impl FnOnce(&[Poly]) -> Poly,
    ) -> Self {
        let on_reply: Vec<_> =
            (0..reply.ciphertexts).map(|_| field.random(reply.capacity, rng)).collect();
        Self { under_lhe: fold(&on_reply), on_reply }
    }
}

/// What the sender knows of one batch of its entries. An *entry* is an item or padding.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a> {
    /// The point `y` of each entry.
    pub points: &'a Poly,
    /// What Map multiplies `e` by. The first column has 1 for each item, and the others have the
    /// elements of its *payload*: in the paper that is `y` itself. Padding has 0 in all of them.
    /// Another [ending](crate::ending) has other columns.
    pub columns: &'a [Poly],
}

/// The new entries of one batch, as Union finds them.
#[derive(Debug)]
#[non_exhaustive]
pub struct Found {
    /// One vector for each element of a payload.
    pub payloads: Vec<Poly>,
    /// The indices in those vectors at which a new entry stands.
    pub indices: Vec<usize>,
    /// Whether they account for all that Map returned. If not, the sender has cheated.
    pub is_whole: bool,
    /// The point at each index, if Union finds that too, as it does from power sums.
    pub points: Option<Poly>,
}

impl Found {
    /// The entries at these indices of the payloads.
    pub fn new(payloads: Vec<Poly>, indices: Vec<usize>) -> Self {
        Self { payloads, indices, is_whole: true, points: None }
    }
}

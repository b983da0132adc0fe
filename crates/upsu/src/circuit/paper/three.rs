//! Protocol 3: the receiver evaluates `P_R` at the sender's encrypted points by a tree of remainders
//! (F.MEv). Map and Union are those of Protocol 1.
//!
//! ```text
//!          Receiver, with x_1 .. x_n                     Sender, with y_1 .. y_m
//! Setup    sk_L, pk_L, pk_F                  <------->   sk_F, pk_F, pk_L
//!
//! Encode                                                 * pad and shuffle the y_i
//!                                                        P_S = product of Z - y_i  [encode]
//!                                <- F(P_S), F(U), F(y) - U = 1 / reverse of P_S,   [encode]
//!                                                            modulo Z^(2^l)
//!
//! Reduce   P_R = product of Z - x_j       [prepare]
//!          F(e) = F.MEv(P_R, F(y))        [reduce]
//!          k uniform, * in every slot     [masks]
//!          F(h) = * flood(F(e) + k)      - F(h), L(k) ->
//!
//! Map                                                    decrypt F(h)
//!                                                        h = the slots in use      [fold]
//!                                                        L(e) = h - L(k)           [map]
//!                                                        L(η) = y L(e)             [map]
//!                                        <- L(e), L(η) - * re-randomise both
//!
//! Union    decrypt e and η
//!          find η_j / e_j where e_j != 0  [union]
//!          add them to X, which the caller does
//! ```
//!
//! `F(v)` is `v` under the sender's FHE key, and `L(v)` is `v` under the receiver's LHE key. The name in
//! brackets is the function below that has the line. The lines without one are in `protocol.rs`, which
//! also explains each `*`: a change to the printed figure that privacy needs.
//!
//! `U` is the paper's `U_l`, for `l = ceil(log m)`.
//! The printed figure leaves `F(P_S)` out of Encode, but the paper's prose and its depth need it. Its
//! `m_i` in Map is `k_i`. Each element has a ciphertext of its own, and stands in the first slot.

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::parts::{Divisor, divide, expand, unpacked};
use upsu::circuit::{
    Batch, EncryptedVector, Found, Masks, Needs, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Hints, Poly, Sequence, evaluate_by_remainders};
use upsu::scheme::Evaluator;
use upsu::{Config, Error, SecretRng};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProtocolThree {
    /// All of the sender's points are one batch.
    #[serde(rename = "batch")]
    m: usize,
    /// Set only to count the depth that the hints save.
    #[serde(skip)]
    ignores_hints: bool,
}

impl<E: Evaluator> Steps<E> for ProtocolThree {
    /// The coefficients of `P_S` but for its leading 1, those of `U` modulo `Z^(2^l)` for
    /// `l = ceil(log m)`, and the `y_i`.
    fn encode(&self, field: &Field, y: &Poly) -> Vec<Poly> {
        let Divisor { polynomial: p_s, inverse: u, .. } = Divisor::new(field, y);
        [p_s.slice(0..self.m).constants(), u.constants(), y.constants()].concat()
    }

    /// The `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    /// F.MEv, of Proposition 4: `e_i = P_R(y_i)` for each point.
    fn reduce(
        &self,
        fhe: &E,
        p_r: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        // F.MEv takes each point, and gives each value, as a polynomial of degree 0.
        let y = fhe.polynomial(inputs.split_off(unpacked::hints_len(self.m))).constants();
        let [p_s, u] = unpacked::read_hints(fhe, self.m, inputs)?;
        let given = |hint| (!self.ignores_hints).then_some(hint);
        let e = evaluate_by_remainders(fhe, p_r, &y, Hints::new(given(&p_s), given(&u)))?;
        Ok(fhe.each(&e, |value| fhe.coefficients(value))?.concat())
    }

    /// `k_i` masks the first slot of ciphertext `i`. All other slots get masks too.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| unpacked::first_slots(field, masks))
    }

    /// The `h_i = P_R(y_i) + k_i`.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        unpacked::first_slots(field, replies)
    }

    /// `e = h - k`, times each column: 1 gives `e`, and `y` gives `η`.
    fn map(
        &self,
        _: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        k.subtract_from(h)?.multiply(batch.columns)
    }

    /// `η_j / e_j` wherever `e_j` is not zero.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl Sizing for ProtocolThree {
    fn name() -> &'static str {
        "remainder-tree"
    }

    fn needs(_: &Config) -> Needs {
        unpacked::needs()
    }

    fn candidates(config: &Config, _: Ring) -> Vec<Self> {
        let m = config.sender_bound;
        Vec::from_iter((m <= unpacked::MAX_POINTS).then_some(Self { m, ignores_hints: false }))
    }

    fn without_hints(&self) -> Option<Self> {
        Some(Self { ignores_hints: true, ..*self })
    }

    fn outline(&self, config: &Config) -> Outline {
        unpacked::outline(config, unpacked::hints_len(self.m) + self.m)
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        let (log_quotient, l) = unpacked::logarithms(config)?;
        Some(if self.ignores_hints { 2 * (log_quotient + l) } else { 2 * log_quotient })
    }
}

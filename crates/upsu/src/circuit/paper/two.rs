//! Protocol 2: the receiver divides `P_R` by the sender's encrypted `P_S` (mod_F). The remainder `R` has
//! the same values as `P_R` at the sender's points, and the sender works those out (MEv and L.MEv).
//!
//! ```text
//!          Receiver, with x_1 .. x_n                     Sender, with y_1 .. y_m
//! Setup    sk_L, pk_L, pk_F                  <------->   sk_F, pk_F, pk_L
//!
//! Encode                                                 * pad and shuffle the y_i
//!                                                        P_S = product of Z - y_i  [encode]
//!                                      <- F(P_S), F(U) - U = 1 / reverse of P_S,   [encode]
//!                                                            modulo Z^(2^l)
//!
//! Reduce   P_R = product of Z - x_j       [prepare]
//!          F(R) = P_R mod_F F(P_S)        [reduce]
//!          M uniform, of degree below m,  [masks]
//!            * and a mask in every slot
//!          F(H) = * flood(F(R) + M)      - F(H), L(M) ->
//!
//! Map                                                    decrypt F(H)
//!                                                        H = the slots in use      [fold]
//!                                                        h = MEv(H, y)             [map]
//!                                                        L(k) = L.MEv(L(M), y)     [map]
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
//! The paper writes `m_i` for our `k_i = M(y_i)`. An encrypted polynomial has one ciphertext for each
//! coefficient, which stands in its first slot.

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::parts::{Divisor, divide, expand, unpacked};
use upsu::circuit::{
    Batch, EncryptedVector, Found, Masks, Needs, Outline, ReplyShape, Returned, Sizing, Steps,
    VectorLayout,
};
use upsu::polyalg::{Field, Poly, Sequence, remainder};
use upsu::scheme::Evaluator;
use upsu::{Config, Error, SecretRng};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProtocolTwo {
    /// All of the sender's points are one batch.
    #[serde(rename = "batch")]
    m: usize,
    /// Set only to count the depth that the hints save.
    #[serde(skip)]
    ignores_hints: bool,
}

impl<E: Evaluator> Steps<E> for ProtocolTwo {
    /// The coefficients of `P_S` but for its leading 1, and those of `U` modulo `Z^(2^l)`, where
    /// `l = ceil(log m)`.
    fn encode(&self, field: &Field, y: &Poly) -> Vec<Poly> {
        let Divisor { polynomial: p_s, inverse: u, .. } = Divisor::new(field, y);
        [p_s.slice(0..self.m).constants(), u.constants()].concat()
    }

    /// The `n + 1` coefficients of `P_R`.
    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    /// mod_F, of Proposition 2: the `m` coefficients of `R = P_R mod P_S`.
    fn reduce(
        &self,
        fhe: &E,
        p_r: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let [p_s, u] = unpacked::read_hints(fhe, self.m, inputs)?;
        let r = remainder(fhe, p_r, &p_s, (!self.ignores_hints).then_some(&u))?;
        fhe.coefficients(&r)
    }

    /// `M`, whose coefficient `i` masks the first slot of ciphertext `i`. All other slots get masks too.
    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| unpacked::first_slots(field, masks))
    }

    /// The coefficients of `H = R + M`.
    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        unpacked::first_slots(field, replies)
    }

    /// `e = H(y) - M(y)`, which is `P_R(y)`, times each column: 1 gives `e`, and `y` gives `η`.
    fn map(
        &self,
        field: &Field,
        masked_remainder: &Poly,
        mask: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let h = field.evaluate(masked_remainder, batch.points);
        // L.MEv, of Proposition 3, is `upsu::polyalg::evaluate_transposed` on the LHE's ciphertexts.
        let k = mask.evaluate(batch.points)?;
        let e = k.subtract_from(&h)?;
        e.multiply(batch.columns)
    }

    /// `η_j / e_j` wherever `e_j` is not zero.
    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl Sizing for ProtocolTwo {
    fn name() -> &'static str {
        "remainder"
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
        let mut outline = unpacked::outline(config, unpacked::hints_len(self.m));
        outline.vector_layout = VectorLayout::Unpacked;
        outline
    }

    /// Each doubling in Newton's iteration has depth 2, and `U` spares the first `l` of them.
    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        let (log_quotient, l) = unpacked::logarithms(config)?;
        let doublings =
            if self.ignores_hints { log_quotient } else { log_quotient.checked_sub(l)? };
        Some(2 * doublings + 1)
    }
}

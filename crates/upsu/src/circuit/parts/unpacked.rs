//! One ciphertext for each field element, as in the paper's Protocols 2 and 3. The element stands in
//! the first slot.
//!
//! Both protocols start Encode with the *hints*: the `m` coefficients of `P_S` below its leading 1,
//! and then `2^ceil(log m)` of `U`. For `m = 5` that makes 5 + 8 ciphertexts.

use upsu_polyalg::{Field, Poly, Sequence};

use super::ceil_log2;
use crate::Config;
use crate::circuit::{Needs, Outline};
use crate::evaluator::Evaluator;

/// More points than this make terabytes of messages.
pub const MAX_POINTS: usize = 1 << 16;

/// The ciphertexts of the hints for `m` points.
pub fn hints_len(m: usize) -> usize {
    m + m.next_power_of_two()
}

/// The encrypted `P_S` and `U`, from the ciphertexts of the hints for `m` points.
pub fn read_hints<E: Evaluator>(
    fhe: &E,
    m: usize,
    mut hints: Vec<E::Ciphertext>,
) -> Result<[E::Poly; 2], E::Error> {
    let inverse = fhe.polynomial(hints.split_off(m));
    let leading_one = fhe.unit(0)?;
    hints.push(leading_one);
    Ok([fhe.polynomial(hints), inverse])
}

/// The first slot of each plaintext.
pub fn first_slots(field: &Field, plaintexts: &[Poly]) -> Poly {
    field.concat(&plaintexts.iter().map(|slots| slots.slice(0..1)).collect::<Vec<_>>())
}

/// One slot is used, so the planner takes the smallest ring that works.
pub fn needs() -> Needs {
    Needs { larger_rings: 0, ..Needs::slots(1..=1) }
}

/// For one batch of all the sender's points, and so many ciphertexts in Encode.
pub fn outline(config: &Config, inputs: usize) -> Outline {
    let outline = Outline::new(config, config.sender_bound, vec![0; inputs]);
    Outline { elements_per_input: 1, elements_per_reply: 1, ..outline }
}

/// The `ceil(log(n - m + 1))` and `ceil(log m)` of the paper's tables, which assume `n > m`. The
/// quotient of `P_R` by `P_S` has `n - m + 1` coefficients.
pub fn logarithms(config: &Config) -> Option<(usize, usize)> {
    let (n, m) = (config.receiver_bound, config.sender_bound);
    (n > m).then(|| (ceil_log2(n - m + 1), ceil_log2(m)))
}

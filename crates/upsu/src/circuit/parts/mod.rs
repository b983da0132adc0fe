//! What our circuits are built from, and yours can be.
//!
//! | Part | Gives |
//! |---|---|
//! | [`expand`] | `P_R` from its roots, in a time that does not tell their number |
//! | [`Divisor`] | `P_S`, its hint `U`, and remainders modulo `P_S` in the clear |
//! | [`powers`] | Many powers of an encrypted value |
//! | [`unpacked`] | One ciphertext for each element, as in the paper's Protocols 2 and 3 |
//! | [`in_slots`] | Another polynomial in each slot |
//! | [`divide`], [`power_sums`] | The two *endings*: ways for Map and Union to hand over what is new |
//!
//! The polynomial algorithms themselves, mod_F and both multipoint evaluations, are in
//! [`polyalg`](crate::polyalg). Like those, the parts panic if lengths that the circuit itself has
//! chosen do not agree.

mod divisor;
mod ending;
mod expansion;
pub mod in_slots;
pub mod power_sums;
pub mod powers;
pub mod unpacked;

pub use divisor::Divisor;
pub use ending::divide;
pub use expansion::expand;

/// The least `k` with `2^k >= x`.
pub fn ceil_log2(x: usize) -> usize {
    x.next_power_of_two().ilog2() as usize
}

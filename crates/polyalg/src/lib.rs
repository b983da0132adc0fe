//! Finite fields, and fast polynomial algorithms that run on clear and on encrypted polynomials.
//!
//! Everything reduces to the product, which costs `O(n log n)` by the number-theoretic transform.
//!
//! - **Inversion.** If `U = 1/B mod Z^h`, then `U (2 - B U) = 1/B mod Z^2h`: [`inverse_series`].
//! - **Division.** Reversing `A = Q B + R` pushes `R` to the top, so the reversed quotient is the
//!   reversed `A` over the reversed `B`, as a power series: [`remainder`], the paper's mod_F.
//! - **Evaluation at many points.** `A(y)` is `A mod (Z - y)`. Multiply the `Z - y` up a binary
//!   tree and take remainders down it: [`evaluate_by_remainders`], the paper's F.MEv. Its
//!   transpose never multiplies two values that depend on `A`: [`evaluate_transposed`], L.MEv.
//!
//! These are written once, over [`PolyModule`] and [`PolyRing`], and never look at a coefficient.
//! A [`Field`] runs them in the clear; an encryption scheme runs the same text on ciphertexts.
//!
//! What must look at coefficients runs in the clear only, as methods of [`Field`]:
//! [`div_rem`](Field::div_rem), [`gcd`](Field::gcd), [`interpolate`](Field::interpolate),
//! [`shortest_recurrence`](Field::shortest_recurrence) and [`roots`](Field::roots). The last two
//! recover points from their [`power_sums`](Field::power_sums). [`naive`] has the schoolbook
//! definitions of all.
//!
//! ```
//! use upsu_polyalg::{Field, remainder};
//!
//! let field = Field::new(101, 1)?;
//! let a = field.from_roots(&field.poly([[1], [2], [3]])?);
//! let b = field.from_roots(&field.poly([[3], [4]])?);
//! let Ok(r) = remainder(&field, &a, &b, None);
//! // The remainder agrees with A on the roots of B, and vanishes on the shared one.
//! let values = field.evaluate(&r, &field.poly([[3], [4]])?);
//! assert_eq!(values.reveal(), field.poly([[0], [6]])?.reveal());
//! # Ok::<(), upsu_polyalg::Error>(())
//! ```

mod error;
mod field;
mod generic;
pub mod naive;
mod poly;
mod shape;

pub use error::Error;
pub use field::Field;
pub use generic::{
    Hints, Points, PolyModule, PolyRing, Sequence, evaluate_by_remainders, evaluate_transposed,
    inverse_series, remainder,
};
pub use poly::{Poly, Revealed};
pub use shape::ProductShape;

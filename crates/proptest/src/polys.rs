//! Polynomials and vectors that shrink by their coefficients.

use std::fmt;
use std::ops::{Deref, Range};

use proptest::prelude::*;
use upsu_polyalg::{Field, Poly};

/// A [`Poly`] whose coefficients show when a test fails. A `Poly` itself hides them, as they may be secret.
#[derive(Clone)]
pub struct DrawnPoly(Poly);

impl Deref for DrawnPoly {
    type Target = Poly;

    fn deref(&self) -> &Poly {
        &self.0
    }
}

impl fmt::Debug for DrawnPoly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.reveal().fmt(f)
    }
}

/// What stands at one place of an awkward polynomial.
#[derive(Clone, Copy, Debug)]
enum Pick {
    /// The element that was drawn for it.
    Own,
    Zero,
    /// The element that was drawn for the first place.
    First,
}

/// A polynomial with one of these numbers of coefficients.
///
/// Half of them are uniform. The others are awkward: a third of their coefficients are zero, at the ends
/// too, and a third are one repeated element. A failure shrinks by dropping coefficients, and by lowering
/// the coordinates of those that stay.
pub fn poly(field: &Field, lens: Range<usize>) -> impl Strategy<Value = DrawnPoly> + use<> {
    let element = prop::collection::vec(0..field.characteristic().value(), field.degree());
    let pick = prop::sample::select(&[Pick::Own, Pick::Zero, Pick::First]);
    let field = field.clone();
    let build = move |(is_awkward, places): (bool, Vec<(Pick, Vec<u64>)>)| {
        let drawn = field.poly(places.iter().map(|(_, element)| element));
        let source = |i: usize| match if is_awkward { places[i].0 } else { Pick::Own } {
            Pick::Own => Some(i),
            Pick::Zero => None,
            Pick::First => Some(0),
        };
        DrawnPoly(drawn.expect("the coordinates are reduced").gather(places.len(), source))
    };
    (any::<bool>(), prop::collection::vec((pick, element), lens)).prop_map(build)
}

/// A [`poly`] for each range of lengths.
pub fn polys<const N: usize>(
    field: &Field,
    lens: [Range<usize>; N],
) -> impl Strategy<Value = [DrawnPoly; N]> + use<N> {
    lens.map(|lens| poly(field, lens))
}

/// One of the fields, with a [`poly`] over it.
pub fn with_poly(
    fields: impl Strategy<Value = Field>,
    lens: Range<usize>,
) -> impl Strategy<Value = (Field, DrawnPoly)> {
    with_polys(fields, [lens]).prop_map(|(field, [poly])| (field, poly))
}

/// One of the fields, with [`polys`] over it.
pub fn with_polys<const N: usize>(
    fields: impl Strategy<Value = Field>,
    lens: [Range<usize>; N],
) -> impl Strategy<Value = (Field, [DrawnPoly; N])> {
    fields.prop_flat_map(move |field| (Just(field.clone()), polys(&field, lens.clone())))
}

#[cfg(test)]
mod tests {
    use proptest::test_runner::{TestError, TestRunner};
    use upsu_polyalg::Sequence;

    use super::*;

    #[test]
    fn a_failure_shrinks_to_the_coefficient_that_causes_it() {
        let field = Field::new(65537, 1).unwrap();
        let all_are_small = |a: DrawnPoly| {
            prop_assert!((0..a.len()).all(|i| a.get(i)[0] < 1000));
            Ok(())
        };
        let outcome = TestRunner::new(crate::seeded(32)).run(&poly(&field, 0..60), all_are_small);
        let Err(TestError::Fail(_, smallest)) = outcome else { panic!("no case failed") };
        assert_eq!(format!("{smallest:?}"), "[1000]");
    }
}

//! Ψ: field elements as integers, for an LHE that computes modulo some large `N`.

use num_bigint::BigUint;
use upsu_polyalg::Poly;

use crate::FieldSize;

/// Reads an element's coordinates as an integer in base `p`, below `q = p^d`.
///
/// It keeps zero and equality, but not sums or products.
#[derive(Clone, Debug)]
pub(crate) struct Psi {
    field: FieldSize,
    order: BigUint,
}

impl Psi {
    pub(crate) fn new(field: FieldSize) -> Self {
        Self { field, order: BigUint::from(field.characteristic).pow(field.degree as u32) }
    }

    /// `q`.
    pub(crate) fn order(&self) -> &BigUint {
        &self.order
    }

    /// Ψ of element `i`.
    pub(crate) fn load(&self, values: &Poly, i: usize) -> BigUint {
        let coordinates = (0..self.field.degree).rev().map(|k| values.plane(k)[i]);
        coordinates.fold(BigUint::ZERO, |high, low| high * self.field.characteristic + low)
    }

    /// Sets element `i` to the one whose Ψ is the given integer, which is below `q`.
    pub(crate) fn store(&self, integer: &BigUint, values: &mut Poly, i: usize) {
        let mut rest = integer.clone();
        for k in 0..self.field.degree {
            values.plane_mut(k)[i] =
                (&rest % self.field.characteristic).iter_u64_digits().next().unwrap_or(0);
            rest /= self.field.characteristic;
        }
    }

    /// [`store`](Self::store), for an integer of two words.
    pub(crate) fn store_small(&self, mut integer: u128, values: &mut Poly, i: usize) {
        let p = u128::from(self.field.characteristic);
        for k in 0..self.field.degree {
            (values.plane_mut(k)[i], integer) = ((integer % p) as u64, integer / p);
        }
    }

    /// The size condition `q^2 < N`, under which no product wraps around.
    pub(crate) fn fits(&self, modulus: &BigUint) -> bool {
        &self.order * &self.order < *modulus
    }

    /// `Ψ(y)`, from a non-zero `e = Ψ(h) - Ψ(k)` and `η = Ψ(y) e`, both modulo `N`. `None` if they
    /// are not of that form.
    ///
    /// If the difference was positive, divide over the integers. Otherwise both wrapped around, and
    /// their negatives divide; the paper sends `ν = -η` for that case, which the receiver can derive.
    pub(crate) fn recover(&self, e: &BigUint, eta: &BigUint, modulus: &BigUint) -> Option<BigUint> {
        let (e, eta) = if *e < self.order {
            (e.clone(), eta.clone())
        } else {
            (modulus - e, (modulus - eta) % modulus)
        };
        let y = (e != BigUint::ZERO && e < self.order).then(|| &eta / &e)?;
        (y < self.order && &y * e == eta).then_some(y)
    }

    /// The same if both were multiplied by one unit modulo `N`. That takes an inverse modulo `N`.
    pub(crate) fn recover_from_multiples(
        &self,
        e: &BigUint,
        eta: &BigUint,
        modulus: &BigUint,
    ) -> Option<BigUint> {
        Some(e.modinv(modulus)? * eta % modulus).filter(|y| *y < self.order)
    }
}

#[cfg(test)]
mod tests {
    use upsu_polyalg::Field;

    use super::*;

    #[test]
    fn psi_is_a_bijection_that_keeps_zero() {
        let (psi, field) =
            (Psi::new(FieldSize { characteristic: 3, degree: 4 }), Field::new(3, 4).unwrap());
        let mut values = field.zeros(81);
        (0..81usize).for_each(|i| psi.store(&i.into(), &mut values, i));
        assert!((0..81usize).all(|i| psi.load(&values, i) == i.into()));
        assert_eq!((values.get(0), values.get(5)), (vec![0; 4], vec![2, 1, 0, 0]));
    }

    #[test]
    fn all_three_cases_at_the_smallest_modulus() {
        let (psi, n) = (Psi::new(FieldSize { characteristic: 5, degree: 2 }), 626u32);
        assert!(psi.fits(&n.into()) && !psi.fits(&625u32.into()));
        for (h, k, y) in (0..25 * 25 * 25).map(|i| (i / 625, i / 25 % 25, i % 25)) {
            let e: u32 = (n + h - k) % n;
            let recovered = psi.recover(&e.into(), &(e * y % n).into(), &n.into());
            assert_eq!(recovered, (h != k).then(|| y.into()), "h = {h}, k = {k}");
        }
        for (e, eta) in [(2u32, 5u32), (300, 300), (1, 25)] {
            assert_eq!(psi.recover(&e.into(), &eta.into(), &n.into()), None);
        }
    }
}

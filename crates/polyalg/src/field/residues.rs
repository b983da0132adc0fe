//! What the search for roots needs of `F[Z] / f`, for a monic `f` of degree `m >= 1`.
//!
//! `barrett` serves every field. `montgomery` takes under half of its transforms, and serves a large
//! `F_p(i)`.

use super::Field;
use super::barrett::Barrett;
use super::montgomery::Montgomery;
use crate::Poly;

/// An endless sequence, of which only the current term is in memory.
pub(super) type Terms<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// A residue is a vector in a form that the implementation chooses.
///
/// The *trace* of a residue `h` is the sum of `h(y)` over the roots `y` of `f`.
pub(super) trait Residues: Sync {
    /// `(Z + shift)^exponent`, with the exponent's bits from the highest down.
    fn power_of_linear(&self, shift: &[u64], exponent: &[bool]) -> Poly;

    /// `a^2`.
    fn square(&self, a: &Poly) -> Poly;

    /// The `m` coefficients of a residue.
    fn coefficients(&self, a: &Poly) -> Poly;

    /// How many coordinates a residue has, on a basis that the implementation chooses.
    fn dimension(&self) -> usize;

    /// The coordinates of `g`, `g^2` and so on.
    fn powers(&self, g: Poly) -> Terms<'_, Poly>;

    /// For each `k` from 0 on, two linear forms on that basis: their dot products with the coordinates
    /// of any `a` are the traces of `a h^k` and of `Z a h^k`.
    fn trace_forms(&self, h: Poly) -> Terms<'_, [Poly; 2]>;
}

impl Field {
    /// The fastest arithmetic modulo `f`. Unless the roots of `f` are random, the choice may tell
    /// something of them: see [`Montgomery::new`].
    pub(super) fn residues(&self, f: &Poly) -> Box<dyn Residues + '_> {
        match Montgomery::new(self, f) {
            Some(montgomery) => Box::new(montgomery),
            None => Box::new(Barrett::new(self, f)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand_chacha::ChaCha20Rng;
    use rand_chacha::rand_core::SeedableRng;
    use upsu_proptest::{backends, seeded};

    use super::*;
    use crate::{Sequence, naive};

    /// A prime of 41 bits that is `-1 mod 2^20`.
    const CIRCLE: u64 = (1_048_629 << 20) - 1;

    fn sum(field: &Field, terms: &Poly) -> Poly {
        terms.constants().iter().fold(field.zeros(1), |sum, term| field.add(&sum, term))
    }

    proptest! {
        #![proptest_config(seeded(24))]

        /// A residue is known by its values at the roots.
        #[test]
        fn powers_and_traces(backend in prop::sample::select(backends()), m in prop_oneof![1..20usize, Just(16)], exponent in 0..64u64, seed: u64) {
            let field = &Field::with_backend(CIRCLE, 2, backend).unwrap();
            let rng = &mut ChaCha20Rng::seed_from_u64(seed);
            let (roots, shift) = (field.random(m, rng), field.random(1, rng));
            let f = naive::from_roots(field, &roots);
            let bits: Vec<_> = (0..6).rev().map(|bit| exponent >> bit & 1 == 1).collect();
            let g_at_roots = field.pow_each(&field.add(&roots, &shift.gather(m, |_| Some(0))), exponent);

            let both: [&dyn Residues; 2] = [&Barrett::new(field, &f), &Montgomery::new(field, &f).unwrap()];
            for residues in both {
                let g = residues.power_of_linear(&shift.get(0), &bits);
                let values = naive::evaluate(field, &residues.coefficients(&g), &roots);
                prop_assert_eq!(values.reveal(), g_at_roots.reveal());

                let cube = residues.powers(g.clone()).nth(2).unwrap();
                for (k, forms) in (0..3).zip(residues.trace_forms(residues.square(&g))) {
                    let power = field.pow_each(&g_at_roots, 3 + 2 * k);
                    let expected = [power.clone(), field.mul_each(&power, &roots)];
                    let traces = forms.map(|form| sum(field, &field.mul_each(&form, &cube)).reveal());
                    prop_assert_eq!(traces, expected.map(|terms| sum(field, &terms).reveal()));
                }
            }
        }
    }

    #[test]
    fn no_polynomial_can_force_barretts_reduction() {
        let (field, rng) = (Field::new(CIRCLE, 2).unwrap(), &mut ChaCha20Rng::seed_from_u64(1));
        let f = field.from_roots(&field.poly([[0], [1], [5]]).unwrap());
        assert!(Montgomery::new(&field, &f).is_none(), "1 is a root of unity");
        assert!(Montgomery::new(&field, &field.scale_roots(&f, rng).0).is_some());

        // Here chance would choose, and more often so for more roots.
        let small = Field::new(8191, 2).unwrap();
        assert!(Montgomery::new(&small, &small.ones(1).shifted(4)).is_none());
    }
}

//! The choice of the irreducible polynomial `f`. Stored field elements depend on it.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::SeedableRng;

use super::Field;

impl Field {
    pub(super) fn with_irreducible_modulus(self) -> Self {
        let (p, d) = (self.p.value(), self.degree);
        if d == 1 {
            return self;
        }
        if let Some(terms) =
            (p != 2 && d.is_power_of_two()).then(|| self.two_power_terms()).flatten()
        {
            return Self { reduction: terms.into(), ..self };
        }
        // About one polynomial in d is irreducible.
        let mut rng = ChaCha20Rng::seed_from_u64(0);
        loop {
            let mut coefficients = vec![0; d];
            self.p.fill_uniform(&mut coefficients, &mut rng);
            let reduction = coefficients.into_iter().enumerate().collect();
            let candidate = Self { reduction, ..self.clone() };
            if candidate.is_field() {
                return candidate;
            }
        }
    }

    /// An irreducible factor of degree `d` of some `X^(2^k) + 1`, as in Blake, Gao and Mullin's
    /// explicit factorisation. BGV's slots are copies of the field in just this form.
    fn two_power_terms(&self) -> Option<Vec<(usize, u64)>> {
        let (q, p) = (self.p, self.p.value());
        if p % 4 == 1 {
            return Some(vec![(0, q.root_of_unity(1 << (p - 1).trailing_zeros())?)]);
        }
        // Half the trace of a root of unity in F_p^2, by the half-angle formula from i on. The
        // last square root has norm -1, which changes the sign.
        let root_of_half = |x| q.pow(q.mul(x, q.inverse(2)), p / 4 + 1);
        let cosine = (2..p.trailing_ones()).fold(0, |cosine, _| root_of_half(q.add(cosine, 1)));
        let last = root_of_half(q.sub(cosine, 1));
        Some(vec![(0, 1), (self.degree / 2, q.add(last, last))])
    }

    /// Rabin's test: `θ^(p^d) = θ`, and `θ^(p^k) - θ` is a unit for each proper divisor `k` of `d`.
    /// The first makes the ring a product of subfields, in which Fermat's theorem inverts the units.
    fn is_field(&self) -> bool {
        let mut theta = self.zeros(1);
        theta.plane_mut(1)[0] = 1;
        let frobenius = |x: &_| Some(self.pow_each(x, self.p.value()));
        let orbit: Vec<_> =
            std::iter::successors(Some(theta), frobenius).take(self.degree + 1).collect();
        orbit[self.degree] == orbit[0]
            && (1..self.degree).filter(|&k| self.degree.is_multiple_of(k)).all(|k| {
                let difference = self.sub(&orbit[k], &orbit[0]);
                self.mul_each(&difference, &self.invert_by_fermat(&difference)) == self.ones(1)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_forms_are_irreducible() {
        for p in [3, 5, 7, 11, 17, 127, 6143, 188_417, 196_613, (1 << 61) - 1, u64::MAX - 58] {
            for d in [2, 4, 16] {
                assert!(Field::new(p, d).unwrap().is_field(), "{p}^{d}");
            }
        }
        let split = Field { reduction: [(0, 4)].into(), ..Field::new(7, 2).unwrap() };
        assert!(!split.is_field());
    }
}

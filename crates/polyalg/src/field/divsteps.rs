//! The gcd and the shortest recurrence, by Bernstein and Yang's division steps (TCHES 2019).
//!
//! A step works on two power series with `f(0) != 0`, and on `δ`, the difference of their degrees
//! as reversed polynomials. If `δ > 0` and `g(0) != 0` it exchanges them and negates `δ`. Then it
//! replaces `g` by `(f(0) g - g(0) f) / Z`, and adds 1 to `δ`. That is Euclid's algorithm and
//! Berlekamp and Massey's, one coefficient at a time. Unlike theirs, every step does the same
//! arithmetic, so the time depends on the number of steps alone.
//!
//! The first `n` steps depend on the first `n` coefficients only, which gives the recursion.

use super::Field;
use super::transform::Transform;
use crate::{Poly, Sequence};

/// Up to this many steps are taken one by one.
const SINGLE_STEPS: usize = 32;
/// Slices of a multiple of this many words fill the vectors of every back end.
const WIDEST_VECTOR: usize = 8;

/// The outcome of `n` steps.
struct Jump {
    delta: isize,
    /// The `M` of `Z^n (f_n, g_n) = M (f, g)`, with `n + 1` coefficients in each entry. `Z` divides
    /// the first row, and the second has degree below `n`, unless `n = 0`.
    matrix: [[Poly; 2]; 2],
}

impl Field {
    /// The monic polynomial `c` of least degree `L` that annihilates the sequence `s`: the sum of
    /// `c[k] s[j + k]` over `k <= L` is zero for each `j` with `j + L < s.len()`.
    ///
    /// The result has `L + 1` coefficients, and is the only one if `2L <= s.len()`. The time is
    /// quasi-linear, and depends on the length of the sequence, not on its elements.
    pub fn shortest_recurrence(&self, sequence: &Poly) -> Poly {
        let n = sequence.len();
        let Jump { delta, matrix: [_, [_, connection]] } = self.jump(n, 1, &self.ones(1), sequence);
        // In Berlekamp and Massey's terms, δ = n + 1 - 2L.
        let degree = (n + 1).saturating_add_signed(-delta) / 2;
        self.over_last(&connection.reversed(degree + 1))
    }

    /// The monic greatest common divisor, without zeros at the top, in quasi-linear time. If both
    /// polynomials are zero, it has no coefficients.
    pub fn gcd(&self, a: &Poly, b: &Poly) -> Poly {
        let (a, b) = if a.degree() >= b.degree() { (a, b) } else { (b, a) };
        match self.div_rem(b, a) {
            Ok((_, remainder)) => {
                self.gcd_with_residue(&a.slice(0..remainder.len() + 1), &remainder)
            }
            Err(_) => self.zeros(0),
        }
    }

    /// The gcd of `a`, whose last coefficient is not zero, and a shorter `b`. The time depends on
    /// the length of `a` alone.
    pub(super) fn gcd_with_residue(&self, a: &Poly, b: &Poly) -> Poly {
        let m = a.len() - 1;
        let (f, g, n) = (a.reversed(m + 1), b.reversed(m), 2 * m);
        let Jump { delta, matrix: [[u, v], _] } = self.jump(n, 1, &f, &g);
        let wanted = n..n + m + 1;
        let last =
            self.add(&self.mul_range(&u, &f, wanted.clone()), &self.mul_range(&v, &g, wanted));
        // Each step takes 1 from the sum of the degrees, 2m - 1. So it is now -1, and δ = 2 deg f + 1.
        self.over_last(&last.reversed(delta.unsigned_abs() / 2 + 1))
    }

    fn jump(&self, n: usize, delta: isize, f: &Poly, g: &Poly) -> Jump {
        if n <= SINGLE_STEPS {
            return self.single_steps(n, delta, f, g);
        }
        let len = n.next_power_of_two();
        let (half, transform) = (len / 2, Transform::new(self, len, len + 2));
        let spectra = |row: [Poly; 2]| row.map(|entry| transform.spectrum(&entry));

        let first = self.jump(half, delta, f, g);
        let early = first.matrix.map(spectra);
        // What wraps around lands below `half`, where the products are zero anyway.
        let [f, g] = spectra([f, g].map(|series| series.slice(0..n)));
        let [f, g] = early
            .each_ref()
            .map(|[u, v]| transform.product_sum(u.clone(), &f, [v, &g]).slice(half..n));

        let second = self.jump(n - half, first.delta, &f, &g);
        let [upper, lower] = second.matrix.map(spectra).map(|[u, v]| {
            [0, 1].map(|j| transform.product_sum(u.clone(), &early[0][j], [&v, &early[1][j]]))
        });
        // In the first row, a term Z^len has wrapped onto the constant term, which is zero.
        let unwrapped = |entry: Poly| self.concat(&[entry.slice(1..len), entry.slice(0..1)]);
        let upper = upper.map(|entry| unwrapped(entry).slice(0..n).shifted(1));
        Jump { delta: second.delta, matrix: [upper, lower.map(|entry| entry.slice(0..n + 1))] }
    }

    /// A row `(u, v)` of the matrix and its series are one vector: `n` terms of `u f + v g`, and then
    /// `u_0, v_0, u_1, v_1` and so on. Where a step would divide `g` by `Z`, it multiplies the first
    /// row. Before step `i` the first `i` terms are spent, and `u` and `v` have degree `i` at most.
    fn single_steps(&self, n: usize, mut delta: isize, f: &Poly, g: &Poly) -> Jump {
        let len = 3 * n + 2 + WIDEST_VECTOR;
        let row = |column: usize, series: &Poly| {
            let mut row = series.slice(0..n).resized(len);
            row.plane_mut(0)[n + column] = 1;
            row
        };
        let (mut upper, mut lower, mut next) = (row(0, f), row(1, g), self.zeros(len));
        for i in 0..n {
            if (delta > 0) & !lower.is_zero_at(i) {
                std::mem::swap(&mut upper, &mut lower);
                delta = -delta;
            }
            let end = n + 2 * (i + 1);
            let live = i..i + (end - i).next_multiple_of(WIDEST_VECTOR);
            let mut negated = lower.element(i);
            negated.iter_mut().for_each(|c| *c = self.p.neg(*c));
            next.planes.iter_mut().for_each(|plane| plane.fill(0));
            self.add_multiple_at(live.clone(), &mut next, &lower, &upper.element(i));
            self.add_multiple_at(live, &mut next, &upper, &negated);
            std::mem::swap(&mut lower, &mut next);
            for plane in &mut upper.planes {
                plane.copy_within(i..n - 1, i + 1);
                plane.copy_within(n..end, n + 2);
                plane[n..n + 2].fill(0);
            }
            delta += 1;
        }
        let entries =
            |row: Poly| [n, n + 1].map(|first| row.gather(n + 1, |j| Some(first + 2 * j)));
        Jump { delta, matrix: [upper, lower].map(entries) }
    }
}

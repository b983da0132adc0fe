//! Transforms over the base field `K`, which is `F_t` or `F_t^2`.

use upsu_ntt::{Backend, Modulus, NttPlan, Wrap};
use upsu_polyalg::Field;
use zeroize::Zeroizing;

use crate::{Error, Ring};

/// `a + b z`, where `z` generates the roots of unity of two-power order. In `F_t`, `b` is zero.
pub(super) type Scalar = [u64; 2];

/// Evaluates polynomials over `F_t` modulo `Y^(S deg K) + 1` at `S` of its roots in `K`, one from
/// each set of conjugates. `S` is any power of two up to the number of slots.
#[derive(Debug)]
pub(super) struct BaseTransform {
    t: Modulus,
    /// The `c` of `z^2 = c z + 1`.
    trace: u64,
    /// All powers of `ω`, the root of unity of order `2 S deg K` for the largest `S`.
    powers: Vec<Scalar>,
    /// If `K = F_t` this is an ordinary transform.
    plan: Option<NttPlan>,
}

impl BaseTransform {
    pub(super) fn new(ring: Ring, backend: Backend) -> Result<Self, Error> {
        let base = Field::with_backend(ring.characteristic(), ring.base_degree(), backend)?;
        let (t, order) = (base.characteristic(), 2 * ring.slots() * ring.base_degree());
        let trace = base.reduction().last().map_or(0, |&(_, c)| c);
        let mut transform = Self { t, trace, powers: Vec::new(), plan: None };
        let root = if ring.base_degree() == 1 {
            transform.plan = Some(NttPlan::new(t, ring.slots(), Wrap::Negacyclic)?);
            [t.root_of_unity(order as u64).ok_or(Error::PlaintextModulus(t.value()))?, 0]
        } else {
            (order.ilog2()..ring.base_two_adicity()).fold([0, 1], |z, _| transform.mul(z, z))
        };
        let powers = std::iter::successors(Some([1, 0]), |&x| Some(transform.mul(x, root)));
        transform.powers = powers.take(order).collect();
        Ok(transform)
    }

    fn mul(&self, [a0, a1]: Scalar, [b0, b1]: Scalar) -> Scalar {
        let t = self.t;
        let (high, cross) = (t.mul(a1, b1), t.add(t.mul(a0, b1), t.mul(a1, b0)));
        [t.add(t.mul(a0, b0), high), t.add(cross, t.mul(high, self.trace))]
    }

    /// `x ω^exponent`, where a negative exponent may have wrapped around.
    pub(super) fn twist(&self, x: Scalar, exponent: usize) -> Scalar {
        match exponent {
            0 => x,
            _ => self.mul(x, self.powers[exponent & (self.powers.len() - 1)]),
        }
    }

    /// Where, among `len` values, the one at the `u`-th power of their root of unity stands.
    pub(super) fn position(&self, u: usize, len: usize) -> usize {
        let step = if self.plan.is_some() { 2 } else { 4 };
        Wrap::Cyclic.exponent(u / step % len, len)
    }

    /// From `S deg K` coefficients to `S` values.
    pub(super) fn evaluate(&self, coefficients: &mut [u64]) -> Zeroizing<Vec<Scalar>> {
        if let Some(plan) = &self.plan {
            plan.forward(coefficients);
            return Zeroizing::new(coefficients.iter().map(|&c| [c, 0]).collect());
        }
        // Reduce modulo Y^S - i, then split that binomial as the word-size transform does.
        let (t, (low, high)) = (self.t, coefficients.split_at(coefficients.len() / 2));
        let [i0, i1] = self.powers[self.powers.len() / 4];
        let folded = low.iter().zip(high).map(|(&a, &b)| [t.add(a, t.mul(b, i0)), t.mul(b, i1)]);
        let mut values = Zeroizing::new(folded.collect::<Vec<_>>());
        for pass in 0..low.len().ilog2() {
            self.butterflies(&mut values, pass, |x, y, exponent| {
                self.sum_and_difference(x, self.twist(y, exponent))
            });
        }
        values
    }

    /// The inverse of `evaluate`.
    pub(super) fn interpolate(&self, values: &mut [Scalar]) -> Zeroizing<Vec<u64>> {
        let t = self.t;
        if let Some(plan) = &self.plan {
            let mut coefficients = Zeroizing::new(values.iter().map(|x| x[0]).collect::<Vec<_>>());
            plan.inverse(&mut coefficients);
            return coefficients;
        }
        for pass in (0..values.len().ilog2()).rev() {
            self.butterflies(values, pass, |x, y, exponent| {
                let (sum, difference) = self.sum_and_difference(x, y);
                (sum, self.twist(difference, exponent.wrapping_neg()))
            });
        }
        let [i0, i1] = self.powers[self.powers.len() / 4];
        let over_i1 = t.inverse(i1);
        let high = values.iter().map(|x| t.mul(x[1], over_i1));
        let low = values.iter().zip(high.clone()).map(|(x, b)| t.sub(x[0], t.mul(b, i0)));
        let mut coefficients = Zeroizing::new(low.chain(high).collect::<Vec<_>>());
        t.scale_slice(&mut coefficients, t.inverse(t.reduce(values.len() as u64)), 0);
        coefficients
    }

    /// One pass. Block `k` of the `2^pass` is modulo `Y^2h - w^2`, where `w` is `ω^exponent`.
    fn butterflies(
        &self,
        values: &mut [Scalar],
        pass: u32,
        butterfly: impl Fn(Scalar, Scalar, usize) -> (Scalar, Scalar),
    ) {
        let blocks = 1 << pass;
        for (k, block) in values.chunks_exact_mut(values.len() / blocks).enumerate() {
            let exponent =
                (4 * Wrap::Cyclic.exponent(k, blocks) + 1) * (self.powers.len() / 8 / blocks);
            let (xs, ys) = block.split_at_mut(block.len() / 2);
            xs.iter_mut().zip(ys).for_each(|(x, y)| (*x, *y) = butterfly(*x, *y, exponent));
        }
    }

    fn sum_and_difference(&self, x: Scalar, y: Scalar) -> (Scalar, Scalar) {
        ([0, 1].map(|k| self.t.add(x[k], y[k])), [0, 1].map(|k| self.t.sub(x[k], y[k])))
    }
}

//! Batching: between a plaintext's coefficients and the values of its slots.
//!
//! The plaintext field is `K[θ] / (θ^e - ω)`, and slot `s` holds `a(θ^u)` for its exponent `u`.
//! Write `a(W)` as the sum of `W^k a_k(W^e)` over `k < e`. Then the slot is the sum of
//! `θ^(uk) a_k(ω^u)`: one transform over `K` for each `k` gives the `a_k(ω^u)`, and as `u` is odd,
//! each term is a power of `ω` away from a different part of the slot.

mod base;

use base::{BaseTransform, Scalar};
use upsu_ntt::{Backend, Words};
use upsu_polyalg::{Field, Poly, Sequence};
use zeroize::Zeroizing;

use crate::{Error, Ring};

#[derive(Debug)]
pub(crate) struct Slots {
    ring: Ring,
    base: BaseTransform,
    /// For each slot, its `u` and the position of `ω^u` in the transform.
    points: Vec<(usize, usize)>,
}

impl Slots {
    pub(crate) fn new(ring: Ring, backend: Backend) -> Result<Self, Error> {
        let base = BaseTransform::new(ring, backend)?;
        let points = ring.slot_exponents().into_iter().map(|u| (u, base.position(u, ring.slots())));
        Ok(Self { ring, points: points.collect(), base })
    }

    /// The coefficients, in `W`, of the plaintext with these values in all its slots. If `e = 1`
    /// a power of two of values will do: they repeat, and `W` generates a smaller subring.
    pub(crate) fn encode(&self, values: &Poly) -> Words {
        let (e, log_e) = (self.ring.parts(), self.ring.parts().ilog2());
        let len = values.len();
        let mut coefficients = Words::zeros(len * self.ring.base_degree() * e);
        let mut spectrum = Zeroizing::new(vec![[0; 2]; len]);
        // Each position of a shorter transform stands for a run of the full one.
        let log_run = (self.points.len() / len).ilog2();
        for k in 0..e {
            for (s, &(u, position)) in self.points[..len].iter().enumerate() {
                let part = self.part(values, (u * k) & (e - 1), s);
                spectrum[position >> log_run] =
                    self.base.twist(part, ((u * k) >> log_e).wrapping_neg());
            }
            let a_k = self.base.interpolate(&mut spectrum);
            coefficients[k..].iter_mut().step_by(e).zip(a_k.iter()).for_each(|(c, &a)| *c = a);
        }
        coefficients
    }

    /// The inverse of `encode`, and whether all slots lie in the field. One can lie outside only if
    /// the field is smaller than `K`, and then loses its second coordinate.
    pub(crate) fn decode(&self, coefficients: &[u64], field: &Field) -> (Poly, bool) {
        let (e, log_e) = (self.ring.parts(), self.ring.parts().ilog2());
        let (mut values, mut outside) = (field.zeros(self.points.len()), 0);
        for k in 0..e {
            let mut a_k =
                Zeroizing::new(coefficients[k..].iter().step_by(e).copied().collect::<Vec<_>>());
            let spectrum = self.base.evaluate(&mut a_k);
            for (s, &(u, position)) in self.points.iter().enumerate() {
                let [low, high] = self.base.twist(spectrum[position], (u * k) >> log_e);
                let part = (u * k) & (e - 1);
                values.plane_mut(part)[s] = low;
                if part + e < field.degree() {
                    values.plane_mut(part + e)[s] = high;
                } else {
                    outside |= high;
                }
            }
        }
        (values, outside == 0)
    }

    /// Part `k` of an element is its coordinates `k` and `k + e`, as `θ^e` generates `K`.
    fn part(&self, values: &Poly, k: usize, index: usize) -> Scalar {
        let coordinate = |k| if k < self.ring.degree() { values.plane(k)[index] } else { 0 };
        [coordinate(k), coordinate(k + self.ring.parts())]
    }

    /// The `lanes * deg K` evenly spaced coefficients of the plaintext that holds the given basis
    /// element of `K` in the slots `s = lane mod lanes`, and zero in the others.
    pub(crate) fn lane_unit(&self, lanes: usize, lane: usize, coordinate: usize) -> Vec<u64> {
        let mut spectrum = vec![[0; 2]; lanes];
        spectrum[self.base.position(self.points[lane].0, lanes)][coordinate] = 1;
        self.base.interpolate(&mut spectrum).to_vec()
    }
}

//! The LHE's vector as the coefficients of one plaintext, to be correlated with clear series.
//!
//! The vector `v` of `m` elements lies reversed. Its product with a series `σ` then has the sum of
//! `v_k σ_(j+k)` as coefficient `m - 1 + j`; these coefficients are the series' *window*. Series lie end
//! to end, as many as a plaintext holds. For `m = 2`, and windows of 4 and 2 in 8 coefficients:
//!
//! ```text
//! series    σ0 σ1 σ2 σ3 σ4 τ0 τ1 τ2
//! product    * s0 s1 s2 s3  * t0 t1
//! ```
//!
//! A `*` is a sum with terms missing or mixed, and what passes the end wraps onto the first ones.
//! They would tell which items are shared, so each gets a uniform mask. A frugal plan does not send them.

use std::ops::Range;

use upsu_polyalg::{Field, Poly, Sequence};

use crate::SecretRng;
use crate::evaluator::{Evaluator, Packing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WindowLayout {
    /// `m`.
    pub(super) len: usize,
    pub(super) columns: usize,
    /// The coefficients of a plaintext.
    capacity: usize,
}

/// Where a column's series starts.
#[derive(Clone, Copy)]
struct Start {
    column: usize,
    output: usize,
    coefficient: usize,
}

impl WindowLayout {
    /// `None` if the first series does not fit a plaintext.
    pub(crate) fn new(len: usize, columns: usize, capacity: usize) -> Option<Self> {
        (Self::series_len(len, 0) <= capacity).then_some(Self { len, columns, capacity })
    }

    /// The first window has `2m` terms, and the others `m`.
    pub(super) fn window_len(m: usize, column: usize) -> usize {
        if column == 0 { 2 * m } else { m }
    }

    /// The terms of a series that its window needs.
    pub(crate) fn series_len(m: usize, column: usize) -> usize {
        (Self::window_len(m, column) + m).saturating_sub(1)
    }

    fn starts(self) -> impl Iterator<Item = Start> {
        let (mut output, mut end) = (0, 0);
        (0..self.columns).map(move |column| {
            let len = Self::series_len(self.len, column);
            if end + len > self.capacity {
                (output, end) = (output + 1, 0);
            }
            end += len;
            Start { column, output, coefficient: end - len }
        })
    }

    fn starts_in(self, output: usize) -> impl Iterator<Item = Start> {
        self.starts().filter(move |start| start.output == output)
    }

    fn window(self, start: Start) -> Range<usize> {
        let first = start.coefficient + self.len - 1;
        first..first + Self::window_len(self.len, start.column)
    }

    pub(super) fn outputs(self) -> usize {
        self.starts().last().map_or(0, |start| start.output + 1)
    }

    /// For each output, the windows that it holds.
    pub(crate) fn windows_by_output(self) -> impl Iterator<Item = Vec<Range<usize>>> {
        let windows =
            move |output| self.starts_in(output).map(|start| self.window(start)).collect();
        (0..self.outputs()).map(windows)
    }

    /// The plaintext by which the vector is multiplied for one output.
    pub(crate) fn factor(self, field: &Field, series: &[Poly], output: usize) -> Poly {
        let own =
            |Start { column, .. }| series[column].slice(0..Self::series_len(self.len, column));
        field.concat(&self.starts_in(output).map(own).collect::<Vec<_>>())
    }

    /// The vector times each output's `factor`.
    pub(crate) fn correlate<E: Evaluator>(
        self,
        e: &E,
        vector: &[E::Ciphertext],
        factor: impl Fn(usize) -> E::Clear + Sync,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        e.each(0..self.outputs(), |output| {
            e.sum_of_plain_products(vector, &[factor(output)], Packing::Coefficients)
        })
    }

    /// Zero in the windows of an output, and uniform elsewhere.
    pub(super) fn mask(self, field: &Field, output: usize, rng: &mut SecretRng) -> Poly {
        let mut mask = field.random(self.capacity, rng);
        for window in self.starts_in(output).map(|start| self.window(start)) {
            mask.write(window.start, &field.zeros(window.len()));
        }
        mask
    }

    /// The window of each column, from the coefficients of all outputs end to end.
    pub(super) fn windows(self, outputs: &Poly) -> Vec<Poly> {
        let window = |start: Start| {
            let (base, window) = (start.output * self.capacity, self.window(start));
            outputs.slice(base + window.start..base + window.end)
        };
        self.starts().map(window).collect()
    }
}

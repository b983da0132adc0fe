//! Flooded ciphertexts of which only some coefficients can be decrypted.
//!
//! Coefficient `i` of the phase is `c0[i] + (c1 s)[i]`. It takes all of `c1`, but only that one
//! coefficient of `c0`. So the others can stay behind. That saves their bytes, and hides them. Under
//! Ring-LWE a flood makes `c1` look uniform, so without `c0[i]` the key's owner learns nothing of coefficient `i`.

use std::ops::Range;

use upsu_ntt::{RnsPoly, Words};
use upsu_polyalg::{Poly, Sequence};

use crate::ciphertext::Owner;
use crate::{Compact, Context, Error, Ring, SecretKey};

/// A [`Compact`] ciphertext with only a *window* of `c0`, from
/// [`Evaluator::flood_window`](crate::Evaluator::flood_window). It can only be decrypted.
///
/// A window is a list of ranges in the polynomial that [`Context::encode_coefficients`] packs. They
/// ascend, and neither overlap nor are empty. Over `F_t^2` with `N = 16`, the range `6..8` stands for the
/// coefficients 6 and 7 of `c0`, which hold the real parts, and 14 and 15.
#[derive(Clone, Debug)]
pub struct Windowed {
    /// Its `c0` is zero outside the window.
    pub(crate) compact: Compact,
    pub(crate) window: Vec<Range<usize>>,
    /// The coefficients of `c0` that it stands for.
    pub(crate) positions: Vec<usize>,
}

impl Windowed {
    /// Rounds the components of a flooded ciphertext, and forgets `c0` outside the window.
    pub(crate) fn new(
        context: &Context,
        owner: Owner,
        components: [RnsPoly; 2],
        window: &[Range<usize>],
    ) -> Result<Self, Error> {
        let mut compact = Compact::new(context, owner, components)?;
        let mut kept = Words::zeros(context.ring().dimension());
        let positions = positions(context.ring(), window)?;
        for &i in &positions {
            kept[i] = compact.components[0][i];
        }
        compact.components[0] = kept;
        Ok(Self { compact, window: window.to_vec(), positions })
    }

    /// The ranges that can be decrypted.
    pub fn window(&self) -> &[Range<usize>] {
        &self.window
    }
}

/// How many of the `N` coefficients a window takes. It fails if that is no window in this ring.
pub(crate) fn coefficient_count(ring: Ring, window: &[Range<usize>]) -> Result<usize, Error> {
    let fits = |capacity| window.last().is_some_and(|last| last.end <= capacity);
    let is_window = ring.coefficients().is_some_and(fits)
        && window.iter().all(|range| !range.is_empty())
        && window.is_sorted_by(|a, b| a.end <= b.start);
    if !is_window {
        return Err(Error::Shape("a window is ascending ranges of a packed polynomial"));
    }
    Ok(ring.degree() * window.iter().map(Range::len).sum::<usize>())
}

/// Those coefficients, in ascending order.
pub(crate) fn positions(ring: Ring, window: &[Range<usize>]) -> Result<Vec<usize>, Error> {
    coefficient_count(ring, window)?;
    let starts_of_parts = (0..ring.dimension()).step_by(ring.dimension() / ring.degree());
    let in_part = |start: usize| window.iter().cloned().flatten().map(move |i| start + i);
    Ok(starts_of_parts.flat_map(in_part).collect())
}

impl SecretKey {
    /// The packed polynomial at its full length, with zeros outside the window.
    pub fn decrypt_window(&self, windowed: &Windowed) -> Result<Poly, Error> {
        let all = self.context.decode_coefficients(&self.decrypt_compact(&windowed.compact)?)?;
        let mut kept = self.context.field().zeros(all.len());
        for range in &windowed.window {
            kept.write(range.start, &all.slice(range.clone()));
        }
        Ok(kept)
    }

    /// For experiments: [`compact_phase`](Self::compact_phase) at the coefficients of the window.
    pub fn window_phase(&self, windowed: &Windowed) -> Result<Vec<f64>, Error> {
        let all = self.compact_phase(&windowed.compact)?;
        Ok(windowed.positions.iter().map(|&i| all[i]).collect())
    }
}

//! The constants of the transform's [tree](super).

use crate::simd::{Factor, Kernel, Simd, dispatch};
use crate::{Modulus, Words};

/// The constant `w_k` of each node, or its inverse, prepared for one back end.
#[derive(Clone, Debug)]
pub(crate) struct Twiddles {
    pub(super) q: Modulus,
    pub(super) values: Words,
    pub(super) ratios: Words,
    /// The back end's [`Simd::RADIX`].
    pub(super) radix: usize,
}

impl Twiddles {
    /// `w_k` for `k < count`, where `root` has order `2 * count`: its power `bit_reverse(k)`.
    pub(crate) fn new(q: Modulus, root: u64, count: usize) -> Self {
        let mut values = Words::zeros(count);
        values[0] = 1;
        for half in (0..count.ilog2()).map(|level| 1 << level) {
            values.copy_within(..half, half);
            q.scale_slice(&mut values[half..2 * half], q.pow(root, (count / 2 / half) as u64), 0);
        }
        let mut twiddles = Self { q, values, ratios: Words::zeros(count), radix: 2 };
        dispatch(q, &mut twiddles);
        twiddles
    }
}

/// Turns plain residues into the back end's format.
impl Kernel for &mut Twiddles {
    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        self.radix = S::RADIX;
        for (value, ratio) in self.values.iter_mut().zip(self.ratios.iter_mut()) {
            Factor { value: *value, ratio: *ratio } = S::prepare(self.q, *value);
        }
    }
}

//! A [`Windowed`] ciphertext as bytes: its ranges, those coefficients of `c0`, and all of `c1`.

use std::ops::Range;

use upsu_ntt::Words;

use super::wire::{HEADER_LEN, Kind, Reader, Writer, packed_len};
use crate::compact::Rounding;
use crate::window::{coefficient_count, positions};
use crate::{Compact, Context, Error, Parameters, Windowed};

/// Zeros fill the coefficients of `c0` up to a multiple of this, so that they take whole bytes.
const GROUP: usize = 8;

impl Parameters {
    /// The length of an encoded [`Windowed`] with this window. It fails if that is no window, or if
    /// [`compact_len`](Self::compact_len) does.
    pub fn windowed_len(&self, window: &[Range<usize>]) -> Result<usize, Error> {
        let ([k0, k1], count) =
            (Rounding::new(self)?.widths, coefficient_count(self.ring, window)?);
        let ranges = size_of::<u64>() * (1 + 2 * window.len());
        let c0 = packed_len(count.next_multiple_of(GROUP), k0);
        Ok(HEADER_LEN + ranges + c0 + packed_len(self.ring.dimension(), k1))
    }
}

impl Windowed {
    /// The encoding. Its length depends on the parameters and the window alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer::owned(Kind::Windowed, self.compact.owner);
        writer.word(self.window.len() as u64);
        for range in &self.window {
            writer.word(range.start as u64);
            writer.word(range.end as u64);
        }
        let ([c0, c1], [k0, k1]) = (&self.compact.components, self.compact.widths);
        let mut kept: Vec<_> = self.positions.iter().map(|&i| c0[i]).collect();
        kept.resize(kept.len().next_multiple_of(GROUP), 0);
        writer.packed(&kept, k0);
        writer.packed(c1, k1);
        writer.0
    }

    /// Decodes a windowed ciphertext of these parameters. Check that its [window](Self::window) is the
    /// one that you expect.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Windowed])?;
        let (owner, ring) = (r.owner(context)?, context.ring());
        let window = (0..r.word()?).map(|_| Ok(r.size()?..r.size()?));
        let window = window.collect::<Result<Vec<_>, Error>>()?;
        let positions = positions(ring, &window)
            .map_err(|_| Error::Malformed("its window is out of range or out of order"))?;

        let widths = Rounding::new(context.parameters())?.widths;
        let kept = r.packed(positions.len().next_multiple_of(GROUP), widths[0])?;
        if kept[positions.len()..].iter().any(|&padding| padding != 0) {
            return Err(Error::Malformed("its padding is not zero"));
        }
        let mut c0 = Words::zeros(ring.dimension());
        positions.iter().zip(kept.iter()).for_each(|(&i, &coefficient)| c0[i] = coefficient);
        let components = [c0, r.packed(ring.dimension(), widths[1])?];
        r.finish(Self { compact: Compact { owner, widths, components }, window, positions })
    }
}

//! The forms in which BGV sends a flooded ciphertext to the owner of its key.

use std::ops::Range;

use upsu_bgv::{Ciphertext, Compact, Context, Evaluator, Flooded, Parameters, SecretKey, Windowed};
use upsu_polyalg::Poly;

use super::Packing;
use crate::{Error, SecretRng};

/// From the largest to the smallest.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Switched to the smallest modulus.
    Flooded,
    /// Rounded to the fewest bits.
    Compact,
    /// The same, with only these ranges of the packed polynomial.
    Windowed(Vec<Range<usize>>),
}

impl Form {
    /// The bytes of one ciphertext. It fails if the parameters have no such form.
    pub(crate) fn len(&self, parameters: &Parameters) -> Result<usize, upsu_bgv::Error> {
        match self {
            Self::Flooded => Ok(parameters.flooded_len()),
            Self::Compact => parameters.compact_len(),
            Self::Windowed(window) => parameters.windowed_len(window),
        }
    }

    /// The elements of its window, if it has one.
    pub(crate) fn window_len(&self) -> Option<usize> {
        let Self::Windowed(window) = self else { return None };
        Some(window.iter().map(Range::len).sum())
    }

    pub(super) fn flood(
        &self,
        evaluator: &Evaluator,
        a: &Ciphertext,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(match self {
            Self::Flooded => evaluator.flood(a, rng)?.to_bytes(),
            Self::Compact => evaluator.flood_compact(a, rng)?.to_bytes(),
            Self::Windowed(window) => evaluator.flood_window(a, window, rng)?.to_bytes(),
        })
    }

    /// All slots or coefficients, with zeros for those that were not sent.
    pub(super) fn decrypt(
        &self,
        context: &Context,
        key: &SecretKey,
        bytes: &[u8],
        packing: Packing,
    ) -> Result<Poly, Error> {
        let plaintext = match self {
            Self::Flooded => key.decrypt_flooded(&Flooded::from_bytes(context, bytes)?)?,
            Self::Compact => key.decrypt_compact(&Compact::from_bytes(context, bytes)?)?,
            Self::Windowed(window) => {
                let windowed = Windowed::from_bytes(context, bytes)?;
                if windowed.window() != window {
                    return Err(Error::Message("a ciphertext has another window than the plan"));
                }
                return Ok(key.decrypt_window(&windowed)?);
            }
        };
        Ok(match packing {
            Packing::Slots | Packing::Repeated => context.decode_projected(&plaintext)?,
            Packing::Coefficients => context.decode_coefficients(&plaintext)?,
        })
    }
}

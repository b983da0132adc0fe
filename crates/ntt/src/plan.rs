//! Precomputed transforms.

use crate::kernels::transform::{Twiddles, transform};
use crate::{Error, Modulus, TRANSFORM_BITS, is_prime};

/// The binomial that a transform of length `n` works modulo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// `X^n - 1`.
    Cyclic,
    /// `X^n + 1`.
    Negacyclic,
}

impl Wrap {
    /// Value `index` of a transform of length `len` is taken at this power of
    /// [`Modulus::root_of_unity`], whose order is `len` if cyclic and `2 * len` if not.
    ///
    /// # Panics
    /// If `len` is 0.
    pub fn exponent(self, index: usize, len: usize) -> usize {
        let reversed = index.reverse_bits().unbounded_shr(usize::BITS - len.ilog2());
        match self {
            Self::Cyclic => reversed,
            Self::Negacyclic => 2 * reversed + 1,
        }
    }

    pub(crate) fn root_order(self, len: usize) -> u128 {
        (len as u128) << self.node()
    }

    /// The binomial's place in the tree of `kernels::transform`.
    fn node(self) -> usize {
        usize::from(self == Self::Negacyclic)
    }
}

/// Two vectors of the widest back end. Shorter transforms take the portable path.
const SHORTEST_VECTORISED: usize = 16;

/// The constants for transforms of every power-of-two length up to a maximum.
///
/// Coefficients are in natural order, and values in the order of [`Wrap::exponent`]. Each
/// transform panics if its length is not a power of two up to [`NttPlan::max_len`].
#[derive(Clone, Debug)]
pub struct NttPlan {
    q: Modulus,
    max_len: usize,
    wrap: Wrap,
    /// For the forward and the inverse transform.
    long: [Twiddles; 2],
    short: [Twiddles; 2],
}

impl NttPlan {
    /// The rows of a column transform must be a multiple of this many words.
    pub const ROW_MULTIPLE: usize = 8;

    /// Plans transforms of up to `max_len` coefficients modulo a prime.
    pub fn new(q: Modulus, max_len: usize, wrap: Wrap) -> Result<Self, Error> {
        let prime = q.value();
        if !max_len.is_power_of_two() {
            return Err(Error::NotPowerOfTwo(max_len));
        }
        if q.bits() > TRANSFORM_BITS {
            return Err(Error::PrimeTooLarge { prime, bits: TRANSFORM_BITS });
        }
        if !is_prime(prime) {
            return Err(Error::NotPrime(prime));
        }
        let tables = |q: Modulus, len: usize| {
            let order = wrap.root_order(len);
            let root = u64::try_from(order).ok().and_then(|order| q.root_of_unity(order));
            let root = root.ok_or(Error::NoRootOfUnity { prime, order })?;
            Ok([root, q.inverse(root)].map(|w| Twiddles::new(q, w, order.div_ceil(2) as usize)))
        };
        let long = tables(q, max_len)?;
        let short = tables(Modulus::portable(prime), max_len.min(SHORTEST_VECTORISED))?;
        Ok(Self { q, max_len, wrap, long, short })
    }

    /// The prime.
    pub fn modulus(&self) -> Modulus {
        self.q
    }

    /// The longest transform.
    pub fn max_len(&self) -> usize {
        self.max_len
    }

    /// From coefficients below `4q` to values below `q`.
    pub fn forward(&self, data: &mut [u64]) {
        self.transform::<true>(data, 1);
    }

    /// From values below `2q` to coefficients below `q`.
    pub fn inverse(&self, data: &mut [u64]) {
        self.transform::<false>(data, 1);
    }

    /// [`forward`](Self::forward) on each column of a matrix that is stored row after row.
    ///
    /// # Panics
    /// Unless `data` is whole rows of a positive multiple of [`NttPlan::ROW_MULTIPLE`] words.
    pub fn forward_columns(&self, data: &mut [u64], row: usize) {
        assert!(row.is_multiple_of(Self::ROW_MULTIPLE));
        self.transform::<true>(data, row);
    }

    /// [`inverse`](Self::inverse) on each column, as in [`forward_columns`](Self::forward_columns).
    pub fn inverse_columns(&self, data: &mut [u64], row: usize) {
        assert!(row.is_multiple_of(Self::ROW_MULTIPLE));
        self.transform::<false>(data, row);
    }

    fn transform<const FORWARD: bool>(&self, data: &mut [u64], row: usize) {
        let (words, len) = (data.len(), data.len() / row);
        assert!(
            len * row == words && len.is_power_of_two() && len <= self.max_len,
            "{words} words in rows of {row} do not suit a plan of length {}",
            self.max_len
        );
        if len == 1 {
            return self.q.scale_slice(data, 1, 0);
        }
        let [forward, inverse] =
            if row == 1 && len < SHORTEST_VECTORISED { &self.short } else { &self.long };
        transform::<FORWARD>(if FORWARD { forward } else { inverse }, data, self.wrap.node(), row);
    }
}

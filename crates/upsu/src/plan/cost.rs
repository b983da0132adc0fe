//! The model of BGV's time: counts of operations on single residues, times their prices.
//!
//! The planner's score, the expected times and the progress of Reduce differ only in the prices.

use super::design::Chain;

/// A number for each kind of operation on a residue: how many there are, or what one costs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PerOperation {
    /// One pass of a transform.
    pub(crate) pass: f64,
    /// A product of two residues.
    pub(crate) ring_product: f64,
    /// The same within a matrix product, where the reductions are put off.
    pub(crate) matrix_product: f64,
    /// Encoding a plaintext.
    pub(crate) plaintext: f64,
    /// A flood.
    pub(crate) flood: f64,
}

impl PerOperation {
    /// The operations in one run of the work that a chain fits.
    pub(crate) fn counts_of(chain: &Chain) -> Self {
        let (parameters, n) = (&chain.parameters, chain.parameters.ring().dimension() as f64);
        let mut total = Self::default();
        for (i, stage) in chain.record.stages.iter().enumerate() {
            let primes = parameters.primes(chain.level(i)).len() as f64;
            // The levels above the keys' are part of their special modulus.
            let count = |level| parameters.primes(level).len();
            let (served, key_level) =
                (chain.level(i).min(parameters.key_level()), parameters.key_level());
            let special =
                parameters.special_primes().len() + count(chain.level(0)) - count(key_level);
            let extended = (count(served) + special) as f64;
            let digits = parameters.digit_count(chain.level(i)) as f64;
            // A key switch transforms its input, each digit, and the two components of its result.
            let transforms = stage.key_switches as f64 * (primes + (digits + 2.0) * extended)
                + (2 * stage.switches + stage.plaintexts) as f64 * primes;
            total.pass += transforms * n * n.log2();
            total.ring_product += stage.ring_products as f64 * primes * n;
            total.matrix_product += stage.matrix_products as f64 * primes * n;
            total.plaintext += stage.plaintexts as f64 * primes * n;
        }
        total.flood = (chain.record.outputs * parameters.primes(0).len()) as f64 * n;
        total
    }

    /// What these counts come to.
    pub(crate) fn at(self, prices: Self) -> f64 {
        prices.pass * self.pass
            + prices.ring_product * self.ring_product
            + prices.matrix_product * self.matrix_product
            + prices.plaintext * self.plaintext
            + prices.flood * self.flood
    }
}

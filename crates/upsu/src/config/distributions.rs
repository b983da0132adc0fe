//! BGV's two distributions as an option.

use serde::{Deserialize, Serialize};
use upsu_bgv::{Distribution, Ring};

use super::LARGEST_DIMENSION;
use crate::{Error, Security};

/// How both instances of BGV draw their secrets and their errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Distributions {
    /// The secret's. By default uniform ternary.
    #[serde(with = "as_text")]
    pub secret: Distribution,
    /// The error's. By default centred binomial, of deviation 3.24.
    #[serde(with = "as_text")]
    pub error: Distribution,
}

impl Default for Distributions {
    fn default() -> Self {
        Self { secret: Distribution::DEFAULT_SECRET, error: Distribution::DEFAULT_ERROR }
    }
}

impl Distributions {
    pub(crate) fn are_default(&self) -> bool {
        *self == Self::default()
    }

    /// Refuses what no ring could draw, and what the security table does not cover.
    pub(super) fn check(self, security: Security) -> Result<(), Error> {
        let Self { secret, error } = self;
        Ring::new(LARGEST_DIMENSION, 3, 1)?.with_distributions(secret, error)?;
        if security.bits() > 0 && !self.are_default() {
            return Err(upsu_bgv::Error::Unrated { secret, error }.into());
        }
        Ok(())
    }
}

mod as_text {
    use serde::{Deserialize, Deserializer, Serializer, de};
    use upsu_bgv::Distribution;

    pub(super) fn serialize<S: Serializer>(value: &Distribution, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Distribution, D::Error> {
        String::deserialize(from)?.parse().map_err(de::Error::custom)
    }
}

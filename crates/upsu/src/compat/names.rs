//! Methods that have a better form elsewhere.

use crate::{Error, Plan};

/// How the reason of an [`Error::TooLarge`] ends if the slots schedule takes the sizes. That variant
/// is released, and so cannot gain a field for it.
pub(crate) const FITS_IN_SLOTS: &str = ", but its slots schedule takes them";

impl Error {
    /// Whether the sizes are too large for the paper's schedule, and the same protocol takes them
    /// with [`Schedule::Slots`](crate::Schedule::Slots).
    #[deprecated = "plan the configuration with `Schedule::Slots`, and see whether that succeeds"]
    pub fn fits_in_slots(&self) -> bool {
        matches!(self, Self::TooLarge { reason, .. } if reason.ends_with(FITS_IN_SLOTS))
    }
}

impl Plan {
    /// Whether the first release makes this very plan from its configuration.
    #[deprecated = "use `compat::follows_from_config`"]
    pub fn is_of_first_release(&self) -> bool {
        super::follows_from_config(self)
    }
}

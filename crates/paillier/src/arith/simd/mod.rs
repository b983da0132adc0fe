//! The run-time choice of a kernel.

#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
mod ifma;

use super::power::{Portable, powers};
use super::{Exponents, Modulus, Nat};

/// A kernel that this processor can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Backend {
    Portable,
    #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
    Ifma(ifma::Detected),
}

impl Backend {
    /// The fastest kernel that the processor and `UPSU_BACKEND` allow.
    pub(crate) fn select() -> Self {
        Self::for_request(std::env::var("UPSU_BACKEND").ok().as_deref())
    }

    pub(super) fn for_request(request: Option<&str>) -> Self {
        match request {
            Some("portable" | "avx2") => Self::Portable,
            _ => Self::ifma().unwrap_or(Self::Portable),
        }
    }

    /// The IFMA kernel, if this build and this processor have it.
    pub(crate) fn ifma() -> Option<Self> {
        #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
        if let Some(detected) = ifma::Detected::new() {
            return Some(Self::Ifma(detected));
        }
        None
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Ifma(_) => "avx512",
        }
    }

    /// Raises each residue to its exponent, which must be below `2^bits`, in a
    /// sequence of operations that depends on neither.
    pub(crate) fn powers(
        self,
        modulus: &Modulus,
        bases: &[Nat],
        exponents: Exponents<'_>,
        bits: usize,
    ) -> Vec<Nat> {
        match self {
            Self::Portable => powers(|| Portable(modulus), modulus, bases, exponents, bits),
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Ifma(detected) => {
                let kernel = || ifma::Ifma::new(detected, modulus);
                powers(kernel, modulus, bases, exponents, bits)
            }
        }
    }
}

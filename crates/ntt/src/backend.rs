//! The run-time choice of instruction set.

use std::fmt;
use std::sync::LazyLock;

use crate::{Error, simd};

/// The instructions that loops over words run on. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// One word at a time, on any processor.
    Portable,
    /// Four words at a time, as doubles, with AVX2 and FMA.
    Avx2,
    /// Eight words at a time, with the 52-bit products of AVX-512 IFMA.
    Avx512,
}

impl Backend {
    const SLOWEST_FIRST: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The back ends that this processor and this build have, slowest first.
    pub fn available() -> Vec<Self> {
        Self::SLOWEST_FIRST.into_iter().filter(|&backend| simd::is_available(backend)).collect()
    }

    /// The same, after a report of those that are missing. Unit tests cannot use `upsu_proptest::backends`,
    /// as that links a second copy of this crate, whose `Backend` is another type.
    #[cfg(test)]
    pub(crate) fn to_test() -> Vec<Self> {
        upsu_proptest::report_missing_backends();
        Self::available()
    }

    /// The back end that the environment variable `UPSU_BACKEND` names, or else the fastest.
    pub fn selected() -> Result<Self, Error> {
        static SELECTED: LazyLock<Result<Backend, Error>> = LazyLock::new(Backend::select);
        SELECTED.clone()
    }

    fn select() -> Result<Self, Error> {
        let Some(name) = std::env::var_os("UPSU_BACKEND").filter(|name| !name.is_empty()) else {
            return Ok(Self::available().pop().unwrap_or(Self::Portable));
        };
        let name = name.to_string_lossy();
        Self::SLOWEST_FIRST
            .into_iter()
            .find(|backend| backend.to_string() == name)
            .ok_or_else(|| Error::UnknownBackend(name.into_owned()))?
            .checked()
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        if simd::is_available(self) { Ok(self) } else { Err(Error::UnavailableBackend(self)) }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}

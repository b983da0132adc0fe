//! The run-time choice of a kernel, and batches of powers spread over its vectors
//! and over threads.

use std::ops::Range;

use rayon::prelude::*;

use super::kernel::Kernel;
use super::portable::Portable;
use super::power::powers;
use super::ring::{Modulo, ModuloSquare};
#[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
use super::simd::{Avx2, Avx512};
use super::{Exponents, Modulus, Nat};

/// A kernel that this processor can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Backend {
    Portable,
    #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
    Avx2(Avx2),
    #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
    Avx512(Avx512),
}

/// Work that is written once for every kernel.
pub(super) trait Job {
    type Output;

    fn run<K: Kernel>(self, kernel: K) -> Self::Output;
}

impl Backend {
    /// The kernel of the instruction set that [`upsu_ntt::Backend::selected`] gives. Making a key
    /// cannot fail, so where that refuses `UPSU_BACKEND` the portable kernel serves.
    pub(crate) fn select() -> Self {
        upsu_ntt::Backend::selected().map_or(Self::Portable, Self::of)
    }

    pub(super) fn of(instructions: upsu_ntt::Backend) -> Self {
        let is_named = |kernel: &Self| kernel.name() == instructions.to_string();
        Self::available().into_iter().find(is_named).unwrap_or(Self::Portable)
    }

    /// The kernels that this build and this processor have, the fastest last.
    pub(crate) fn available() -> Vec<Self> {
        let candidates = [
            Some(Self::Portable),
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Avx2::detect().map(Self::Avx2),
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Avx512::detect().map(Self::Avx512),
        ];
        candidates.into_iter().flatten().collect()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Avx512(_) => "avx512",
        }
    }

    pub(super) fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Portable => job.run(Portable),
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Avx2(kernel) => job.run(kernel),
            #[cfg(all(target_arch = "x86_64", not(feature = "portable-only")))]
            Self::Avx512(kernel) => job.run(kernel),
        }
    }

    /// Raises each base to its exponent, modulo its own modulus. The moduli must
    /// have one bit length, and each base must be below its modulus.
    pub(crate) fn powers(
        self,
        moduli: &[&Modulus],
        bases: &[&Nat],
        exponents: Exponents<'_>,
    ) -> Vec<Nat> {
        self.run(Powers { moduli: Under::Each(moduli), bases, exponents })
    }

    /// Raises each base to its exponent modulo `square`, which is the square of
    /// `root`. The bases must be below it, and may have any width.
    pub(crate) fn powers_modulo_square(
        self,
        (root, square): (&Modulus, &Modulus),
        bases: &[&Nat],
        exponents: Exponents<'_>,
    ) -> Vec<Nat> {
        self.run(Powers { moduli: Under::Square { root, square }, bases, exponents })
    }
}

/// The moduli of a batch.
enum Under<'a> {
    Each(&'a [&'a Modulus]),
    Square { root: &'a Modulus, square: &'a Modulus },
}

struct Powers<'a> {
    moduli: Under<'a>,
    bases: &'a [&'a Nat],
    exponents: Exponents<'a>,
}

impl Job for Powers<'_> {
    type Output = Vec<Nat>;

    fn run<K: Kernel>(self, kernel: K) -> Vec<Nat> {
        let Self { moduli, bases, exponents } = self;
        match moduli {
            Under::Each(moduli) => in_packs::<K>(bases.len(), |pack| {
                let ring = &mut Modulo::new(kernel, &moduli[pack.clone()]);
                powers(kernel, ring, &bases[pack.clone()], exponents.of(pack))
            }),
            Under::Square { root, square } => {
                let new_ring = ModuloSquare::maker(kernel, root, square);
                in_packs::<K>(bases.len(), |pack| {
                    powers(kernel, &mut new_ring(), &bases[pack.clone()], exponents.of(pack))
                })
            }
        }
    }
}

/// Cuts `0..count` into ranges that fill a vector, and joins their results in order.
fn in_packs<K: Kernel>(count: usize, work: impl Fn(Range<usize>) -> Vec<Nat> + Sync) -> Vec<Nat> {
    let starts = (0..count).into_par_iter().step_by(K::ELEMENTS);
    starts.flat_map_iter(|start| work(start..count.min(start + K::ELEMENTS))).collect()
}

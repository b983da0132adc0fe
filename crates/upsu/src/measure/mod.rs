//! One way to measure any protocol for the union: our circuits, the [baselines](crate::baselines), and
//! yours. The criterion suite `protocols` and `upsu bench` both go through it.
//!
//! A [`Case`] names a protocol. At given sizes it becomes a [`Trial`], which has a [`Forecast`] and can
//! run a checked union under a [`Meter`].
//!
//! ```
//! use upsu::measure::Case;
//! use upsu::{Config, Security};
//!
//! let mut config = Config::for_sizes(4, 2);
//! (config.security, config.max_item_bytes) = (Security::Toy, 16);
//! for case in Case::all() {
//!     let trial = case.at(&config, u64::MAX)?;
//!     let (depth, meter) = (trial.forecast().depth, trial.run()?);
//!     println!("{case}: depth {depth}, {} rounds, {} bytes", meter.rounds(), meter.bytes().total());
//! }
//! # Ok::<(), upsu::Error>(())
//! ```
//!
//! A protocol that is no [circuit](crate::circuit) implements [`Contender`], as `baselines/frikken.rs`
//! does, and joins by [`Case::of`].

mod meter;
mod trial;

use std::fmt;

pub use meter::{Meter, PartyStep};
pub use trial::Trial;

use crate::baselines::{DavidsonCid, Frikken};
use crate::circuit::{Variant, variants};
use crate::{Config, Error, SecretRng};

/// A whole protocol for the union, with both parties in one process.
pub trait Contender: Send + Sync + 'static {
    /// Its name in tables and options, such as `frikken`.
    fn name() -> &'static str
    where
        Self: Sized;

    /// The protocol at the configuration's bounds and security, or why it cannot take them. It should
    /// return at once, whatever the sizes.
    fn new(config: &Config) -> Result<Self, Error>
    where
        Self: Sized;

    /// What a union will cost.
    fn forecast(&self) -> Forecast;

    /// The steps that it times. A benchmark has no case for the others.
    fn steps(&self) -> &[PartyStep] {
        PartyStep::ALL
    }

    /// One union, which returns the sender's items that the receiver lacks, in any order. All work goes
    /// through [`Meter::time`], and each message through [`Meter::send`]. Both parties draw from `rng`.
    fn run(
        &self,
        receiver_set: &[Vec<u8>],
        sender_set: &[Vec<u8>],
        rng: &mut SecretRng,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u8>>, Error>;
}

/// What is known of a union before it runs. Start from the default, which is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The multiplicative depth under an FHE, or 0 without one.
    pub depth: usize,
    /// The products of two ciphertexts.
    pub ciphertext_products: u64,
    /// The length of all messages, keys included.
    pub bytes: u64,
    /// Roughly both parties' time. The criterion suite leaves out what would take too long, so it should be the same in
    /// every run.
    pub seconds: f64,
    /// Roughly the memory that both parties need.
    pub memory_bytes: u64,
}

/// A protocol that can be measured. It prints as `2-linear-bgv` or `frikken`.
#[derive(Clone, Copy, Debug)]
pub struct Case(Kind);

#[derive(Clone, Copy, Debug)]
enum Kind {
    Circuit(Variant),
    Contender { name: &'static str, new: NewContender },
}

type NewContender = fn(&Config) -> Result<Box<dyn Contender>, Error>;

impl Case {
    /// Each of our circuits with each LHE that it can use, and then the baselines.
    pub fn all() -> Vec<Self> {
        variants().into_iter().map(Self::from).chain(Self::baselines()).collect()
    }

    /// The [baselines](crate::baselines) alone.
    pub fn baselines() -> Vec<Self> {
        vec![Self::of::<Frikken>(), Self::of::<DavidsonCid>()]
    }

    /// A protocol that is no circuit.
    pub fn of<C: Contender>() -> Self {
        Self(Kind::Contender { name: C::name(), new: |config| Ok(Box::new(C::new(config)?)) })
    }

    /// The protocol at the bounds and the security of `config`, or an error if it cannot take them within
    /// so many bytes of memory.
    pub fn at(&self, config: &Config, memory_bytes: u64) -> Result<Trial, Error> {
        match self.0 {
            Kind::Circuit(variant) => Ok(variant.plan(config, memory_bytes)?.into()),
            Kind::Contender { name, new } => {
                config.check()?;
                let contender = new(config)?;
                let needed_bytes = contender.forecast().memory_bytes;
                if needed_bytes > memory_bytes {
                    return Err(Error::OutOfMemory { name, needed_bytes, memory_bytes });
                }
                Ok(Trial::of_contender(contender, config))
            }
        }
    }
}

impl From<Variant> for Case {
    fn from(variant: Variant) -> Self {
        Self(Kind::Circuit(variant))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Circuit(variant) => variant.fmt(f),
            Kind::Contender { name, .. } => f.write_str(name),
        }
    }
}

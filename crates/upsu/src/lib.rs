//! Unbalanced private set union, after Dumas, Galan, Grenet, Maignan and Roche (arXiv 2402.16393).
//!
//! A receiver holds a large set `X` and a sender a small set `Y`. The receiver learns `X ∪ Y` and
//! not which items were shared; the sender learns nothing. Both are honest but curious.
//!
//! Let `P_R` be the polynomial whose roots are `X`, so that `y` is new exactly if `P_R(y) != 0`.
//!
//! 1. **Setup.** The sender makes keys for fully homomorphic encryption (FHE), and the receiver for
//!    linearly homomorphic encryption (LHE).
//! 2. **Encode.** The sender encrypts `Y` under the FHE.
//! 3. **Reduce.** The receiver computes `P_R(y) + k` under the FHE for a random mask `k`, and
//!    returns it with `k` under the LHE.
//! 4. **Map.** The sender decrypts, removes the mask under the LHE, and returns `e = P_R(y)` and
//!    `y e`, both encrypted.
//! 5. **Union.** The receiver divides. A shared item gives `0 / 0`, and so nothing.
//!
//! The three [`Protocol`]s differ in how Reduce evaluates. A [`Config`] says what is wanted, a
//! [`Plan`] picks the parameters, and a [`Session`] makes the two parties, which share nothing but
//! byte strings.
//!
//! ```
//! use upsu::{Config, Plan};
//!
//! let (x, y) = (["apple", "fig", "pear"], ["fig", "plum"]);
//! let plan = Plan::new(&Config::for_sizes(x.len(), y.len()))?;
//! assert_eq!(upsu::run(&plan, &x, &y)?.new_items, [b"plum"]);
//! # Ok::<(), upsu::Error>(())
//! ```
//!
//! # Reading it beside the paper
//!
//! | In the paper | In `src` |
//! |---|---|
//! | Algorithms 1 to 5: Setup, Encode, Reduce, Map and Union | `protocol.rs` |
//! | The figure of Protocol 1, 2 or 3 | `circuit/paper/one.rs`, `two.rs` or `three.rs` |
//! | The FHE `F` and the LHE `L` | The traits in [`scheme`] |
//! | `mod_F`, `F.MEv`, `L.MEv` and the other algorithms on polynomials | The crate [`polyalg`] |
//!
//! [`circuit`] has the traits for a schedule of your own, [`testing`] checks it, and [`counting`]
//! sizes any computation. [`ending`] changes what the receiver learns. [`measure`] sets any protocol beside
//! ours and the [`baselines`], and [`noise`] follows the noise down a plan's chain of primes.
//!
//! For a receiver that serves many senders, or one that may cheat, see the [`guard`].

// So that a circuit's file says `upsu::` wherever it stands, here or in your own crate.
extern crate self as upsu;

pub mod baselines;
pub mod circuit;
pub mod compat;
mod config;
pub mod counting;
pub mod ending;
mod error;
mod evaluator;
pub mod guard;
mod items;
mod labelled;
mod layout;
pub mod leak;
mod link;
pub mod measure;
mod mistake;
pub mod noise;
mod parallel;
mod party;
mod plan;
mod protocol;
mod psi;
mod report;
mod rng;
pub mod scheme;
mod shortage;
pub mod testing;
#[cfg(test)]
mod tests;
pub mod wire;

pub use config::{Config, Distributions, FieldSize, LheKind, Protocol, Schedule, Security};
pub use error::Error;
pub use labelled::Labelled;
pub use link::Link;
pub use party::{
    EncodedSender, Outcome, PreparedReceiver, Receiver, ReducedReceiver, Salvage, Sender, Session,
    Step, run,
};
pub use plan::{Comparison, Operations, Plan, compare, compare_with};
pub use report::{Bytes, Report, RingSize, Seconds};
pub use rng::SecretRng;
pub use shortage::MemoryShortage;
pub use {upsu_bgv as bgv, upsu_ntt as ntt, upsu_paillier as paillier, upsu_polyalg as polyalg};

//! A receiver that is prepared once, and whose polynomial is worthless to a sender that cheats.
//!
//! Nothing proves that a sender's ciphertexts are well formed, and a cheat can make Reduce return
//! coefficients of `P_R`. So the *guard* puts an oblivious pseudorandom function in front of the union.
//! The receiver has a secret key, and an item's *token* is that function of the item. The union then runs on
//! entries that are matched by their tokens, and whose payloads are the items with their labels.
//!
//! A sender gets tokens only by asking, one for each place in its bound. All other roots of `P_R` look
//! random to it. As the key is secret, the points need no fresh salt, and so one `P_R` serves all senders.
//!
//! ```
//! use upsu::guard::{GuardKey, PreparedSet, Request};
//! use upsu::{Config, Labelled, Link, Plan, Receiver, SecretRng, Sender, Session};
//!
//! // Once: a key, a plan for the largest sender, and the set.
//! let key = GuardKey::generate(&mut SecretRng::from_os()?);
//! let config = Config::for_sizes(64, 16).with_labels(32).with_guard();
//! let largest = Plan::auto(&config, Link::default(), u64::MAX)?;
//! let mut set = PreparedSet::new(&largest, &key, &key.tokens(&["apple", "fig", "pear"]))?;
//!
//! // The sender asks for tokens. Its bound is 4, and it has labels.
//! let entries = ["fig", "plum"].map(|item| Labelled::new(item, vec!["ripe".into()]));
//! let (request, blinded) = Request::new(entries.to_vec(), 4, &mut SecretRng::from_os()?)?;
//! let session = Session::bgv(&largest.for_sender(4, true)?)?;
//!
//! // The five steps.
//! let (receiver, hello) = Receiver::setup_guarded(&session, &key, &blinded, SecretRng::from_os()?)?;
//! let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
//! let (sender, encoded) = sender.encode_guarded(&hello, request)?;
//! let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded)?;
//! let mapped = sender.map(&reply)?;
//! let harvest = receiver.union_guarded(&key, &mapped)?;
//!
//! let (new, tokens): (Vec<_>, Vec<_>) = harvest.new_entries.into_iter().unzip();
//! assert_eq!(new, entries[1..]);
//! set.add(&tokens, 4)?;
//! assert_eq!(set.len(), 4);
//! # Ok::<(), upsu::Error>(())
//! ```
//!
//! # What is left to your program
//!
//! - **A budget.** Each token lets a cheat test one item, then or at any other time, and it can hang up once
//!   it has its tokens. So limit the sum of each sender's bounds, and count a bound before the answer leaves.
//!   Under a circuit that does not [find the points](crate::circuit::Found::points), it can test twice as many.
//! - **The time of Union.** Acknowledge Map before you decrypt it, and answer nobody until a fixed time
//!   after that.
//!
//! The store of `upsu-net` does both. `docs/security.md` says what a cheat can still learn.

mod key;
mod opening;
pub(crate) mod oprf;
mod request;
mod set;

pub use key::{GuardKey, Token};
pub use opening::Harvest;
pub(crate) use opening::harvest;
pub use request::Request;
pub use set::PreparedSet;

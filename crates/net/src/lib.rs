//! A union between two parties that are apart: [`send`] to a [`Server`] over TCP, or [`steps`] whose
//! messages travel as files. Either side may be the `upsu` command.
//!
//! If senders may cheat, or come every day, start from the [`store`] and its [`GuardedServer`] instead. The
//! server of this example trusts its senders, and keeps its union in a text file.
//!
//! ```
//! use std::net::TcpListener;
//!
//! use upsu::{Config, Plan};
//! use upsu_net::{Keyring, Secret, SenderOptions, Server, ServerOptions, Store};
//! use upsu_sets::output::{Access, Output};
//! use upsu_sets::{ReadOptions, Set};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (secret_file, union_file) = (folder.path().join("secret"), folder.path().join("union"));
//! let secret = Secret::generate()?;
//! secret.create(&secret_file)?;
//! let set = |lines: &str| Set::read("example", lines.as_bytes(), &ReadOptions::default());
//!
//! let options = ServerOptions::default();
//! let out = Output::open("--out", &union_file, &[], Access::Update)?;
//! let store = Store::open(set("apple\nfig\n")?, out, &options.observer)?;
//! let keyring = Keyring::open(&secret_file, &options.observer)?;
//! let (listener, plan) = (TcpListener::bind("127.0.0.1:0")?, Plan::new(&Config::for_sizes(16, 2))?);
//! let address = listener.local_addr()?.to_string();
//! let mut server = Server::new(listener, &plan, store, keyring, options)?;
//!
//! let small = set("fig\nplum\n")?;
//! let sender = std::thread::spawn(move || upsu_net::send(&small, &address, &secret, &SenderOptions::default()));
//! assert_eq!(server.serve_next(|stored| stored.new_items)?, 1);
//! sender.join().unwrap()?;
//! assert_eq!(std::fs::read_to_string(&union_file)?, "apple\nfig\nplum\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Over TCP the messages are these. Every length follows from the announcement, and no longer message
//! is taken.
//!
//! ```text
//! server -> sender   the announcement; the receiver's Setup, with the salt
//! sender -> server   the sender's Setup; Encode
//! server -> sender   Reduce
//! sender -> server   Map
//! server -> sender   the acknowledgement, once the union is on disk
//! ```
//!
//! A guarded server starts and ends differently:
//!
//! ```text
//! server -> sender   the announcement, with the largest bounds
//! sender -> server   its own bound, and its blinded items
//! server -> sender   the plan for that bound; the receiver's Setup, with the evaluated items
//!                    ... as above, up to Map ...
//! server -> sender   the acknowledgement, once Map is on disk and before it is decrypted
//! ```
//!
//! Nothing here prints: what happens goes to an [`Observer`]. Errors and warnings are for the user, and
//! name each option as the `upsu` command does.

mod announcement;
mod channel;
mod error;
mod event;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod memory;
mod notice;
mod offer;
mod request;
mod secret;
mod sender;
mod server;
pub mod steps;
pub mod store;
mod terms;

pub use error::{Error, ErrorKind};
pub use event::{Event, Observer};
pub use memory::memory_limit;
pub use secret::Secret;
pub use sender::{SenderOptions, send, send_with_report};
pub use server::{
    Gate, GuardedServer, Identity, Keyring, Server, ServerOptions, Store, Stored, hold_time,
};
pub use terms::{Limits, security_warning};
pub use {upsu, upsu_sets};

/// The bound on a sender's set, for a receiver that cannot know its size.
pub const DEFAULT_SENDER_BOUND: usize = 4096;

/// A server's default bound leaves room in its set for so many senders with only new items.
pub const ROOM_FOR_SENDERS: usize = 16;

/// How often a sender waits for a link's latency: twice to connect, three times for the channel's
/// handshake, for each round of the union, and for the acknowledgement.
pub const ROUNDS_OVER_TCP: usize = 2 + 3 + upsu::Plan::ROUNDS_WITH_SETUP + 1;

/// How long a party waits for a peer that is silent. One that computes sends keep-alives.
pub const DEFAULT_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(30);

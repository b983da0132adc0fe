//! The store of a receiver that is [guarded](upsu::guard): one SQLite file with its key, its set and its
//! unions.
//!
//! ```
//! use std::net::TcpListener;
//!
//! use upsu::{Config, Link, Plan};
//! use upsu_net::store::{GuardedStore, Selection, StoreOptions};
//! use upsu_net::{GuardedServer, Keyring, Secret, SenderOptions, ServerOptions};
//! use upsu_sets::{ItemRule, ReadOptions, Set};
//!
//! # let folder = tempfile::tempdir()?;
//! # let (secret_file, store_file) = (folder.path().join("alice"), folder.path().join("store"));
//! let secret = Secret::generate()?;
//! secret.create(&secret_file)?;
//! let set = |lines: &str| Set::read("example", lines.as_bytes(), &ReadOptions::default());
//!
//! // The plan for the largest sender has the store's bounds.
//! let config = Config::for_sizes(64, 4).with_labels(256).with_guard();
//! let plan = Plan::auto(&config, Link::default(), u64::MAX)?;
//! let mut store = GuardedStore::create(&store_file, ItemRule::Text, &plan, StoreOptions::default())?;
//! store.set_list(&set("apple\nfig\n")?)?;
//!
//! let (listener, options) = (TcpListener::bind("127.0.0.1:0")?, ServerOptions::default());
//! let address = listener.local_addr()?.to_string();
//! let keyring = Keyring::open(&secret_file, &options.observer)?;
//! let mut server = GuardedServer::new(listener, &plan, store, keyring, options)?;
//!
//! let small = set("fig\nplum\n")?;
//! let sender = std::thread::spawn(move || upsu_net::send(&small, &address, &secret, &SenderOptions::default()));
//! assert_eq!(server.serve_next(|stored| stored.new_items)?, 1);
//! sender.join().unwrap()?;
//!
//! let received = GuardedStore::open(&store_file, StoreOptions::default())?.received(&Selection::default())?;
//! assert_eq!((&received[0].item[..], received[0].sender.as_deref()), (&b"plum"[..], Some("alice")));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Any number of processes and threads may use one store at once, each through a [`GuardedStore`] of its
//! own. A server notices what the others change.
//!
//! | In the source | Job |
//! |---|---|
//! | `schema.sql`, `database.rs`, `checksum.rs` | The tables, the transactions, and the check for damage |
//! | `settings.rs`, `renewal.rs` | The key, the rule and the bounds |
//! | `list.rs`, `received.rs` | The two parts of the set |
//! | `admission.rs` | The budgets, and the room for one more sender |
//! | `unions.rs`, `by_files.rs` | Unions between their steps |

pub(crate) mod admission;
pub(crate) mod by_files;
mod checksum;
pub(crate) mod database;
mod list;
mod received;
mod renewal;
pub(crate) mod settings;
#[cfg(test)]
mod tests;
pub(crate) mod unions;

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::ensure;
use database::Database;
pub use list::ListChange;
pub use received::{Forgotten, Selection, StoredItem};
use settings::{Revision, Settings, bounds_of};
use upsu::circuit::CircuitKind;
use upsu::guard::{GuardKey, PreparedSet, Token};
use upsu::{Config, Plan, SecretRng};
use upsu_sets::ItemRule;

use crate::error::{Misuse, public};
use crate::{Error, Observer, secret};

/// A row of SQLite has at most 10^9 bytes. This leaves room for the saved receiver beside a message.
const MAX_MESSAGE_BYTES: u64 = 990_000_000;

/// Holds for the rows of `items` that are in the set.
const IS_MEMBER: &str = "listed OR time IS NOT NULL";

/// How a [`GuardedStore`] behaves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StoreOptions {
    /// The circuits that its unions may have, beside ours.
    pub circuits: Vec<CircuitKind>,
    /// Takes a list even if it [seems to be cut short or misread](GuardedStore::set_list).
    pub trusts_list: bool,
    /// Who hears of the progress.
    pub observer: Observer,
}

/// An open store. Each call that changes it is on disk when it returns, and a kill leaves it whole.
pub struct GuardedStore {
    database: Database,
    rule: ItemRule,
    options: StoreOptions,
}

impl GuardedStore {
    /// Makes a store with a fresh key, and with the bounds of the plan for its `largest` sender. It serves
    /// nobody until it has [a list](Self::set_list).
    ///
    /// The plan must be [guarded](Config::with_guard), and have [room for labels](Config::with_labels).
    pub fn create(
        path: &Path,
        rule: ItemRule,
        largest: &Plan,
        options: StoreOptions,
    ) -> Result<Self, Error> {
        public(|| {
            check_plan(largest)?;
            let key = GuardKey::generate(&mut SecretRng::from_os()?);
            Database::create(path, |db| Settings::insert(db, &key, rule, largest.config()))
        })?;
        Self::open(path, options)
    }

    /// Opens a store, and checks all of it. One that is damaged, or of a later version, is refused and left as
    /// it is.
    pub fn open(path: &Path, options: StoreOptions) -> Result<Self, Error> {
        public(|| {
            let database = Database::open(path)?;
            secret::exposure("store", path)
                .into_iter()
                .for_each(|text| options.observer.warn(text));
            Ok(Self { rule: database.read(Settings::read)?.rule, database, options })
        })
    }

    /// Its file.
    pub fn path(&self) -> &Path {
        self.database.path()
    }

    /// Fails unless the store was made under this rule for items.
    pub fn check_rule(&self, rule: ItemRule) -> Result<(), Error> {
        public(|| self.refuse_other_rule(rule))
    }

    fn refuse_other_rule(&self, rule: ItemRule) -> anyhow::Result<()> {
        let (own, path) = (self.rule, self.path().display());
        ensure!(
            rule == own,
            "--store: {path} was made under --items {own}, and not --items {rule}. Under another rule a \
             shared item can be revealed as new, so the store is left as it is"
        );
        Ok(())
    }

    /// A configuration to plan for the largest sender. It is guarded, and has the store's bounds on the sets,
    /// on an item and on its labels. Its other options are the defaults, and may be changed.
    pub fn bounds(&self) -> Result<Config, Error> {
        public(|| Ok(self.database.read(Settings::read)?.bounds))
    }

    /// Raises each bound that is below that of the plan. None is ever lowered, so it refuses a sender's bound for
    /// which the set has no room.
    pub fn raise_bounds(&mut self, largest: &Plan) -> Result<(), Error> {
        public(|| {
            check_plan(largest)?;
            self.database.write(|db| {
                let before = Settings::read(db)?;
                settings::raise_bounds(db, largest.config())?;
                let raised = Settings::read(db)?.bounds;
                if raised.sender_bound > before.bounds.sender_bound {
                    admission::check_room(before.members().unwrap_or(0), 0, &raised)?;
                }
                Ok(())
            })
        })
    }

    pub(crate) fn rule(&self) -> ItemRule {
        self.rule
    }

    pub(crate) fn options(&self) -> &StoreOptions {
        &self.options
    }

    /// Fails unless the plan is one for the store's largest sender. Bounds that a program chose anew for each
    /// start might follow the size of the set.
    pub(crate) fn check_largest(&self, largest: &Plan) -> anyhow::Result<()> {
        check_plan(largest)?;
        let own = self.database.read(Settings::read)?.bounds;
        ensure!(bounds_of(&own) == bounds_of(largest.config()), Misuse::OtherBounds);
        Ok(())
    }

    /// The revision of the set with all that has been acknowledged.
    pub(crate) fn revision(&self) -> anyhow::Result<Revision> {
        self.catch_up()?;
        Ok(self.database.read(Settings::read)?.revision)
    }

    /// That set, prepared for a plan. It fails if the set is over the plan's bound.
    pub(crate) fn prepare(&self, plan: &Plan) -> anyhow::Result<(PreparedSet, Revision)> {
        self.catch_up()?;
        let (settings, tokens) = self.database.read(|db| {
            let settings = Settings::read(db)?;
            let members = settings.members()?;
            if members > plan.config().receiver_bound {
                admission::check_room(members, 0, plan.config())?;
            }
            // A server may have opened the file long ago.
            database::check_contents(db)?;
            let mut select = db.prepare(&format!("SELECT token FROM items WHERE {IS_MEMBER}"))?;
            let tokens = select.query_map([], |row| row.get(0).map(Token::from_bytes))?;
            Ok((settings, tokens.collect::<Result<Vec<_>, _>>()?))
        })?;
        Ok((PreparedSet::new(plan, &settings.key, &tokens)?, settings.revision))
    }
}

fn check_plan(largest: &Plan) -> anyhow::Result<()> {
    let (config, bytes) = (largest.config(), largest.report().bytes);
    ensure!(config.guarded && config.max_label_bytes().is_some(), Misuse::UnguardedPlan);
    let longest = bytes.setup.max(bytes.reduce).max(bytes.map);
    ensure!(
        longest <= MAX_MESSAGE_BYTES,
        "a message would have {longest} bytes, and a store takes none over {MAX_MESSAGE_BYTES}; lower \
         --sender-bound, --max-item-bytes or --max-label-bytes"
    );
    Ok(())
}

/// The whole seconds from 1970 to `time`, and 0 for any earlier time.
fn seconds(time: SystemTime) -> i64 {
    let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
    since.as_secs().try_into().unwrap_or(i64::MAX)
}

fn now() -> i64 {
    seconds(SystemTime::now())
}

//! The SQLite file: how it is made, checked and changed.
//!
//! It has a rollback journal, so at rest it is one file. Any number of processes may have it open. Each change
//! is one transaction, which is on disk when it returns.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior};
use upsu_sets::output::{Access, Output, replace_privately};

use super::checksum::{self, Changes};

/// SQLite's `application_id`.
const MAGIC: i32 = i32::from_be_bytes(*b"UPSU");
/// SQLite's `user_version`.
const VERSION: i32 = 1;
/// How long to wait for another process's transaction.
const PATIENCE: Duration = Duration::from_mins(10);

/// What is removed is overwritten, a commit survives a loss of power, and no other file gets any of it.
const PRAGMAS: &str =
    "PRAGMA secure_delete = ON; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;
    PRAGMA temp_store = MEMORY; PRAGMA cell_size_check = ON";

/// The store cannot be used. A server stops at this, as it needs the operator.
#[derive(Debug, thiserror::Error)]
#[error("--store: cannot use {}: {cause}", path.display())]
pub(crate) struct StoreFault {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("there is no such file. `upsu serve` and `upsu step setup` make a store from --set")]
    Missing,
    #[error("it exists already")]
    Exists,
    #[error("it is empty, and so no store. Remove it to have a new one made")]
    Empty,
    #[error("it is not a store of upsu, or its header is damaged. It is left as it is")]
    Foreign,
    #[error("it has version {0}, and this upsu reads version {VERSION}. It is left as it is")]
    Version(i32),
    #[error(
        "it is damaged ({0}). It is left as it is; restore a copy, and run `upsu renew-key` on that"
    )]
    Damaged(String),
    #[error("{0}")]
    File(#[from] io::Error),
    #[error("{0}")]
    Sqlite(rusqlite::Error),
}

impl From<rusqlite::Error> for Cause {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::NotADatabase) => Self::Foreign,
            // Our statements fit the schema. So a missing table or row, or a value of another type, is damage.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::Unknown) | None => {
                Self::Damaged(error.to_string())
            }
            Some(_) => Self::Sqlite(error),
        }
    }
}

/// An open store whose contents have been checked.
pub(super) struct Database {
    path: PathBuf,
    connection: Connection,
    changes: Changes,
}

impl Database {
    /// Makes the file, with mode 0600 and the rows that `fill` adds. It appears whole or not at all.
    pub(super) fn create(
        path: &Path,
        fill: impl FnOnce(&Connection) -> rusqlite::Result<()>,
    ) -> anyhow::Result<()> {
        let locked = Output::open("--store", path, &[], Access::Update)?;
        let write = || {
            let file = locked.file().ok_or(io::Error::other("a store must be a file"))?;
            if file.exists() {
                return Err(Cause::Exists);
            }
            let mut db = Connection::open_in_memory()?;
            db.pragma_update(None, "application_id", MAGIC)?;
            db.pragma_update(None, "user_version", VERSION)?;
            db.execute_batch(include_str!("schema.sql"))?;
            fill(&db)?;
            db.execute("INSERT INTO checksum VALUES (?)", [checksum::computed(&db)?])?;
            // SQLite would take the journal of a removed store for this one's.
            let _ = fs::remove_file(file.with_file_name(journal_name(file)));
            Ok(replace_privately(file, &db.serialize("main")?)?)
        };
        Ok(write().map_err(|cause| StoreFault { path: path.to_owned(), cause })?)
    }

    /// Opens the file and checks all of it.
    pub(super) fn open(path: &Path) -> Result<Self, StoreFault> {
        Self::open_checked(path).map_err(|cause| StoreFault { path: path.to_owned(), cause })
    }

    fn open_checked(path: &Path) -> Result<Self, Cause> {
        match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(Cause::Missing),
            Err(error) => return Err(error.into()),
            Ok(file) if !file.is_file() => return Err(Cause::Foreign),
            Ok(file) if file.len() == 0 => return Err(Cause::Empty),
            Ok(_) => {}
        }
        // To SQLite a relative name may be special, as `:memory:` is.
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut connection = Connection::open_with_flags(fs::canonicalize(path)?, flags)?;
        connection.busy_timeout(PATIENCE)?;
        let number = |name| connection.pragma_query_value(None, name, |row| row.get::<_, i32>(0));
        match (number("application_id")?, number("user_version")?) {
            (MAGIC, VERSION) => {}
            (MAGIC, version) => return Err(Cause::Version(version)),
            _ => return Err(Cause::Foreign),
        }
        connection.execute_batch(PRAGMAS)?;

        let snapshot = connection.transaction()?;
        let structure: String =
            snapshot.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        if structure != "ok" {
            return Err(Cause::Damaged(structure.replace('\n', " ")));
        }
        check_contents(&snapshot)?;
        snapshot.finish()?;
        Ok(Self { path: path.to_owned(), changes: Changes::watch(&connection)?, connection })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Runs `work` on the store as it stands at one moment.
    pub(super) fn read<T>(
        &self,
        work: impl FnOnce(&Connection) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        self.transact(TransactionBehavior::Deferred, work)
    }

    /// Makes all the changes of `work`, or none if it fails. No other process changes the store meanwhile.
    pub(super) fn write<T>(
        &self,
        work: impl FnOnce(&Connection) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        self.transact(TransactionBehavior::Immediate, work)
    }

    fn transact<T>(
        &self,
        behaviour: TransactionBehavior,
        work: impl FnOnce(&Connection) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let run = || {
            let transaction = Transaction::new_unchecked(&self.connection, behaviour)?;
            self.changes.clear();
            let result = work(&transaction)?;
            self.changes.record(&transaction)?;
            transaction.commit()?;
            Ok(result)
        };
        run().map_err(|error: anyhow::Error| {
            let cause = error.downcast::<rusqlite::Error>().map(Cause::from);
            match cause.or_else(anyhow::Error::downcast::<Cause>) {
                Ok(cause) => StoreFault { path: self.path.clone(), cause }.into(),
                Err(other) => other,
            }
        })
    }
}

/// Fails unless every row is as upsu left it.
pub(super) fn check_contents(db: &Connection) -> Result<(), Cause> {
    if checksum::computed(db)? == checksum::stored(db)? {
        return Ok(());
    }
    Err(Cause::Damaged("its checksum is wrong, as after a change by another program".into()))
}

fn journal_name(file: &Path) -> std::ffi::OsString {
    let mut name = file.file_name().unwrap_or_default().to_owned();
    name.push("-journal");
    name
}

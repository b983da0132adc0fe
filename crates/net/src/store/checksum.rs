//! One checksum over all that a store holds.
//!
//! SQLite notices damage to its own structure, but not to a value. A wrong bit in a token or in the key
//! would make a shared item come out as new. So the store keeps the XOR of a hash of each row. A row that comes
//! or goes flips its hash in or out, which triggers see to.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rusqlite::Connection;
use rusqlite::functions::FunctionFlags;
use rusqlite::types::ValueRef;

const TABLES: [&str; 4] = ["settings", "items", "charges", "unions"];

/// The XOR of the hashes of the rows that have come or gone in one connection's transaction.
pub(super) struct Changes(Arc<AtomicI64>);

impl Changes {
    /// Starts to follow the connection's changes. The triggers are its own, and are not in the file.
    pub(super) fn watch(db: &Connection) -> rusqlite::Result<Self> {
        let changes = Arc::new(AtomicI64::new(0));
        let flipped = changes.clone();
        db.create_scalar_function("flip", -1, FunctionFlags::SQLITE_UTF8, move |row| {
            flipped.fetch_xor(hash((0..row.len()).map(|i| row.get_raw(i))), Relaxed);
            Ok(true)
        })?;
        for table in TABLES {
            let select = db.prepare(&format!("SELECT * FROM {table}"))?;
            let [old, new] = ["OLD", "NEW"].map(|row| {
                let columns = select.column_names().map(|name| format!("{row}.{name}"));
                format!("SELECT flip({});", columns.collect::<Vec<_>>().join(", "))
            });
            db.execute_batch(&format!(
                "CREATE TEMP TRIGGER {table}_insert AFTER INSERT ON {table} BEGIN {new} END;
                 CREATE TEMP TRIGGER {table}_delete AFTER DELETE ON {table} BEGIN {old} END;
                 CREATE TEMP TRIGGER {table}_update AFTER UPDATE ON {table} BEGIN {old} {new} END;"
            ))?;
        }
        Ok(Self(changes))
    }

    /// Call it as a transaction begins.
    pub(super) fn clear(&self) {
        self.0.store(0, Relaxed);
    }

    /// Call it before the transaction commits.
    pub(super) fn record(&self, db: &Connection) -> rusqlite::Result<()> {
        match self.0.load(Relaxed) {
            0 => Ok(()),
            flipped => {
                db.execute("UPDATE checksum SET value = ?", [stored(db)? ^ flipped]).map(drop)
            }
        }
    }
}

/// The checksum that the store should have.
pub(super) fn stored(db: &Connection) -> rusqlite::Result<i64> {
    db.query_row("SELECT value FROM checksum", [], |row| row.get(0))
}

/// The one that it has. This reads every row.
pub(super) fn computed(db: &Connection) -> rusqlite::Result<i64> {
    let of_tables = TABLES.map(|table| format!("SELECT * FROM {table}"));
    // VACUUM keeps the text of the schema, and ANALYZE adds only tables of SQLite's own.
    let of_schema = "SELECT sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'";
    let mut checksum = 0;
    for query in of_tables.iter().map(String::as_str).chain([of_schema]) {
        let mut select = db.prepare(query)?;
        let columns = select.column_count();
        let mut rows = select.query([])?;
        while let Some(row) = rows.next()? {
            checksum ^= hash((0..columns).map(|i| row.get_ref_unwrap(i)));
        }
    }
    Ok(checksum)
}

/// The first 8 bytes of the BLAKE3 hash of the values, each after its type and its length.
fn hash<'a>(values: impl Iterator<Item = ValueRef<'a>>) -> i64 {
    // The hash of a short row is much faster in one piece.
    let mut row = Vec::with_capacity(256);
    for value in values {
        let (kind, bytes): (u8, &[u8]) = match value {
            ValueRef::Null => (0, &[]),
            ValueRef::Integer(number) => (1, &number.to_le_bytes()),
            ValueRef::Real(number) => (2, &number.to_le_bytes()),
            ValueRef::Text(text) => (3, text),
            ValueRef::Blob(blob) => (4, blob),
        };
        row.push(kind);
        row.extend((bytes.len() as u32).to_le_bytes());
        row.extend_from_slice(bytes);
    }
    let hash = blake3::hash(&row);
    i64::from_le_bytes(std::array::from_fn(|i| hash.as_bytes()[i]))
}

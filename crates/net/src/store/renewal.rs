//! Renewing the key.
//!
//! The new tokens are computed while the store goes on serving under the old key. One transaction then
//! replaces the key and all tokens, so a kill leaves the old ones.

use rusqlite::Connection;
use upsu::SecretRng;
use upsu::guard::GuardKey;

use super::GuardedStore;
use super::settings::{self, Settings};
use crate::Error;
use crate::error::public;
use crate::steps::Step;

impl GuardedStore {
    /// Replaces the key, which makes all tokens that senders have had worthless. It takes as long as the first
    /// reading of the list, and tells the observer [how far](crate::Event::Evaluated) it has come.
    ///
    /// A union whose Map has not arrived cannot go on. It returns how many such unions by files it has given up.
    pub fn renew_key(&mut self) -> Result<usize, Error> {
        public(|| {
            let key = GuardKey::generate(&mut SecretRng::from_os()?);
            let items = self.database.read(|db| {
                Settings::read(db)?.members()?;
                Ok(all_items(db)?)
            })?;
            let mut tokens = Vec::with_capacity(items.len());
            self.in_batches(&key, &items, |_, batch| {
                tokens.extend(batch);
                Ok(())
            })?;

            self.database.write(|db| {
                // An acknowledged Map needs the old key.
                self.catch_up_in(db)?;
                let mut update = db.prepare("UPDATE items SET token = ? WHERE item = ?")?;
                for item in all_items(db)? {
                    // Another process may have added it meanwhile.
                    let token = items
                        .binary_search(&item)
                        .map_or_else(|_| key.tokens(&[&item])[0], |i| tokens[i]);
                    update.execute((token.to_bytes(), &item))?;
                }
                db.execute("UPDATE settings SET guard_key = ?", [*key.to_bytes()])?;
                settings::revise(db, Settings::read(db)?.members()?)?;
                Ok(db.execute("DELETE FROM unions WHERE step != ?", [Step::Union as u8])?)
            })
        })
    }
}

/// The item of every row, sorted.
fn all_items(db: &Connection) -> rusqlite::Result<Vec<Vec<u8>>> {
    db.prepare("SELECT item FROM items ORDER BY item")?.query_map([], |row| row.get(0))?.collect()
}

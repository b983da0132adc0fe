-- Version 1 of a store. Times are seconds since 1970, in UTC.

-- It has one row.
CREATE TABLE settings (
    guard_key       BLOB NOT NULL,
    rule            TEXT NOT NULL,     -- as in --items
    receiver_bound  INTEGER NOT NULL,
    sender_bound    INTEGER NOT NULL,
    max_item_bytes  INTEGER NOT NULL,
    max_label_bytes INTEGER NOT NULL,
    budget          INTEGER,           -- NULL for the default
    members         INTEGER,           -- the size of the set; NULL until a whole list is in
    revision        INTEGER NOT NULL,  -- counts the changes of the set or the key, and all unions
    taken_up        BLOB               -- the hash of the earlier union that was last taken up
) STRICT;

-- The set is the rows that are listed or have a time. Any other row only keeps a token
-- for a list that is still being read.
CREATE TABLE items (
    item   BLOB PRIMARY KEY,
    token  BLOB NOT NULL,
    listed INTEGER NOT NULL,           -- 1 if the receiver's own list has it
    time   INTEGER,                    -- when it was received
    sender TEXT,
    labels TEXT                        -- JSON: [[name, label], ...]
) STRICT, WITHOUT ROWID;

-- What each secret has spent of its budget.
CREATE TABLE charges (
    id          INTEGER PRIMARY KEY,
    secret_id   BLOB NOT NULL,
    time        INTEGER NOT NULL,
    evaluations INTEGER NOT NULL
) STRICT;

-- A union over the network gets its row when Map arrives, and one by files in Setup.
CREATE TABLE unions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    secret_id   BLOB NOT NULL,
    sender      TEXT NOT NULL,
    time        INTEGER NOT NULL,      -- of its latest step
    step        INTEGER NOT NULL,      -- that step: 1 Setup, 3 Reduce, 4 Map, 5 Union
    new_items   INTEGER NOT NULL,      -- 0 until Union
    -- By files, the names of four messages. After Reduce, for example, they are those of 0, 2, 1 and 3.
    request     BLOB,                  -- the sender's first
    taken       BLOB,                  -- the sender's latest after that
    answered    BLOB,                  -- the receiver's that `taken` answers
    sent        BLOB,                  -- the receiver's latest, while it awaits an answer
    label_names TEXT NOT NULL,         -- JSON: [name, ...]
    plan        TEXT NOT NULL,
    party       BLOB NOT NULL,         -- the saved receiver; empty after Union
    message     BLOB NOT NULL          -- the file that was sent, or Map; empty after Union
) STRICT;

-- It has one row, which covers the schema and all rows of the other tables.
CREATE TABLE checksum (value INTEGER NOT NULL) STRICT;

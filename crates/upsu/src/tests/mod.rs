//! Tests that look inside the crate, across its modules.

mod counts;
mod first_release;
mod in_slots;
mod privacy;

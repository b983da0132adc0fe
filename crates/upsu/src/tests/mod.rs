//! Tests that look inside the crate, across its modules.

mod counts;
mod in_slots;
mod privacy;
mod released_plans;

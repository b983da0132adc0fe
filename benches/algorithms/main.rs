//! Each fast algorithm beside its naive form, over sizes that show where one overtakes the other.
//!
//! A case is named `clear|encrypted/ALGORITHM/fast|naive/m`. It checks its result before it is timed.

mod clear;
#[path = "../common.rs"]
mod common;
mod encrypted;
mod problem;

fn main() {
    common::run(&[clear::transform, clear::polynomials, encrypted::polynomials]);
}

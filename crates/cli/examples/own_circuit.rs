//! The whole `upsu` command with one more circuit: a copy of Protocol 1 on the paper's schedule.
//!
//! ```sh
//! cargo run -p upsu-cli --example own_circuit -- compare --receiver-size 256 --sender-size 16
//! cargo run -p upsu-cli --example own_circuit -- params --receiver-size 256 --sender-size 16 \
//!     --schedule blocks
//! ```
//!
//! To start on your own, copy the file that is named below into your crate, and drop the `path`. It
//! needs the crates `upsu`, `serde` and `rayon`.

#[path = "../../upsu/src/circuit/paper/one.rs"]
mod mine;

use std::process::ExitCode;

use upsu::circuit::CircuitKind;

pub(crate) fn circuit() -> CircuitKind {
    CircuitKind::new::<mine::ProtocolOne>()
}

pub(crate) fn main() -> ExitCode {
    upsu_cli::main_with(&[circuit()])
}

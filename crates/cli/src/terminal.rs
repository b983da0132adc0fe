//! Standard error.

use std::fmt::Display;
use std::io::{self, Write};

use upsu_sets::wording::printable;

/// Prints a message on standard error. Unlike `eprintln!`, it does not panic when nobody listens.
pub(crate) fn tell(message: impl Display) {
    let lines: Vec<_> = message.to_string().split('\n').map(printable).collect();
    // One write, so that the lines of two processes do not mix.
    let _ = io::stderr().write_all((lines.join("\n") + "\n").as_bytes());
}

/// Prints a warning there.
pub(crate) fn warn(warning: impl Display) {
    tell(format_args!("warning: {warning}"));
}

//! From a file's bytes to its lines: [`gzip`] unpacks, [`decode`] makes UTF-8, and [`lines`] splits.
//! [`plain`] tells the lines that need no closer look.

mod decode;
pub(super) mod gzip;
pub(super) mod lines;
mod plain;

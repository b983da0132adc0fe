//! From a file's bytes to its lines: [`gzip`] unpacks, [`decode`] makes UTF-8, and [`lines`] splits.

mod decode;
pub(super) mod gzip;
pub(super) mod lines;

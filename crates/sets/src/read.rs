//! The pass over a file that turns it into a set.

use std::io::Read;

use super::form;
use super::input::gzip;
use super::input::lines::Lines;
use super::options::ReadOptions;
use super::packed::PackedSet;
use super::problem::ReadError;
use super::report::Report;
use super::sink::Sink;

/// Reads a set from `input`, and returns its distinct items sorted by bytes.
pub(crate) fn read(
    input: impl Read,
    options: &ReadOptions,
) -> Result<(PackedSet, Report), ReadError> {
    let (mut lines, report) = open(input, options)?;
    let mut sink = Sink::new(options, report);
    form::read(sink.report.format, &mut lines, options, &mut sink)?;
    sink.report.warning = lines.into_warning();
    sink.finish()
}

/// The lines of `input`, and a report that has only its form.
pub(super) fn open<'a, R: Read + 'a>(
    input: R,
    options: &ReadOptions,
) -> Result<(Lines<Box<dyn Read + 'a>>, Report), ReadError> {
    let (input, is_gzip) = gzip::unpack(input)?;
    let mut lines = Lines::new(input, options.encoding.map(|encoding| encoding.0));
    let format = form::detect(&mut lines, options)?;
    Ok((lines, Report { format, is_gzip, ..Report::default() }))
}

//! The forms in which lists are published: how each is recognised, and how it is read.

mod adblock;
mod blocker;
mod hosts;
mod json;
mod list;
mod sample;
mod signs;
mod strict_list;
mod table;

use std::io::Read;

use super::input::lines::Lines;
use super::options::{Format, ReadOptions};
use super::problem::ReadError;
use super::sink::Sink;
use super::web;
use sample::Sample;

/// The form that `options` give, or else that of the file's start. It is never [`Format::Auto`].
pub(super) fn detect(
    lines: &mut Lines<impl Read>,
    options: &ReadOptions,
) -> Result<Format, ReadError> {
    let head = lines.head()?;
    if web::is_page(head) {
        return Err(ReadError::WebPage);
    }
    if options.column.is_some() && !options.format.has_columns() {
        return Err(ReadError::Options("--column needs --format auto, table or json"));
    }
    if options.skip_invalid && !options.items.is_strict() {
        return Err(ReadError::Options("--skip-invalid needs --items indicator, ip or domain"));
    }
    if blocker::has_format(options.format) && !options.items.is_strict() {
        return Err(ReadError::Options("this --format needs --items indicator, ip or domain"));
    }
    let format =
        if options.format == Format::Auto { guess(lines, options)? } else { options.format };
    if !options.labels.is_empty() && options.column.is_none() {
        return Err(ReadError::Options(
            "--label needs a table, and --column for its items; or JSON, and their path",
        ));
    }
    Ok(format)
}

/// The form of the file's start.
fn guess(lines: &mut Lines<impl Read>, options: &ReadOptions) -> Result<Format, ReadError> {
    let head = lines.head()?;
    if json::is_file(head, options) {
        return Ok(Format::Json);
    }
    if options.column.is_some() {
        return Ok(Format::Table);
    }
    let sample = Sample::new(lines.sample()?);
    Ok(if table::is_quoted_column(&sample) {
        Format::Table
    } else if adblock::is_file(&sample) {
        Format::Adblock
    } else if hosts::is_file(&sample) {
        Format::Hosts
    } else if options.items.is_strict() {
        blocker::detect(&sample).unwrap_or(Format::Lines)
    } else {
        Format::Lines
    })
}

/// Puts the items of a file in the form `format` into `sink`.
pub(super) fn read(
    format: Format,
    lines: &mut Lines<impl Read>,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let is_guess = options.format == Format::Auto;
    match format {
        Format::Auto | Format::Lines if !sink.rule.is_strict() => list::read(lines, is_guess, sink),
        Format::Auto | Format::Lines => strict_list::read(lines, is_guess, |item| item, sink),
        Format::Wildcard => {
            strict_list::read(lines, true, blocker::wildcard::without_wildcard, sink)
        }
        Format::Dnsmasq => blocker::dnsmasq::read(lines, sink),
        Format::Unbound => blocker::unbound::read(lines, sink),
        Format::Rpz => blocker::rpz::read(lines, sink),
        Format::P2p => blocker::p2p::read(lines, sink),
        Format::Ipset => blocker::ipset::read(lines, sink),
        Format::Hosts => hosts::read(lines, sink),
        Format::Adblock => adblock::read(lines, is_guess, sink),
        Format::Json => json::read(lines, options, sink),
        Format::Table => table::read(lines, options, sink),
    }
}

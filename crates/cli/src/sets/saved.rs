//! A server's stored union.
//!
//! Its items come from other parties and may look like anything, so it is not recognised by its
//! lines but by how every release writes it: in strict order, with nothing but items, and a line
//! feed after each. Any other file is taken up only if it is beyond doubt a plain list.

use std::io::{BufRead, BufReader, Read, Seek};

use anyhow::bail;

use super::error::ReadError;
use super::escape;
use super::limits::{MAX_ITEM_BYTES, MAX_LINE_BYTES};
use super::options::ReadOptions;
use super::read::read;
use super::text::{is_control, trim};

/// The items of a stored union, or of a plain list that was put in its place.
pub(crate) fn take_up(mut file: impl Read + Seek) -> anyhow::Result<Vec<Vec<u8>>> {
    if let Some(items) = as_written(&mut file)? {
        return Ok(items);
    }
    file.rewind()?;
    let (items, mut report) = read(file, &ReadOptions::default(), None)?;
    let sign = match report.take_stops().first() {
        Some(doubt) => format!("line {} is {}", doubt.line, doubt.text),
        None if report.is_plain() => return Ok(items),
        None => format!("its format is {}", report.form()),
    };
    bail!(
        "it is neither a union as upsu writes it nor a plain list: {sign}. Name another file; or, \
         if each line is an item, rewrite it with `upsu check --format lines --all`"
    )
}

/// The items, unless upsu cannot have written the file.
pub(super) fn as_written(file: impl Read) -> Result<Option<Vec<Vec<u8>>>, ReadError> {
    let mut file = BufReader::new(file);
    let (mut items, mut line) = (Vec::<Vec<u8>>::new(), Vec::new());
    while file.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut line)? > 0 {
        match item(&line) {
            Some(item) if items.last().is_none_or(|last| *last < item) => items.push(item),
            _ => return Ok(None),
        }
        line.clear();
    }
    Ok(Some(items))
}

fn item(line: &[u8]) -> Option<Vec<u8>> {
    let text = str::from_utf8(line).ok()?.strip_suffix('\n')?;
    let item = if text.starts_with('#') {
        escape::unescape(text).ok()??
    } else {
        let is_plain = !text.is_empty() && trim(text) == text && !text.contains(is_control);
        is_plain.then(|| text.into())?
    };
    (item.len() <= MAX_ITEM_BYTES).then_some(item)
}

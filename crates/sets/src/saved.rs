//! A union on disk: how it is written, and how it is read back.
//!
//! Its items come from other parties and may look like anything, so it is not recognised by its
//! lines but by how every release writes it: in strict order, with nothing but items, and a line
//! feed after each. Any other file is taken up only if it is beyond doubt a plain list.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::path::Path;

use super::limits::{MAX_ITEM_BYTES, MAX_LINE_BYTES};
use super::options::ReadOptions;
use super::problem::{Problem, ReadError};
use super::read::read;
use super::text::{has_control, trim};
use super::{Error, escape};

/// How many items are joined and checked at once.
const BLOCK_ITEMS: usize = 256;

/// Writes `items` in their order, one a line. Those that would not read back are escaped.
pub fn write(out: &mut dyn Write, items: &[impl AsRef<[u8]>]) -> io::Result<()> {
    let mut lines = Vec::new();
    for block in items.chunks(BLOCK_ITEMS) {
        if join(block, &mut lines) && escape::are_harmless(&lines, block.len()) {
            out.write_all(&lines)?;
        } else {
            write_each(out, block)?;
        }
    }
    Ok(())
}

/// Puts the items in `lines`, each with a line feed after it. Fails if one is empty, or if together
/// they pass the limit for one item.
fn join(items: &[impl AsRef<[u8]>], lines: &mut Vec<u8>) -> bool {
    lines.clear();
    for item in items.iter().map(AsRef::as_ref) {
        if item.is_empty() || lines.len() + item.len() > MAX_ITEM_BYTES {
            return false;
        }
        lines.extend_from_slice(item);
        lines.push(b'\n');
    }
    true
}

/// The definition of [`write()`], an item at a time.
pub(super) fn write_each(out: &mut dyn Write, items: &[impl AsRef<[u8]>]) -> io::Result<()> {
    for item in items {
        let item = item.as_ref();
        if item.len() > MAX_ITEM_BYTES {
            return Err(io::Error::other(Problem::LongItem));
        }
        out.write_all(escape::escape(item).as_ref().map_or(item, String::as_bytes))?;
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Reads back exactly the sorted set that [`write()`] left in `path`, or a plain list that was put in
/// its place. It is empty if there is no file.
///
/// This takes no options: those describe a party's input, not its output.
pub fn load_saved(path: &Path) -> Result<Vec<Vec<u8>>, Error> {
    let name = path.display().to_string();
    match File::open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(Error::reading(name, error.into())),
        Ok(file) => read_saved(&name, file),
    }
}

/// The same for a file's contents. `name` stands for them in errors.
pub fn read_saved(name: &str, file: impl Read + Seek) -> Result<Vec<Vec<u8>>, Error> {
    take_up(file).map_err(|cause| Error::reading(name, cause))
}

fn take_up(mut file: impl Read + Seek) -> Result<Vec<Vec<u8>>, ReadError> {
    if let Some(items) = as_written(&mut file)? {
        return Ok(items);
    }
    file.rewind()?;
    let (items, report) = read(file, &ReadOptions::default())?;
    let sign = match report.stops().next() {
        Some(doubt) => format!("line {} is {}", doubt.line, doubt.text),
        None if report.is_plain() => return Ok(items.into_vecs()),
        None => format!("its format is {}", report.form()),
    };
    Err(ReadError::NotSaved { sign })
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
        let is_plain = !text.is_empty() && trim(text) == text && !has_control(text);
        is_plain.then(|| text.into())?
    };
    (item.len() <= MAX_ITEM_BYTES).then_some(item)
}

//! Unpacks gzip as it is read, and stops a file that expands too far.

use std::io::{self, BufRead, BufReader, Cursor, Read, Take};

use flate2::bufread::GzDecoder;

use crate::limits::{FREE_EXPANSION_BYTES, MAX_EXPANSION, MAX_SET_BYTES};
use crate::problem::ReadError;

const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The contents of `input`, and whether they were packed.
pub(crate) fn unpack<'a>(mut input: impl Read + 'a) -> io::Result<(Box<dyn Read + 'a>, bool)> {
    let mut start = Vec::new();
    input.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
    let is_packed = start == MAGIC;
    let input = Cursor::new(start).chain(input);
    Ok((
        if is_packed { Box::new(Bounded::new(input, MAX_SET_BYTES)) } else { Box::new(input) },
        is_packed,
    ))
}

/// The contents of a file's members, one after the other. As `gzip` does, this ignores zeros after the
/// last, with which tapes and some downloads are padded.
struct Members<R> {
    /// `None` after the last member. The `Take` counts the packed bytes.
    current: Option<GzDecoder<BufReader<Take<R>>>>,
    packed: u64,
}

impl<R: Read> Members<R> {
    fn new(input: R) -> Self {
        Self { current: Some(GzDecoder::new(BufReader::new(input.take(u64::MAX)))), packed: 0 }
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let count = member.read(buffer)?;
            self.packed = u64::MAX - member.get_ref().get_ref().limit();
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let is_last = skip_padding(member.get_mut())?;
            let ended = self.current.take().filter(|_| !is_last);
            self.current = ended.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Whether the input ends here, or after nothing but zeros.
fn skip_padding(input: &mut impl BufRead) -> io::Result<bool> {
    if input.fill_buf()?.first().is_some_and(|&next| next != 0) {
        return Ok(false);
    }
    for byte in input.bytes() {
        if byte? != 0 {
            return Err(io::Error::other("there is more after the zeros at its end"));
        }
    }
    Ok(true)
}

/// The limits on a set count distinct items, so they alone would let a file of repeats run for hours.
struct Bounded<R> {
    decoder: Members<R>,
    unpacked: u64,
    limit: u64,
}

impl<R: Read> Bounded<R> {
    fn new(input: R, limit: u64) -> Self {
        Self { decoder: Members::new(input), unpacked: 0, limit }
    }

    fn read_within_limits(&mut self, buffer: &mut [u8]) -> Result<usize, ReadError> {
        let count = self.decoder.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => ReadError::Io(error),
            None => ReadError::Gzip(error),
        })?;
        self.unpacked += count as u64;
        if self.unpacked > self.limit {
            return Err(ReadError::TooLarge { limit: self.limit, unit: "bytes" });
        }
        if self.unpacked.saturating_sub(FREE_EXPANSION_BYTES) / MAX_EXPANSION > self.decoder.packed
        {
            return Err(ReadError::Expansion);
        }
        Ok(count)
    }
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_within_limits(buffer).map_err(|error| match error {
            ReadError::Io(error) => error,
            other => io::Error::other(other),
        })
    }
}

#[test]
fn the_unpacked_size_is_bounded() {
    let unpack = |limit| {
        let packed = flate2::read::GzEncoder::new(&[b'a'; 100][..], flate2::Compression::fast());
        io::copy(&mut Bounded::new(packed, limit), &mut io::sink())
    };
    assert_eq!(unpack(100).unwrap(), 100);
    assert!(unpack(99).unwrap_err().to_string().contains("99 bytes"));
}

#[test]
fn the_expansion_is_bounded_near_its_limit() {
    const RUN: u64 = 1 << 18;
    let unpack = |expansion: u64| {
        let member = |comment: usize| {
            let (header, mut packed) = (flate2::GzBuilder::new(), Vec::new());
            let (run, level) = (io::repeat(b'a').take(RUN), flate2::Compression::best());
            header.comment(vec![b'c'; comment]).read(run, level).read_to_end(&mut packed).unwrap();
            packed
        };
        let packed = member((RUN / expansion) as usize - member(0).len()).repeat(150);
        io::copy(&mut Bounded::new(&packed[..], u64::MAX), &mut io::sink())
    };
    assert_eq!(unpack(190).unwrap(), 150 * RUN);
    assert!(unpack(300).unwrap_err().to_string().contains("200 times"));
}

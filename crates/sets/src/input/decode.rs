//! From bytes in some encoding to UTF-8 text, a chunk at a time.

use std::io::Read;
use std::ops::Range;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::problem::ReadError;

const CHUNK_BYTES: u64 = 1 << 16;

/// How far decoding has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    More,
    End,
    /// The next bytes are not valid in the encoding of this name.
    Malformed(&'static str),
}

/// Decodes a stream. Nothing is ever replaced by U+FFFD, which would merge different items.
pub(super) struct Text<R> {
    input: R,
    chunk: Vec<u8>,
    named: Option<&'static Encoding>,
    /// `None` while all has been ASCII, which leaves the choice open.
    decoder: Option<Decoder>,
    is_start: bool,
    /// Set if the encoding was not obvious.
    pub(super) warning: Option<String>,
}

impl<R: Read> Text<R> {
    /// `named` is the value of `--encoding`.
    pub(super) fn new(input: R, named: Option<&'static Encoding>) -> Self {
        let chunk = Vec::with_capacity(CHUNK_BYTES as usize);
        Self { input, chunk, named, decoder: None, is_start: true, warning: None }
    }

    /// Appends the next chunk to `text`.
    pub(super) fn append_to(&mut self, text: &mut String) -> Result<Progress, ReadError> {
        self.chunk.clear();
        let mut is_last = self.read_more()?;
        if std::mem::take(&mut self.is_start) {
            self.decoder = self.choose_at_start()?.map(Encoding::new_decoder_with_bom_removal);
        }
        if self.decoder.is_none() && !self.chunk.is_ascii() {
            is_last = is_last || self.read_more()?;
            let encoding = self.choose_beyond_ascii(is_last);
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        let Some(decoder) = &mut self.decoder else {
            text.push_str(str::from_utf8(&self.chunk).expect("the chunk is ASCII"));
            return Ok(if is_last { Progress::End } else { Progress::More });
        };
        let mut rest = self.chunk.as_slice();
        loop {
            // Decoding into a `String` would touch all its spare capacity on every call.
            let mut buffer = [0; 1 << 13];
            let buffer = str::from_utf8_mut(&mut buffer).expect("zeros are UTF-8");
            let (result, read, written) =
                decoder.decode_to_str_without_replacement(rest, buffer, is_last);
            text.push_str(&buffer[..written]);
            rest = &rest[read..];
            return Ok(match result {
                DecoderResult::OutputFull => continue,
                DecoderResult::Malformed(..) => Progress::Malformed(decoder.encoding().name()),
                DecoderResult::InputEmpty if is_last => Progress::End,
                DecoderResult::InputEmpty => Progress::More,
            });
        }
    }

    /// Extends the chunk, and tells whether the input has ended.
    fn read_more(&mut self) -> Result<bool, ReadError> {
        let count = self.input.by_ref().take(CHUNK_BYTES).read_to_end(&mut self.chunk);
        // The reader of gzip wraps its own errors.
        let count = count.map_err(|error| error.downcast().unwrap_or_else(ReadError::Io))?;
        Ok((count as u64) < CHUNK_BYTES)
    }

    /// The encoding, if the first bytes settle it.
    fn choose_at_start(&mut self) -> Result<Option<&'static Encoding>, ReadError> {
        let start = self.chunk.as_slice();
        if let Some(kind) = binary_kind(start) {
            return Err(ReadError::NotText(kind));
        }
        if let Some((marked, _)) = Encoding::for_bom(start) {
            return Ok(Some(marked));
        }
        Ok(match self.named {
            Some(named) if named == UTF_16LE || named == UTF_16BE => {
                // A line break in UTF-16 has a zero byte.
                let is_utf8 =
                    start.contains(&b'\n') && !start.contains(&0) && is_utf8(start, false);
                Some(if is_utf8 { self.overrule(named) } else { named })
            }
            Some(named) if !named.is_ascii_compatible() && start.is_ascii() => Some(named),
            _ => unmarked_utf16(start).inspect(|found| {
                let name = found.name();
                self.warning = Some(format!("read as {name}, although it has no byte-order mark"));
            }),
        })
    }

    /// The encoding, given the first chunk that is not ASCII.
    ///
    /// One `--encoding` serves two files, of which one may well be UTF-8. Text in a single-byte
    /// code page is hardly ever valid UTF-8, but a few Chinese or Japanese characters can be.
    fn choose_beyond_ascii(&mut self, is_last: bool) -> &'static Encoding {
        let named = self.named.unwrap_or(UTF_8);
        if named == UTF_8 || !is_utf8(&self.chunk, is_last) {
            return named;
        }
        let evidence = self.chunk.iter().filter(|byte| !byte.is_ascii()).count();
        if named.is_single_byte() || evidence >= 16 {
            return self.overrule(named);
        }
        self.warning = Some(format!(
            "read as {} as --encoding asks, but it may be UTF-8; if so, save it with a \
             byte-order mark",
            named.name()
        ));
        named
    }

    fn overrule(&mut self, named: &'static Encoding) -> &'static Encoding {
        let name = named.name();
        self.warning = Some(format!("it is valid UTF-8, and is read as that and not as {name}"));
        UTF_8
    }
}

/// Whether `bytes` are UTF-8, apart from a character that the next chunk may complete.
fn is_utf8(bytes: &[u8], is_last: bool) -> bool {
    str::from_utf8(bytes).map_or_else(|error| !is_last && error.error_len().is_none(), |_| true)
}

/// Names the formats that are most often mistaken for a set file.
fn binary_kind(start: &[u8]) -> Option<&'static str> {
    match start {
        // An archive starts with the name of its first file, which may look like anything.
        _ if is_tar(start) => Some("a tar archive"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("in UTF-32"),
        [0x1f, 0x8b, ..] => Some("compressed with gzip twice"),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some("compressed with xz"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("compressed with zstd"),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => Some("compressed with bzip2"),
        [b'7', b'z', 0xbc, 0xaf, ..] => Some("a 7z archive"),
        [b'P', b'K', 3, 4, ..] => Some("a ZIP archive or a spreadsheet"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("an Office document"),
        _ => None,
    }
}

/// Whether `start` is the header of a tar archive. The oldest dialect has no magic, but all have a
/// checksum: the sum of the header's bytes in octal, with its own field counted as spaces.
fn is_tar(start: &[u8]) -> bool {
    const CHECKSUM: Range<usize> = 148..156;
    let Some(header) = start.get(..512).filter(|header| header.contains(&0)) else {
        return false;
    };
    let counted = |(at, &byte)| u32::from(if CHECKSUM.contains(&at) { b' ' } else { byte });
    let sum = header.iter().enumerate().map(counted).sum();
    str::from_utf8(&header[CHECKSUM])
        .is_ok_and(|digits| u32::from_str_radix(digits.trim_matches([' ', '\0']), 8) == Ok(sum))
}

/// Recognises UTF-16 by its zero bytes: most characters are Latin, or all line feeds are 16 bits.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    if !start.contains(&0) {
        return None;
    }
    let line_feeds = start.iter().filter(|&&byte| byte == b'\n').count();
    let fits = |low: usize| {
        let latin = start.chunks_exact(2).filter(|unit| unit[low] != 0 && unit[1 - low] == 0);
        let wide_feeds = latin.clone().filter(|unit| unit[low] == b'\n').count();
        let mostly_latin = latin.count() > (start.len() / 4).max(1);
        start.len().is_multiple_of(2)
            && (mostly_latin || (wide_feeds > 1 && wide_feeds == line_feeds))
    };
    [(0, UTF_16LE), (1, UTF_16BE)].into_iter().find(|&(low, _)| fits(low)).map(|(_, found)| found)
}

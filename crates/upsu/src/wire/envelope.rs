//! The envelope of every message: a header, and then its sections.

use crate::Error;

const MAGIC: [u8; 4] = *b"UPSU";
const VERSION: u8 = 1;
const HEADER_LEN: usize = MAGIC.len() + 2 + size_of::<Digest>();

/// Names a plan, so that parties with different plans stop instead of computing nonsense.
pub(crate) type Digest = [u8; 8];

/// Stands for the digest in what a sender makes before there is a plan.
pub(crate) const NO_PLAN: Digest = [0; 8];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    ReceiverSetup = 1,
    SenderSetup = 2,
    Encode = 3,
    Reduce = 4,
    Map = 5,
    Request = 6,
}

/// The length of a message whose sections have the given lengths, `times` over.
pub(crate) fn len(sections: impl IntoIterator<Item = usize>, times: usize) -> u64 {
    HEADER_LEN as u64 + times as u64 * super::encoded_len(sections)
}

/// Each section is freed as soon as it has been copied.
pub(crate) fn write(kind: Kind, digest: Digest, sections: Vec<impl AsRef<[u8]>>) -> Vec<u8> {
    let lens = sections.iter().map(|section| section.as_ref().len());
    let mut bytes = Vec::with_capacity(len(lens, 1) as usize);
    bytes.extend(MAGIC.into_iter().chain([VERSION, kind as u8]).chain(digest));
    super::write(sections, |piece| bytes.extend_from_slice(piece));
    bytes
}

/// The sections, of which there must be `count`. They are borrowed: no length field allocates.
pub(crate) fn read(
    bytes: &[u8],
    kind: Kind,
    digest: Digest,
    count: usize,
) -> Result<Vec<&[u8]>, Error> {
    let Some([version, own_kind, rest @ ..]) = bytes.strip_prefix(&MAGIC) else {
        return Err(Error::Message("it does not start with UPSU"));
    };
    if *version != VERSION {
        return Err(Error::Message("its format needs another release"));
    }
    if *own_kind != kind as u8 {
        return Err(Error::Message("it belongs to another step"));
    }
    let mut rest =
        rest.strip_prefix(&digest).ok_or(Error::Message("it was made for other parameters"))?;
    let mut section = || {
        let (section, after) = super::split_first(rest)?;
        rest = after;
        Some(section)
    };
    let sections = (0..count).map(|_| section()).collect::<Option<_>>();
    let sections =
        sections.ok_or(Error::Message("a part is missing, or longer than the message"))?;
    if rest.is_empty() { Ok(sections) } else { Err(Error::Message("bytes follow its end")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Format version 1.
    const FIXTURE: &[u8] = b"UPSU\x01\x04digest..\x02\0\0\0\0\0\0\0ab\0\0\0\0\0\0\0\0";

    #[test]
    fn the_stored_envelope_opens() {
        assert_eq!(write(Kind::Reduce, *b"digest..", vec![b"ab".to_vec(), vec![]]), FIXTURE);
        assert_eq!(read(FIXTURE, Kind::Reduce, *b"digest..", 2).unwrap(), [&b"ab"[..], b""]);
        assert_eq!(len([2, 0], 1), FIXTURE.len() as u64);
    }

    #[test]
    fn other_steps_plans_and_counts_are_refused() {
        assert!(read(FIXTURE, Kind::Map, *b"digest..", 2).is_err());
        assert!(read(FIXTURE, Kind::Reduce, *b"another.", 2).is_err());
        assert!(
            [1, 3].iter().all(|&count| read(FIXTURE, Kind::Reduce, *b"digest..", count).is_err())
        );
    }

    #[test]
    fn huge_length_fields_are_refused() {
        for len in [1 << 32, (1 << 32) + 2, 1 << 63, u64::MAX] {
            let mut bytes = FIXTURE.to_vec();
            bytes[HEADER_LEN..][..8].copy_from_slice(&u64::to_le_bytes(len));
            assert!(matches!(read(&bytes, Kind::Reduce, *b"digest..", 2), Err(Error::Message(_))));
        }
    }
}

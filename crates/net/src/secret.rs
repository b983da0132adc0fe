//! The secret that a server shares with its senders, and its file.
//!
//! The file is one line of text, so that it survives being pasted: `upsu-secret-v1`, a space, and
//! 32 bytes in hexadecimal.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, anyhow, bail};
use zeroize::Zeroizing;

use crate::error::public;
use crate::{Error, Observer};

const MAGIC: &str = "upsu-secret-v";
const VERSION: u32 = 1;
const KEY_BYTES: usize = 32;
/// No more than this is read of a file that is given as a secret.
const MAX_FILE_BYTES: usize = 1024;

/// What two parties share, and nobody else: a uniform 256-bit key, wiped on drop.
pub struct Secret(Zeroizing<[u8; KEY_BYTES]>);

/// Why some bytes are not a secret file. No variant quotes them.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum FormatError {
    #[error("it is not a secret file; `upsu secret FILE` writes one")]
    Magic,
    #[error("it has format version {0}, and this upsu reads version {VERSION}")]
    Version(u32),
    #[error("it is damaged: the key must be 64 hexadecimal digits; copy the file again")]
    Key,
}

impl Secret {
    /// Draws a secret from the operating system.
    pub fn generate() -> Result<Self, Error> {
        let mut key = Zeroizing::new([0; KEY_BYTES]);
        fill_randomly(&mut *key).map_err(Error::new)?;
        Ok(Self(key))
    }

    /// Parses the contents of a secret file.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, FormatError> {
        let text = str::from_utf8(bytes).map_err(|_| FormatError::Magic)?;
        let text = text.trim_start_matches('\u{feff}').trim();
        let text = text.strip_prefix(MAGIC).ok_or(FormatError::Magic)?;
        let (version, digits) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        match version.parse() {
            Ok(VERSION) => {}
            Ok(other) => return Err(FormatError::Version(other)),
            Err(_) => return Err(FormatError::Magic),
        }
        let digits = digits.trim_start().as_bytes();
        if digits.len() != 2 * KEY_BYTES {
            return Err(FormatError::Key);
        }
        let value = |digit: u8| char::from(digit).to_digit(16).ok_or(FormatError::Key);
        let mut key = Zeroizing::new([0; KEY_BYTES]);
        for (byte, pair) in key.iter_mut().zip(digits.chunks_exact(2)) {
            *byte = (value(pair[0])? << 4 | value(pair[1])?) as u8;
        }
        Ok(Self(key))
    }

    /// Reads a secret file, and warns if other users can read it too.
    pub fn load(path: &Path, observer: &Observer) -> Result<Self, Error> {
        let secret = public(|| Self::read(path))?;
        exposure("secret", path).into_iter().for_each(|warning| observer.warn(warning));
        Ok(secret)
    }

    /// Reads a secret file.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Self> {
        // With room to spare the buffer never moves, so it leaves no copy behind.
        let mut bytes = Zeroizing::new(Vec::with_capacity(2 * MAX_FILE_BYTES));
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read the secret {}", path.display()))?;
        Self::parse(&bytes).with_context(|| format!("cannot use {} as a secret", path.display()))
    }

    /// Writes the secret to a new file of mode 0600. Fails if `path` exists, even as a broken link.
    pub fn create(&self, path: &Path) -> Result<(), Error> {
        public(|| self.write_new_file(path))
    }

    fn write_new_file(&self, path: &Path) -> anyhow::Result<()> {
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let mut file = match options.open(path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => bail!(
                "{} exists and is left as it is; choose another name or remove it first",
                path.display()
            ),
            opened => opened.with_context(|| format!("cannot create {}", path.display()))?,
        };
        self.write(&mut file)
            .and_then(|()| file.sync_all())
            .inspect_err(|_| drop(fs::remove_file(path)))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{MAGIC}{VERSION} ")?;
        for byte in self.key() {
            write!(out, "{byte:02x}")?;
        }
        writeln!(out)
    }

    /// A name for the secret that may be stored, as it gives nothing away.
    pub(crate) fn id(&self) -> [u8; 32] {
        blake3::derive_key("upsu 1 secret id", self.key())
    }

    /// The key.
    pub(crate) fn key(&self) -> &[u8; KEY_BYTES] {
        &self.0
    }
}

/// Fills `bytes` from the operating system's generator.
pub(crate) fn fill_randomly(bytes: &mut [u8]) -> anyhow::Result<()> {
    getrandom::fill(bytes)
        .map_err(|error| anyhow!("the operating system gave no random bytes: {error}"))
}

/// What to tell the user, if the mode of the file at `path` lets others read it. `what` it is, is a noun.
pub(crate) fn exposure(what: &str, path: &Path) -> Option<String> {
    #[cfg(unix)]
    let is_exposed = path.metadata().is_ok_and(|file| {
        const GROUP_OR_OTHERS_READ: u32 = 0o044;
        file.is_file() && std::os::unix::fs::MetadataExt::mode(&file) & GROUP_OR_OTHERS_READ != 0
    });
    #[cfg(not(unix))]
    let is_exposed = false;
    let path = path.display();
    is_exposed.then(|| format!("other users can read the {what} {path}; run chmod 600 on it"))
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FIXTURE: &str = include_str!("../../cli/tests/fixtures/secret-v1.txt");

    #[test]
    fn the_fixture_opens_and_is_written_back_unchanged() {
        let secret = Secret::parse(FIXTURE.as_bytes()).unwrap();
        assert_eq!(secret.key(), &std::array::from_fn(|i| i as u8));
        assert_eq!(format!("{secret:?}"), "Secret(..)");
        let mut written = Vec::new();
        secret.write(&mut written).unwrap();
        assert_eq!(written, FIXTURE.as_bytes());

        let pasted = format!("\u{feff} {}\r\n\r\n", FIXTURE.trim().replace(' ', "\r\n"));
        assert_eq!(Secret::parse(pasted.as_bytes()).unwrap().key(), secret.key());
    }

    #[test]
    fn each_fault_has_its_own_error() {
        let error = |text: &str| Secret::parse(text.as_bytes()).unwrap_err();
        assert_eq!(error(""), FormatError::Magic);
        assert_eq!(error("a password"), FormatError::Magic);
        assert_eq!(error(&FIXTURE.replace("v1", "v2")), FormatError::Version(2));
        assert_eq!(error(&FIXTURE[..60]), FormatError::Key);
        assert_eq!(error(&FIXTURE.replace("1f", "+f")), FormatError::Key);
    }

    #[cfg(unix)]
    #[test]
    fn a_new_file_is_private_and_replaces_nothing() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [path, link, absent] = ["s", "link", "absent"].map(|name| folder.path().join(name));
        let [first, second] = [(); 2].map(|()| Secret::generate().unwrap());
        assert_ne!(first.key(), second.key());

        first.create(&path).unwrap();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        assert!(second.create(&path).unwrap_err().to_string().contains("exists"));
        assert_eq!(Secret::read(&path).unwrap().key(), first.key());

        symlink(&absent, &link).unwrap();
        assert!(second.create(&link).is_err());
        assert!(!absent.exists());
    }

    proptest! {
        #![proptest_config(upsu_proptest::seeded(512))]

        #[test]
        fn a_damaged_file_never_gives_the_same_key(at in 0..FIXTURE.len() - 1, byte: u8) {
            let original = FIXTURE.as_bytes();
            prop_assert!(Secret::parse(&original[..at]).is_err());
            let mut damaged = original.to_vec();
            damaged[at] = byte;
            let same = byte.eq_ignore_ascii_case(&original[at])
                || (original[at] == b' ' && char::from(byte).is_whitespace());
            if let (Ok(secret), false) = (Secret::parse(&damaged), same) {
                prop_assert_ne!(*secret.key(), *Secret::parse(original).unwrap().key());
            }
        }
    }
}

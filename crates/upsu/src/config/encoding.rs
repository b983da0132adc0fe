//! A configuration as bytes: a magic, a version, and in version 2 the options as JSON.

use super::Config;
use crate::{Error, compat};

const MAGIC: [u8; 4] = *b"UCFG";
const FIXED: u8 = 1;
const JSON: u8 = 2;

impl Config {
    /// The encoding, for a receiver to announce.
    pub fn to_bytes(&self) -> Vec<u8> {
        let json = || serde_json::to_vec(self).expect("a configuration has no map to fail on");
        match compat::config::write(self) {
            Some(fixed) => [&MAGIC[..], &[FIXED], &fixed].concat(),
            None => [&MAGIC[..], &[JSON], &json()].concat(),
        }
    }

    /// Decodes. Whoever takes this from the other party must check [`security`](Self::security),
    /// and that they can afford the plan.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let config = match bytes.strip_prefix(&MAGIC) {
            Some([FIXED, rest @ ..]) => compat::config::read(rest)?,
            Some([JSON, json @ ..]) => serde_json::from_slice(json)
                .map_err(|_| Error::Message("it is damaged, or has options of another release"))?,
            Some([_, ..]) => return Err(Error::Message("its format needs another release")),
            _ => return Err(Error::Message("it is not a configuration")),
        };
        if config.to_bytes() != bytes {
            return Err(Error::Message("it is not the encoding of its options"));
        }
        config.check().map(|()| config)
    }
}

//! A configuration as bytes. Version 1 has a fixed layout, and serves whenever it can hold the
//! options. Version 2 is JSON.

use super::choices::Choice;
use super::{Config, FieldSize};
use crate::Error;

const MAGIC: [u8; 4] = *b"UCFG";
const FIXED: u8 = 1;
const JSON: u8 = 2;

impl Config {
    /// The encoding, for a receiver to announce.
    pub fn to_bytes(&self) -> Vec<u8> {
        if !self.is_of_first_release() {
            let json = serde_json::to_vec(self).expect("a configuration has no map to fail on");
            return [&MAGIC[..], &[JSON], &json].concat();
        }
        let choices =
            [self.protocol as u8, self.schedule as u8, self.lhe as u8, self.security as u8];
        let (p, d) = self.field.map_or((0, 0), |field| (field.characteristic, field.degree as u64));
        let [n, m, item] =
            [self.receiver_bound, self.sender_bound, self.max_item_bytes].map(|size| size as u64);
        let words = [n, m, item, p, d].map(u64::to_le_bytes);
        [&MAGIC[..], &[FIXED], &choices, words.as_flattened()].concat()
    }

    /// Decodes. Whoever takes this from the other party must check [`security`](Self::security),
    /// and that they can afford the plan.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let config = match bytes.strip_prefix(&MAGIC) {
            Some([FIXED, rest @ ..]) => Self::from_fixed(rest)?,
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

    fn from_fixed(bytes: &[u8]) -> Result<Self, Error> {
        let [protocol, schedule, lhe, security, words @ ..] = bytes else {
            return Err(Error::Message("it is not a configuration"));
        };
        let (&[n, m, item, p, d], []) = words.as_chunks() else {
            return Err(Error::Message("its length is not that of a configuration"));
        };
        let size = |word| u64::from_le_bytes(word).try_into().unwrap_or(usize::MAX);
        let field = FieldSize { characteristic: u64::from_le_bytes(p), degree: size(d) };
        Ok(Self {
            receiver_bound: size(n),
            sender_bound: size(m),
            max_item_bytes: size(item),
            protocol: Choice::numbered(*protocol)?,
            schedule: Choice::numbered(*schedule)?,
            lhe: Choice::numbered(*lhe)?,
            field: ([p, d] != [[0; 8]; 2]).then_some(field),
            security: Choice::numbered(*security)?,
            ..Self::for_sizes(1, 1)
        })
    }
}

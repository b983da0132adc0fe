//! Version 1 of a configuration's encoding, after its magic and version: four bytes and five words.
//! It serves whenever it can hold the options, as the first release reads no other.

use crate::config::Named;
use crate::{Config, Error, FieldSize};

/// `None` if the configuration has options that this version lacks.
pub(crate) fn write(config: &Config) -> Option<Vec<u8>> {
    let Config { protocol, schedule, lhe, security, field, .. } = *config;
    let choices = [protocol as u8, schedule as u8, lhe as u8, security as u8];
    let (p, d) = field.map_or((0, 0), |field| (field.characteristic, field.degree as u64));
    let [n, m, item] =
        [config.receiver_bound, config.sender_bound, config.max_item_bytes].map(|size| size as u64);
    let words = [n, m, item, p, d].map(u64::to_le_bytes);
    super::first_release_has_options(config).then(|| [&choices, words.as_flattened()].concat())
}

pub(crate) fn read(bytes: &[u8]) -> Result<Config, Error> {
    let [protocol, schedule, lhe, security, words @ ..] = bytes else {
        return Err(Error::Message("it is not a configuration"));
    };
    let (&[n, m, item, p, d], []) = words.as_chunks() else {
        return Err(Error::Message("its length is not that of a configuration"));
    };
    let size = |word| u64::from_le_bytes(word).try_into().unwrap_or(usize::MAX);
    let field = FieldSize { characteristic: u64::from_le_bytes(p), degree: size(d) };
    Ok(Config {
        receiver_bound: size(n),
        sender_bound: size(m),
        max_item_bytes: size(item),
        protocol: Named::numbered(*protocol)?,
        schedule: Named::numbered(*schedule)?,
        lhe: Named::numbered(*lhe)?,
        field: ([p, d] != [[0; 8]; 2]).then_some(field),
        security: Named::numbered(*security)?,
        ..Config::for_sizes(1, 1)
    })
}

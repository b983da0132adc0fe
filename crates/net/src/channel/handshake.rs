//! From a shared secret to fresh session keys.
//!
//! ```text
//! sender -> server   "upsu", version, then Noise's  psk, e
//! server -> sender   Noise's  e, ee
//! sender -> server   an empty message under the session key
//! ```
//!
//! The ephemeral keys give forward secrecy. The server answers nothing to a first message made
//! without the secret. A recorded first message can be replayed, but earns only a random public
//! key and a tag, for two scalar multiplications: the server goes on after the third message,
//! which needs the ephemeral private key. All three have fixed lengths.
//!
//! A first message of another version cannot be checked. It is answered with the server's own
//! "upsu" and version, so that its sender can name the cause.

use std::io::{Read, Write};

use snow::{Builder, TransportState};

use super::ChannelError;
use super::frame::TAG_BYTES;
use crate::secret::Secret;

const PATTERN: &str = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s";
const VERSION: u8 = 1;
/// Opens the connection, and is authenticated as Noise's prologue.
const GREETING: [u8; 5] = [b'u', b'p', b's', b'u', VERSION];
/// An X25519 public key and the tag of an empty payload.
const KEY_MESSAGE_BYTES: usize = 32 + TAG_BYTES;

fn builder(secret: &Secret) -> Result<Builder<'_>, snow::Error> {
    Builder::new(PATTERN.parse()?).prologue(&GREETING)?.psk(0, secret.key())
}

/// The sender's side.
pub(super) fn initiate(
    wire: &mut (impl Read + Write),
    secret: &Secret,
) -> Result<TransportState, ChannelError> {
    let mut noise = builder(secret)?.build_initiator()?;
    let mut message = [0; KEY_MESSAGE_BYTES];
    noise.write_message(&[], &mut message)?;
    wire.write_all(&[&GREETING[..], &message].concat())?;

    let mut answer = Vec::new();
    let read = wire.take(KEY_MESSAGE_BYTES as u64).read_to_end(&mut answer);
    if let Some(theirs) = version_in(&answer) {
        return Err(ChannelError::Version { theirs, ours: VERSION });
    }
    read.map_err(|error| match error.into() {
        ChannelError::Closed => ChannelError::Refused,
        other => other,
    })?;
    noise.read_message(&answer, &mut []).map_err(|_| ChannelError::Refused)?;

    let mut noise = noise.into_transport_mode()?;
    let mut proof = [0; TAG_BYTES];
    noise.write_message(&[], &mut proof)?;
    wire.write_all(&proof)?;
    Ok(noise)
}

/// The server's side. It also returns the position of the secret that the sender holds.
pub(super) fn respond(
    wire: &mut (impl Read + Write),
    secrets: &[&Secret],
) -> Result<(TransportState, usize), ChannelError> {
    let mut greeting = [0; GREETING.len()];
    wire.read_exact(&mut greeting)?;
    let version = version_in(&greeting).ok_or(ChannelError::Stranger)?;
    let mut message = [0; KEY_MESSAGE_BYTES];
    let read = wire.read_exact(&mut message);
    if version != VERSION {
        let _ = read.and_then(|()| wire.write_all(&GREETING));
        return Err(ChannelError::Version { theirs: version, ours: VERSION });
    }
    read?;

    // All are tried, so that the time does not tell an eavesdropper which sender this is.
    let mut found = None;
    for (position, secret) in secrets.iter().enumerate() {
        let mut noise = builder(secret)?.build_responder()?;
        if noise.read_message(&message, &mut []).is_ok() {
            found = Some((noise, position));
        }
    }
    let (mut noise, position) = found.ok_or(ChannelError::WrongSecret)?;
    noise.write_message(&[], &mut message)?;
    wire.write_all(&message)?;

    let mut noise = noise.into_transport_mode()?;
    let mut proof = [0; TAG_BYTES];
    wire.read_exact(&mut proof)?;
    noise.read_message(&proof, &mut []).map_err(|_| ChannelError::WrongSecret)?;
    Ok((noise, position))
}

/// The version, if `bytes` are a greeting.
fn version_in(bytes: &[u8]) -> Option<u8> {
    match *bytes {
        [b'u', b'p', b's', b'u', version] => Some(version),
        _ => None,
    }
}

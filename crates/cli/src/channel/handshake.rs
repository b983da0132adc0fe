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

    wire.read_exact(&mut message).map_err(|error| match error.into() {
        ChannelError::Closed => ChannelError::Refused,
        other => other,
    })?;
    noise.read_message(&message, &mut []).map_err(|_| ChannelError::Refused)?;

    let mut noise = noise.into_transport_mode()?;
    let mut proof = [0; TAG_BYTES];
    noise.write_message(&[], &mut proof)?;
    wire.write_all(&proof)?;
    Ok(noise)
}

/// The server's side.
pub(super) fn respond(
    wire: &mut (impl Read + Write),
    secret: &Secret,
) -> Result<TransportState, ChannelError> {
    let mut greeting = [0; GREETING.len()];
    wire.read_exact(&mut greeting)?;
    match greeting {
        GREETING => {}
        [b'u', b'p', b's', b'u', theirs] => {
            return Err(ChannelError::Version { theirs, ours: VERSION });
        }
        _ => return Err(ChannelError::Stranger),
    }

    let mut noise = builder(secret)?.build_responder()?;
    let mut message = [0; KEY_MESSAGE_BYTES];
    wire.read_exact(&mut message)?;
    noise.read_message(&message, &mut []).map_err(|_| ChannelError::WrongSecret)?;
    noise.write_message(&[], &mut message)?;
    wire.write_all(&message)?;

    let mut noise = noise.into_transport_mode()?;
    let mut proof = [0; TAG_BYTES];
    wire.read_exact(&mut proof)?;
    noise.read_message(&proof, &mut []).map_err(|_| ChannelError::WrongSecret)?;
    Ok(noise)
}

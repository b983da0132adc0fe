//! A party's last word, in place of the message that the other awaits: why it does not go on.
//!
//! It is `UREF`, the version, and a sentence in UTF-8.

use std::time::Duration;

use upsu_sets::wording::printable;

use crate::channel::Channel;

const START: &[u8] = b"UREF\x01";
const MAX_BYTES: usize = 1024;
/// How long the other party gets to read a notice and hang up. Nothing is lost with a notice.
const LINGER: Duration = Duration::from_secs(1);

/// The other party's reason. Its control characters are escaped.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("it declined, and says: {0}")]
pub(crate) struct Declined(String);

impl Declined {
    /// `None` if the message is no notice.
    pub(crate) fn from_bytes(message: &[u8]) -> Option<Self> {
        let reason = message.strip_prefix(START).filter(|_| message.len() <= MAX_BYTES)?;
        Some(Self(printable(&String::from_utf8_lossy(reason))))
    }
}

fn to_bytes(reason: &str) -> Vec<u8> {
    [START, &reason.as_bytes()[..reason.floor_char_boundary(MAX_BYTES - START.len())]].concat()
}

/// Tells the other party `reason`, if it still listens, and ends the connection.
pub(crate) fn decline(mut channel: Channel, reason: &str) {
    if channel.send(&to_bytes(reason)).is_ok() {
        channel.close_within(LINGER);
    }
}

/// Waits for a message of up to `max_length`, or of a notice's if that is more. A notice is an error.
pub(crate) fn receive(channel: &mut Channel, max_length: usize) -> anyhow::Result<Vec<u8>> {
    let message = channel.receive(max_length.max(MAX_BYTES))?;
    Declined::from_bytes(&message).map_or(Ok(message), |declined| Err(declined.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Format version 1.
    const FIXTURE: &[u8] = b"UREF\x01no room";

    #[test]
    fn a_notice_comes_back_as_one_line_of_bounded_length() {
        assert_eq!(to_bytes("no room"), FIXTURE);
        assert_eq!(Declined::from_bytes(FIXTURE), Some(Declined("no room".into())));
        assert_eq!(Declined::from_bytes(b"UACK\x01"), None);
        let forged = Declined::from_bytes(&to_bytes("a\n\x1b[2J")).unwrap();
        assert_eq!(forged.0, r"a\n\u{1b}[2J");
        assert_eq!(Declined::from_bytes(&to_bytes(&"é".repeat(600))).unwrap().0, "é".repeat(509));
    }
}

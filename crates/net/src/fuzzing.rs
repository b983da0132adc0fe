//! The private decoders, for the fuzzers. Each function panics if what it has decoded does not encode
//! to the same again. None of this is a stable interface.

use crate::announcement::Announcement;
use crate::channel::frame::{self, Assembler, Frame};
use crate::notice::Declined;
use crate::request::TokenRequest;
use crate::secret::Secret;
use crate::steps::format::seal::{self, Kind};
use crate::steps::format::{Message, State};

/// The bytes as a secret's file.
pub fn secret(bytes: &[u8]) -> Option<Secret> {
    Secret::parse(bytes).ok()
}

/// The bytes as an announcement.
pub fn announcement(bytes: &[u8]) {
    if let Ok(announcement) = Announcement::from_bytes(bytes) {
        assert_eq!(announcement.to_bytes(), bytes);
        // With a configuration alone, in one message, the plan takes a search. That is too slow here.
        if announcement.to_messages().len() > 1 {
            let _ = announcement.plan(&[]);
        }
    }
}

/// The bytes as a sender's request to a guarded receiver.
pub fn request(bytes: &[u8]) {
    if let Ok(request) = TokenRequest::from_bytes(bytes) {
        assert_eq!(request.to_bytes(), bytes);
    }
}

/// The bytes as the notice by which a party declines.
pub fn notice(bytes: &[u8]) {
    let shown = Declined::from_bytes(bytes).map(|declined| declined.to_string());
    assert!(!shown.unwrap_or_default().contains(|c: char| c.is_control() && c != '\t'));
}

/// The bytes as frames, as they would travel without encryption.
pub fn frames(mut wire: &[u8]) {
    const LIMIT: usize = 1000;
    let (mut assembler, mut plaintext, mut again) = (Assembler::new(LIMIT), Vec::new(), Vec::new());
    while frame::read_ciphertext(&mut wire, &mut plaintext).is_ok() {
        let Ok(frame) = Frame::decode(&plaintext) else { return };
        frame.encode(&mut again);
        assert_eq!(again, plaintext);
        let Ok(message) = assembler.push(frame) else { return };
        assert!(message.is_none_or(|message| message.len() <= LIMIT));
    }
}

/// The bytes as the file of a message or of a state. It returns what is sealed in them.
pub fn step_file(file: &[u8], secret: &Secret) -> Option<Vec<u8>> {
    let _ = Message::open(file.to_vec(), secret);
    let _ = Message::glimpse(file, secret);
    let _ = State::open(file.to_vec(), secret);
    let contents = |kind| Some(seal::open(kind, file.to_vec(), secret).ok()?.to_vec());
    contents(Kind::Message).or(contents(Kind::State))
}

/// The bytes as what is sealed in such a file.
pub fn step_contents(bytes: &[u8], secret: &Secret) {
    let sealed =
        |kind| seal::seal(kind, bytes.len() as u64, |file| file.extend(bytes), secret).unwrap();
    let holds_input = |kind, file| *seal::open(kind, file, secret).unwrap() == bytes;
    if let Ok(message) = Message::open(sealed(Kind::Message), secret) {
        assert!(holds_input(Kind::Message, message.seal(secret).unwrap()));
    }
    if let Ok(state) = State::open(sealed(Kind::State), secret) {
        assert!(holds_input(Kind::State, state.seal(secret).unwrap()));
    }
}

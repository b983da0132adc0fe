//! What `upsu serve` and `upsu send` read: the secret file, frames, and the announcement.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the decoders of the command's modules are used")]

#[path = "../../crates/cli/src/network/announcement.rs"]
mod announcement;
#[path = "../../crates/cli/src/channel/frame.rs"]
mod frame;
#[path = "../../crates/cli/src/secret.rs"]
mod secret;
#[path = "../../crates/cli/src/sets/mod.rs"]
mod sets;
#[path = "../../crates/cli/src/terminal.rs"]
mod terminal;

use announcement::Announcement;
use frame::{Assembler, Frame};

const SECRET: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/secret-v1.txt");
const ANNOUNCEMENT: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/announcement-v1.bin");
const WITH_PLAN: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/announcement-v2.bin");
/// A keep-alive and a message in two parts, as they would travel without encryption.
const FRAMES: &[u8] = b"\0\x01\0\0\x09\x01\0\0\0\0\0\0\0\x03\0\x03\x02ab\0\x02\x02c";
const LIMIT: usize = 1000;

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("network", [SECRET, ANNOUNCEMENT, WITH_PLAN, FRAMES]),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    let _ = secret::Secret::parse(bytes);
    if let Ok(announcement) = Announcement::from_bytes(bytes) {
        assert_eq!(announcement.to_bytes(), bytes);
        // The other version is a search, which is too slow here.
        if !announcement.is_of_first_release() {
            let _ = announcement.plan();
        }
    }
    let (mut wire, mut assembler) = (bytes, Assembler::new(LIMIT));
    let (mut plaintext, mut again) = (Vec::new(), Vec::new());
    while frame::read_ciphertext(&mut wire, &mut plaintext).is_ok() {
        let Ok(frame) = Frame::decode(&plaintext) else { return };
        frame.encode(&mut again);
        assert_eq!(again, plaintext);
        let Ok(message) = assembler.push(frame) else { return };
        assert!(message.is_none_or(|message| message.len() <= LIMIT));
    }
}

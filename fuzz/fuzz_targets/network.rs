//! What `upsu serve` and `upsu send` read: the secret file, frames, and the announcement.

#![no_main]

use upsu_net::fuzzing;

const SECRET: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/secret-v1.txt");
const ANNOUNCEMENT: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/announcement-v1.bin");
const WITH_PLAN: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/announcement-v2.bin");
/// A keep-alive and a message in two parts, as they would travel without encryption.
const FRAMES: &[u8] = b"\0\x01\0\0\x09\x01\0\0\0\0\0\0\0\x03\0\x03\x02ab\0\x02\x02c";

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("network", [SECRET, ANNOUNCEMENT, WITH_PLAN, FRAMES]),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    fuzzing::secret(bytes);
    fuzzing::announcement(bytes);
    fuzzing::frames(bytes);
}

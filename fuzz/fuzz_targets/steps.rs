//! What `upsu step` reads: messages, states, and the saved parties inside those.
//!
//! No fuzzer finds a checksum or a tag, so each input is also given them.

#![no_main]
#![allow(dead_code, reason = "only the decoders of the command's modules are used")]

#[path = "../../crates/cli/src/commands/step/format/mod.rs"]
mod format;
#[path = "../../crates/cli/src/secret.rs"]
mod secret;

use std::fs;
use std::sync::LazyLock;

use format::seal::{self, Kind};
use format::{Message, State};
use secret::Secret;
use upsu::{
    Config, EncodedSender, LheKind, Plan, Receiver, ReducedReceiver, SecretRng, Security, Sender,
    Session,
};

const CRATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates");

static SECRET: LazyLock<Secret> = LazyLock::new(|| {
    Secret::parse(include_bytes!("../../crates/cli/tests/fixtures/secret-v1.txt")).unwrap()
});

/// The plan of the library's fixtures.
fn plan(lhe: LheKind) -> Plan {
    let mut config = Config::for_sizes(3, 2);
    (config.lhe, config.security, config.max_item_bytes) = (lhe, Security::Toy, 64);
    Plan::new(&config).unwrap()
}

static BGV: LazyLock<Session> = LazyLock::new(|| Session::bgv(&plan(LheKind::Bgv)).unwrap());
static PAILLIER: LazyLock<Session<upsu::scheme::Bgv, upsu::scheme::Paillier>> =
    LazyLock::new(|| Session::paillier(&plan(LheKind::Paillier)).unwrap());

/// The command's files, what they hold, and the saved parties without their checksums.
fn seeds() -> Vec<Vec<u8>> {
    let files = |folder: &str| {
        let paths = fs::read_dir(format!("{CRATES}/{folder}")).unwrap().flatten();
        paths.flat_map(|entry| fs::read(entry.path())).collect::<Vec<_>>()
    };
    let mut seeds = Vec::new();
    for file in files("cli/tests/fixtures/steps-v1") {
        let contents = |kind| seal::open(kind, file.clone(), &SECRET).ok();
        seeds.push(contents(Kind::Message).or(contents(Kind::State)).unwrap().to_vec());
        seeds.push(file);
    }
    for file in files("upsu/tests/fixtures").iter().filter(|file| file.starts_with(b"UPTY")) {
        seeds.push(file[..file.len() - blake3::OUT_LEN].to_vec());
    }
    seeds
}

libfuzzer_sys::fuzz_target!(init: upsu_fuzz::seed("steps", seeds()), |bytes: &[u8]| decode(bytes));

fn decode(bytes: &[u8]) {
    let checked = [bytes, blake3::hash(bytes).as_bytes()].concat();
    for file in [bytes, &checked] {
        let _ = Message::open(file.to_vec(), &SECRET);
        let _ = Message::glimpse(file, &SECRET);
        let _ = State::open(file.to_vec(), &SECRET);
        restore(file);
    }
    let sealed = |kind| seal::seal(kind, &[bytes], &SECRET).unwrap();
    let holds_input = |kind, file| *seal::open(kind, file, &SECRET).unwrap() == bytes;
    if let Ok(message) = Message::open(sealed(Kind::Message), &SECRET) {
        assert!(holds_input(Kind::Message, message.seal(&SECRET).unwrap()));
    }
    if let Ok(state) = State::open(sealed(Kind::State), &SECRET) {
        assert!(holds_input(Kind::State, state.seal(&SECRET).unwrap()));
    }
}

fn restore(saved: &[u8]) {
    let rng = || SecretRng::insecure_from_seed(1);
    let _ = Receiver::restore(&PAILLIER, saved, rng()).and_then(Receiver::save);
    let _ = Receiver::restore(&BGV, saved, rng()).and_then(Receiver::save);
    let _ = ReducedReceiver::restore(&BGV, saved, rng()).and_then(ReducedReceiver::save);
    let _ = Sender::restore(&BGV, saved, rng()).and_then(Sender::save);
    let _ = EncodedSender::restore(&BGV, saved, rng()).and_then(EncodedSender::save);
}

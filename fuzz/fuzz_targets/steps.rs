//! What `upsu step` reads: messages, states, and the saved parties inside those.
//!
//! No fuzzer finds a checksum or a tag, so each input is also given them.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use upsu::{
    Config, EncodedSender, LheKind, Plan, Receiver, ReducedReceiver, SecretRng, Security, Sender,
    Session,
};
use upsu_net::{Secret, fuzzing};

const CRATES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates");

static SECRET: LazyLock<Secret> = LazyLock::new(|| {
    fuzzing::secret(include_bytes!("../../crates/cli/tests/fixtures/secret-v1.txt")).unwrap()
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
        seeds.push(fuzzing::step_file(&file, &SECRET).unwrap());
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
        fuzzing::step_file(file, &SECRET);
        restore(file);
    }
    fuzzing::step_contents(bytes, &SECRET);
}

fn restore(saved: &[u8]) {
    let rng = || SecretRng::insecure_from_seed(1);
    let _ = Receiver::restore(&PAILLIER, saved, rng()).and_then(Receiver::save);
    let _ = Receiver::restore(&BGV, saved, rng()).and_then(Receiver::save);
    let _ = ReducedReceiver::restore(&BGV, saved, rng()).and_then(ReducedReceiver::save);
    let _ = Sender::restore(&BGV, saved, rng()).and_then(Sender::save);
    let _ = EncodedSender::restore(&BGV, saved, rng()).and_then(EncodedSender::save);
}

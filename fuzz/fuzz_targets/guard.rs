//! The messages that the guard adds, and those of a guarded union as real parties read them.

#![no_main]

use std::sync::LazyLock;

use upsu::guard::{GuardKey, PreparedSet, Request};
use upsu::{
    Config, Labelled, Plan, Protocol, Receiver, ReducedReceiver, Schedule, SecretRng, Security,
    Sender, Session,
};
use upsu_net::fuzzing;

const ANNOUNCEMENT: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/announcement-v3.bin");
const REQUEST: &[u8] = include_bytes!("../../crates/cli/tests/fixtures/request-v1.bin");
const NOTICE: &[u8] = b"UREF\x01no room";

/// One toy union, with each party saved before the step that takes a new kind of message.
struct Recording {
    session: Session,
    key: GuardKey,
    saved_request: Vec<u8>,
    saved_sender: Vec<u8>,
    saved_receiver: Vec<u8>,
    /// The blinded items, the receiver's Setup, and Map.
    messages: [Vec<u8>; 3],
}

fn rng() -> SecretRng {
    SecretRng::insecure_from_seed(1)
}

static RECORDING: LazyLock<Recording> = LazyLock::new(|| record().unwrap());

fn record() -> Result<Recording, upsu::Error> {
    let mut config = Config::for_sizes(4, 2);
    (config.protocol, config.schedule) = (Protocol::Two, Schedule::Reciprocal);
    (config.security, config.max_item_bytes) = (Security::Toy, 4);
    let session = Session::bgv(&Plan::new(&config.with_labels(4).with_guard())?)?;
    let key = GuardKey::generate(&mut rng());
    let set = PreparedSet::new(session.plan(), &key, &key.tokens(&["a", "b"]))?;

    let entries = ["b", "c"].map(|item| Labelled::new(item, vec!["é".into()]));
    let (request, blinded) = Request::new(entries.to_vec(), 2, &mut rng())?;
    let (receiver, hello) = Receiver::setup_guarded(&session, &key, &blinded, rng())?;
    let (sender, keys) = Sender::setup(&session, rng())?;
    let (saved_request, saved_sender) = (request.save().to_vec(), sender.save()?.to_vec());
    let sender = Sender::restore(&session, &saved_sender, rng())?;
    let (sender, encoded) = sender.encode_guarded(&hello, Request::restore(&saved_request)?)?;
    let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded)?;
    let (saved_receiver, messages) =
        (receiver.save()?.to_vec(), [blinded, hello, sender.map(&reply)?]);
    Ok(Recording { session, key, saved_request, saved_sender, saved_receiver, messages })
}

fn seeds() -> Vec<&'static [u8]> {
    let saved = &RECORDING.saved_request;
    let without_checksum = &saved[..saved.len() - blake3::OUT_LEN];
    let messages = RECORDING.messages.iter().map(Vec::as_slice);
    messages.chain([ANNOUNCEMENT, REQUEST, NOTICE, without_checksum]).collect()
}

libfuzzer_sys::fuzz_target!(init: upsu_fuzz::seed("guard", seeds()), |bytes: &[u8]| decode(bytes));

fn decode(bytes: &[u8]) {
    fuzzing::announcement(bytes);
    fuzzing::request(bytes);
    fuzzing::notice(bytes);
    if let Ok(entry) = Labelled::from_payload(bytes) {
        assert_eq!(entry.to_payload(), bytes);
    }
    // No fuzzer finds a checksum, so the input is given one.
    let saved = [bytes, blake3::hash(bytes).as_bytes()].concat();
    if let Ok(request) = Request::restore(&saved) {
        assert_eq!(*request.save(), saved);
    }

    let Recording { session, key, saved_request, saved_sender, saved_receiver, .. } = &*RECORDING;
    let _ = Receiver::setup_guarded(session, key, bytes, rng());
    let sender = Sender::restore(session, saved_sender, rng()).unwrap();
    let _ = sender.encode_guarded(bytes, Request::restore(saved_request).unwrap());
    let receiver = ReducedReceiver::restore(session, saved_receiver, rng()).unwrap();
    if let Ok(harvest) = receiver.union_guarded(key, bytes) {
        // Only an item that was evaluated can arrive.
        assert!(harvest.new_entries.iter().all(|(entry, _)| entry.item == b"c"));
    }
}

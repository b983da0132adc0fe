//! The configuration, and the five messages as real parties with toy parameters read them.

#![no_main]

use std::sync::LazyLock;

use upsu::circuit::{Variant, variants};
use upsu::scheme::{AnyLhe, Bgv};
use upsu::{Config, Receiver, SecretRng, Security, Sender, Session};

const X: [&str; 3] = ["a", "b", "c"];
const Y: [&str; 2] = ["c", "d"];

/// Gives some bytes to each step in place of its message.
type Replay = dyn Fn(&[u8]) + Send + Sync;

/// A union that runs the same way each time.
struct Recording {
    config: Config,
    messages: [Vec<u8>; 5],
    replay: Box<Replay>,
}

static RECORDINGS: LazyLock<Vec<Recording>> = LazyLock::new(|| {
    let recording = |variant: Variant, (max_item_bytes, max_payload_bytes)| {
        let mut config = Config::for_sizes(X.len(), Y.len());
        (config.security, config.max_item_bytes) = (Security::Toy, max_item_bytes);
        config.max_payload_bytes = max_payload_bytes;
        record(Session::for_plan(&variant.plan(&config, u64::MAX).unwrap()).unwrap())
    };
    // Items that are points, that are payloads, and that are sealed, and then keys with payloads.
    let bounds = [(1, None), (16, None), (64, None), (1, Some(8))];
    let of_variant = |variant| bounds.map(|bounds| recording(variant, bounds));
    variants().into_iter().flat_map(of_variant).collect()
});

fn record(session: Session<Bgv, AnyLhe>) -> Recording {
    let receiver =
        |session: &_| Receiver::setup(session, SecretRng::insecure_from_seed(1)).unwrap();
    let sender = |session: &_| Sender::setup(session, SecretRng::insecure_from_seed(2)).unwrap();
    let ((first, hello), (second, keys)) = (receiver(&session), sender(&session));
    let (second, encoded) = second.encode(&hello, &Y).unwrap();
    let (_, reply) = first.prepare(&X).unwrap().reduce(&keys, &encoded).unwrap();
    let mapped = second.map(&reply).unwrap();
    Recording {
        config: session.plan().config().clone(),
        messages: [hello.clone(), keys.clone(), encoded.clone(), reply, mapped],
        replay: Box::new(move |bytes| {
            let prepared = || receiver(&session).0.prepare(&X).unwrap();
            let _ = sender(&session).0.encode(bytes, &Y);
            let _ = prepared().reduce(bytes, &encoded);
            let _ = prepared().reduce(&keys, bytes);
            let _ = sender(&session).0.encode(&hello, &Y).unwrap().0.map(bytes);
            let _ = prepared().reduce(&keys, &encoded).unwrap().0.union(bytes);
        }),
    }
}

libfuzzer_sys::fuzz_target!(
    init: {
        let seeds = |r: &Recording| r.messages.clone().into_iter().chain([r.config.to_bytes()]);
        upsu_fuzz::seed("messages", RECORDINGS.iter().flat_map(seeds));
    },
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    if let Ok(config) = Config::from_bytes(bytes) {
        assert_eq!(config.to_bytes(), bytes);
    }
    // The header names a plan, and the parties of other plans stop there.
    let names_plan = |recording: &&Recording| bytes.get(6..14) == recording.messages[0].get(6..14);
    (RECORDINGS.iter().find(names_plan).unwrap_or(&RECORDINGS[0]).replay)(bytes);
}

//! Every command draws its secrets from the operating system.
//!
//! Each file and each connection has a key of its own, so their bytes differ even under a fixed seed.
//! These tests look at the protocol's messages inside.

use std::fs;
use std::net::TcpListener;

use upsu::{Config, Plan, Receiver, SecretRng, Security, Session};

use crate::Folder;
use crate::peers::Peer;
use crate::steps::{ENCODE, MAP, REDUCE, SETUP, after, bytes};

/// Takes `step` twice from the same `state`, and holds the `part` of its message `out` to differ.
fn assert_fresh(folder: &Folder, step: &str, state: &str, out: &str, part: &str) {
    let before = fs::read(folder.path(state)).ok();
    let [first, second] = [(); 2].map(|()| {
        let _ = fs::remove_file(folder.path(state));
        before.iter().for_each(|before| folder.write(state, before));
        folder.expect(step, 0, &[]);
        folder.expect(&format!("step show --secret secret --in {out} --out-dir ."), 0, &[]);
        bytes(folder, part)
    });
    assert!(first != second, "the operating system must seed `{step}`");
}

#[test]
fn each_step_has_a_fresh_seed() {
    let folder = after(&[]);
    assert_fresh(&folder, SETUP, "r", "1", "receiver-setup.bin");
    assert_fresh(&folder, ENCODE, "s", "2", "sender-setup.bin");
    assert_fresh(&folder, REDUCE, "r", "3", "reduce.bin");
    assert_fresh(&folder, MAP, "s", "4", "map.bin");
}

#[test]
fn send_has_a_fresh_seed() {
    let (folder, listener) = (after(&[]), TcpListener::bind("127.0.0.1:0").unwrap());
    let mut config = Config::for_sizes(4, 2);
    config.security = Security::Toy;
    let session = Session::bgv(&Plan::new(&config).unwrap()).unwrap();
    let (_, setup) = Receiver::setup(&session, SecretRng::insecure_from_seed(1)).unwrap();

    let to = listener.local_addr().unwrap();
    let [first, second] = [(); 2].map(|()| {
        let _sender =
            folder.spawn(&format!("send --set y --to {to} --secret secret --security toy"));
        let mut server = Peer::accept(&listener);
        server.send(&[&b"UANN\x01\x01"[..], &config.to_bytes()].concat());
        server.send(&setup);
        server.receive()
    });
    assert!(first != second, "the operating system must seed `send`");
}

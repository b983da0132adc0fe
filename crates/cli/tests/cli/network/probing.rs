//! A sender that damages Map on purpose, to see whether the server had its item.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::{folder, serve};
use crate::X;
use crate::peers::Peer;

const BOUNDS: &str = "--sender-bound 1 --receiver-bound 8";
/// No answer to Map may come sooner.
const LEAST_HOLD: Duration = Duration::from_millis(100);

/// Where the sections of a message lie: after its header, each follows its length.
fn sections(message: &[u8]) -> Vec<Range<usize>> {
    let (mut sections, mut at) = (Vec::new(), 14);
    while let Some(length) = message[at..].first_chunk() {
        let start = at + length.len();
        at = start + u64::from_le_bytes(*length) as usize;
        sections.push(start..at);
    }
    sections
}

/// Flips a bit in the padding of every sealed item, which has a length and 256 bytes.
fn damage_seals(mapped: &mut [u8]) {
    let seals = sections(mapped).pop().unwrap();
    assert!(!seals.is_empty());
    mapped[seals].chunks_mut(4 + 256).for_each(|seal| *seal.last_mut().unwrap() ^= 1);
}

/// Clears some bytes near the end of each BGV ciphertext, or of Paillier's list. That keeps the form,
/// where a flipped bit could put a residue out of range.
fn damage_products(mapped: &mut [u8]) {
    for products in sections(mapped).iter().rev().skip(1) {
        let starts = products.clone().skip(1).filter(|&at| mapped[at..].starts_with(b"UBGV\x01"));
        for end in starts.chain([products.end]).collect::<Vec<_>>() {
            mapped[end - 48..end - 32].fill(0);
        }
    }
}

#[test]
fn a_damaged_map_gets_the_same_acknowledgement_for_a_shared_item_and_a_new_one() {
    for choice in [
        "1",
        "2",
        "2 --schedule linear",
        "2 --schedule reciprocal",
        "2 --schedule slots",
        "3",
        "3 --schedule slots",
        "1 --lhe paillier",
        "3 --lhe paillier",
    ] {
        let folder = folder();
        let (mut server, address) = serve(&folder, &format!("{BOUNDS} --protocol {choice}"));
        for damage in [damage_seals, damage_products] {
            for item in ["fig", "plum"] {
                let mut peer = Peer::connect(&address);
                let (_, mut mapped) = peer.up_to_map(&[item.as_bytes()]);
                damage(&mut mapped);
                let start = Instant::now();
                peer.send(&mapped);
                assert_eq!(peer.receive(), b"UACK\x01", "{choice}: {item}");
                assert!(start.elapsed() >= LEAST_HOLD, "the acknowledgement is not held back");
                assert_eq!(peer.rest(), b"", "{choice}: {item}");
                if item == "plum" {
                    server.says("warning: dropped what did not open");
                }
                server.says(": 0 new items");
                assert_eq!(folder.read("out"), X);
            }
        }
    }
}

/// A fault of form may be met after earlier batches have been opened.
#[test]
fn the_refusal_of_a_malformed_map_is_held_back_too() {
    let folder = folder();
    let (mut server, address) = serve(&folder, BOUNDS);
    let mut peer = Peer::connect(&address);
    let (_, mapped) = peer.up_to_map(&[b"plum"]);
    let start = Instant::now();
    peer.send(&mapped[..mapped.len() - 1]);
    assert_eq!(peer.rest(), b"");
    assert!(start.elapsed() >= LEAST_HOLD, "the refusal is not held back");
    server.says("nothing changed: bad message");
    assert!(!folder.path("out").exists());
}

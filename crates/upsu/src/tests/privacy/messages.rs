//! The form of every message, and everything that its reader can decrypt.

use upsu_bgv::Flooded;
use upsu_polyalg::Poly;

use super::{Coins, Input, Transcript, elements, field, is_flat, items, real, toy, variants};
use crate::scheme::{BgvLhe, Lhe, Paillier};
use crate::wire::envelope::Kind;
use crate::{Config, LheKind, Plan, Protocol, Schedule};

/// Every protocol, schedule and LHE, with exact and with fingerprinted items. The bounds are 8 and 3,
/// so that some layouts have positions to spare.
fn plans() -> Vec<Plan> {
    let configs =
        [1, 64].map(|max_item_bytes| Config { max_item_bytes, sender_bound: 3, ..toy(8, 4) });
    configs.iter().flat_map(variants).map(|config| Plan::new(&config).unwrap()).collect()
}

/// The length of each section of each message, and every header with its offset.
fn outline(view: &Transcript) -> Vec<(usize, &[u8])> {
    let messages = [
        (Kind::ReceiverSetup, &view.hello),
        (Kind::SenderSetup, &view.keys),
        (Kind::Encode, &view.encoded),
        (Kind::Reduce, &view.reply),
        (Kind::Map, &view.mapped),
    ];
    let mut outline = Vec::new();
    for (kind, bytes) in messages {
        outline.push((bytes.len(), &bytes[..14]));
        outline.extend(view.sections(kind, bytes).iter().map(|section| (section.len(), &[][..])));
        for at in 0..bytes.len() {
            let len = match bytes[at..] {
                [b'U', b'B', b'G', b'V', _, 4, ..] => panic!("a noise estimate is sent"),
                [b'U', b'B', b'G', b'V', _, 6..=8, ..] => 22,
                // A window has the number of its ranges, and here we take the first of them.
                [b'U', b'B', b'G', b'V', _, 10, ..] => 46,
                // A key or a fresh ciphertext has its level too.
                [b'U', b'B', b'G', b'V', ..] => 23,
                [b'U', b'P', b'S', b'U', b'P', b'A', ..] => 38,
                _ => continue,
            };
            outline.push((at, &bytes[at..at + len]));
        }
    }
    outline
}

#[test]
fn lengths_and_headers_depend_on_the_plan_alone() {
    for plan in plans() {
        let longest = vec![0xff; plan.config().max_item_bytes];
        let cases = [
            (vec![], vec![]),
            (items(0..8), items(0..3)),
            (items(0..8), items(20..23)),
            (items(0..2), vec![vec![], vec![1], longest]),
            (vec![vec![7; 1000]], items([7])),
        ];
        // Headers name the keys, so all runs have the same coins.
        let views = cases.map(|(x, y)| real(&plan, Coins::new(0), &x, Input::Set(&y)));
        let (first, predicted) = (outline(&views[0]), plan.report().bytes);
        for view in &views {
            assert_eq!(outline(view), first, "{:?}", plan.config());
            let setup = view.hello.len() + view.keys.len();
            assert_eq!(
                [setup, view.encoded.len(), view.reply.len(), view.mapped.len()].map(|n| n as u64),
                [predicted.setup, predicted.encode, predicted.reduce, predicted.map]
            );
        }
    }
}

/// What the receiver can decrypt of one batch and fingerprint of Map's message.
#[derive(PartialEq)]
struct Decrypted {
    /// Every slot of every ciphertext, or the words of every integer. Windows have no slots.
    everything: Vec<Vec<u64>>,
    /// The outputs, as Union reads them.
    columns: Vec<Poly>,
}

fn is_non_zero(element: &[u64]) -> bool {
    element.iter().any(|&word| word != 0)
}

/// By batch, then by fingerprint.
fn decrypt_map(view: &Transcript) -> Vec<Decrypted> {
    let products = view.batches().into_iter().flat_map(|(products, _)| products);
    if view.plan.config().lhe == LheKind::Paillier {
        let lhe = Paillier::new(&view.plan).unwrap();
        let key = view.coins.receiver_key(&lhe);
        let decrypt = |bytes| {
            let ciphertexts = key.public_key().ciphertexts_from_bytes(bytes).unwrap();
            let integers = key.decrypt(&ciphertexts).unwrap();
            let everything = integers.iter().map(|integer| integer.to_u64_digits()).collect();
            Decrypted { everything, columns: lhe.decrypt(&key, bytes).unwrap() }
        };
        return products.map(decrypt).collect();
    }
    let lhe = BgvLhe::new(&view.plan).unwrap();
    let (key, context) = (view.coins.receiver_key(&lhe), lhe.context());
    // Decoding fails if the plaintext has anything besides its slots.
    let slots = |bytes| {
        let plaintext = key.decrypt_flooded(&Flooded::from_bytes(context, bytes).unwrap()).unwrap();
        elements(&context.decode(&plaintext).unwrap()).collect::<Vec<_>>()
    };
    let (len, has_slots) = (context.parameters().flooded_len(), view.plan.layout().slots().is_ok());
    let decrypted = products.map(|bytes| Decrypted {
        everything: bytes.chunks(len).filter(|_| has_slots).flat_map(slots).collect(),
        columns: lhe.decrypt(&key, bytes).unwrap(),
    });
    decrypted.collect()
}

#[test]
fn every_slot_of_map_is_an_output_or_zero() {
    let (x, y, new) = (items(0..8), items([3, 20]), items([20]));
    for plan in plans().into_iter().filter(|plan| plan.layout().slots().is_ok()) {
        let view = real(&plan, Coins::new(0), &x, Input::Set(&y));
        assert_eq!(view.new_items.as_ref(), Some(&new));
        let (decrypted, fingerprints) = (decrypt_map(&view), plan.items().points_each());
        for which in 0..fingerprints {
            let batches = || decrypted.iter().skip(which).step_by(fingerprints);
            // Union has opened the new item from one slot per column. All others must be zero.
            let slots = batches().flat_map(|batch| &batch.everything);
            let used = slots.filter(|slot| is_non_zero(slot)).count();
            assert_eq!(used, plan.columns(), "{:?}", plan.config());
            // Under Paillier `e` is an integer, which the attack on positions accounts for.
            if plan.config().lhe == LheKind::Bgv {
                let e = batches().flat_map(|batch| elements(&batch.columns[0]));
                let e: Vec<_> = e.filter(|e| is_non_zero(e)).collect();
                // Protocol 1's fast circuit divides `P_R(y)` by a fixed power of `y`.
                let Config { protocol, schedule, .. } = *plan.config();
                let is_shifted = (protocol, schedule) == (Protocol::One, Schedule::Fast);
                let (field, point) = (field(&plan), view.points(&new, which));
                let times_y = |e: &Poly| is_shifted.then(|| field.mul_each(e, &point));
                let value = view.values(&x, &new, which);
                let mut unshifted = std::iter::successors(field.poly(e).ok(), times_y).take(1000);
                assert!(unshifted.any(|e| e == value), "{:?}", plan.config());
            }
        }
    }
}

#[test]
fn padding_looks_like_a_shared_item() {
    let x = items(0..8);
    for plan in plans() {
        let views = [None, Some(&[3][..]), Some(&[4][..])].map(|second| {
            let mut entries = vec![Some(&[20][..]), second];
            entries.resize(plan.batches() * plan.batch_len(), None);
            real(&plan, Coins::new(0), &x, Input::Unshuffled(&entries))
        });
        let padded = decrypt_map(&views[0]);
        for view in &views {
            assert_eq!(view.new_items, Some(items([20])));
            assert!(decrypt_map(view) == padded, "{:?}", plan.config());
            // In the clear, the sealed items would be nearly all zeros.
            let sealed = view.batches().into_iter().flat_map(|(_, sealed)| sealed);
            let nibbles = sealed.flat_map(|&byte| [byte % 16, byte / 16]).map(usize::from);
            assert!(plan.items().is_exact() || is_flat(nibbles, 16), "{:?}", plan.config());
        }
    }
}

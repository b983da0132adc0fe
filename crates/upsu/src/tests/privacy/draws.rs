//! Everything that the parties draw, read back from real runs. A test fails if its draw is zero,
//! constant, repeated or too narrow. The draws inside BGV and Paillier are tested in their crates.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::Mutex;

use rand_chacha::rand_core::Rng;
use upsu_polyalg::{Poly, Sequence};

use super::altered::{AlteredFhe, AlteredLhe};
use super::{
    Coins, Input, Transcript, decrypted, elements, field, is_flat, items, real, toy, variants,
};
use crate::scheme::{Bgv, BgvLhe, Lhe};
use crate::wire::envelope::Kind;
use crate::{Config, LheKind, Plan, Protocol, Schedule, SecretRng, Session};

/// Sealed items in several batches where the circuit has batches, and several fingerprints where it
/// has those.
fn plans() -> Vec<Plan> {
    let plan = |config: Config| {
        let many = Config { sender_bound: 128, ..config.clone() };
        let plans = [config, many].map(|config| Plan::new(&config).unwrap());
        plans.into_iter().rfind(|plan| plan.replies() * plan.instances() <= 64).unwrap()
    };
    let plans: Vec<_> = variants(&Config { max_item_bytes: 64, ..toy(8, 4) }).map(plan).collect();
    assert!(plans.iter().any(|plan| plan.batches() > 1 && plan.items().points_each() > 1));
    plans
}

fn on_bgv() -> impl Iterator<Item = Plan> {
    plans().into_iter().filter(|plan| plan.config().lhe == LheKind::Bgv)
}

fn all_differ<T: Eq + Hash>(all: &[T]) -> bool {
    all.len() > 1 && HashSet::<_>::from_iter(all).len() == all.len()
}

/// Whether each coordinate is flat at the top of its range and at the bottom.
fn is_uniform(elements: &[Vec<u64>], p: u64) -> bool {
    let coordinate = |k: usize| elements.iter().map(move |element| element[k]);
    let bins = if p < 1 << 10 { p } else { 8 };
    (0..elements[0].len()).all(|k| {
        is_flat(coordinate(k).map(|c| (c * bins / p) as usize), bins as usize)
            && is_flat(coordinate(k).map(|c| (c % bins) as usize), bins as usize)
    })
}

#[test]
fn no_salt_key_name_or_seed_is_used_twice() {
    for plan in on_bgv() {
        let (mut salts, mut names, mut seeds) = (Vec::new(), Vec::new(), Vec::new());
        for run in 0..4 {
            let view = real(&plan, Coins::new(run), &items(0..8), Input::Set(&[]));
            salts.push(view.sections(Kind::ReceiverSetup, &view.hello)[0].to_vec());
            for bytes in [&view.hello, &view.keys, &view.encoded, &view.reply] {
                // Each object has its key's name. A public key (3) and a fresh ciphertext (5 or 9) go on with a
                // level and a seed. An evaluation key (8) may end there.
                for at in 0..bytes.len() {
                    let [b'U', b'B', b'G', b'V', _, kind, ref object @ ..] = bytes[at..] else {
                        continue;
                    };
                    names.extend(matches!(kind, 3 | 8).then(|| object[8..16].to_vec()));
                    seeds.extend(matches!(kind, 3 | 5 | 9).then(|| object[17..49].to_vec()));
                }
            }
        }
        let config = plan.config();
        let quarters: Vec<_> = salts.iter().flat_map(|salt| salt.chunks(8)).collect();
        assert!(all_differ(&quarters), "all of the salt must be fresh in each run: {config:?}");
        assert!(all_differ(&names), "both keys must be fresh in each run: {config:?}");
        assert!(all_differ(&seeds), "each encryption needs a seed of its own: {config:?}");
    }
}

#[test]
fn no_mask_or_flood_is_used_twice() {
    for plan in on_bgv() {
        let (fhe, lhe) = (Bgv::new(&plan).unwrap(), BgvLhe::new(&plan).unwrap());
        let (masks, streams) = (Mutex::new(Vec::new()), Mutex::new(Vec::new()));
        let note = |rng: &mut SecretRng| streams.lock().unwrap().push(rng.next_u64());
        let watched_fhe = AlteredFhe::new(&fhe, |reply, rng| {
            masks.lock().unwrap().push(elements(reply.mask).collect::<Vec<_>>());
            note(rng);
            reply.flooded(rng)
        });
        let watched_lhe = AlteredLhe::new(&lhe, |key, products, rng| {
            note(rng);
            // The same product again, and in each place of one call, must give other bytes each time.
            let copies = vec![products[0].clone(); products.len()];
            let [first, second] =
                [(); 2].map(|()| lhe.rerandomise(key, copies.clone(), rng).unwrap());
            let mut floods = Vec::new();
            for mut bytes in [&first[..], &second] {
                let outputs = plan.lhe_chain().unwrap().outputs();
                floods.extend(
                    outputs.map(|&(_, len)| bytes.split_off(..len).unwrap().last_chunk::<64>()),
                );
            }
            assert!(all_differ(&floods), "each of Map's floods must be fresh");
            lhe.rerandomise(key, products, rng)
        });
        let session = Session::new(&plan, watched_fhe, watched_lhe).unwrap();
        for run in 0..3 {
            Transcript::of(&session, Coins::new(run), &items(0..8), Input::Set(&[]));
        }
        let (masks, config) = (masks.lock().unwrap(), plan.config());
        assert!(
            all_differ(&masks),
            "each reply, batch, fingerprint and run needs masks of its own: {config:?}"
        );
        // The linear schedule's masks have a gap, which its blind covers.
        let mut drawn = masks.concat();
        drawn.retain(|element| config.schedule != Schedule::Linear || element != &[0, 0]);
        assert!(
            is_uniform(&drawn, plan.field().characteristic),
            "masks must be uniform: {config:?}"
        );
        assert!(
            all_differ(&streams.lock().unwrap()),
            "each flood needs a stream of its own: {config:?}"
        );
    }
}

/// With no items all batches have the same inputs, so only the masks and the blind part them.
#[test]
fn equal_batches_get_unrelated_replies() {
    for plan in on_bgv().filter(|plan| plan.batches() > 1) {
        let (view, fhe) =
            (real(&plan, Coins::new(0), &items(0..8), Input::Set(&[])), Bgv::new(&plan).unwrap());
        let key = view.coins.sender_key(&fhe);
        let replies: Vec<_> =
            view.replies().iter().map(|bytes| decrypted(&plan, &fhe, &key, bytes)).collect();
        let values: Vec<_> = replies.iter().flat_map(elements).collect();
        let distinct = HashSet::<_>::from_iter(&values).len();
        assert!(
            100 * distinct > 99 * values.len(),
            "each batch needs its own masks and blind: {:?}",
            plan.config()
        );
    }
}

/// The payloads of the new entries of each batch, as the receiver finds them.
fn payloads(view: &Transcript) -> Vec<Vec<Poly>> {
    let (plan, lhe) = (&view.plan, BgvLhe::new(&view.plan).unwrap());
    let key = view.coins.receiver_key(&lhe);
    let of_batch = |(products, _): &(Vec<&[u8]>, _)| {
        let returned = lhe.decrypt(&key, products[0]).unwrap();
        let found = Session::bgv(plan).unwrap().setting().circuit.union(
            &field(plan),
            &returned,
            &mut view.coins.receiver_rng(),
        );
        let new = |payload: &Poly| payload.gather(found.indices.len(), |i| Some(found.indices[i]));
        found.payloads.iter().map(new).collect()
    };
    view.batches().iter().map(of_batch).collect()
}

#[test]
fn each_seal_has_a_fresh_uniform_key() {
    for plan in on_bgv().filter(|plan| plan.batches() > 1) {
        // The receiver keeps its salt, so that a key made from the item would repeat.
        let coins = |run| Coins { receiver: 0, ..Coins::new(run) };
        let views = (0..3).map(|run| real(&plan, coins(run), &[], Input::Set(&items(0..128))));
        let batches: Vec<_> = views.flat_map(|view| payloads(&view)).collect();
        let keys: Vec<_> = batches.iter().flatten().flat_map(elements).collect();
        let (config, each) = (plan.config(), batches[0].len());
        assert_eq!(keys.len(), 3 * 128 * each);
        assert!(all_differ(&keys), "each seal needs a fresh random key: {config:?}");
        assert!(
            is_uniform(&keys, plan.field().characteristic),
            "a seal's key must be uniform: {config:?}"
        );
        assert!(
            each as f64 * plan.field().bits() >= 128.0,
            "a seal's key needs 128 bits: {config:?}"
        );
    }
}

#[test]
fn an_item_is_as_likely_in_one_batch_as_in_another() {
    let plan = on_bgv()
        .find(|plan| plan.batches() > 1 && plan.config().protocol == Protocol::One)
        .unwrap();
    let batch_of_item = |run| {
        let view = real(&plan, Coins::new(run), &[], Input::Set(&items([7])));
        payloads(&view).iter().position(|payloads| !payloads[0].is_empty()).unwrap()
    };
    assert!(
        is_flat((0..60).map(batch_of_item), plan.batches()),
        "the shuffle must cross the batches"
    );
}

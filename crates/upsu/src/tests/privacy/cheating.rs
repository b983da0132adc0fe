//! A sender that breaks the rules. That is outside the model, but these attacks are cheap to stop.

use upsu_bgv::{Flooded, SecretKey};

use super::{Coins, Input, Item, items, real, toy, variants};
use crate::scheme::{Bgv, Lhe};
use crate::wire::envelope::{self, Kind};
use crate::{Config, Error, LheKind, Plan, Receiver, Salvage, SecretRng, Sender, Session};

/// For each coefficient of the reply, whether the receiver's coins change it, when the sender encrypts
/// random polynomials that lie outside the subring of the slots.
fn masked_coefficients(plan: Plan, marks_its_key: bool) -> Vec<bool> {
    let (session, fhe) = (Session::bgv(&plan).unwrap(), Bgv::new(&plan).unwrap());
    let (context, rng) = (fhe.context(), &mut SecretRng::insecure_from_seed(0));
    let key = SecretKey::generate(context, rng);
    let public = if marks_its_key {
        crate::compat::mark::public_key(&key, &[], rng)
    } else {
        key.public_key(0, &[], rng)
    };
    let keys = envelope::write(Kind::SenderSetup, plan.digest(), vec![public.unwrap().to_bytes()]);
    let input = |&stage: &usize| {
        let outside = context.encode_with_random_rest(&context.field().zeros(0), rng).unwrap();
        assert!(context.decode(&outside).is_err());
        key.encrypt(&outside, plan.fhe().depth() - stage, rng).unwrap().to_bytes()
    };
    let inputs = plan.outline().input_stages.iter().map(input).collect();
    let encoded = envelope::write(Kind::Encode, plan.digest(), inputs);

    // Items are exact, so the receiver's polynomial does not depend on its salt.
    assert!(plan.items().is_exact());
    let replies = [1, 2, 3, 4, 5, 6].map(|run| {
        let (receiver, _) = Receiver::setup(&session, Coins::new(run).receiver_rng()).unwrap();
        let (_, reply) =
            receiver.prepare(&items(0..=255)).unwrap().reduce(&keys, &encoded).unwrap();
        let sections =
            envelope::read(&reply, Kind::Reduce, plan.digest(), plan.replies() + 1).unwrap();
        // The phase modulo t is the plaintext, times a constant.
        let phase = |bytes: &&[u8]| {
            key.flooded_phase(&Flooded::from_bytes(context, bytes).unwrap()).unwrap()
        };
        let t = plan.field().characteristic as i64;
        sections[..plan.replies()]
            .iter()
            .flat_map(phase)
            .map(|c| (c as i64).rem_euclid(t))
            .collect::<Vec<_>>()
    });
    assert_eq!(replies[0].len(), plan.replies() * plan.fhe().ring().dimension());
    (0..replies[0].len()).map(|i| replies.iter().any(|reply| reply[i] != replies[0][i])).collect()
}

#[test]
fn every_coefficient_of_the_reply_is_masked() {
    let config = Config { max_item_bytes: 4, ..Config::for_sizes(1024, 16) };
    let plan = Plan::new(&config).unwrap();
    let all = |masked: Vec<bool>| masked.iter().all(|&is_masked| is_masked);
    assert!(all(masked_coefficients(plan.clone(), true)), "masks must cover all N coefficients");

    // The first release can only read a reply that is masked on the slots alone.
    let masked = masked_coefficients(plan.clone(), false);
    assert!(2 * masked.iter().filter(|&&is_masked| is_masked).count() <= masked.len());
    let strict = Plan::new(&Config { full_masks: true, ..config }).unwrap();
    assert!(all(masked_coefficients(strict, false)), "full masks must not depend on the key");
    let edited = plan.to_json().replace("\"receiver_bound\": 1024", "\"receiver_bound\": 256");
    let edited = Plan::from_json(&edited).unwrap();
    assert!(all(masked_coefficients(edited, false)), "an edited plan has no old sender to serve");
}

/// A union in which `damage` changes the sections of Map.
fn salvaged<L: Lhe>(
    session: &Session<Bgv, L>,
    y: &[Item],
    damage: impl Fn(&mut [Vec<u8>]),
) -> Result<Salvage, Error> {
    let (plan, coins) = (session.plan(), Coins::new(0));
    let (receiver, hello) = Receiver::setup(session, coins.receiver_rng())?;
    let (sender, keys) = Sender::setup(session, coins.sender_rng())?;
    let (sender, encoded) = sender.encode(&hello, y)?;
    let (receiver, reply) = receiver.prepare(&items(0..4))?.reduce(&keys, &encoded)?;
    let mapped = sender.map(&reply)?;
    let sections =
        envelope::read(&mapped, Kind::Map, plan.digest(), plan.instances() + plan.batches())?;
    let mut sections: Vec<_> = sections.iter().map(|section| section.to_vec()).collect();
    damage(&mut sections);
    receiver.salvage(&envelope::write(Kind::Map, plan.digest(), sections))
}

#[test]
fn what_does_not_open_is_dropped_and_is_no_error() {
    fn check<L: Lhe>(session: &Session<Bgv, L>) {
        let config = session.plan().config();
        let seals = |sections: &mut [Vec<u8>]| {
            sections.last_mut().unwrap().iter_mut().for_each(|byte| *byte ^= 1)
        };
        // A low bit of the last residue or integer leaves a well-formed ciphertext of something else.
        let products = |sections: &mut [Vec<u8>]| {
            for section in &mut sections[..session.plan().instances()] {
                let at = section.len() - 20;
                section[at] ^= 1;
            }
        };
        for (item, is_new) in [(1, false), (9, true)] {
            let Salvage { new_items, faults } = salvaged(session, &items([item]), seals).unwrap();
            assert_eq!((new_items.len(), !faults.is_empty()), (0, is_new), "{config:?}");
            let salvage = salvaged(session, &items([item]), products);
            assert!(salvage.is_ok(), "no error may depend on what Map decrypts to: {config:?}");
        }
        let short = |sections: &mut [Vec<u8>]| sections[0].truncate(sections[0].len() - 1);
        assert!(salvaged(session, &items([9]), short).is_err());
    }
    for config in variants(&Config { max_item_bytes: 64, ..toy(4, 1) }) {
        let plan = Plan::new(&config).unwrap();
        match config.lhe {
            LheKind::Bgv => check(&Session::bgv(&plan).unwrap()),
            LheKind::Paillier => check(&Session::paillier(&plan).unwrap()),
        }
    }
}

#[test]
fn items_beyond_the_bound_are_dropped() {
    let config = Config { protocol: crate::Protocol::Two, sender_bound: 3, ..toy(4, 4) };
    let (plan, y) = (Plan::new(&config).unwrap(), items(10..14));
    assert_eq!(plan.batches() * plan.batch_len(), 4);
    let (session, coins) = (Session::bgv(&plan).unwrap(), Coins::new(0));
    let (receiver, hello) = Receiver::setup(&session, coins.receiver_rng()).unwrap();
    let (sender, keys) = Sender::setup(&session, coins.sender_rng()).unwrap();
    let entries: Vec<_> = y.iter().map(|item| Some(&item[..])).collect();
    let (sender, encoded) = super::encode_unshuffled(sender, &plan, &hello, &entries);
    let (receiver, reply) =
        receiver.prepare(&items(0..4)).unwrap().reduce(&keys, &encoded).unwrap();
    let Salvage { new_items, faults } = receiver.salvage(&sender.map(&reply).unwrap()).unwrap();
    assert_eq!((&new_items[..], faults.len()), (&y[..3], 1));
    assert_eq!(real(&plan, coins, &items(0..4), Input::Unshuffled(&entries)).new_items, None);
}

//! What a sender that cheats gets with the guard, and without.

use std::collections::{BTreeMap, HashSet};

use upsu_polyalg::{Poly, Sequence};

use super::game::play;
use super::{Coins, Item, field, items, toy};
use crate::guard::{GuardKey, PreparedSet, Request, Token};
use crate::items::Salt;
use crate::scheme::{Bgv, BgvLhe, Fhe};
use crate::wire::envelope::{self, Kind};
use crate::wire::messages;
use crate::{
    Config, Labelled, Plan, Protocol, Receiver, Schedule, SecretRng, Sender, Session, circuit,
};

const SENDER_BOUND: usize = 2;

fn linear() -> Config {
    Config { protocol: Protocol::Two, schedule: Schedule::Linear, ..toy(8, SENDER_BOUND) }
}

/// Two sets of eight items, which differ in their last: 100 or 101.
fn candidates() -> [Vec<Item>; 2] {
    [100, 101].map(|last| items((0..7).chain([last])))
}

fn request(items: &[Item], rng: &mut SecretRng) -> (Request, Vec<u8>) {
    let entries = items.iter().map(|item| Labelled::new(&item[..], Vec::new())).collect();
    Request::new(entries, SENDER_BOUND, rng).unwrap()
}

/// Encrypts zeros for Encode, and returns the first plaintext of the reply. That has no mask but the carries,
/// so from `Z^m` on it starts with the coefficients of `P_R`.
fn reply_to_zeros(plan: &Plan, coins: Coins, reduce: impl FnOnce(&[u8], &[u8]) -> Vec<u8>) -> Poly {
    let (fhe, rng) = (Bgv::new(plan).unwrap(), &mut coins.sender_rng());
    let (key, public) = fhe.generate_keys(rng).unwrap();
    let zero =
        |&stage| fhe.encrypt(&key, &field(plan).zeros(1), plan.packing(), stage, rng).unwrap();
    let inputs: Vec<_> = plan.outline().input_stages.iter().map(zero).collect();
    let encoded = envelope::write(Kind::Encode, plan.digest(), inputs);
    let reply = reduce(&messages::write_sender_setup(plan, &public), &encoded);
    let first = &messages::read_reduce(plan, &reply).unwrap()[0].masked[0];
    fhe.decrypt(&key, first, plan.packing()).unwrap()
}

/// The candidate whose polynomial agrees with the reply in more coefficients, if its entries are matched by
/// these strings.
fn best_match(plan: &Plan, salt: &Salt, reply: &Poly, matched: [Vec<Item>; 2]) -> usize {
    let field = field(plan);
    let [first, second] = matched.map(|strings| {
        let strings: Vec<_> = strings.iter().map(Vec::as_slice).collect();
        let p_r = field.from_roots(&plan.items().points(&field, &strings, salt, 0));
        (0..p_r.len()).filter(|&k| p_r.get(k) == reply.get(k)).count()
    });
    usize::from(second > first)
}

#[test]
fn without_the_guard_a_sender_that_encrypts_zeros_tells_two_sets_apart() {
    let plan = Plan::new(&linear()).unwrap();
    let session = Session::bgv(&plan).unwrap();
    let round = |coins: Coins, secret: usize| {
        let (receiver, hello) = Receiver::setup(&session, coins.receiver_rng()).unwrap();
        let receiver = receiver.prepare(&candidates()[secret]).unwrap();
        let reply =
            reply_to_zeros(&plan, coins, |keys, zeros| receiver.reduce(keys, zeros).unwrap().1);
        let salt = messages::read_receiver_setup(&plan, &hello).unwrap().salt;
        best_match(&plan, &salt, &reply, candidates())
    };
    play(2, round).assert_broken();
}

/// The same cheat under the guard, after it has had these items evaluated in unions that it gave up. For any
/// other it has to guess the key.
fn guarded_round(session: &Session, evaluated: &[Item], coins: Coins, secret: usize) -> usize {
    let (plan, own_rng, rng) = (session.plan(), &mut coins.sender_rng(), &mut coins.receiver_rng());
    let (key, guessed_key) = (GuardKey::generate(rng), GuardKey::generate(own_rng));
    let set = PreparedSet::new(plan, &key, &key.tokens(&candidates()[secret])).unwrap();

    let (mut known, mut last) = (BTreeMap::new(), None);
    for asked in evaluated.chunks(SENDER_BOUND) {
        let (request, blinded) = request(asked, own_rng);
        let (receiver, hello) =
            Receiver::setup_guarded(session, &key, &blinded, rng.fork()).unwrap();
        let setup = messages::read_receiver_setup(plan, &hello).unwrap();
        known.extend(asked.iter().zip(request.tokens(setup.evaluated).unwrap()));
        last = Some((receiver, setup.salt));
    }
    let (receiver, salt) = last.unwrap();
    let reply = reply_to_zeros(plan, coins, |keys, zeros| {
        receiver.reduce_guarded(&set, keys, zeros).unwrap().1
    });
    let token =
        |item: Item| known.get(&item).copied().unwrap_or_else(|| guessed_key.tokens(&[&item])[0]);
    let tokens =
        |set: Vec<Item>| set.into_iter().map(|item| token(item).to_bytes().to_vec()).collect();
    best_match(plan, &salt, &reply, candidates().map(tokens))
}

#[test]
fn with_the_guard_it_tells_them_apart_only_by_items_that_it_had_evaluated() {
    let session = Session::bgv(&Plan::new(&linear().with_guard()).unwrap()).unwrap();
    let (common, all) = (items(0..7), items((0..7).chain([100, 101])));
    play(2, |coins, secret| guarded_round(&session, &common, coins, secret)).assert_chance();
    play(2, |coins, secret| guarded_round(&session, &all, coins, secret)).assert_broken();
}

/// What the receiver keeps if the entry of the evaluated item 9 carries this payload.
fn kept_of(session: &Session<Bgv, BgvLhe>, payload: &[u8]) -> (Vec<Item>, usize) {
    let (plan, coins) = (session.plan(), Coins::new(0));
    let key = GuardKey::generate(&mut coins.receiver_rng());
    let set = PreparedSet::new(plan, &key, &key.tokens(&items(0..4))).unwrap();
    let (request, blinded) = request(&items([9]), &mut coins.sender_rng());
    let (receiver, hello) =
        Receiver::setup_guarded(session, &key, &blinded, coins.receiver_rng()).unwrap();
    let evaluated = messages::read_receiver_setup(plan, &hello).unwrap().evaluated;
    let token: Token = request.tokens(evaluated).unwrap()[0];

    let (sender, keys) = Sender::setup(session, coins.sender_rng()).unwrap();
    let (sender, encoded) = sender.encode_for_union(&hello, &[token.as_ref()], &[payload]).unwrap();
    let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded).unwrap();
    let harvest = receiver.union_guarded(&key, &sender.map(&reply).unwrap()).unwrap();
    (harvest.new_entries.into_iter().map(|(entry, _)| entry.item).collect(), harvest.faults.len())
}

#[test]
fn a_payload_that_was_not_evaluated_is_dropped_wherever_union_finds_the_points() {
    let payload = |item: &[u8]| Labelled::new(item, Vec::new()).to_payload();
    for schedule in [Schedule::Linear, Schedule::Reciprocal] {
        let config = Config { schedule, ..linear() }.with_labels(4).with_guard();
        let session = Session::bgv(&Plan::new(&config).unwrap()).unwrap();
        assert_eq!(kept_of(&session, &payload(&[9])), (items([9]), 0));
        assert_eq!(kept_of(&session, &payload(&[10])), (vec![], 1), "it is one more question");
    }
    // Protocol 1 shows no point, which is why its cheat has twice as many questions.
    let config = circuit::variants()[0].configure(&linear()).with_labels(4).with_guard();
    let session = Session::bgv(&Plan::new(&config).unwrap()).unwrap();
    assert_eq!(kept_of(&session, &payload(&[10])), (items([10]), 0));
    assert_eq!(kept_of(&session, &payload(&[10, 10])), (vec![], 1), "it is over the bound");
    assert_eq!(kept_of(&session, b"no"), (vec![], 1), "it is no item with labels");
}

#[test]
fn no_blinded_element_comes_twice_be_it_for_one_item_or_for_padding() {
    let (plan, rng) = (Plan::new(&linear().with_guard()).unwrap(), &mut Coins::new(0).sender_rng());
    let sets = [items([]), items([]), items([1]), items([1]), items([1, 2])];
    let requests = sets.map(|set| request(&set, rng).1);
    let elements = requests.iter().flat_map(|bytes| messages::read_request(&plan, bytes).unwrap());
    assert_eq!(HashSet::<_>::from_iter(elements).len(), SENDER_BOUND * requests.len());
}

#[test]
fn each_guarded_union_has_a_salt_of_its_own_for_its_seals() {
    let session = Session::bgv(&Plan::new(&linear().with_guard()).unwrap()).unwrap();
    let key = GuardKey::generate(&mut Coins::new(0).receiver_rng());
    let blinded = request(&[], &mut Coins::new(0).sender_rng()).1;
    let salt = |run| {
        let setup =
            Receiver::setup_guarded(&session, &key, &blinded, Coins::new(run).receiver_rng());
        messages::read_receiver_setup(session.plan(), &setup.unwrap().1).unwrap().salt
    };
    assert_eq!(HashSet::<_>::from_iter((0..4).map(salt)).len(), 4);
}

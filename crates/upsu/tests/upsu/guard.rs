//! Unions under the guard, against one prepared set.

use upsu::guard::{GuardKey, PreparedSet, Request};

use crate::*;

/// A toy plan for up to 12 items, and senders of up to 4 with labels.
fn largest(variant: Variant) -> Plan {
    let mut config = toy(variant, 1, 4);
    (config.receiver_bound, config.max_item_bytes) = (12, 2);
    Plan::new(&config.with_labels(5).with_guard()).unwrap()
}

fn prepared(plan: &Plan, x: &Set) -> PreparedSet {
    let key = GuardKey::generate(&mut coins(0));
    PreparedSet::new(plan, &key, &key.tokens(x)).unwrap()
}

fn bare(items: &Set) -> Vec<Labelled> {
    items.iter().map(|item| Labelled::new(&item[..], Vec::new())).collect()
}

/// One union, in which the request and the receiver are saved between their steps. It returns the new
/// entries, which it has added to the set.
fn unite(plan: &Plan, set: &mut PreparedSet, y: &[Labelled]) -> Result<Vec<Labelled>, Error> {
    let (session, bound) = (Session::for_plan(plan)?, plan.config().sender_bound);
    let (request, blinded) = Request::new(y.to_vec(), bound, &mut coins(1))?;
    let (receiver, hello) = Receiver::setup_guarded(&session, set.key(), &blinded, coins(2))?;
    let (sender, keys) = Sender::setup(&session, coins(3))?;
    let (sender, encoded) = sender.encode_guarded(&hello, Request::restore(&request.save())?)?;
    let receiver = Receiver::restore(&session, &receiver.save()?, coins(4))?;
    let (receiver, reply) = receiver.reduce_guarded(set, &keys, &encoded)?;
    let mapped = sender.map(&reply)?;
    receiver.check_map(&mapped)?;
    assert!(receiver.check_map(&mapped[..mapped.len() - 1]).is_err());
    let harvest = receiver.union_guarded(set.key(), &mapped)?;

    let Bytes { setup, encode, reduce, map, .. } = plan.report().bytes;
    let lens = [blinded.len() + hello.len() + keys.len(), encoded.len(), reply.len(), mapped.len()];
    assert_eq!(lens.map(|len| len as u64), [setup, encode, reduce, map]);
    assert!(harvest.faults.is_empty(), "{:?}", harvest.faults);
    let (new, tokens): (Vec<_>, Vec<_>) = harvest.new_entries.into_iter().unzip();
    set.add(&tokens, bound).map(|()| new)
}

#[test]
fn under_every_variant_one_set_serves_senders_of_any_bound_as_it_grows() {
    for variant in variants() {
        let plan = largest(variant);
        let mut set = prepared(&plan, &numbers(0..5));
        let labelled = numbers(3..7).into_iter().map(|item| {
            let labels = vec![format!("é{}", item[0]), String::new()];
            Labelled::new(item, labels)
        });
        let first = Vec::from_iter(labelled);
        assert_eq!(unite(&plan, &mut set, &first).unwrap(), first[2..], "{variant:?}");

        let (smaller, second) = (plan.for_sender(2, false).unwrap(), bare(&numbers(6..8)));
        assert_eq!(unite(&smaller, &mut set, &second).unwrap(), second[1..], "{variant:?}");
        assert_eq!(set.len(), 8);
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_run_of_unions_gives_the_plain_union(
        x in prop::collection::btree_set(0..12usize, 0..12),
        senders in prop::collection::vec((prop::collection::vec(0..12usize, 0..4), 0..2usize), 1..4),
        variant in prop::sample::select(&WITH_POWER_SUMS[..]),
    ) {
        let (plan, mut all) = (largest(variant), x.clone());
        let mut set = prepared(&plan, &numbers(x));
        for (y, spare) in senders {
            let own = plan.for_sender((y.len() + spare).max(1), false).unwrap();
            let new = unite(&own, &mut set, &bare(&numbers(y.clone()))).unwrap();
            let expected = BTreeSet::from_iter(y.into_iter().filter(|&item| all.insert(item)));
            prop_assert_eq!(new, bare(&numbers(expected)));
        }
        prop_assert_eq!(set.len(), all.len());
    }
}

#[test]
fn a_small_sender_pays_for_its_own_bound_in_the_field_of_the_largest() {
    let config = secure(RECIPROCAL, 1 << 22, 1 << 17).with_labels(256).with_guard();
    let largest = Plan::new(&config).unwrap();
    let [with, without] = [true, false].map(|labels| largest.for_sender(256, labels).unwrap());
    assert_eq!([with.field(), without.field()], [largest.field(); 2]);
    let [with, without] = [with, without].map(|plan| plan.report().bytes.total());
    assert!(with == without + 257 * 256 && with < 7_000_000, "{with} and {without}");
    assert!([0, (1 << 17) + 1].iter().all(|&bound| largest.for_sender(bound, true).is_err()));
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let said = result.err().expect("it must be refused").to_string();
    assert!(said.contains(words), "{said}");
}

/// Under each of these mistakes shared items would come out as new.
#[test]
fn another_key_another_set_and_steps_without_the_guard_are_refused() {
    let (plan, x) = (largest(LINEAR), numbers(0..5));
    let (session, set) = (Session::bgv(&plan).unwrap(), prepared(&plan, &x));
    let request = || Request::new(bare(&x[..2].to_vec()), 4, &mut coins(1)).unwrap();
    let setup = || Receiver::setup_guarded(&session, set.key(), &request().1, coins(2)).unwrap();
    let sender = || Sender::setup(&session, coins(3)).unwrap();
    let (hello, keys) = (setup().1, sender().1);
    let (encoder, encoded) = sender().0.encode_guarded(&hello, request().0).unwrap();
    let reduce = |set: &PreparedSet| setup().0.reduce_guarded(set, &keys, &encoded);
    let mapped = encoder.map(&reduce(&set).unwrap().1).unwrap();

    let renewed = GuardKey::generate(&mut coins(9));
    assert_refused(reduce(&PreparedSet::new(&plan, &renewed, &[]).unwrap()), "another key");
    assert_refused(reduce(&set).unwrap().0.union_guarded(&renewed, &mapped), "another key");
    let mut larger = plan.config().clone();
    (larger.receiver_bound, larger.field) = (13, Some(plan.field()));
    assert_refused(reduce(&prepared(&Plan::new(&larger).unwrap(), &x)), "another field or bound");

    let needs_guard = "needs the steps of the guard";
    assert_refused(Receiver::setup(&session, coins(2)), needs_guard);
    assert_refused(setup().0.prepare(&x), needs_guard);
    assert_refused(sender().0.encode(&hello, &x[..2]), needs_guard);
    assert_refused(sender().0.encode_entries(&hello, &[("a", "a")]), needs_guard);
    assert_refused(reduce(&set).unwrap().0.union(&mapped), needs_guard);
    let unguarded = Plan::new(&toy(LINEAR, 12, 4)).unwrap();
    assert_refused(PreparedSet::new(&unguarded, set.key(), &[]), "need a guarded plan");
}

#[test]
fn the_receiver_evaluates_exactly_the_senders_bound() {
    let (session, key) =
        (Session::bgv(&largest(LINEAR)).unwrap(), GuardKey::generate(&mut coins(0)));
    for bound in [3, 5] {
        let blinded = Request::new(Vec::new(), bound, &mut coins(1)).unwrap().1;
        assert_refused(Receiver::setup_guarded(&session, &key, &blinded, coins(2)), "as many as");
    }
    assert_refused(Request::new(bare(&numbers(0..5)), 4, &mut coins(1)), "bound of 4");
    assert_refused(Request::new(Vec::new(), 0, &mut coins(1)), "must be from 1");
}

#[test]
fn a_long_item_and_long_labels_are_refused() {
    let plan = largest(LINEAR);
    let mut set = prepared(&plan, &numbers(0..5));
    let long_item = Labelled::new("abc", Vec::new());
    assert_refused(unite(&plan, &mut set, &[long_item]), "item at index 0 is longer");
    let long_labels = Labelled::new("ab", vec!["123".into(), "56".into()]);
    assert_refused(unite(&plan, &mut set, &[long_labels]), "payload at index 0 is longer");
}

#[test]
fn a_withdrawn_entry_is_not_sent_and_the_others_keep_their_tokens() {
    let plan = largest(LINEAR);
    let (session, set) = (Session::bgv(&plan).unwrap(), prepared(&plan, &numbers([2])));
    let y = bare(&numbers(0..4));
    let (mut request, blinded) = Request::new(y.clone(), 4, &mut coins(1)).unwrap();
    request.retain(|entry| *entry != y[1]);
    let (receiver, hello) =
        Receiver::setup_guarded(&session, set.key(), &blinded, coins(2)).unwrap();
    let (sender, keys) = Sender::setup(&session, coins(3)).unwrap();
    let (sender, encoded) =
        sender.encode_guarded(&hello, Request::restore(&request.save()).unwrap()).unwrap();
    let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded).unwrap();
    let harvest = receiver.union_guarded(set.key(), &sender.map(&reply).unwrap()).unwrap();
    assert!(
        harvest.new_entries.iter().map(|(entry, _)| entry).eq([&y[0], &y[3]])
            && harvest.faults.is_empty()
    );
}

const SAVED_REQUEST: &[u8] = include_bytes!("../fixtures/saved-request.v1");
const REQUEST: &[u8] = include_bytes!("../fixtures/request.v1");

#[test]
fn the_stored_request_opens_and_its_message_is_answered() {
    let request = Request::restore(SAVED_REQUEST).unwrap();
    let entries = [Labelled::new("a", vec!["old".into()]), Labelled::new("b", vec!["new".into()])];
    assert!(request.entries().eq(&entries) && request.bound() == 4);
    assert!(*Request::restore(SAVED_REQUEST).unwrap().save() == SAVED_REQUEST);

    let plan = largest(LINEAR);
    let (session, set) = (Session::bgv(&plan).unwrap(), prepared(&plan, &vec![b"a".to_vec()]));
    let (receiver, hello) =
        Receiver::setup_guarded(&session, set.key(), REQUEST, coins(2)).unwrap();
    let (sender, keys) = Sender::setup(&session, coins(3)).unwrap();
    let (sender, encoded) = sender.encode_guarded(&hello, request).unwrap();
    let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded).unwrap();
    let harvest = receiver.union_guarded(set.key(), &sender.map(&reply).unwrap()).unwrap();
    assert_eq!(harvest.new_entries, [(entries[1].clone(), set.key().tokens(&["b"])[0])]);
}

#[test]
fn neither_a_key_nor_a_token_nor_a_set_shows_in_debug() {
    let set = prepared(&largest(LINEAR), &numbers(0..5));
    let shown = format!("{:?} {:?} {set:?}", set.key(), set.key().tokens(&["a"]));
    assert_eq!(shown, "GuardKey { .. } [Token { .. }] PreparedSet { bound: 12, .. }");
}

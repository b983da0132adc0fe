//! The parts of a store that need a clock of their own, a kill at a chosen point, or a sender that cheats.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use upsu::guard::Request;
use upsu::{Labelled, Protocol, Receiver, Schedule, Security, Sender, Session};
use upsu_sets::{ReadOptions, Set};

use super::admission::{Denial, Partner, admit};
use super::by_files::{Letter, Progress, Stray};
use super::unions::{Agreement, UnionId};
use super::*;
use crate::Event;

const DAY: i64 = 24 * 60 * 60;

fn plan(receiver_bound: usize) -> Plan {
    let mut config = Config::for_sizes(receiver_bound, 4);
    (config.protocol, config.schedule, config.security) =
        (Protocol::Two, Schedule::Linear, Security::Toy);
    Plan::new(&config.with_labels(8).with_guard()).unwrap()
}

fn list(rule: ItemRule, items: impl IntoIterator<Item = impl ToString>) -> Set {
    let mut options = ReadOptions::default();
    options.items = rule;
    let lines: String = items.into_iter().map(|item| item.to_string() + "\n").collect();
    Set::read("list", lines.as_bytes(), &options).unwrap()
}

fn partner(number: u8) -> Partner {
    Partner { secret_id: [number; 32], name: number.to_string() }
}

/// A store with an empty list.
fn store(rule: ItemRule, plan: &Plan) -> (GuardedStore, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let mut store =
        GuardedStore::create(&folder.path().join("db"), rule, plan, StoreOptions::default())
            .unwrap();
    store.set_list(&list(rule, [""; 0])).unwrap();
    (store, folder)
}

/// The items of the set, each of which must have its own token.
fn members(store: &GuardedStore) -> Vec<String> {
    let items = Vec::from_iter(store.items().unwrap().into_iter().map(|stored| stored.item));
    let check = |db: &rusqlite::Connection| {
        let settings = Settings::read(db)?;
        let mut select = db.prepare("SELECT token FROM items ORDER BY item")?;
        let tokens = select.query_map([], |row| row.get(0).map(Token::from_bytes))?.flatten();
        assert!(tokens.eq(settings.key.tokens(&items)) && settings.members()? == items.len());
        Ok(database::check_contents(db)?)
    };
    store.database.read(check).unwrap();
    items.into_iter().map(|item| String::from_utf8(item).unwrap()).collect()
}

/// A union as far as the stored Map, which `damage` has changed. Its sender does not spell its items.
fn keep_map(
    store: &GuardedStore,
    plan: &Plan,
    items: &[&str],
    damage: fn(&mut Vec<u8>),
) -> UnionId {
    let (session, rng) = (Session::bgv(plan).unwrap(), || SecretRng::insecure_from_seed(1));
    let (set, _) = store.prepare(plan).unwrap();
    let entries = items.iter().map(|&item| Labelled::new(item, Vec::new())).collect();
    let (request, blinded) = Request::new(entries, 4, &mut rng()).unwrap();
    let (receiver, hello) = Receiver::setup_guarded(&session, set.key(), &blinded, rng()).unwrap();
    let (sender, keys) = Sender::setup(&session, rng()).unwrap();
    let (sender, encoded) = sender.encode_guarded(&hello, request).unwrap();
    let (receiver, reply) = receiver.reduce_guarded(&set, &keys, &encoded).unwrap();
    let mut mapped = sender.map(&reply).unwrap();
    damage(&mut mapped);
    let agreement = Agreement { partner: &partner(1), plan, label_names: &[] };
    store.keep_map(&agreement, set.key(), &receiver.save().unwrap(), &mapped).unwrap()
}

#[test]
fn a_charge_counts_for_a_day_and_for_its_own_secret() {
    let plan = plan(32);
    let (store, _folder) = store(ItemRule::Text, &plan);
    let is_admitted = |secret, bound, time| {
        let admitted =
            store.database.write(|db| admit(db, &partner(secret), bound, plan.config(), time));
        admitted
            .inspect_err(|error| {
                assert!(matches!(error.downcast_ref(), Some(Denial::Budget { .. })))
            })
            .is_ok()
    };
    assert!((0..16).all(|time| is_admitted(1, 4, time)));
    assert!(!is_admitted(1, 1, DAY - 1) && is_admitted(2, 4, DAY - 1));
    assert!(!is_admitted(1, 1, -DAY), "a clock that is set back gives nothing back");
    assert_eq!([3, 2, 1].map(|bound| is_admitted(1, bound, DAY)), [true, false, true]);
}

#[test]
fn an_idle_union_is_given_up_but_never_a_stored_map_and_it_is_only_its_own_senders() {
    let plan = plan(32);
    let (store, _folder) = store(ItemRule::Text, &plan);
    let (alice, bob) = (partner(1), partner(2));
    let letter = |partner| Letter { partner, name: [1; 32], answers: [7; 32] };
    let setup = |_: &GuardKey| Ok(Progress { party: Vec::new().into(), message: vec![7; 32] });
    let agreement = Agreement { partner: &alice, plan: &plan, label_names: &[] };
    store.open_union(&letter(&alice), &agreement, plan.config(), setup).unwrap();
    keep_map(&store, &plan, &["a"], |_| {});
    let is_found = |partner| {
        let found = store.find_union(&letter(partner));
        found
            .inspect_err(|error| assert!(matches!(error.downcast_ref(), Some(Stray::Unknown))))
            .is_ok()
    };
    assert_eq!([&alice, &bob].map(is_found), [true, false]);

    for (days, is_kept) in [(13, true), (15, false)] {
        store.database.write(|db| admit(db, &bob, 1, plan.config(), now() + days * DAY)).unwrap();
        assert_eq!(is_found(&alice), is_kept);
    }
    assert_eq!(members(&store), ["a"]);
}

#[test]
fn received_items_get_their_one_spelling_and_its_token() {
    let plan = plan(32);
    let (mut store, _folder) = store(ItemRule::Domain, &plan);
    store.set_list(&list(ItemRule::Domain, ["a.example"])).unwrap();
    let id = keep_map(&store, &plan, &["A.example", "B.example", "b.example.", "no name"], |_| {});
    assert_eq!(store.conclude(id).unwrap().unwrap().new_items, 2);
    assert_eq!(members(&store), ["a.example", "b.example", "no name"]);
    assert!(store.set_list(&list(ItemRule::Text, ["a.example"])).is_err());
}

#[test]
fn a_map_that_is_malformed_inside_is_dropped_and_blocks_nothing() {
    let plan = plan(32);
    let (store, _folder) = store(ItemRule::Text, &plan);
    // The magic of the first ciphertext.
    let id = keep_map(&store, &plan, &["a"], |mapped| mapped[22] ^= 1);
    assert!(store.conclude(id).unwrap().unwrap().faults.unwrap().contains("dropped"));
    keep_map(&store, &plan, &["b"], |_| {});
    assert_eq!(members(&store), ["b"]);
}

#[test]
fn a_renewal_keeps_a_stored_map_and_what_arrives_meanwhile() {
    let plan = plan(32);
    let (mut other, _folder) = store(ItemRule::Text, &plan);
    other.set_list(&list(ItemRule::Text, ["a"])).unwrap();
    let (path, old_key) = (other.path().to_owned(), other.prepare(&plan).unwrap().0.key().clone());
    let (other, own_plan) = (Mutex::new(other), plan.clone());
    let observer = Observer::new(move |event| {
        if let Event::Evaluated { .. } = event {
            let mut other = other.lock().unwrap();
            other.set_list(&list(ItemRule::Text, ["a", "b"])).unwrap();
            keep_map(&other, &own_plan, &["c"], |_| {});
        }
    });
    let mut store =
        GuardedStore::open(&path, StoreOptions { observer, ..Default::default() }).unwrap();
    assert_eq!(store.renew_key().unwrap(), 0);
    assert_eq!(members(&store), ["a", "b", "c"]);
    assert!(*store.prepare(&plan).unwrap().0.key() != old_key);
}

#[test]
fn a_first_start_that_is_killed_serves_nobody_and_goes_on_where_it_was() {
    let (folder, plan, items) =
        (tempfile::tempdir().unwrap(), plan(1 << 14), list(ItemRule::Text, 0..8200));
    let path = folder.path().join("db");
    let killing = StoreOptions {
        observer: Observer::new(|_| resume_unwind(Box::new(()))),
        ..Default::default()
    };
    let mut store = GuardedStore::create(&path, ItemRule::Text, &plan, killing).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| store.set_list(&items))).is_err());

    let told = Arc::new(Mutex::new(Vec::new()));
    let heard = told.clone();
    let observer = Observer::new(move |event| {
        if let Event::Evaluated { done, total } = event {
            heard.lock().unwrap().push((done, total));
        }
    });
    let mut store =
        GuardedStore::open(&path, StoreOptions { observer, ..Default::default() }).unwrap();
    assert!(store.prepare(&plan).is_err() && store.admit(&partner(1), 1, plan.config()).is_err());
    assert!(store.items().unwrap_err().to_string().contains("give --set"));
    let change = store.set_list(&items).unwrap();
    assert_eq!(
        (change.added, change.evaluated, &told.lock().unwrap()[..]),
        (8200, 8, &[(8, 8)][..])
    );
    assert!(GuardedStore::create(&path, ItemRule::Text, &plan, StoreOptions::default()).is_err());
}

#[test]
fn a_key_that_is_renewed_while_a_list_is_read_leaves_no_token_of_the_old() {
    let (other, _folder) = store(ItemRule::Text, &plan(32));
    let (path, other) = (other.path().to_owned(), Mutex::new(other));
    let observer = Observer::new(move |_| drop(other.lock().unwrap().renew_key()));
    let mut store =
        GuardedStore::open(&path, StoreOptions { observer, ..Default::default() }).unwrap();
    store.set_list(&list(ItemRule::Text, ["a", "b"])).unwrap();
    assert_eq!(members(&store), ["a", "b"]);
}

#[test]
fn damage_to_an_open_store_is_noticed_before_it_is_prepared() {
    let plan = plan(32);
    let (mut store, _folder) = store(ItemRule::Text, &plan);
    store.set_list(&list(ItemRule::Text, ["a"])).unwrap();
    let other = rusqlite::Connection::open(store.path()).unwrap();
    other.execute("UPDATE items SET token = zeroblob(32)", []).unwrap();
    assert!(store.prepare(&plan).unwrap_err().is::<database::StoreFault>());
}

#[test]
fn a_list_that_seems_cut_short_or_misread_is_refused_unless_it_is_trusted() {
    let (mut store, _folder) = store(ItemRule::Text, &plan(1 << 12));
    let numbers = |len| list(ItemRule::Text, 0..len);
    let whole_rows = list(ItemRule::Text, ["a.example,ours", "b.example,theirs"]);
    for (new, is_taken) in [
        (numbers(2000), true),
        (numbers(999), false),
        (numbers(1000), true),
        (numbers(1), true),
        (numbers(0), false),
        (whole_rows, false),
    ] {
        let before = store.items().unwrap().len();
        let taken = store
            .set_list(&new)
            .inspect_err(|error| assert!(error.to_string().contains("--trust-list")));
        assert_eq!(
            (taken.is_ok(), store.items().unwrap().len()),
            (is_taken, if is_taken { new.packed().len() } else { before })
        );
    }
    store.options.trusts_list = true;
    assert_eq!(store.set_list(&numbers(0)).unwrap().all_items, 0);
}

#[test]
fn a_stored_map_whose_union_keeps_failing_goes_with_its_sender_alone() {
    let plan = plan(32);
    let (mut store, _folder) = store(ItemRule::Text, &plan);
    keep_map(&store, &plan, &["a"], |_| {});
    store.database.write(|db| Ok(db.execute("UPDATE unions SET plan = ''", [])?)).unwrap();
    assert!(store.give_up_unions(None).unwrap().is_empty());
    assert!(store.items().unwrap_err().to_string().contains("the union of 1"));
    store.forget(&Selection { sender: Some("1".into()), ..Selection::default() }).unwrap();
    assert!(members(&store).is_empty());
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(16))]

    #[test]
    fn the_set_is_always_the_list_and_what_was_taken_up(
        changes in prop::collection::vec([prop::collection::btree_set("[a-d]{1,2}", 0..8), prop::collection::btree_set("[a-d]{1,2}", 0..4)], 1..4),
    ) {
        let (mut store, _folder) = store(ItemRule::Text, &plan(32));
        store.options.trusts_list = true;
        let (mut listed, mut received) = (BTreeSet::new(), BTreeSet::new());
        let mut last_union = None;
        for [items, union] in changes {
            let before = &listed | &received;
            let bytes = union.iter().map(|item| item.clone().into_bytes()).collect();
            let change = store.set_list_and_take_up(&list(ItemRule::Text, &items), bytes).unwrap();
            if last_union.replace(union.clone()) != Some(union.clone()) {
                received.extend(&union - &items);
            }
            let all = &items | &received;
            let [added, removed, evaluated] = [&items - &listed, &listed - &items, &all - &before].map(|set| set.len());
            prop_assert_eq!((change.added, change.removed, change.evaluated), (added, removed, evaluated));
            prop_assert_eq!(members(&store), Vec::from_iter(all));
            listed = items;
        }
    }
}

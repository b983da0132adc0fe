//! What only a program can see of a guarded server: the order of its work, how much it does, and what Map holds.
//!
//! The work is watched through its `tracing` spans. A subscriber belongs to the whole process, so these tests
//! have one of their own.

use std::cell::RefCell;
use std::net::TcpListener;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Once, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use tracing::span::{Attributes, Id, Record};
use tracing::{Metadata, Subscriber};
use upsu::{Config, Plan, Protocol, Schedule, Security, Step};
use upsu_net::steps::{GuardedReceiver, Party, Requested};
use upsu_net::store::{GuardedStore, Selection, StoreOptions};
use upsu_net::*;
use upsu_sets::output::{Access, Output};
use upsu_sets::{ItemRule, ReadOptions, Set};

type Watcher = Box<dyn FnMut(&'static str)>;

thread_local! {
    /// Hears the name of each span that this thread starts.
    static WATCHER: RefCell<Option<Watcher>> = const { RefCell::new(None) };
}

struct Spans;

impl Subscriber for Spans {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        WATCHER
            .with_borrow_mut(|watcher| watcher.as_mut().map(|hear| hear(span.metadata().name())));
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, _: &tracing::Event<'_>) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// Runs `work` on one thread, whose spans `watcher` hears.
fn watched<T: Send>(
    watcher: impl FnMut(&'static str) + Send + 'static,
    work: impl FnOnce() -> T + Send,
) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        WATCHER.set(Some(Box::new(watcher)));
        work()
    })
}

fn set(items: &str) -> Set {
    Set::read("set", items.replace(' ', "\n").as_bytes(), &ReadOptions::default()).unwrap()
}

fn plan(receiver_bound: usize) -> Plan {
    let mut config = Config::for_sizes(receiver_bound, 4);
    (config.protocol, config.schedule, config.security) =
        (Protocol::Two, Schedule::Linear, Security::Toy);
    Plan::new(&config.with_labels(8).with_guard()).unwrap()
}

fn open(folder: &Path) -> GuardedStore {
    let mut options = StoreOptions::default();
    options.trusts_list = true;
    GuardedStore::open(&folder.join("db"), options).unwrap()
}

/// A server whose list is `a b c d`.
struct Site {
    folder: tempfile::TempDir,
    address: String,
    server: GuardedServer,
}

impl Site {
    fn new() -> Self {
        static SUBSCRIBED: Once = Once::new();
        SUBSCRIBED.call_once(|| tracing::subscriber::set_global_default(Spans).unwrap());
        let folder = tempfile::tempdir().unwrap();
        let [db, secret] = ["db", "alice"].map(|name| folder.path().join(name));
        Secret::generate().unwrap().create(&secret).unwrap();
        let mut store =
            GuardedStore::create(&db, ItemRule::Text, &plan(32), StoreOptions::default()).unwrap();
        store.set_list(&set("a b c d")).unwrap();

        let (listener, keyring) = (
            TcpListener::bind("127.0.0.1:0").unwrap(),
            Keyring::open(&secret, &Observer::default()).unwrap(),
        );
        let address = listener.local_addr().unwrap().to_string();
        let server =
            GuardedServer::new(listener, &plan(32), store, keyring, ServerOptions::default())
                .unwrap();
        Self { folder, address, server }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Starts a sender, which calls `meddle` with the store as each of its steps begins. Its result arrives on
    /// the channel.
    fn sender(
        &self,
        items: &str,
        meddle: fn(Step, &mut GuardedStore),
    ) -> mpsc::Receiver<Result<Plan, Error>> {
        let (folder, address, items) =
            (self.folder.path().to_owned(), self.address.clone(), set(items));
        let secret = Secret::load(&self.path("alice"), &Observer::default()).unwrap();
        let mut options = SenderOptions::default();
        options.limits.security = Security::Toy;
        options.observer = Observer::new(move |event| {
            if let Event::Began { step, .. } = event {
                meddle(step, &mut open(&folder));
            }
        });
        let (done, result) = mpsc::channel();
        thread::spawn(move || done.send(send(&items, &address, &secret, &options)));
        result
    }

    /// The items that Map holds in a union with these. The store is emptied after Reduce, so that even an item
    /// which it should not have been given is added.
    fn handed_over(&mut self, items: &str) -> String {
        let _sender = self.sender(items, |step, store| {
            if step == Step::Map {
                store.set_list(&set("")).and_then(|_| store.forget(&Selection::default())).unwrap();
            }
        });
        self.server.serve_next(|_| ()).unwrap();
        self.received()
    }

    fn received(&self) -> String {
        let received = open(self.folder.path()).received(&Selection::default()).unwrap();
        Vec::from_iter(received.iter().map(|stored| String::from_utf8_lossy(&stored.item)))
            .join(" ")
    }

    /// A whole union by files.
    fn unite_by_files(&self, items: &str) {
        std::fs::write(self.path("y"), items.replace(' ', "\n")).unwrap();
        let [m0, m1, m2, m3, m4] = ["0", "1", "2", "3", "4"].map(|name| self.path(name));
        let out = |path| Output::open("--out", path, &[], Access::Update).unwrap();
        let keyring = Keyring::open(&self.path("alice"), &Observer::default()).unwrap();

        let (sender, mut limits) =
            (Party::new(self.path("state"), self.path("alice")), Limits::default());
        limits.security = Security::Toy;

        sender.request(&self.path("y"), &ReadOptions::default(), Some(4), &m0).unwrap();
        let requested = Requested::read(&m0, &keyring).unwrap();
        let receiver = GuardedReceiver::new(open(self.folder.path()), keyring).unwrap();
        assert_eq!(
            receiver.setup(&plan(64), &requested, &out(&m1)).unwrap_err().kind(),
            ErrorKind::Usage
        );
        receiver.setup(&plan(32), &requested, &out(&m1)).unwrap();
        sender.encode_requested(&limits, &m1, &m2).unwrap();
        receiver.reduce(&m2, &out(&m3)).unwrap();
        sender.map(&m3, &m4).unwrap();
        receiver.union(&m4).unwrap();
    }
}

fn leave_alone(_: Step, _: &mut GuardedStore) {}

#[test]
fn the_acknowledgement_comes_before_union_and_then_the_server_keeps_quiet() {
    let mut site = Site::new();
    let (sender, (began, union_began)) = (site.sender("a e", leave_alone), mpsc::channel());
    let watcher = move |span| {
        if span == "union" {
            sender
                .recv_timeout(Duration::from_secs(20))
                .expect("the acknowledgement is held")
                .unwrap();
            began.send(()).unwrap();
        }
    };
    assert_eq!(watched(watcher, || site.server.serve_next(|stored| stored.new_items)).unwrap(), 1);
    union_began.recv().unwrap();

    // No fixed time is below a tenth of a second, and it starts after Map.
    let _sender = site.sender("a f", leave_alone);
    let (reduced, reduce_began) = mpsc::channel();
    let watcher = move |span| {
        if span == "reduce" {
            reduced.send(Instant::now()).unwrap();
        }
    };
    watched(watcher, || site.server.serve_next(|_| ())).unwrap();
    assert!(reduce_began.recv().unwrap().elapsed() >= Duration::from_millis(100));
}

#[test]
fn an_acknowledged_map_outlives_its_server() {
    let mut site = Site::new();
    let sender = site.sender("a e", leave_alone);
    let kill = |span| {
        if span == "union" {
            resume_unwind(Box::new(()));
        }
    };
    assert!(
        catch_unwind(AssertUnwindSafe(|| watched(kill, || site.server.serve_next(|_| ()))))
            .is_err()
    );
    sender.recv().unwrap().unwrap();
    assert_eq!(site.received(), "e");
    assert_eq!(site.handed_over("e f"), "f");
}

#[test]
fn the_work_is_the_same_after_a_union_with_nothing_new_and_with_all_new() {
    let [nothing_new, all_new, no_items] = ["a b c d", "e f g h", ""].map(|items| {
        let (mut site, (heard, spans)) = (Site::new(), mpsc::channel());
        let _first = site.sender(items, leave_alone);
        // The second sender is the one that could time the work.
        watched(
            move |span| heard.send(span).unwrap(),
            || {
                site.server.serve_next(|_| ()).unwrap();
                let _second = site.sender("", leave_alone);
                site.server.serve_next(|_| ()).unwrap();
            },
        );
        Vec::from_iter(spans.try_iter())
    });
    assert_eq!([&nothing_new, &no_items], [&all_new; 2]);
    let count = |name| all_new.iter().filter(|&&span| span == name).count();
    assert_eq!(["token", "add", "block", "prepare"].map(count), [2 * 4, 2, 2, 0]);
}

#[test]
fn after_a_union_by_files_the_server_prepares_again_even_if_nothing_was_new() {
    for items in ["a b", "e f"] {
        let (mut site, (heard, spans)) = (Site::new(), mpsc::channel());
        site.unite_by_files(items);
        let _sender = site.sender("", leave_alone);
        watched(move |span| heard.send(span).unwrap(), || site.server.serve_next(|_| ())).unwrap();
        assert_eq!(spans.try_iter().filter(|&span| span == "prepare").count(), 1);
    }
}

#[test]
fn reduce_takes_the_set_as_it_then_stands_whoever_has_changed_it() {
    let mut site = Site::new();
    let _first = site.sender("e", leave_alone);
    site.server.serve_next(|_| ()).unwrap();
    assert_eq!(site.handed_over("a e f"), "f", "the server's own union");

    site.unite_by_files("g");
    assert_eq!(
        site.handed_over("a f g h"),
        "a h",
        "a union by files, and a list that has lost items"
    );

    open(site.folder.path()).renew_key().unwrap();
    assert_eq!(site.handed_over("a h i"), "i", "a new key");

    let _late = site.sender("j k", |step, store| match step {
        Step::Setup => drop(store.set_list(&set("j")).unwrap()),
        Step::Map => drop(store.set_list(&set("")).unwrap()),
        _ => {}
    });
    site.server.serve_next(|_| ()).unwrap();
    assert_eq!(site.received(), "i k", "a list that has changed since the request");

    let _overtaken = site.sender("l", |step, store| {
        if step == Step::Map {
            store.set_list(&set("m")).unwrap();
        }
    });
    site.server.serve_next(|_| ()).unwrap();
    assert_eq!(site.handed_over("l m n"), "n", "a list that has changed between Reduce and Union");
}

#[test]
fn a_union_whose_key_is_renewed_is_not_acknowledged_and_its_sender_is_told() {
    let before_reduce: fn(Step, &mut GuardedStore) =
        |step, store| drop((step == Step::Setup).then(|| store.renew_key()));
    let before_map: fn(Step, &mut GuardedStore) =
        |step, store| drop((step == Step::Map).then(|| store.renew_key()));
    for meddle in [before_reduce, before_map] {
        let mut site = Site::new();
        let (first, address, secret) =
            (site.sender("a e", meddle), site.address.clone(), site.path("alice"));
        let second = thread::spawn(move || {
            let (refused, mut options) = (first.recv().unwrap(), SenderOptions::default());
            options.limits.security = Security::Toy;
            send(&set("f"), &address, &Secret::load(&secret, &options.observer).unwrap(), &options)
                .unwrap();
            refused.unwrap_err()
        });
        site.server.serve_next(|_| ()).unwrap();
        assert_eq!(site.received(), "f");
        let error = second.join().unwrap();
        assert!(
            error
                .to_string()
                .contains("has not received the items: it declined, and says: the receiver's key")
        );
        assert_eq!(error.kind(), ErrorKind::Denied);
    }
}

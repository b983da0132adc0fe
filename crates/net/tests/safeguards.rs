//! The safeguards that a program gets without the command. Those that the command meets are tested
//! through it.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;

use upsu::{Config, Plan, Security};
use upsu_net::steps::Party;
use upsu_net::*;
use upsu_sets::output::{Access, Output};
use upsu_sets::{ReadOptions, Set};

/// A folder with a secret.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::create_dir(folder.path("secrets")).unwrap();
        Secret::generate().unwrap().create(&folder.path("secrets/alice")).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn set(&self, name: &str, lines: &str) -> Set {
        fs::write(self.path(name), lines).unwrap();
        Set::load(&self.path(name), &ReadOptions::default()).unwrap()
    }

    fn out(&self, name: &str, access: Access) -> Output {
        Output::open("--out", &self.path(name), &[], access).unwrap()
    }

    fn secret(&self) -> Secret {
        Secret::load(&self.path("secrets/alice"), &Observer::default()).unwrap()
    }

    /// A server of two items with room for one sender of two, and its address.
    fn server(&self, out: &str, observer: Observer) -> Result<(Server, String), Error> {
        let store = Store::open(self.set("x", "a\nb\n"), self.out(out, Access::Update), &observer)?;
        let keyring = Keyring::open(&self.path("secrets"), &observer)?;
        let (listener, mut options) =
            (TcpListener::bind("127.0.0.1:0").unwrap(), ServerOptions::default());
        let address = listener.local_addr().unwrap().to_string();
        options.observer = observer;
        Ok((Server::new(listener, &toy_plan(), store, keyring, options)?, address))
    }
}

fn toy_plan() -> Plan {
    let mut config = Config::for_sizes(4, 2);
    config.security = Security::Toy;
    Plan::new(&config).unwrap()
}

fn taking_toys() -> SenderOptions {
    let mut options = SenderOptions::default();
    options.limits.security = Security::Toy;
    options
}

fn kind<T>(result: Result<T, Error>) -> ErrorKind {
    result.err().expect("it must be refused").kind()
}

#[test]
fn a_store_needs_a_locked_file_and_never_loses_the_set() {
    let (folder, nobody) = (Folder::new(), &Observer::default());
    let (list, own_file) = (|| folder.set("x", "a\n"), || folder.out("x", Access::Update));
    assert_eq!(kind(Store::open(list(), Output::STDOUT, nobody)), ErrorKind::Usage);
    assert_eq!(
        kind(Store::open(list(), folder.out("u", Access::Replace), nobody)),
        ErrorKind::Usage
    );
    assert_eq!(kind(Store::open_for_new_items(list(), own_file(), nobody)), ErrorKind::Usage);
    let hosts = folder.set("x", "0.0.0.0 a.example\n");
    assert_eq!(kind(Store::open(hosts, own_file(), nobody)), ErrorKind::Usage);
    assert_eq!(kind(folder.server("secrets/union", nobody.clone())), ErrorKind::Usage);
}

#[test]
fn the_size_to_plan_for_does_not_grow_with_what_senders_brought() {
    let (folder, nobody) = (Folder::new(), &Observer::default());
    fs::write(folder.path("u"), "c\nd\n").unwrap();
    let store =
        |out| Store::open(folder.set("x", "a\n"), folder.out(out, Access::Update), nobody).unwrap();
    assert_eq!(store("u").items().len(), 3);
    assert_eq!(store("u").room_for(2).unwrap(), 1 + 16 * 2);
    assert_eq!(kind(store("x").room_for(2)), ErrorKind::Usage);
}

#[test]
fn a_sender_refuses_doubts_and_toys_and_a_full_server_stops() {
    let folder = Folder::new();
    let (mut server, address) = folder.server("u", Observer::default()).unwrap();
    let serving = thread::spawn(move || {
        let first =
            server.serve_next(|stored| (stored.sender.name().map(String::from), stored.all_items));
        (first.unwrap(), kind(server.serve_next(|_| ())))
    });
    let send = |lines, options| send(&folder.set("y", lines), &address, &folder.secret(), &options);
    let in_doubt = ErrorKind::File(upsu_sets::ErrorKind::InDoubt);
    assert_eq!(kind(send("b,ours\nc,theirs\n", taking_toys())), in_doubt);
    assert_eq!(kind(send("b\nc\n", SenderOptions::default())), ErrorKind::Terms);
    send("b\nc\n", taking_toys()).unwrap();

    let full = ErrorKind::Full { bound_needed: 8 };
    assert_eq!(serving.join().unwrap(), ((Some("alice".into()), 3), full));
    assert_eq!(fs::read_to_string(folder.path("u")).unwrap(), "a\nb\nc\n");
}

#[test]
fn a_server_that_is_dropped_frees_its_port_and_sends_its_queue_away() {
    let (folder, (connected, queued)) = (Folder::new(), mpsc::channel());
    let observer = Observer::new(move |event| {
        if let Event::Connected(_) = event {
            connected.send(()).unwrap();
        }
    });
    let (server, address) = folder.server("u", observer).unwrap();
    let (set, to, secret) = (folder.set("y", "c\n"), address.clone(), folder.secret());
    let sender = thread::spawn(move || send(&set, &to, &secret, &taking_toys()));
    queued.recv().unwrap();
    drop(server);
    assert!(TcpStream::connect(&address).is_err());
    assert_eq!(kind(sender.join().unwrap()), ErrorKind::Connection);
}

#[test]
fn a_step_refuses_a_set_over_its_bound_or_in_doubt_and_a_message_out_of_turn() {
    let folder = Folder::new();
    let party = Party::new(folder.path("state"), folder.path("secrets/alice"));
    let setup = |lines| {
        fs::write(folder.path("x"), lines).unwrap();
        party.setup(
            &folder.path("x"),
            &ReadOptions::default(),
            |_| Ok::<_, Error>(toy_plan()),
            &folder.path("1"),
        )
    };
    assert!(setup("a\nb\nc\nd\ne\n").unwrap_err().to_string().contains('4'));
    setup("a\nb\nc\nd\n").unwrap();
    assert_eq!(kind(party.map(&folder.path("1"), &folder.path("2"))), ErrorKind::OutOfTurn);

    let sender = Party::new(folder.path("other state"), folder.path("secrets/alice"));
    fs::write(folder.path("y"), "b,ours\nc,theirs\n").unwrap();
    let [set, input, out] = ["y", "1", "2"].map(|name| folder.path(name));
    let encoded = sender.encode(&set, &ReadOptions::default(), &taking_toys().limits, &input, &out);
    assert_eq!(kind(encoded), ErrorKind::File(upsu_sets::ErrorKind::InDoubt));
}

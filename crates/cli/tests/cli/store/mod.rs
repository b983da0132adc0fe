//! A receiver with `--store`: its server, its steps by files, and the commands on the store.

mod by_files;
mod exporting;
mod faults;
mod kills;
mod serving;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::{Pid, Signal, kill_process};

use crate::peers::SECRET;
use crate::{Folder, Process};

/// Toy parameters, under a schedule that is quick to plan.
const TOY: &str = "--security toy --protocol 2 --schedule linear";
const BOUNDS: &str =
    "--sender-bound 4 --receiver-bound 32 --max-item-bytes 16 --max-label-bytes 40";

/// A folder with the secrets of `alice`, which is that of the [`Peer`](crate::peers::Peer), and of `bob`.
fn folder() -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("senders")).unwrap();
    for (name, secret) in [("alice", SECRET.into()), ("bob", SECRET.replace("1f", "ff"))] {
        let name = format!("senders/{name}");
        folder.write(&name, secret);
        fs::set_permissions(folder.path(&name), fs::Permissions::from_mode(0o600)).unwrap();
    }
    folder
}

fn serve_line(options: &str) -> String {
    format!("serve --store db --listen 127.0.0.1:0 --secret senders {TOY} {options}")
}

/// A server with these options, and its address.
fn serve_with(folder: &Folder, options: &str) -> (Process, String) {
    let mut server = folder.spawn(&serve_line(options));
    let address = server.says("Listening on");
    (server, address)
}

/// The same for the list `x` and the usual bounds.
fn serve(folder: &Folder) -> (Process, String) {
    serve_with(folder, &format!("--set x {BOUNDS}"))
}

fn send(sender: &str, set: &str, to: &str) -> String {
    format!("send --set {set} --to {to} --secret senders/{sender} --security toy")
}

fn signal(server: &Process, signal: Signal) {
    kill_process(Pid::from_child(&server.child), signal).unwrap();
}

/// What `upsu export` prints, with spaces in place of its line feeds.
#[track_caller]
fn exported(folder: &Folder, options: &str) -> String {
    folder.expect(&format!("export --store db {options}"), 0, &[]).trim_end().replace('\n', " ")
}

/// The six commands of a union by files. The sender's state is called `name`, and its messages `name.0` to
/// `name.4`.
fn steps(sender: &str, set: &str, name: &str) -> [String; 6] {
    let (own, store) =
        (format!("--state {name} --secret senders/{sender}"), "--store db --secret senders");
    [
        format!("step request {own} --out {name}.0 --set {set} --sender-bound 4"),
        format!("step setup {store} --in {name}.0 --out {name}.1 --set x {BOUNDS} {TOY}"),
        format!("step encode {own} --in {name}.1 --out {name}.2 --security toy"),
        format!("step reduce {store} --in {name}.2 --out {name}.3"),
        format!("step map {own} --in {name}.3 --out {name}.4"),
        format!("step union {store} --in {name}.4"),
    ]
}

#[track_caller]
fn take(folder: &Folder, steps: &[String]) {
    for step in steps {
        folder.expect(step, 0, &[]);
    }
}

/// One number from the store's tables.
fn query(folder: &Folder, sql: &str) -> i64 {
    let db = rusqlite::Connection::open(folder.path("db")).unwrap();
    db.query_row(sql, [], |row| row.get(0)).unwrap()
}

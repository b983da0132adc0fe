//! `upsu serve --store`: the guarded server, which reads its list again on SIGHUP.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;

use anyhow::{bail, ensure};
use upsu_net::store::{GuardedStore, StoreOptions};
use upsu_net::{GuardedServer, Keyring, ServerOptions};
use upsu_sets::{ReadOptions, Set};

use super::reports::Reports;
use super::stop::Stop;
use super::{Args, Service, check_apart_from_secrets, listen, log};
use crate::planning::Delivery;
use crate::{Usage, store};

pub(super) fn run(
    args: &Args,
    path: &Path,
    keyring: Keyring,
    options: ServerOptions,
) -> anyhow::Result<()> {
    if args.out.is_some() || args.new_only {
        bail!(Usage(store::NO_OUT.into()));
    }
    let mut kept = vec![("--secret", &*args.secret)];
    kept.extend(args.keeping.files().chain(args.set.as_deref().map(|set| ("--set", set))));
    let reports = args.report.as_deref().map(|path| Reports::open(path, &kept)).transpose()?;
    let folder = std::path::absolute(path)?.parent().and_then(|folder| folder.canonicalize().ok());
    check_apart_from_secrets(&keyring, ("--store", folder.as_deref()), reports.as_ref())?;
    // The first start can take minutes, so an address that is taken is named before it.
    drop(listen(args)?);

    // One reading of the list serves all the signals that have come before it starts.
    let (hangup, hangups) = mpsc::sync_channel(1);
    let locked = Vec::from_iter(reports.as_ref().and_then(Reports::latest).cloned());
    let stop = Stop::on_signals(options.gate.clone(), locked, args.once, Some(hangup))?;

    let (reading, observer) = (args.reading.options(), options.observer.clone());
    let (store, largest) =
        args.keeping.ready(path, args.set.as_deref(), &reading, &args.planning, &observer)?;
    args.planning.pace.announce(&largest, Delivery::ToStore);
    let list = List {
        store: path.to_owned(),
        set: args.set.clone(),
        reading,
        options: args.keeping.options(&observer),
    };
    thread::Builder::new().spawn(move || hangups.iter().for_each(|()| list.read_again()))?;

    let (listener, secrets) = (listen(args)?, keyring.to_string());
    let address = listener.local_addr()?;
    let mut server = GuardedServer::new(listener, &largest, store, keyring, options)?;
    let service = Service { stop, reports, once: args.once };
    service.tell_started(address, server.all_items(), &secrets)?;
    service.run(|record| Ok(server.serve_next(record)?))
}

/// What it takes to read the list again. That has a connection of its own to the store, so the server goes on
/// with the old list until the new one is whole.
struct List {
    store: PathBuf,
    set: Option<PathBuf>,
    reading: ReadOptions,
    options: StoreOptions,
}

impl List {
    fn read_again(&self) {
        match self.try_to_read() {
            Ok(change) => log::event(format_args!("SIGHUP: {change}")),
            Err(error) => {
                log::event(format_args!("SIGHUP: warning: the list stays as it was: {error:#}"))
            }
        }
    }

    fn try_to_read(&self) -> anyhow::Result<String> {
        let Some(set) = &self.set else { bail!("the server was started without --set") };
        // A pipe would now be empty, or wait for ever.
        let is_stream =
            upsu_sets::is_stdin(set) || set.metadata().is_ok_and(|file| !file.is_file());
        ensure!(!is_stream, "--set is no file that can be read again");
        let list = Set::load(set, &self.reading)?;
        list.notes().into_iter().for_each(log::event);
        Ok(store::describe(GuardedStore::open(&self.store, self.options.clone())?.set_list(&list)?))
    }
}

//! `upsu serve --out`: the server that keeps its union in a text file, and trusts its senders.

use std::path::Path;

use anyhow::anyhow;
use upsu::Plan;
use upsu_net::{DEFAULT_SENDER_BOUND, ErrorKind, Keyring, Server, ServerOptions, Store};
use upsu_sets::Set;
use upsu_sets::output::{Access, Output};

use super::reports::Reports;
use super::stop::Stop;
use super::{Args, Service, check_apart_from_secrets, listen};
use crate::files;
use crate::planning::{Delivery, Planner};
use crate::terminal::tell;

pub(super) fn run(
    args: &Args,
    set: &Path,
    out: &Path,
    keyring: Keyring,
    options: ServerOptions,
) -> anyhow::Result<()> {
    let planner = args.planning.open_apart(Delivery::ToServer)?;
    let (out, reports) = outputs(args, set, out, &keyring)?;
    let latest_report = reports.as_ref().and_then(Reports::latest).cloned();
    let locked = [out.clone()].into_iter().chain(latest_report).collect();
    let stop = Stop::on_signals(options.gate.clone(), locked, args.once, None)?;

    let load = if out.replaces(set) { Set::load_in_place } else { Set::load };
    let set = load(set, &args.reading.options())?;
    set.notes().into_iter().for_each(tell);
    let (set_len, open) =
        (set.packed().len(), if args.new_only { Store::open_for_new_items } else { Store::open });
    let store = open(set, out, &options.observer)?;
    let plan = plan(&planner, &store, set_len)?;
    store.check_room(plan.config()).map_err(|error| advise(error, args))?;
    args.planning.pace.announce(&plan, Delivery::ToServer);
    upsu::compat::who_is_left_out(&plan).into_iter().for_each(tell);

    let (listener, service) = (listen(args)?, Service { stop, reports, once: args.once });
    service.tell_started(listener.local_addr()?, store.packed().len(), &keyring.to_string())?;
    let mut server = Server::new(listener, &plan, store, keyring, options)?;
    service.run(|record| server.serve_next(record).map_err(|error| advise(error, args)))
}

fn outputs(
    args: &Args,
    set: &Path,
    out_path: &Path,
    keyring: &Keyring,
) -> anyhow::Result<(Output, Option<Reports>)> {
    let mut kept = vec![("--secret", &*args.secret)];
    kept.extend(args.planning.file());
    let would_lose_set = args.new_only || args.reading.options().column.is_some();
    kept.extend(would_lose_set.then_some(("--set", set)));
    let out = files::output("--out", out_path, &kept, Access::Update)?;

    kept.extend([("--set", set), ("--out", out_path)]);
    let reports = args.report.as_deref().map(|path| Reports::open(path, &kept)).transpose()?;
    check_apart_from_secrets(keyring, ("--out", out.folder()), reports.as_ref())?;
    Ok((out, reports))
}

/// The bounds depend on the options and the size of `--set`, and never on what senders brought.
fn plan(planner: &Planner<'_>, store: &Store, set_len: usize) -> anyhow::Result<Plan> {
    let sender = planner.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
    let receiver =
        if planner.receiver_bound().is_some() { set_len } else { store.room_for(sender)? };
    planner.plan(receiver, sender)
}

/// The server's error, with the remedy if its set is full.
fn advise(error: upsu_net::Error, args: &Args) -> anyhow::Error {
    let ErrorKind::Full { bound_needed, .. } = error.kind() else { return error.into() };
    let remedy = match args.planning.file() {
        Some(_) => format!("a new --plan, saved for a receiver of {bound_needed} items"),
        None => format!("--receiver-bound {bound_needed}"),
    };
    anyhow!("{error}. Start again with {remedy} or more; --out keeps what it holds")
}

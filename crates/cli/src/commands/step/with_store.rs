//! The receiver's steps with `--store`.

use std::path::Path;

use anyhow::{Context, bail};
use upsu_net::steps::{GuardedReceiver, Joined, Requested};
use upsu_net::{Event, Keyring};
use upsu_sets::output::{Access, Output};
use upsu_sets::wording::counted;

use super::receiver::{ReduceArgs, SetupArgs, UnionArgs};
use super::tell_to_send;
use crate::planning::Delivery;
use crate::terminal::tell;
use crate::{Usage, files, network, store};

pub(super) fn setup(args: &SetupArgs, path: &Path, input: &Path) -> anyhow::Result<()> {
    let pace = args.planning.pace;
    let observer = network::with_progress(move |event| match event {
        Event::Agreed(plan) => pace.announce(plan, Delivery::ByFile),
        other => network::show(other),
    });
    let keyring = Keyring::open(&args.secret, &observer).context("--secret")?;
    let mut kept = vec![("--secret", &*args.secret), ("--in", input)];
    kept.extend(args.keeping.files().chain(args.set.as_deref().map(|set| ("--set", set))));
    let out = message_file(&args.out, &kept)?;
    let requested = Requested::read(input, &keyring)?;

    let (set, reading) = (args.set.as_deref(), args.reading.options());
    let (store, largest) = args.keeping.ready(path, set, &reading, &args.planning, &observer)?;
    let written = GuardedReceiver::new(store, keyring)?.setup(&largest, &requested, &out)?;
    tell_to_send(&args.out, written);
    Ok(())
}

pub(super) fn reduce(args: &ReduceArgs, path: &Path) -> anyhow::Result<()> {
    let out = message_file(&args.out, &args.later.files(path))?;
    let written = open(path, &args.later.secret)?.reduce(&args.later.input, &out)?;
    tell_to_send(&args.out, written);
    Ok(())
}

pub(super) fn union(args: &UnionArgs, path: &Path) -> anyhow::Result<()> {
    if args.out.is_some() || args.new_only {
        bail!(Usage(store::NO_OUT.into()));
    }
    let report_file =
        files::optional_output("--report", args.report.as_deref(), &args.later.files(path))?;
    let Joined { sender, plan, new_items, all_items, .. } =
        open(path, &args.later.secret)?.union(&args.later.input)?;
    let new = counted(new_items as u64, "new item");
    tell(format_args!("{sender}: {new}; the union has {all_items}. Nothing more is to be sent."));

    let mut report = plan.report();
    report.new_items = Some(new_items);
    Ok(report_file.map_or(Ok(()), |file| file.write_json(&report))?)
}

fn message_file(path: &Path, kept: &[(&str, &Path)]) -> Result<Output, upsu_sets::Error> {
    files::output("--out", path, kept, Access::Update)
}

fn open(path: &Path, secret: &Path) -> anyhow::Result<GuardedReceiver> {
    let observer = network::with_progress(network::show);
    let keyring = Keyring::open(secret, &observer).context("--secret")?;
    Ok(GuardedReceiver::new(store::open(path, &observer)?, keyring)?)
}

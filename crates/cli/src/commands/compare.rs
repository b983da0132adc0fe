//! `upsu compare`: all protocols side by side.

use std::io::{self, Write};

use upsu::{Comparison, Link, Plan};
use upsu_net::memory_limit;
use upsu_sets::output::Output;

use crate::circuits;
use crate::planning::{self, Pace, Parameters, Sizes};
use crate::size::{bytes, seconds};

/// Count the depth and operations of every protocol and schedule, beside the paper's claims
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu compare --receiver-size 2^20 --sender-size 2^10
  upsu compare --receiver-size 256 --sender-size 16 --json")]
pub(crate) struct Args {
    #[command(flatten)]
    sizes: Sizes,

    /// Print JSON, with one object for each row
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    parameters: Parameters,

    #[command(flatten)]
    pace: Pace,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (receiver, sender) = args.sizes.get()?;
    let config = args.parameters.config(receiver, sender)?;
    planning::warn_if_toy(&config);
    let rows = upsu::compare_with(&config, memory_limit(), circuits::added())
        .map_err(|error| planning::explain(error, &config))?;
    if args.json {
        return Ok(Output::STDOUT.write_json(&rows)?);
    }
    Output::STDOUT.write(|out| {
        writeln!(out, "n = {}, m = {}", config.receiver_bound, config.sender_bound)?;
        depths(&rows, out)?;
        operations(&rows, out)?;
        plans(&rows, out)?;
        times(&rows, args.pace.link, out)
    })?;
    Ok(())
}

fn name(row: &Comparison) -> String {
    match row.circuit {
        Some(name) => format!("{name} {}", row.lhe),
        None => format!("{} {} {}", row.protocol, row.schedule, row.lhe),
    }
}

fn depths(rows: &[Comparison], out: &mut dyn Write) -> io::Result<()> {
    let cells = rows.iter().map(|row| {
        let counted = Some(row.reduce.depth);
        let depths =
            [counted, row.claimed_depth, row.depth_without_hint, row.claimed_depth_without_hint];
        (name(row), depths.map(|depth| depth.map_or("-".into(), |depth| depth.to_string())))
    });
    let header = ["counted", "claimed", "counted, no hint", "claimed, no hint"];
    table(out, "Depth of Reduce", header, cells)
}

fn operations(rows: &[Comparison], out: &mut dyn Write) -> io::Result<()> {
    let cells = rows.iter().flat_map(|row| {
        let steps = [
            (name(row), "sender", "Encode", row.encode),
            (String::new(), "receiver", "Reduce", row.reduce),
            (String::new(), "sender", "Map", row.map),
        ];
        steps.map(|(name, party, step, counts)| {
            let cells = [
                party.to_owned(),
                step.to_owned(),
                counts.ciphertext_products.to_string(),
                counts.scalar_products.to_string(),
                counts.key_switches.to_string(),
                counts.field_elements_sent.to_string(),
            ];
            (name, cells)
        })
    });
    let header = [
        "party",
        "step",
        "ciphertext products",
        "scalar products",
        "key switches",
        "elements sent",
    ];
    table(out, "Operations", header, cells)
}

fn plans(rows: &[Comparison], out: &mut dyn Write) -> io::Result<()> {
    let cells = rows.iter().map(|row| {
        let cells = match &row.plan {
            Some(plan) => [
                plan.field.to_string(),
                plan.fhe.ring_dimension.to_string(),
                plan.fhe.modulus_bits.to_string(),
                bytes(plan.bytes.setup),
                bytes(plan.bytes.online()),
                bytes(plan.memory_bytes),
            ],
            None => ["does not fit", "", "", "", "", ""].map(String::from),
        };
        (name(row), cells)
    });
    let header = ["field", "ring", "modulus bits", "Setup", "other messages", "memory"];
    table(out, "Parameters", header, cells)
}

fn times(rows: &[Comparison], link: Link, out: &mut dyn Write) -> io::Result<()> {
    let cells = rows.iter().filter_map(|row| {
        let (work, all_bytes) = (row.expected_seconds?, row.plan.as_ref()?.bytes.total());
        let traffic = link.seconds_in_rounds(all_bytes, Plan::ROUNDS_WITH_SETUP);
        let [receiver, sender] =
            [work.receiver_setup + work.receiver(), work.sender_setup + work.sender()];
        Some((name(row), [receiver, sender, traffic, work.total() + traffic].map(seconds)))
    });
    table(out, "Expected time", ["receiver", "sender", &format!("link of {link}"), "all"], cells)
}

/// Prints named rows, with their cells aligned to the right.
fn table<const COLUMNS: usize>(
    out: &mut dyn Write,
    title: &str,
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = (String, [String; COLUMNS])>,
) -> io::Result<()> {
    let rows: Vec<_> =
        [(title.to_owned(), header.map(String::from))].into_iter().chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|(_, cells)| cells[column].len()).max().unwrap_or(0);
    let name_width = rows.iter().map(|(name, _)| name.len()).fold(17, usize::max);
    writeln!(out)?;
    for (name, cells) in &rows {
        let cells = cells.iter().enumerate().map(|(i, cell)| format!("  {cell:>0$}", width(i)));
        writeln!(
            out,
            "{}",
            format!("{name:<name_width$}{}", cells.collect::<String>()).trim_end()
        )?;
    }
    Ok(())
}

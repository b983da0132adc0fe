//! `upsu params`: what the planner chooses for given sizes.

use std::io::{self, Write};

use upsu::{Report, RingSize};

use crate::output::Output;
use crate::planning::{self, Choices, Parameters, Sizes};
use crate::size::bytes;

/// Show the parameters and message lengths for sets of given sizes, without running anything
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu params --receiver-size 2^20 --sender-size 2^10
  upsu params --receiver-size 4096 --sender-size 1024 --schedule paper --field 6143^32 \\
      --max-item-bytes 48 --json")]
pub(crate) struct Args {
    #[command(flatten)]
    sizes: Sizes,

    /// Print JSON, with the keys of `upsu run --report`
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    choices: Choices,

    #[command(flatten)]
    parameters: Parameters,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let config = args.choices.apply(args.sizes.config(&args.parameters)?);
    let report = planning::plan(&config)?.report();
    if args.json {
        Output::Stdout.write_json(&report)
    } else {
        Output::Stdout.write(|out| print(&report, out))
    }
}

fn print(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let ring = |RingSize { ring_dimension, modulus_bits, depth, .. }| {
        format!("BGV, dimension {ring_dimension}, modulus of {modulus_bits} bits, depth {depth}")
    };
    let encoding = match report.fingerprints {
        0 => "encoded exactly".to_owned(),
        1 => "fingerprinted".to_owned(),
        count => format!("fingerprinted {count} times"),
    };
    let lines = [
        ("Protocol", format!("{}, {} schedule", report.protocol, report.schedule)),
        ("Security", report.security.to_string()),
        ("Receiver's bound", report.receiver_bound.to_string()),
        ("Sender's bound", report.sender_bound.to_string()),
        ("Batches", report.batches.to_string()),
        ("Items", format!("up to {} bytes, {encoding}", report.max_item_bytes)),
        ("Field", report.field.to_string()),
        ("FHE", ring(report.fhe)),
        ("LHE", report.lhe_ring.map_or("Paillier".to_owned(), ring)),
        ("Wrong union", format!("probability at most 2^{:.1}", report.failure_log2)),
        ("Memory", format!("about {}", bytes(report.memory_bytes))),
        ("Setup", bytes(report.bytes.setup)),
        ("Encode", bytes(report.bytes.encode)),
        ("Reduce", bytes(report.bytes.reduce)),
        ("Map", bytes(report.bytes.map)),
        ("All but Setup", bytes(report.bytes.online())),
    ];
    lines.iter().try_for_each(|(name, value)| writeln!(out, "{name:<18}{value}"))
}

//! `upsu params`: what the planner chooses for given sizes.

use std::io::{self, Write};
use std::path::PathBuf;

use upsu::{Config, Distributions, Report, RingSize};
use upsu_sets::output::Output;
use upsu_sets::wording::counted;

use crate::files;
use crate::planning::{Delivery, Planning, Sizes};
use crate::size::bytes;

/// Show the parameters and message lengths for sets of given sizes, without running anything
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu params --receiver-size 2^20 --sender-size 2^10
  upsu params --receiver-size 4096 --sender-size 1024 --schedule paper --field 6143^32 \\
      --max-item-bytes 48 --json
  upsu params --receiver-size 2^20 --sender-size 2^10 --protocol auto --save plan.json
  upsu params --plan plan.json")]
#[command(mut_arg("receiver_size", |arg| arg.required(false).required_unless_present("plan")))]
#[command(mut_arg("sender_size", |arg| arg.required(false).required_unless_present("plan")))]
pub(crate) struct Args {
    #[command(flatten)]
    sizes: Option<Sizes>,

    /// Print JSON, with the keys of `upsu run --report`
    #[arg(long)]
    json: bool,

    /// Write the whole plan to a file, which can be edited and given to --plan
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    #[command(flatten)]
    planning: Planning,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let save = files::optional_output("--save", args.save.as_deref(), &[])?;
    let (receiver, sender) = args.sizes.as_ref().map_or(Ok((0, 0)), Sizes::get)?;
    let (plan, pace) = (args.planning.open()?.plan(receiver, sender)?, &args.planning.pace);
    if let Some(save) = &save {
        save.write(|out| out.write_all(plan.to_json().as_bytes()))?;
    }
    let report = plan.report();
    match (save, args.json) {
        (Some(save), _) if save.is_stdout() => {}
        (_, true) => Output::STDOUT.write_json(&report)?,
        (_, false) => Output::STDOUT
            .write(|out| print(&report, pace.expectation(&plan, Delivery::Direct), out))?,
    }
    pace.advise(&plan, Delivery::Direct);
    Ok(())
}

fn print(report: &Report, expectation: String, out: &mut dyn Write) -> io::Result<()> {
    let ring = |RingSize { ring_dimension, modulus_bits, depth, levels, .. }| {
        let levels = counted(levels.unwrap_or(depth) as u64, "level");
        format!(
            "BGV, dimension {ring_dimension}, modulus of {modulus_bits} bits, depth {depth} in {levels}"
        )
    };
    let mut security = match report.distributions {
        usual if usual == Distributions::default() => report.security.to_string(),
        Distributions { secret, error, .. } => {
            format!("{}, with the secret {secret} and the error {error}", report.security)
        }
    };
    if report.statistical_security != Config::DEFAULT_STATISTICAL_SECURITY {
        security += &format!("; statistical security {}", report.statistical_security);
    }
    let encoding = match report.fingerprints {
        0 => "encoded exactly".to_owned(),
        1 => "fingerprinted".to_owned(),
        count => format!("fingerprinted {count} times"),
    };
    let payloads = report
        .max_payload_bytes
        .map_or(String::new(), |bytes| format!("; up to {bytes} with labels"));
    let schedule = report.circuit.clone().unwrap_or(report.schedule.to_string());
    let lines = [
        ("Protocol", format!("{}, {schedule} schedule", report.protocol)),
        ("Security", security),
        ("Receiver's bound", report.receiver_bound.to_string()),
        ("Sender's bound", report.sender_bound.to_string()),
        ("Batches", report.batches.to_string()),
        ("Items", format!("up to {} bytes, {encoding}{payloads}", report.max_item_bytes)),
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
        ("All messages", bytes(report.bytes.total())),
        ("Expected time", expectation),
    ];
    lines.iter().try_for_each(|(name, value)| writeln!(out, "{name:<18}{value}"))
}

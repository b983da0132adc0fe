//! `upsu bench`: measure unions of growing size, and redraw the paper's figures.

mod case;
mod figures;
mod published;
mod records;
mod svg;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use upsu::{Config, Error, Plan, Schedule, Security};
use upsu_sets::output::{Access, Output};

use crate::terminal::tell;
use crate::{files, planning, progress, size};
use case::Case;
use figures::Plot;
use records::Record;

/// Measure unions of growing size, check each, and write CSV and SVG plots beside the paper's points
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu bench --out-dir plots --machine laptop --receiver-sizes 2^10,2^12,2^14
  upsu bench --out-dir plots --cases experiment --receiver-sizes 2^20 --csv slow.csv
  upsu bench --out-dir plots --cases 3-slots --receiver-sizes 2^12 --batches 4,8,16 --plots batch
  upsu bench --out-dir plots --from plots/measurements.csv slow.csv")]
pub(crate) struct Args {
    /// The directory for the plots, which is created if need be
    #[arg(long, value_name = "DIR", default_value = "upsu-bench")]
    out_dir: PathBuf,

    /// Measure nothing, and draw the plots from these CSV files
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "Sweep")]
    from: Vec<PathBuf>,

    /// The plots to draw. `circuits` and `batch` each show depth, bytes and both parties' times: of
    /// the paper and slots schedules as n grows, and of the rows of --batches. `time-and-bytes` shows
    /// all time against all bytes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "receiver-time,sender-time,communication,depth")]
    plots: Vec<Plot>,

    #[command(flatten)]
    sweep: Sweep,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Measuring")]
struct Sweep {
    /// The file that measurements are added to [default: measurements.csv in --out-dir]
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// What to run: PROTOCOL-SCHEDULE[-LHE], such as 3-paper or 1-fast-paillier, or the paper's
    /// `experiment` (1-paper in the field 6143^32, with items of 48 bytes)
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "1-fast,2-fast,experiment")]
    cases: Vec<Case>,

    /// The sizes of the receiver's set, each rounded up to a power of two
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = size::up_to(Config::MAX_RECEIVER_BOUND))]
    #[arg(default_value = "2^10,2^12,2^14,2^16")]
    receiver_sizes: Vec<usize>,

    /// The size of the sender's set, rounded up to a power of two
    #[arg(long, value_name = "M", value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    #[arg(default_value = "2^10")]
    sender_size: usize,

    /// The batches of the slots schedule, each rounded up to a power of two [default: the planner's]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = size::up_to(Config::MAX_SENDER_BOUND))]
    batches: Vec<usize>,

    /// The length of the items, from 4 bytes
    #[arg(long, value_name = "B", default_value = "16")]
    #[arg(value_parser = clap::value_parser!(u16).range(4..))]
    max_item_bytes: u16,

    /// The level of security
    #[arg(long, value_name = "128|192|256|toy", default_value = "128")]
    security: Security,

    /// How often each point is measured; the plots show the median
    #[arg(long, value_name = "R", default_value = "1", value_parser = size::up_to(1000))]
    runs: usize,

    /// The name of this machine in the CSV file and the legends
    #[arg(long, value_name = "LABEL", default_value = "unnamed machine")]
    machine: String,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut records = Vec::new();
    for path in &args.from {
        records.extend(records::read(path)?);
    }
    let folder = &args.out_dir;
    fs::create_dir_all(folder)
        .with_context(|| format!("--out-dir: cannot create {}", folder.display()))?;
    let names: Vec<_> = args.plots.iter().map(|plot| plot.file()).collect();
    let prepare =
        |name: &String| files::output("--out-dir", &folder.join(name), &[], Access::Replace);
    let outputs = names.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;
    if args.from.is_empty() {
        let csv = args.sweep.csv.clone().unwrap_or_else(|| folder.join("measurements.csv"));
        let csv = files::output("--csv", &csv, &[], Access::Update)?;
        records = args.sweep.measure(&csv)?;
    }
    ensure!(!records.is_empty(), "there are no measurements to plot");
    for (output, plot) in outputs.iter().zip(&args.plots) {
        let figures = plot.figures(&records)?;
        ensure!(
            !figures[0].series.is_empty(),
            "--plots: no measurement belongs in {}",
            plot.file()
        );
        let svg = svg::draw(&figures)?;
        output.write(|out| out.write_all(svg.as_bytes()))?;
    }
    tell(format_args!("Wrote {} in {}", names.join(", "), folder.display()));
    Ok(())
}

impl Sweep {
    /// The records that `csv` held, and the new ones. Each is saved at once, as a sweep may be long.
    fn measure(&self, csv: &Output) -> anyhow::Result<Vec<Record>> {
        let path = csv.file().context("--csv must be a file")?;
        let mut records = if path.exists() { records::read(path)? } else { Vec::new() };
        let plans = self.plans()?;
        plans.iter().take(1).for_each(|(_, plan)| planning::warn_if_toy(plan.config()));
        let bar = progress::counter(plans.len() * self.runs);
        for (name, plan) in plans.iter().flat_map(|point| std::iter::repeat_n(point, self.runs)) {
            bar.set_message(name.clone());
            let record =
                Record::new(&self.machine, plan, &case::measure(plan).context(name.clone())?);
            let line = format!(
                "{name}: receiver {:.3} s, sender {:.3} s, {}",
                record.receiver_seconds,
                record.sender_seconds,
                size::bytes(record.online_bytes)
            );
            records.push(record);
            csv.write(|out| records::write(out, &mut records))?;
            bar.suspend(|| tell(line));
            bar.inc(1);
        }
        Ok(records)
    }

    /// The points that fit this machine, with their names.
    fn plans(&self) -> anyhow::Result<Vec<(String, Plan)>> {
        let mut plans = Vec::new();
        for &size in &self.receiver_sizes {
            let mut config = Config::for_sizes(size, self.sender_size);
            (config.security, config.max_item_bytes) = (self.security, self.max_item_bytes.into());
            for (case, config) in self.cases.iter().flat_map(|case| self.configs(*case, &config)) {
                let batch = config.batch.map_or(String::new(), |batch| format!(", b = {batch}"));
                let name = format!("{case} at n = 2^{}{batch}", config.receiver_bound.ilog2());
                match case.choices().plan(&config) {
                    Ok(plan) => plans.push((name, plan)),
                    Err(Error::TooLarge { reason, .. }) => {
                        tell(format_args!("{name}: skipped, as {reason}"));
                    }
                    Err(error) => return Err(error).context(format!("--cases {case}")),
                }
            }
        }
        Ok(plans)
    }

    /// The case at these sizes, once for each batch if it has those.
    fn configs(&self, case: Case, sizes: &Config) -> Vec<(Case, Config)> {
        let config = case.apply(sizes.clone());
        if config.schedule != Schedule::Slots || self.batches.is_empty() {
            return vec![(case, config)];
        }
        let with = |batch: &usize| {
            let mut config = config.clone();
            config.batch = Some(batch.next_power_of_two().min(config.sender_bound));
            (case, config)
        };
        self.batches.iter().map(with).collect()
    }
}

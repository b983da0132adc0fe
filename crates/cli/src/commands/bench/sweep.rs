//! Which points are measured, and the measuring.

use std::path::PathBuf;

use anyhow::Context;
use upsu::measure::Trial;
use upsu::{Config, Error, Schedule, Security};
use upsu_sets::output::Output;

use super::case::Case;
use super::records::{self, Record};
use crate::terminal::tell;
use crate::{planning, progress, size};

#[derive(clap::Args)]
#[command(next_help_heading = "Measuring")]
pub(super) struct Sweep {
    /// The file that measurements are added to [default: measurements.csv in --out-dir]
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,

    /// What to run: PROTOCOL-SCHEDULE[-LHE], such as 3-paper or 1-fast-paillier; the paper's
    /// `experiment` (1-paper in the field 6143^32, with items of 48 bytes); or a baseline, `frikken` or
    /// `davidson-cid`
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "1-fast,2-fast,experiment")]
    cases: Vec<Case>,

    /// The sizes of the receiver's set, each rounded up to a power of two
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = size::up_to(Config::MAX_RECEIVER_BOUND))]
    #[arg(default_value = "2^10,2^12,2^14,2^16")]
    receiver_sizes: Vec<usize>,

    /// The sizes of the sender's set, each rounded up to a power of two
    #[arg(long, visible_alias = "sender-sizes", value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = size::up_to(Config::MAX_SENDER_BOUND), default_value = "2^10")]
    sender_size: Vec<usize>,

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

    /// How often each point is measured; the plots show the median, and the tables the range too
    #[arg(long, value_name = "R", default_value = "1", value_parser = size::up_to(1000))]
    runs: usize,

    /// The name of this machine in the CSV file and the legends
    #[arg(long, value_name = "LABEL", default_value = "unnamed machine")]
    machine: String,
}

/// One case at one pair of sizes.
struct Point {
    /// Such as `1-fast-bgv at n = 2^10`.
    name: String,
    case: Case,
    trial: Trial,
}

impl Sweep {
    /// The records that `csv` held, and the new ones. Each is saved at once, as a sweep may be long.
    pub(super) fn measure(&self, csv: &Output) -> anyhow::Result<Vec<Record>> {
        let path = csv.file().context("--csv must be a file")?;
        let mut records = if path.exists() { records::read(path)? } else { Vec::new() };
        let points = self.points()?;
        points.iter().take(1).for_each(|point| planning::warn_if_toy(point.trial.config()));
        let seconds: f64 = points.iter().map(|point| point.trial.forecast().seconds).sum();
        if !points.is_empty() {
            tell(format_args!("Expected time: {}", size::seconds(seconds * self.runs as f64)));
        }
        let bar = progress::counter(points.len() * self.runs);
        let runs = points.iter().flat_map(|point| std::iter::repeat_n(point, self.runs));
        for Point { name, case, trial } in runs {
            bar.set_message(name.clone());
            let meter = trial.run().context(name.clone())?;
            let record = Record::new(&self.machine, *case, trial, &meter).context(name.clone())?;
            let line = format!(
                "{name}: receiver {:.3} s, sender {:.3} s, {}",
                record.receiver_seconds,
                record.sender_seconds,
                size::bytes(record.online_bytes)
            );
            records.push(record);
            csv.write(|out| records::write(out, &records))?;
            bar.suspend(|| tell(line));
            bar.inc(1);
        }
        Ok(records)
    }

    /// The points that fit this machine.
    fn points(&self) -> anyhow::Result<Vec<Point>> {
        let mut points = Vec::new();
        for sizes in self.sizes() {
            for (case, config) in self.cases.iter().flat_map(|case| self.configs(*case, &sizes)) {
                let name = self.name(case, &config);
                match case.trial(&config) {
                    Ok(trial) => points.push(Point { name, case, trial }),
                    Err(Error::TooLarge { reason, .. }) => {
                        tell(format_args!("{name}: skipped, as {reason}"));
                    }
                    Err(error @ Error::OutOfMemory { .. }) => {
                        tell(format_args!("{name}: skipped, as {error}"));
                    }
                    Err(error) => return Err(error).context(format!("--cases {case}")),
                }
            }
        }
        Ok(points)
    }

    /// Each receiver's size with each sender's.
    fn sizes(&self) -> impl Iterator<Item = Config> {
        let config = |n: usize, m: usize| {
            let mut config = Config::for_sizes(n, m);
            (config.security, config.max_item_bytes) = (self.security, self.max_item_bytes.into());
            config
        };
        let with = move |&m: &usize| self.receiver_sizes.iter().map(move |&n| config(n, m));
        self.sender_size.iter().flat_map(with)
    }

    fn name(&self, case: Case, config: &Config) -> String {
        let mut name = format!("{case} at n = 2^{}", config.receiver_bound.ilog2());
        if self.sender_size.len() > 1 {
            name += &format!(", m = 2^{}", config.sender_bound.ilog2());
        }
        name + &config.batch.map_or(String::new(), |batch| format!(", b = {batch}"))
    }

    /// The case at these sizes, once for each of `--batches` if its schedule is slots.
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

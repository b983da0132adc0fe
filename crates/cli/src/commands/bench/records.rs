//! Measurements, and their CSV file.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use upsu::{Config, LheKind, Plan, Protocol, Report, Schedule, Security};

use crate::cell::Cell;

const FORMAT: &str = "upsu-bench";
const VERSION: u32 = 1;

/// One union. As in the paper, the two parties' times and `online_bytes` leave Setup out.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Record {
    format: String,
    version: u32,
    pub(super) machine: Cell,
    pub(super) threads: usize,
    pub(super) backend: Cell,
    pub(super) protocol: Protocol,
    pub(super) schedule: Schedule,
    pub(super) lhe: LheKind,
    pub(super) security: Security,
    pub(super) max_item_bytes: usize,
    /// Empty if the planner chose.
    pub(super) given_field: Option<Cell>,
    pub(super) receiver_size: usize,
    pub(super) sender_size: usize,
    field: Cell,
    ring_dimension: usize,
    modulus_bits: u32,
    pub(super) depth: usize,
    setup_seconds: f64,
    prepare_seconds: f64,
    pub(super) receiver_seconds: f64,
    pub(super) sender_seconds: f64,
    setup_bytes: u64,
    pub(super) online_bytes: u64,
    /// Empty if the planner chose. Older files have no such column.
    #[serde(default)]
    pub(super) given_batch: Option<usize>,
    /// The name of a circuit that is not ours. The column is there only if some record has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) circuit: Option<Cell>,
}

impl Record {
    pub(super) fn new(machine: &str, plan: &Plan, report: &Report) -> Self {
        let seconds = report.seconds.unwrap_or_default();
        let to_microseconds = |seconds: f64| (seconds * 1e6).ceil() / 1e6;
        Self {
            format: FORMAT.into(),
            version: VERSION,
            machine: Cell(machine.into()),
            threads: rayon::current_num_threads(),
            backend: Cell(report.backend.clone()),
            protocol: report.protocol,
            schedule: report.schedule,
            lhe: report.lhe,
            security: report.security,
            max_item_bytes: report.max_item_bytes,
            given_field: plan.config().field.map(|field| Cell(field.to_string())),
            receiver_size: report.receiver_bound,
            sender_size: report.sender_bound,
            field: Cell(report.field.to_string()),
            ring_dimension: report.fhe.ring_dimension,
            modulus_bits: report.fhe.modulus_bits,
            depth: report.fhe.depth,
            setup_seconds: to_microseconds(seconds.receiver_setup + seconds.sender_setup),
            prepare_seconds: to_microseconds(seconds.prepare),
            receiver_seconds: to_microseconds(seconds.receiver()),
            sender_seconds: to_microseconds(seconds.sender()),
            setup_bytes: report.bytes.setup,
            online_bytes: report.bytes.online(),
            given_batch: plan.config().batch,
            circuit: report.circuit.clone().map(Cell),
        }
    }

    /// Both parties' steps, with Setup.
    pub(super) fn total_seconds(&self) -> f64 {
        self.setup_seconds + self.receiver_seconds + self.sender_seconds
    }

    /// All messages, with Setup.
    pub(super) fn total_megabytes(&self) -> f64 {
        (self.setup_bytes as f64 + self.online_bytes as f64) / 1e6
    }

    /// Refuses what could not have been measured, and has no place on a logarithmic axis.
    fn check(&self) -> anyhow::Result<()> {
        ensure!(
            (self.format.as_str(), self.version) == (FORMAT, VERSION),
            "its format is not {FORMAT}, version {VERSION}"
        );
        let is_size = |size: usize, most| size.is_power_of_two() && size <= most;
        let is_time = |seconds: f64| (1e-9..1e9).contains(&seconds);
        ensure!(
            is_size(self.receiver_size, Config::MAX_RECEIVER_BOUND)
                && is_size(self.sender_size, Config::MAX_SENDER_BOUND)
                && self.given_batch.is_none_or(|batch| is_size(batch, Config::MAX_SENDER_BOUND))
                && (0.0..1e9).contains(&self.setup_seconds)
                && is_time(self.receiver_seconds)
                && is_time(self.sender_seconds)
                && self.online_bytes > 0,
            "a size or time is out of range"
        );
        Ok(())
    }
}

pub(super) fn read(path: &Path) -> anyhow::Result<Vec<Record>> {
    let check = |(index, record): (usize, csv::Result<Record>)| -> anyhow::Result<_> {
        let record = record?;
        record.check().with_context(|| format!("record {}", index + 1))?;
        Ok(record)
    };
    let records = || -> anyhow::Result<_> {
        // The reader would take a file that it cannot read, or of one line, for an empty table.
        let mut reader = csv::Reader::from_path(path)?;
        ensure!(
            reader.headers()?.get(0).is_none_or(|name| name == "format"),
            "it has other columns"
        );
        reader.into_deserialize().enumerate().map(check).collect()
    };
    records().with_context(|| format!("cannot read the measurements in {}", path.display()))
}

pub(super) fn write(out: &mut dyn Write, records: &mut [Record]) -> io::Result<()> {
    if records.iter().any(|record| record.circuit.is_some()) {
        for record in &mut *records {
            record.circuit.get_or_insert(Cell(String::new()));
        }
    }
    let mut writer = csv::Writer::from_writer(out);
    records.iter().try_for_each(|record| writer.serialize(record))?;
    writer.flush()
}

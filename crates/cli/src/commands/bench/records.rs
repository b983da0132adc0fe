//! Measurements, and their CSV file.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use upsu::measure::{Meter, PartyStep, Trial};
use upsu::ntt::Backend;
use upsu::{Config, LheKind, Plan, Protocol, Schedule, Security};

use super::case::Case;
use crate::cell::Cell;

const FORMAT: &str = "upsu-bench";
const VERSION: u32 = 1;

/// One union. As in the paper, the two parties' times and `online_bytes` leave Setup out.
///
/// A protocol that is no circuit has its name under `circuit`, and leaves the columns of a plan empty:
/// `protocol` to `lhe`, and `field` to `modulus_bits`. A file may lack any column from `given_batch` on.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Record {
    format: String,
    version: u32,
    machine: Cell,
    threads: usize,
    backend: Cell,
    protocol: Option<Protocol>,
    pub(super) schedule: Option<Schedule>,
    lhe: Option<LheKind>,
    pub(super) security: Security,
    pub(super) max_item_bytes: usize,
    /// Empty if the planner chose.
    given_field: Option<Cell>,
    pub(super) receiver_size: usize,
    pub(super) sender_size: usize,
    field: Option<Cell>,
    ring_dimension: Option<usize>,
    modulus_bits: Option<u32>,
    pub(super) depth: usize,
    pub(super) setup_seconds: f64,
    prepare_seconds: f64,
    pub(super) receiver_seconds: f64,
    pub(super) sender_seconds: f64,
    pub(super) setup_bytes: u64,
    pub(super) online_bytes: u64,
    /// Empty if the planner chose.
    pub(super) given_batch: Option<usize>,
    rounds: Option<usize>,
    rounds_with_setup: Option<usize>,
    ciphertext_products: Option<u64>,
    receiver_setup_seconds: Option<f64>,
    sender_setup_seconds: Option<f64>,
    encode_seconds: Option<f64>,
    reduce_seconds: Option<f64>,
    map_seconds: Option<f64>,
    union_seconds: Option<f64>,
    receiver_setup_bytes: Option<u64>,
    sender_setup_bytes: Option<u64>,
    encode_bytes: Option<u64>,
    reduce_bytes: Option<u64>,
    map_bytes: Option<u64>,
    /// The name of what is not one of our circuits.
    circuit: Option<Cell>,
}

impl Record {
    pub(super) fn new(
        machine: &str,
        case: Case,
        trial: &Trial,
        meter: &Meter,
    ) -> anyhow::Result<Self> {
        let (config, forecast, seconds) = (trial.config(), trial.forecast(), meter.seconds());
        let report = trial.plan().map(Plan::report);
        let report = report.as_ref();
        let name = report.map_or(Some(case.to_string()), |report| report.circuit.clone());
        let to_microseconds = |seconds: f64| (seconds * 1e6).ceil() / 1e6;
        // A logarithmic axis has no place for a party that did nothing.
        let of_party = |seconds: f64| to_microseconds(seconds).max(1e-6);
        let seconds_of = |step| Some(to_microseconds(meter.seconds_of(step)));
        let bytes_of = |step| Some(meter.bytes_of(step));
        let record = Self {
            format: FORMAT.into(),
            version: VERSION,
            machine: Cell(machine.into()),
            threads: rayon::current_num_threads(),
            backend: Cell(Backend::selected()?.to_string()),
            protocol: report.map(|report| report.protocol),
            schedule: report.map(|report| report.schedule),
            lhe: report.map(|report| report.lhe),
            security: config.security,
            max_item_bytes: config.max_item_bytes,
            given_field: config.field.map(|field| Cell(field.to_string())),
            receiver_size: config.receiver_bound,
            sender_size: config.sender_bound,
            field: report.map(|report| Cell(report.field.to_string())),
            ring_dimension: report.map(|report| report.fhe.ring_dimension),
            modulus_bits: report.map(|report| report.fhe.modulus_bits),
            depth: forecast.depth,
            setup_seconds: to_microseconds(seconds.receiver_setup + seconds.sender_setup),
            prepare_seconds: to_microseconds(seconds.prepare),
            receiver_seconds: of_party(seconds.receiver()),
            sender_seconds: of_party(seconds.sender()),
            setup_bytes: meter.bytes().setup,
            online_bytes: meter.bytes().online(),
            given_batch: config.batch,
            rounds: Some(meter.rounds()),
            rounds_with_setup: Some(meter.rounds_with_setup()),
            ciphertext_products: Some(forecast.ciphertext_products),
            receiver_setup_seconds: seconds_of(PartyStep::ReceiverSetup),
            sender_setup_seconds: seconds_of(PartyStep::SenderSetup),
            encode_seconds: seconds_of(PartyStep::Encode),
            reduce_seconds: seconds_of(PartyStep::Reduce),
            map_seconds: seconds_of(PartyStep::Map),
            union_seconds: seconds_of(PartyStep::Union),
            receiver_setup_bytes: bytes_of(PartyStep::ReceiverSetup),
            sender_setup_bytes: bytes_of(PartyStep::SenderSetup),
            encode_bytes: bytes_of(PartyStep::Encode),
            reduce_bytes: bytes_of(PartyStep::Reduce),
            map_bytes: bytes_of(PartyStep::Map),
            circuit: name.map(Cell),
        };
        ensure!(record.online_bytes > 0, "it has passed no message to its meter");
        Ok(record)
    }

    /// What ran, such as `Protocol 2, linear, bgv` or `frikken`.
    pub(super) fn subject(&self) -> String {
        let mut parts = vec![match (&self.circuit, self.protocol, self.schedule) {
            (None, Some(protocol), Some(schedule)) => format!("Protocol {protocol}, {schedule}"),
            (name, ..) => name.as_ref().map(Cell::to_string).unwrap_or_default(),
        }];
        parts.extend(self.lhe.map(|lhe| lhe.to_string()));
        parts.extend(self.given_field.as_ref().map(|field| format!("field {field}")));
        parts.join(", ")
    }

    /// Such as `16-byte items, 128-bit security`.
    pub(super) fn conditions(&self) -> String {
        let security = match self.security.bits() {
            0 => self.security.to_string(),
            bits => format!("{bits}-bit"),
        };
        format!("{}-byte items, {security} security", self.max_item_bytes)
    }

    /// Such as `laptop, 2 threads, avx2`.
    pub(super) fn platform(&self) -> String {
        let threads = upsu_sets::wording::counted(self.threads as u64, "thread");
        format!("{}, {threads}, {}", self.machine, self.backend)
    }

    /// The time of a step, if the file has it.
    pub(super) fn seconds_of(&self, step: PartyStep) -> Option<f64> {
        match step {
            PartyStep::ReceiverSetup => self.receiver_setup_seconds,
            PartyStep::SenderSetup => self.sender_setup_seconds,
            PartyStep::Prepare => Some(self.prepare_seconds),
            PartyStep::Encode => self.encode_seconds,
            PartyStep::Reduce => self.reduce_seconds,
            PartyStep::Map => self.map_seconds,
            PartyStep::Union => self.union_seconds,
            _ => None,
        }
    }

    /// The bytes that a step sends, if the file has them.
    pub(super) fn bytes_of(&self, step: PartyStep) -> Option<u64> {
        match step {
            PartyStep::ReceiverSetup => self.receiver_setup_bytes,
            PartyStep::SenderSetup => self.sender_setup_bytes,
            PartyStep::Encode => self.encode_bytes,
            PartyStep::Reduce => self.reduce_bytes,
            PartyStep::Map => self.map_bytes,
            _ => None,
        }
    }

    /// The rounds without Setup. A row that lacks them is a circuit's.
    pub(super) fn rounds(&self) -> usize {
        self.rounds.unwrap_or(Plan::ROUNDS_WITH_SETUP - 1)
    }

    /// Both parties' steps and all messages, one after another, on that link.
    pub(super) fn seconds_on(&self, link: upsu::Link) -> f64 {
        let bytes = self.setup_bytes.saturating_add(self.online_bytes);
        let rounds = self.rounds_with_setup.unwrap_or(Plan::ROUNDS_WITH_SETUP);
        self.total_seconds() + link.seconds_in_rounds(bytes, rounds)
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
        let is_ours = self.protocol.is_some() && self.schedule.is_some() && self.lhe.is_some();
        ensure!(is_ours || self.circuit.is_some(), "it does not say which protocol ran");
        let is_size = |size: usize, most| size.is_power_of_two() && size <= most;
        let is_time = |seconds: f64| (1e-9..1e9).contains(&seconds);
        let mut step_times = PartyStep::ALL.iter().filter_map(|&step| self.seconds_of(step));
        ensure!(
            is_size(self.receiver_size, Config::MAX_RECEIVER_BOUND)
                && is_size(self.sender_size, Config::MAX_SENDER_BOUND)
                && self.given_batch.is_none_or(|batch| is_size(batch, Config::MAX_SENDER_BOUND))
                && (0.0..1e9).contains(&self.setup_seconds)
                && step_times.all(|seconds| (0.0..1e9).contains(&seconds))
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

pub(super) fn write(out: &mut dyn Write, records: &[Record]) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    records.iter().try_for_each(|record| writer.serialize(record))?;
    writer.flush()
}

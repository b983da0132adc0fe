//! From measurements to the lines of the plots.

use std::collections::{BTreeMap, BTreeSet};

use clap::ValueEnum;
use upsu::{Config, LheKind, Schedule};

use super::published;
use super::records::Record;
use super::spread::Spread;
use crate::svg::{Axis, Figure, Scale, Series, megabytes_position};

/// One SVG file.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Plot {
    ReceiverTime,
    SenderTime,
    Communication,
    Depth,
    Circuits,
    Batch,
    TimeAndBytes,
    SenderSizes,
}

impl Plot {
    pub(super) fn file(self) -> String {
        format!("{}.svg", self.to_possible_value().expect("no plot is hidden").get_name())
    }

    /// Its panels, for one or more records.
    pub(super) fn figures(self, records: &[Record]) -> Result<Vec<Figure>, upsu::Error> {
        let beside = |published: Vec<Series>, title: &str, unit, value| {
            let measured = measured(records.iter().map(by_size), value);
            vec![Figure {
                title: format!("{title}, without Setup"),
                axis: SIZE_AXIS,
                unit,
                scale: Scale::Logarithmic,
                series: measured.into_iter().chain(published).collect(),
            }]
        };
        Ok(match self {
            Self::ReceiverTime => {
                beside(published::receiver_seconds(), RECEIVER, "seconds", |r| r.receiver_seconds)
            }
            Self::SenderTime => {
                beside(published::sender_seconds(), SENDER, "seconds", |r| r.sender_seconds)
            }
            Self::Communication => beside(published::megabytes(), "Communication", "MB", |r| {
                r.online_bytes as f64 / 1e6
            }),
            Self::Depth => vec![depth(records)?],
            Self::Circuits => {
                let is_papers = |r: &&Record| {
                    matches!(r.schedule, Some(Schedule::Paper | Schedule::Slots))
                        && r.given_batch.is_none()
                };
                panels(SIZE_AXIS, records.iter().filter(is_papers).map(by_size))
            }
            Self::Batch => panels(Axis::Size("batch b"), records.iter().filter_map(by_batch)),
            Self::TimeAndBytes => vec![time_and_bytes(records)],
            Self::SenderSizes => {
                panels(Axis::Size("sender's set size m"), records.iter().map(by_sender_size))
            }
        })
    }
}

const SIZE_AXIS: Axis = Axis::Size("receiver's set size n");
const RECEIVER: &str = "Receiver's time";
const SENDER: &str = "Sender's time";

/// A record, with the name and the source of its line, and the power of two at which it stands.
type Placed<'a> = (&'a Record, (String, String), usize);

fn by_size(record: &Record) -> Placed<'_> {
    let fixed = format!("m = {}{}", record.sender_size, batch(record));
    (record, labels(record, &fixed), record.receiver_size)
}

fn by_sender_size(record: &Record) -> Placed<'_> {
    let fixed = format!("n = {}{}", record.receiver_size, batch(record));
    (record, labels(record, &fixed), record.sender_size)
}

fn by_batch(record: &Record) -> Option<Placed<'_>> {
    let fixed = format!("m = {}, n = {}", record.sender_size, record.receiver_size);
    Some((record, labels(record, &fixed), record.given_batch?))
}

fn batch(record: &Record) -> String {
    record.given_batch.map_or(String::new(), |batch| format!(", b = {batch}"))
}

/// The name and the source of a record's line, along which these sizes are `fixed`.
fn labels(record: &Record, fixed: &str) -> (String, String) {
    let name = format!("upsu: {}, {}", record.subject(), record.conditions());
    (name, format!("{}; {fixed}", record.platform()))
}

/// The depth, each party's time and the bytes of the same runs.
fn panels<'a>(axis: Axis, records: impl Iterator<Item = Placed<'a>> + Clone) -> Vec<Figure> {
    let panel = |title: &str, unit, scale, value| Figure {
        title: title.into(),
        axis,
        unit,
        scale,
        series: measured(records.clone(), value),
    };
    vec![
        panel("Depth of Reduce", "depth", Scale::Linear, |r| r.depth as f64),
        panel("Bytes, with Setup", "MB", Scale::Logarithmic, Record::total_megabytes),
        panel(RECEIVER, "seconds", Scale::Logarithmic, |r| r.receiver_seconds),
        panel(SENDER, "seconds", Scale::Logarithmic, |r| r.sender_seconds),
    ]
}

/// All time against all bytes, with one line for each case as `n` grows.
fn time_and_bytes(records: &[Record]) -> Figure {
    let [times, sizes] = [Record::total_seconds, Record::total_megabytes]
        .map(|value| measured(records.iter().map(by_size), value));
    let line = |(times, sizes): (Series, Series)| {
        let logs: Vec<_> = times.points.iter().map(|(log_n, _)| log_n.to_string()).collect();
        let points = sizes.points.iter().zip(&times.points);
        Series {
            source: format!("{}; log n = {}", times.source, logs.join(", ")),
            points: points.map(|(size, time)| (megabytes_position(size.1), time.1)).collect(),
            ..times
        }
    };
    Figure {
        title: "Both parties' time against all bytes".into(),
        axis: Axis::Megabytes,
        unit: "seconds",
        scale: Scale::Logarithmic,
        series: times.into_iter().zip(sizes).map(line).chain([published::apsu()]).collect(),
    }
}

/// One line for each case and machine, through the medians.
fn measured<'a>(
    records: impl Iterator<Item = Placed<'a>>,
    value: fn(&Record) -> f64,
) -> Vec<Series> {
    let mut lines = BTreeMap::<_, BTreeMap<i32, Vec<f64>>>::new();
    for (record, labels, size) in records {
        let line = lines.entry(labels).or_default();
        line.entry(size.ilog2() as i32).or_default().push(value(record));
    }
    let series = lines.into_iter().map(|((name, source), line)| {
        let median = |(log, values)| Some((log, Spread::of(values)?.median));
        let points = line.into_iter().filter_map(median).collect();
        Series { name, source, is_dashed: false, points }
    });
    series.collect()
}

/// The counted depth of every protocol at the measured sizes, for the first record's `m` and items.
fn depth(records: &[Record]) -> Result<Figure, upsu::Error> {
    let first = &records[0];
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for n in records.iter().map(|record| record.receiver_size).collect::<BTreeSet<_>>() {
        let mut config = Config::for_sizes(n, first.sender_size);
        (config.security, config.max_item_bytes) = (first.security, first.max_item_bytes);
        let rows = upsu::compare_with(&config, u64::MAX, crate::circuits::added())?;
        for row in rows.iter().filter(|row| row.lhe == LheKind::Bgv) {
            let ours = format!("Protocol {}, {} schedule", row.protocol, row.schedule);
            let name = row.circuit.map_or(ours, String::from);
            let line = lines.entry((name, row.schedule == Schedule::Paper)).or_default();
            line.push((n.ilog2() as i32, row.reduce.depth as f64));
        }
    }
    let series = lines.into_iter().map(|((name, is_dashed), points)| Series {
        name,
        source: "counted by upsu compare".into(),
        is_dashed,
        points,
    });
    Ok(Figure {
        title: format!("Multiplicative depth of Reduce, m = {}", first.sender_size),
        axis: SIZE_AXIS,
        unit: "depth",
        scale: Scale::Linear,
        series: series.collect(),
    })
}

//! From measurements to the lines of the four plots.

use std::collections::{BTreeMap, BTreeSet};

use upsu::{Config, LheKind, Schedule, Security};

use super::published;
use super::records::Record;
use super::svg::{Figure, Scale, Series};

/// The files of the figures that [`all`] returns.
pub(super) const FILES: [&str; 4] =
    ["receiver-time.svg", "sender-time.svg", "communication.svg", "depth.svg"];

/// The figures for one or more records.
pub(super) fn all(records: &[Record]) -> Result<[Figure; 4], upsu::Error> {
    let figure = |title: &str, unit, value, published: Vec<Series>| Figure {
        title: format!("{title}, without Setup"),
        unit,
        scale: Scale::Logarithmic,
        series: measured(records, value).into_iter().chain(published).collect(),
    };
    Ok([
        figure("Receiver's time", "seconds", |r| r.receiver_seconds, published::receiver_seconds()),
        figure("Sender's time", "seconds", |r| r.sender_seconds, published::sender_seconds()),
        figure("Communication", "MB", |r| r.online_bytes as f64 / 1e6, published::megabytes()),
        depth(records)?,
    ])
}

/// One line for each case and machine, through the medians.
fn measured(records: &[Record], value: fn(&Record) -> f64) -> Vec<Series> {
    let mut lines = BTreeMap::<_, BTreeMap<i32, Vec<f64>>>::new();
    for record in records {
        let line = lines.entry(labels(record)).or_default();
        line.entry(record.receiver_size.ilog2() as i32).or_default().push(value(record));
    }
    let series = lines.into_iter().map(|((name, source), line)| {
        let points = line.into_iter().map(|(log_n, values)| (log_n, median(values))).collect();
        Series { name, source, is_dashed: false, points }
    });
    series.collect()
}

fn labels(record: &Record) -> (String, String) {
    let Record { protocol, schedule, lhe, max_item_bytes, machine, threads, backend, .. } = record;
    let field =
        record.given_field.as_ref().map_or(String::new(), |field| format!(", field {field}"));
    let security = if record.security == Security::Toy { "toy" } else { "128-bit" };
    let threads = crate::sets::report::counted(*threads as u64, "thread");
    (
        format!(
            "upsu: Protocol {protocol}, {schedule}, {lhe}{field}, {max_item_bytes}-byte items, \
             {security} security"
        ),
        format!("{machine}, {threads}, {backend}; m = {}", record.sender_size),
    )
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The counted depth of every protocol at the measured sizes, for the first record's `m` and items.
fn depth(records: &[Record]) -> Result<Figure, upsu::Error> {
    let first = &records[0];
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for n in records.iter().map(|record| record.receiver_size).collect::<BTreeSet<_>>() {
        let mut config = Config::for_sizes(n, first.sender_size);
        (config.security, config.max_item_bytes) = (first.security, first.max_item_bytes);
        for row in upsu::compare(&config, u64::MAX)?.iter().filter(|row| row.lhe == LheKind::Bgv) {
            let name = format!("Protocol {}, {} schedule", row.protocol, row.schedule);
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
        unit: "depth",
        scale: Scale::Linear,
        series: series.collect(),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_median_is_in_the_middle() {
        assert_eq!(super::median(vec![9.0, 1.0, 2.0]), 2.0);
        assert_eq!(super::median(vec![9.0, 1.0, 4.0, 2.0]), 3.0);
    }
}

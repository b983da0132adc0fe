//! From measurements to the tables of an evaluation section.

use upsu::Link;
use upsu::measure::PartyStep;

use super::markup::Table;
use super::records::Record;
use super::spread::Spread;

/// The runs of one case at one pair of sizes.
type Point<'a> = Vec<&'a Record>;

/// A heading, and the value that a record has under it.
type Column = (String, Box<dyn Fn(&Record) -> Option<f64>>);

/// For each machine, security and length of items: whole unions, the steps' times and the steps' bytes.
pub(super) fn tables(records: &[Record], link: Link) -> Vec<Table> {
    let setting = |record: &Record| format!("{}; {}", record.conditions(), record.platform());
    let mut tables = Vec::new();
    for records in grouped(records, setting) {
        let setting = setting(records[0]);
        let mut points = grouped(records, |r| (name(r), r.receiver_size, r.sender_size));
        points.sort_by_key(|runs| (runs[0].sender_size, runs[0].receiver_size));

        let spread = "A time is the median of the runs, with the least and the most in brackets";
        tables.extend([
            unions(format!("Whole unions: {setting}. {spread}."), &points, link),
            table(
                format!("Milliseconds of each step: {setting}. {spread}."),
                &points,
                step_milliseconds(),
            ),
            table(format!("MB that each step sends: {setting}."), &points, step_megabytes()),
        ]);
    }
    tables
}

fn unions(caption: String, points: &[Point<'_>], link: Link) -> Table {
    let columns = vec![
        column("Receiver, s", |r| Some(r.receiver_seconds)),
        column("Sender, s", |r| Some(r.sender_seconds)),
        column("Setup, s", |r| Some(r.setup_seconds)),
        column(format!("All on {link}, s"), move |r| Some(r.seconds_on(link))),
        column("MB", |r| Some(r.total_megabytes())),
        column("Of that, Setup", |r| Some(r.setup_bytes as f64 / 1e6)),
    ];
    let mut table = table(caption, points, columns);
    table.header.extend(["Rounds", "Depth", "Runs"].map(String::from));
    for (row, runs) in table.rows.iter_mut().zip(points) {
        row.extend([runs[0].rounds(), runs[0].depth, runs.len()].map(|count| count.to_string()));
    }
    table
}

fn step_milliseconds() -> Vec<Column> {
    let of = |step| column(heading(step), move |r| r.seconds_of(step).map(|seconds| 1e3 * seconds));
    steps_by_party().map(of).collect()
}

fn step_megabytes() -> Vec<Column> {
    let sends = |step: &PartyStep| !matches!(step, PartyStep::Prepare | PartyStep::Union);
    let of =
        |step| column(heading(step), move |r| r.bytes_of(step).map(|bytes| bytes as f64 / 1e6));
    steps_by_party().filter(sends).map(of).collect()
}

/// The receiver's steps, and then the sender's.
fn steps_by_party() -> impl Iterator<Item = PartyStep> {
    let mut steps = PartyStep::ALL.to_vec();
    steps.sort_by_key(|step| step.is_senders());
    steps.into_iter()
}

/// Such as `Sender: map`.
fn heading(step: PartyStep) -> String {
    let party = if step.is_senders() { "Sender" } else { "Receiver" };
    if step.is_setup() { format!("{party}: setup") } else { format!("{party}: {step}") }
}

fn column(heading: impl Into<String>, value: impl Fn(&Record) -> Option<f64> + 'static) -> Column {
    (heading.into(), Box::new(value))
}

/// A row for each point. A cell is empty if none of its runs has the value.
fn table(caption: String, points: &[Point<'_>], columns: Vec<Column>) -> Table {
    let row = |runs: &Point<'_>| {
        let first = runs[0];
        let sizes = [first.receiver_size, first.sender_size].map(|size| size.to_string());
        let spreads =
            columns.iter().map(|(_, value)| Spread::of(runs.iter().filter_map(|r| value(r))));
        let cells =
            spreads.map(|spread| spread.map(|spread| spread.to_string()).unwrap_or_default());
        [name(first)].into_iter().chain(sizes).chain(cells).collect()
    };
    let rows = points.iter().map(row).collect();
    let headings = columns.into_iter().map(|(heading, _)| heading);
    let header = ["Case", "n", "m"].map(String::from).into_iter().chain(headings).collect();
    Table { caption, header, rows }
}

fn name(record: &Record) -> String {
    let batch = record.given_batch.map_or(String::new(), |batch| format!(", b = {batch}"));
    record.subject() + &batch
}

/// The records with equal keys together, in the order in which the keys first occur.
fn grouped<'a, K: PartialEq>(
    records: impl IntoIterator<Item = &'a Record>,
    key_of: impl Fn(&Record) -> K,
) -> Vec<Vec<&'a Record>> {
    let mut groups: Vec<(K, Vec<_>)> = Vec::new();
    for record in records {
        let key = key_of(record);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, group)) => group.push(record),
            None => groups.push((key, vec![record])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

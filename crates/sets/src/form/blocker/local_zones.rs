//! Zones that a resolver answers by itself.
//!
//! Blocklists declare such a zone and give it no records, so that nothing in it resolves. Owners declare
//! one for their own machines. Only the whole file tells which is which.

use super::Line;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::sink::Sink;

#[derive(Default)]
pub(super) struct LocalZones {
    /// Each with its line.
    declared: Vec<(u64, Box<str>)>,
    /// The names that have records, each [from the top](from_the_top).
    records: Vec<String>,
}

impl LocalZones {
    pub(super) fn declare(&mut self, line: u64, zone: &str) {
        self.declared.push((line, zone.into()));
    }

    /// Notes that `name` is the owner's.
    pub(super) fn add_record(&mut self, name: &str) {
        self.records.push(from_the_top(name));
    }

    /// Takes the zones without records for blocked.
    pub(super) fn finish(mut self, sink: &mut Sink) -> Result<(), ReadError> {
        self.records.sort_unstable();
        let has_records = |zone: &str| {
            let zone = from_the_top(zone);
            let first = self.records.get(self.records.partition_point(|name| *name < zone));
            first.is_some_and(|name| name.starts_with(&zone))
        };
        self.declared.iter().try_for_each(|(number, zone)| {
            let mut line = Line { number: *number, text: zone, is_indented: false, sink };
            if has_records(zone) { line.skip(Skip::LocalName) } else { line.blocks_name(zone) }
        })
    }
}

/// `db.Corp.example` as `example.corp.db.`, so that a name starts with its zones.
fn from_the_top(name: &str) -> String {
    let labels = name.trim_matches('.').rsplit('.');
    labels.flat_map(|label| [label, "."]).collect::<String>().to_ascii_lowercase()
}

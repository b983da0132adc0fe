//! Zones that a resolver answers by itself.
//!
//! Blocklists declare such a zone and give it no records, so that nothing in it resolves. Owners declare
//! one for their own machines. Only the whole file tells which is which.

use std::collections::HashSet;

use super::Line;
use crate::problem::ReadError;
use crate::report::Skip;
use crate::sink::Sink;

/// The longest name in the DNS, with its final dot.
pub(super) const MAX_NAME_BYTES: usize = 254;

#[derive(Default)]
pub(super) struct LocalZones {
    /// Each with its line.
    declared: Vec<(u64, Box<str>)>,
    /// The names that have records, and all zones above them, as [`key`] spells them.
    inhabited: HashSet<String>,
}

impl LocalZones {
    pub(super) fn declare(&mut self, line: u64, zone: &str) {
        self.declared.push((line, zone.into()));
    }

    /// Notes that `name` is the owner's.
    pub(super) fn add_record(&mut self, name: &str) {
        let name = key(name);
        let mut zone = Some(&*name).filter(|name| name.len() <= MAX_NAME_BYTES);
        while let Some(new) = zone.filter(|&zone| self.inhabited.insert(zone.to_owned())) {
            zone = new.split_once('.').map(|(_, parent)| parent);
        }
    }

    /// Takes the zones without records for blocked.
    pub(super) fn finish(self, sink: &mut Sink) -> Result<(), ReadError> {
        self.declared.iter().try_for_each(|(number, zone)| {
            let mut line = Line { number: *number, text: zone, is_indented: false, sink };
            if self.inhabited.contains(&key(zone)) {
                line.skip(Skip::LocalName)
            } else {
                line.blocks_name(zone)
            }
        })
    }
}

fn key(name: &str) -> String {
    name.trim_matches('.').to_ascii_lowercase()
}

//! The paths that hold strings, for a user who has to choose one.

use std::fmt;

use super::walk::{Event, Place, walk};
use crate::census::holds_indicator;
use crate::input::lines;
use crate::text::excerpt;

/// How many paths with indicators are shown, and how many others. An object whose keys are data has a
/// path for each.
const MAX_PATHS: usize = 20;
/// How much of a path tells it from the others. No more is shown.
const MAX_PATH_BYTES: usize = 480;

/// The first distinct paths, led by those that hold an indicator. It is displayed as a clause, such as
/// `its strings are at "a", "b.c"`.
#[derive(Default)]
pub(super) struct Paths {
    with_indicators: Vec<String>,
    others: Vec<String>,
    has_more: bool,
}

impl Paths {
    /// Those of as much of `text` as is JSON.
    pub(super) fn of(text: &str) -> Self {
        let mut paths = Self::default();
        // The start of a file may end anywhere.
        let _ = walk(&mut lines::of(text), &mut |place, event| {
            paths.see(place, event);
            Ok(())
        });
        paths
    }

    pub(super) fn see(&mut self, place: &Place, event: Event<'_>) {
        let Event::Text(text) = event else { return };
        let path = &place.path[..place.path.floor_char_boundary(MAX_PATH_BYTES)];
        if path.is_empty() || self.with_indicators.iter().any(|known| known == path) {
            return;
        }
        if self.with_indicators.len() < MAX_PATHS && holds_indicator(text) {
            self.others.retain(|known| known != path);
            self.with_indicators.push(path.to_owned());
        } else if self.others.iter().all(|known| known != path) {
            if self.others.len() < MAX_PATHS {
                self.others.push(path.to_owned());
            } else {
                self.has_more = true;
            }
        }
    }
}

impl fmt::Display for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = Vec::from_iter(self.with_indicators.iter().chain(&self.others).map(excerpt));
        if paths.is_empty() {
            return f.write_str("it has no string under a key");
        }
        let paths = paths.join(", ");
        write!(f, "its strings are at {paths}{}", if self.has_more { " and more" } else { "" })
    }
}

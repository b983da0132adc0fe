//! The paths that hold strings, for a user who has to choose one.

use std::fmt;

use super::walk::{Event, Place, walk};
use crate::input::lines;
use crate::text::excerpt;

/// How many paths are shown. An object whose keys are data has a path for each.
const MAX_PATHS: usize = 40;
/// How much of a path tells it from the others. No more is shown.
const MAX_PATH_BYTES: usize = 480;

/// The first distinct paths. It is displayed as a clause, such as `its strings are at "a", "b.c"`.
#[derive(Default)]
pub(super) struct Paths {
    first: Vec<String>,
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
        if !matches!(event, Event::Text(_)) || self.has_more || place.path.is_empty() {
            return;
        }
        let path = &place.path[..place.path.floor_char_boundary(MAX_PATH_BYTES)];
        if self.first.iter().all(|known| known != path) {
            self.has_more = self.first.len() == MAX_PATHS;
            self.first.extend((!self.has_more).then(|| path.to_owned()));
        }
    }
}

impl fmt::Display for Paths {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first.is_empty() {
            return f.write_str("it has no string under a key");
        }
        let paths = Vec::from_iter(self.first.iter().map(excerpt)).join(", ");
        write!(f, "its strings are at {paths}{}", if self.has_more { " and more" } else { "" })
    }
}

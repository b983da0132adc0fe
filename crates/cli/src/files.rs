//! Sets and outputs, with what they have to say told to standard error.

use std::path::Path;

use upsu_sets::output::{Access, Output};
use upsu_sets::{Error, ReadOptions, Set};

use crate::terminal::{tell, warn};

/// Reads a set, and tells what was skipped or in doubt.
pub(crate) fn load(path: &Path, options: &ReadOptions) -> Result<Set, Error> {
    Set::load(path, options).inspect(|set| set.notes().into_iter().for_each(tell))
}

/// The same for a set that is about to leave this machine. A doubt that forbids this is left for
/// [`Set::approve`] to name.
pub(crate) fn load_to_send(path: &Path, options: &ReadOptions) -> Result<Set, Error> {
    Set::load(path, options).inspect(|set| set.notes_beside_approval().into_iter().for_each(tell))
}

/// The output of an `option`, which must not replace any of the files that are to be `kept`.
pub(crate) fn output(
    option: &str,
    path: &Path,
    kept: &[(&str, &Path)],
    access: Access,
) -> Result<Output, Error> {
    Output::open(option, path, kept, access)
        .inspect(|output| output.warnings().iter().for_each(warn))
}

/// The same for an option that may be absent, and whose file is only replaced.
pub(crate) fn optional_output(
    option: &str,
    path: Option<&Path>,
    kept: &[(&str, &Path)],
) -> Result<Option<Output>, Error> {
    path.map(|path| output(option, path, kept, Access::Replace)).transpose()
}

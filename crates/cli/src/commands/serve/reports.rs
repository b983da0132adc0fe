//! What `serve --report` writes after each union.

use std::path::{Path, PathBuf};

use anyhow::Context;
use upsu::Report;
use upsu_net::Stored;
use upsu_sets::output::{Access, Output, unused_name};

use super::log;
use crate::files;

/// Where the reports go.
pub(crate) enum Reports {
    /// A file that each report replaces, or a stream.
    Latest(Output),
    /// A folder, named without symbolic links, in which each report is a new file.
    Each(PathBuf),
}

/// The library's report, and whose union it was.
#[derive(serde::Serialize)]
struct SenderReport<'a> {
    #[serde(flatten)]
    report: Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    sender: Option<&'a str>,
    sender_address: String,
    time: String,
}

impl Reports {
    /// Checks that `path` can take reports, and is none of the `others`.
    pub(crate) fn open(path: &Path, others: &[(&str, &Path)]) -> anyhow::Result<Self> {
        if !path.is_dir() {
            return Ok(Self::Latest(files::output("--report", path, others, Access::Replace)?));
        }
        let folder = path.canonicalize().context("--report")?;
        files::output("--report", &new_file(&folder, "sender", &log::now()), &[], Access::Replace)?;
        Ok(Self::Each(folder))
    }

    /// The one output that takes all reports, unless each has its own.
    pub(crate) fn latest(&self) -> Option<&Output> {
        if let Self::Latest(output) = self { Some(output) } else { None }
    }

    /// The folder in which files are written.
    pub(crate) fn folder(&self) -> Option<&Path> {
        match self {
            Self::Latest(output) => output.folder(),
            Self::Each(folder) => Some(folder),
        }
    }

    /// Writes the report of a union that has just been stored.
    pub(crate) fn write(&self, stored: Stored<'_>) -> Result<(), upsu_sets::Error> {
        let Stored { sender, plan, new_items, seconds, .. } = stored;
        let (name, time) = (sender.name(), log::now());
        let mut report = plan.report();
        (report.new_items, report.seconds) = (Some(new_items), Some(seconds));
        let sender_address = sender.address().to_string();
        let report = SenderReport { report, sender: name, sender_address, time };
        match self {
            Self::Latest(output) => output.write_json(&report),
            Self::Each(folder) => {
                let file = new_file(folder, name.unwrap_or("sender"), &report.time);
                Output::open("its folder", &file, &[], Access::Replace)?.write_json(&report)
            }
        }
    }
}

/// `NAME-TIME.json`, with a number after the time if that is taken. A long name is cut short.
fn new_file(folder: &Path, name: &str, time: &str) -> PathBuf {
    let time = time.replace(['-', ':'], "");
    unused_name(folder, name, |number| match number {
        1 => format!("-{time}.json"),
        _ => format!("-{time}_{number}.json"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_reports_of_one_second_get_two_files() {
        let (folder, time) = (tempfile::tempdir().unwrap(), log::now());
        for _ in 0..3 {
            std::fs::write(new_file(folder.path(), "alice", &time), "").unwrap();
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 3);
    }
}

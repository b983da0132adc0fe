//! The `upsu` binary, as its users run it.

mod bench;
mod freshness;
mod labels;
mod lists;
#[cfg(unix)]
mod locks;
mod network;
mod peers;
mod planning;
mod run;
mod steps;
#[cfg(unix)]
mod store;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

/// A temporary directory in which commands run. It starts with two sets, `x` and `y`.
struct Folder(tempfile::TempDir);

const X: &str = "apple\nfig\npear\n";
const Y: &str = "fig\nplum\n";
const UNION: &str = "apple\nfig\npear\nplum\n";

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("x", X);
        folder.write("y", Y);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_upsu"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a command that must end with `status` and say each of `words`. Returns what it printed.
    #[track_caller]
    fn expect(&self, line: &str, status: i32, words: &[&str]) -> String {
        let output = self.command(line).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {said}");
        assert!(words.iter().all(|word| said.contains(word)), "{line}: {said}");
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.expect(line, 0, &[])).unwrap()
    }

    fn spawn(&self, line: &str) -> Process {
        Process::start(self.command(line))
    }
}

/// A running command, which is killed on drop.
struct Process {
    child: Child,
    /// Those of its standard error.
    lines: Receiver<String>,
}

/// How long a test waits for a line before it fails.
const PATIENCE: Duration = Duration::from_secs(120);

impl Process {
    /// Starts a command whose standard error is piped.
    fn start(mut command: Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (stderr, (sink, lines)) = (child.stderr.take().unwrap(), mpsc::channel());
        let mut said = BufReader::new(stderr).lines().map_while(Result::ok);
        thread::spawn(move || said.try_for_each(|line| sink.send(line)));
        Self { child, lines }
    }

    /// Waits until it says `words`, and returns the rest of that line.
    #[track_caller]
    fn says(&mut self, words: &str) -> String {
        let mut said = String::new();
        while let Ok(line) = self.lines.recv_timeout(PATIENCE) {
            said += &(line + "\n");
            if let Some((_, rest)) = said.split_once(words) {
                return rest.trim().to_owned();
            }
        }
        panic!("it did not say {words:?}: {said}");
    }

    /// The most memory that it has had. Only Linux tells.
    fn peak_kilobytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let mut words = status.split_whitespace().skip_while(|&word| word != "VmHWM:");
        words.nth(1).unwrap().parse().unwrap()
    }

    fn status(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Every protocol, schedule and LHE that go together.
fn choices() -> impl Iterator<Item = String> {
    upsu::circuit::variants().into_iter().map(|variant| {
        let upsu::circuit::Variant { protocol, schedule, lhe, .. } = variant;
        let groups = if schedule == upsu::Schedule::Slots { " --group-len 2" } else { "" };
        format!("--protocol {protocol} --schedule {schedule} --lhe {lhe}{groups}")
    })
}

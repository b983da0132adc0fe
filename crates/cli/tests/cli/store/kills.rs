//! Kills at random moments. Each test has `UPSU_KILLS` of them, by default 24.

use std::collections::BTreeSet;
use std::os::unix::process::ExitStatusExt;
use std::thread;
use std::time::{Duration, Instant};

use super::*;
use crate::steps::{bytes, with};

const ROOMY: &str = "--receiver-bound 2^11";

fn kills_wanted() -> usize {
    std::env::var("UPSU_KILLS").map_or(24, |count| count.parse().unwrap())
}

/// Moments that spread evenly however many are taken: the multiples of the golden ratio, modulo 1.
#[derive(Default)]
struct Moments(f64);

impl Moments {
    fn sleep_within(&mut self, span: Duration) {
        self.0 = (self.0 + 0.618_033_988_749_895).fract();
        thread::sleep(span.mul_f64(self.0));
    }
}

fn received(folder: &Folder) -> BTreeSet<String> {
    exported(folder, "--received").split_whitespace().map(String::from).collect()
}

#[test]
fn a_server_that_is_killed_loses_no_acknowledged_item() {
    let (folder, mut moments) = (folder(), Moments::default());
    let options = format!("--set x --sender-bound 4 {ROOMY} --budget 2^20");
    let (mut sent, mut acknowledged) = (BTreeSet::new(), BTreeSet::new());
    // How long a start and a union take. The first round measures them.
    let (mut to_start, mut to_send) = (Duration::ZERO, None);
    for round in 0..kills_wanted() {
        folder.write("x", format!("fig\nlisted-{round}\n"));
        let start = Instant::now();
        let mut server = folder.spawn(&serve_line(&options));
        if round % 4 == 3 {
            moments.sleep_within(to_start);
            continue;
        }
        let (address, item) = (server.says("Listening on"), format!("item-{round}"));
        to_start = start.elapsed();
        folder.write("y", format!("fig\n{item}\n"));
        let (start, mut sender) = (Instant::now(), folder.spawn(&send("alice", "y", &address)));
        match to_send {
            Some(span) if round % 4 != 0 => moments.sleep_within(span),
            // Union follows the acknowledgement.
            _ => {
                assert_eq!(sender.status(), Some(0));
                to_send = Some(start.elapsed());
                moments.sleep_within(Duration::from_millis(10));
            }
        }
        drop(server);
        acknowledged.extend((sender.status() == Some(0)).then(|| item.clone()));
        sent.insert(item);
    }
    let received = received(&folder);
    assert!(
        acknowledged.is_subset(&received) && received.is_subset(&sent),
        "{acknowledged:?} {received:?}"
    );
}

/// Runs steps, and kills each once.
struct Killer<'a> {
    folder: &'a Folder,
    moments: Moments,
    /// How long each of the six steps took when it last ran to its end.
    spans: [Duration; 6],
    kills: [usize; 6],
}

impl Killer<'_> {
    fn kill(&mut self, number: usize, step: &str) {
        let mut process = self.folder.spawn(step);
        self.moments.sleep_within(self.spans[number]);
        process.child.kill().unwrap();
        self.kills[number] += usize::from(process.child.wait().unwrap().signal().is_some());
    }

    /// Whether it succeeds. It must leave any message that the killed run has written.
    fn finish(&mut self, number: usize, step: &str, out: &str) -> bool {
        let (written, start) = (fs::read(self.folder.path(out)).ok(), Instant::now());
        let output = self.folder.command(step).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        if output.status.success() && !said.contains("taken before") {
            self.spans[number] = start.elapsed();
        }
        assert!(
            written.iter().all(|written| *written == bytes(self.folder, out)),
            "two answers: {step}"
        );
        // The sender's last step wipes its state once the message is written.
        let is_done = output.status.success() || written.is_some() && said.contains("there is no");
        assert!(is_done || said.contains("one message only"), "{step}: {said}");
        is_done
    }

    fn take(&mut self, number: usize, step: &str, name: &str) {
        self.kill(number, step);
        assert!(self.finish(number, step, &format!("{name}.{number}")), "{step}");
    }
}

#[test]
fn steps_that_are_killed_lose_nothing_and_never_answer_one_state_twice() {
    let folder = &folder();
    let mut killer =
        Killer { folder, moments: Moments::default(), spans: Default::default(), kills: [0; 6] };
    let mut sent = BTreeSet::new();
    while killer.kills.iter().any(|&kills| 6 * kills < kills_wanted()) {
        let (mut name, rival_name) = (format!("s{}", sent.len()), format!("t{}", sent.len()));
        folder.write("x", format!("fig\nlisted-{name}\n"));
        folder.write("y", format!("fig\n{name}\n"));
        sent.insert(name.clone());
        let (mut own, rival) = (steps("alice", "y", &name), steps("alice", "y", &rival_name));
        own[1] = own[1].replace("--receiver-bound 32", &format!("{ROOMY} --budget 2^20"));
        (0..2).for_each(|number| killer.take(number, &own[number], &name));

        // A copy of the sender makes a second message 2, which comes between the kill and the second run.
        folder.write(&rival_name, bytes(folder, &name));
        folder.expect(&with(&rival[2], &[("--in", &format!("{name}.1"))]), 0, &[]);
        killer.take(2, &own[2], &name);
        killer.kill(3, &own[3]);
        let is_rival_answered = killer.finish(3, &rival[3], &format!("{rival_name}.3"));
        assert_ne!(killer.finish(3, &own[3], &format!("{name}.3")), is_rival_answered);
        if is_rival_answered {
            assert!(!folder.path(&format!("{name}.3")).exists());
            (own, name) = (rival, rival_name);
        }
        (4..6).for_each(|number| killer.take(number, &own[number], &name));
    }
    assert_eq!(received(folder), sent);
    assert_eq!(query(folder, "SELECT count(*) FROM charges"), sent.len() as i64);
}

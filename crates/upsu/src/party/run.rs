//! Both parties in one process.

use std::time::Instant;

use super::{EncodedSender, Receiver, Sender, Session};
use crate::scheme::{Fhe, Lhe};
use crate::{Bytes, Error, Plan, Report, Seconds, SecretRng};

/// The steps of a union, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Both parties make their keys.
    Setup,
    /// The sender encrypts its set.
    Encode,
    /// The receiver builds its polynomial.
    Prepare,
    /// The receiver evaluates it.
    Reduce,
    /// The sender removes the masks.
    Map,
    /// The receiver recovers the new items.
    Union,
}

/// What the receiver learnt, and what that cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The sender's items that the receiver lacked, or the payloads of such keys, sorted.
    pub new_items: Vec<Vec<u8>>,
    /// The plan's report, with the measured times and lengths.
    pub report: Report,
}

/// Runs both parties in this process, with the schemes that the plan names.
pub fn run(
    plan: &Plan,
    receiver_set: &[impl AsRef<[u8]>],
    sender_set: &[impl AsRef<[u8]>],
) -> Result<Outcome, Error> {
    Session::for_plan(plan)?.run(receiver_set, sender_set, |_| {})
}

impl<F: Fhe, L: Lhe> Session<F, L> {
    /// Runs both parties in this process, through their encoded messages. `starting` is told of
    /// each step.
    pub fn run(
        &self,
        receiver_set: &[impl AsRef<[u8]>],
        sender_set: &[impl AsRef<[u8]>],
        starting: impl FnMut(Step),
    ) -> Result<Outcome, Error> {
        self.run_steps(receiver_set, |sender, hello| sender.encode(hello, sender_set), starting)
    }

    /// The same for a sender whose [entries](Sender::encode_entries) each have a key and a payload.
    pub fn run_entries(
        &self,
        receiver_set: &[impl AsRef<[u8]>],
        entries: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)],
        starting: impl FnMut(Step),
    ) -> Result<Outcome, Error> {
        self.run_steps(
            receiver_set,
            |sender, hello| sender.encode_entries(hello, entries),
            starting,
        )
    }

    fn run_steps(
        &self,
        receiver_set: &[impl AsRef<[u8]>],
        encode: impl FnOnce(Sender<F, L>, &[u8]) -> Result<(EncodedSender<F, L>, Vec<u8>), Error>,
        mut starting: impl FnMut(Step),
    ) -> Result<Outcome, Error> {
        let mut s = Seconds::default();
        starting(Step::Setup);
        let (receiver, hello) =
            timed(&mut s.receiver_setup, || Receiver::setup(self, SecretRng::from_os()?))?;
        let (sender, keys) =
            timed(&mut s.sender_setup, || Sender::setup(self, SecretRng::from_os()?))?;
        starting(Step::Encode);
        let (sender, encoded) = timed(&mut s.encode, || encode(sender, &hello))?;
        starting(Step::Prepare);
        let receiver = timed(&mut s.prepare, || receiver.prepare(receiver_set))?;
        starting(Step::Reduce);
        let (receiver, reply) = timed(&mut s.reduce, || receiver.reduce(&keys, &encoded))?;
        starting(Step::Map);
        let mapped = timed(&mut s.map, || sender.map(&reply))?;
        starting(Step::Union);
        let new_items = timed(&mut s.union, || receiver.union(&mapped))?;

        let bytes = Bytes::of([&hello, &keys, &encoded, &reply, &mapped]);
        let report = Report {
            new_items: Some(new_items.len()),
            seconds: Some(s),
            bytes,
            ..self.plan().report()
        };
        Ok(Outcome { new_items, report })
    }
}

fn timed<T>(seconds: &mut f64, step: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = step();
    *seconds = start.elapsed().as_secs_f64();
    result
}

//! Both parties in one process.

use super::{EncodedSender, Receiver, Sender, Session};
use crate::measure::{Meter, PartyStep};
use crate::scheme::{Fhe, Lhe};
use crate::{Error, Plan, Report, SecretRng};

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
        let encode = |sender: Sender<F, L>, hello: &[u8]| sender.encode(hello, sender_set);
        self.reported(|meter| self.run_steps(receiver_set, encode, starting, meter))
    }

    /// The same for a sender whose [entries](Sender::encode_entries) each have a key and a payload.
    pub fn run_entries(
        &self,
        receiver_set: &[impl AsRef<[u8]>],
        entries: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)],
        starting: impl FnMut(Step),
    ) -> Result<Outcome, Error> {
        let encode = |sender: Sender<F, L>, hello: &[u8]| sender.encode_entries(hello, entries);
        self.reported(|meter| self.run_steps(receiver_set, encode, starting, meter))
    }

    /// [`run`](Self::run), which leaves its costs in the meter and returns the new items.
    pub(crate) fn run_metered(
        &self,
        receiver_set: &[Vec<u8>],
        sender_set: &[Vec<u8>],
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u8>>, Error> {
        self.run_steps(
            receiver_set,
            |sender, hello| sender.encode(hello, sender_set),
            |_| {},
            meter,
        )
    }

    fn reported(
        &self,
        union: impl FnOnce(&mut Meter) -> Result<Vec<Vec<u8>>, Error>,
    ) -> Result<Outcome, Error> {
        let mut meter = Meter::default();
        let new_items = union(&mut meter)?;
        let report = Report {
            new_items: Some(new_items.len()),
            seconds: Some(meter.seconds()),
            bytes: meter.bytes(),
            ..self.plan().report()
        };
        Ok(Outcome { new_items, report })
    }

    fn run_steps(
        &self,
        receiver_set: &[impl AsRef<[u8]>],
        encode: impl FnOnce(Sender<F, L>, &[u8]) -> Result<(EncodedSender<F, L>, Vec<u8>), Error>,
        mut starting: impl FnMut(Step),
        meter: &mut Meter,
    ) -> Result<Vec<Vec<u8>>, Error> {
        starting(Step::Setup);
        let (receiver, hello) = meter
            .time(PartyStep::ReceiverSetup, || Receiver::setup(self, SecretRng::from_os()?))?;
        meter.send(PartyStep::ReceiverSetup, &hello);
        let (sender, keys) =
            meter.time(PartyStep::SenderSetup, || Sender::setup(self, SecretRng::from_os()?))?;
        meter.send(PartyStep::SenderSetup, &keys);

        starting(Step::Encode);
        let (sender, encoded) = meter.time(PartyStep::Encode, || encode(sender, &hello))?;
        meter.send(PartyStep::Encode, &encoded);

        starting(Step::Prepare);
        let receiver = meter.time(PartyStep::Prepare, || receiver.prepare(receiver_set))?;

        starting(Step::Reduce);
        let (receiver, reply) =
            meter.time(PartyStep::Reduce, || receiver.reduce(&keys, &encoded))?;
        meter.send(PartyStep::Reduce, &reply);

        starting(Step::Map);
        let mapped = meter.time(PartyStep::Map, || sender.map(&reply))?;
        meter.send(PartyStep::Map, &mapped);

        starting(Step::Union);
        meter.time(PartyStep::Union, || receiver.union(&mapped))
    }
}

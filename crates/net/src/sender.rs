//! The sender's side of a union over TCP.

use std::time::Duration;

use anyhow::Context;
use upsu::circuit::CircuitKind;
use upsu::measure::{Meter, PartyStep};
use upsu::{Plan, Report, Seconds, SecretRng, Sender, Session, Step};
use upsu_sets::Set;

use crate::channel::{Channel, ChannelError, Timeouts, limit};
use crate::error::public;
use crate::server::acknowledgement::ACKNOWLEDGEMENT;
use crate::{DEFAULT_TIMEOUT, Error, Event, Limits, Observer, Secret, announcement, terms};

/// How [`send`] behaves. The defaults are those of `upsu send`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SenderOptions {
    /// How long the server may be silent, from a second to a day.
    pub timeout: Duration,
    /// What the server may ask for.
    pub limits: Limits,
    /// The circuits that it may choose, beside ours.
    pub circuits: Vec<CircuitKind>,
    /// Who hears of the progress.
    pub observer: Observer,
}

impl Default for SenderOptions {
    fn default() -> Self {
        let (limits, circuits, observer) = Default::default();
        Self { timeout: DEFAULT_TIMEOUT, limits, circuits, observer }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the server may or may not have stored the items; sending them again does no harm")]
pub(crate) struct Unacknowledged;

/// Adds `set` to that of the server at `address`, written `host:port`, which learns only the items
/// that it lacks. It returns the server's plan, once the union is on the server's disk.
///
/// A set that [may be misread](Set::approve) is refused before anything is sent.
pub fn send(
    set: &Set,
    address: &str,
    secret: &Secret,
    options: &SenderOptions,
) -> Result<Plan, Error> {
    send_timed(set, address, secret, options).map(|(plan, _)| plan)
}

/// The same as [`send`], which returns the plan's report with the times of the sender's own steps. Those
/// of the receiver's are 0.
pub fn send_with_report(
    set: &Set,
    address: &str,
    secret: &Secret,
    options: &SenderOptions,
) -> Result<Report, Error> {
    let (plan, seconds) = send_timed(set, address, secret, options)?;
    let mut report = plan.report();
    report.seconds = Some(seconds);
    Ok(report)
}

fn send_timed(
    set: &Set,
    address: &str,
    secret: &Secret,
    options: &SenderOptions,
) -> Result<(Plan, Seconds), Error> {
    public(|| {
        set.approve()?;
        let channel =
            &mut Channel::connect(address, secret, Timeouts::with_silence(options.timeout))?;
        options.observer.tell(Event::Waiting);
        let plan = agree(channel, set, options).context("nothing was sent")?;
        let seconds = exchange(channel, &plan, set, &options.observer)
            .context("the server has not received the items")?;

        let answer = channel.receive(ACKNOWLEDGEMENT.len()).context(Unacknowledged)?;
        let is_stored = (answer == ACKNOWLEDGEMENT).then_some((plan, seconds));
        is_stored.context("its answer is not an acknowledgement").context(Unacknowledged)
    })
}

/// Waits for the server's terms, and checks them.
fn agree(channel: &mut Channel, set: &Set, options: &SenderOptions) -> anyhow::Result<Plan> {
    let announced =
        announcement::receive(|most| channel.receive(most)).map_err(|error| match error {
            ChannelError::Closed => ChannelError::TurnedAway,
            other => other,
        })?;
    let SenderOptions { limits, circuits, observer, .. } = options;
    channel.while_working(|| {
        let plan = terms::accept("server", &announced, set, limits, circuits)?;
        terms::security_warning(plan.config())
            .into_iter()
            .for_each(|warning| observer.warn(warning));
        observer.tell(Event::Agreed(&plan));
        Ok(plan)
    })
}

/// All from the receiver's Setup to Map. It returns the times of the steps, without any wait.
fn exchange(
    channel: &mut Channel,
    plan: &Plan,
    set: &Set,
    observer: &Observer,
) -> anyhow::Result<Seconds> {
    let (bytes, mut meter) = (plan.report().bytes, Meter::default());
    let setup = channel.receive(limit(bytes.setup))?;
    let session = channel.while_working(|| Session::for_plan(plan))?;
    observer.during(&session, |begin| {
        begin(Step::Setup);
        let (sender, keys) = channel.while_working(|| {
            meter.time(PartyStep::SenderSetup, || Sender::setup(&session, SecretRng::from_os()?))
        })?;
        channel.send(&keys)?;
        begin(Step::Encode);
        let (sender, encoded) = channel.while_working(|| {
            meter.time(PartyStep::Encode, || sender.encode(&setup, set.items()))
        })?;
        channel.send(&encoded)?;
        begin(Step::Reduce);
        let reply = channel.receive(limit(bytes.reduce))?;
        begin(Step::Map);
        let mapped = channel.while_working(|| meter.time(PartyStep::Map, || sender.map(&reply)))?;
        channel.send(&mapped)?;
        Ok(meter.seconds())
    })
}

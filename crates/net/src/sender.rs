//! The sender's side of a union over TCP.

use std::time::Duration;

use anyhow::{Context, anyhow};
use upsu::circuit::CircuitKind;
use upsu::guard::Request;
use upsu::measure::{Meter, PartyStep};
use upsu::{Plan, Report, Seconds, SecretRng, Sender, Session, Step};
use upsu_sets::Set;

use crate::channel::{Channel, ChannelError, Timeouts, limit};
use crate::error::public;
use crate::notice::{self, Declined};
use crate::offer::Offer;
use crate::server::acknowledgement::ACKNOWLEDGEMENT;
use crate::terms::{Refusal, Terms};
use crate::{DEFAULT_TIMEOUT, Error, Event, Limits, Observer, Secret, announcement};

const NOT_RECEIVED: &str = "the server has not received the items";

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
    /// The bound on the set that a [guarded server](crate::GuardedServer) learns, and that the sender pays for.
    /// `None` is the set's size rounded up to a power of two, and at least 256, as far as the server allows.
    /// Any other server has one bound for all senders, which must be no lower.
    pub sender_bound: Option<usize>,
}

impl Default for SenderOptions {
    fn default() -> Self {
        let (limits, circuits, observer, sender_bound) = Default::default();
        Self { timeout: DEFAULT_TIMEOUT, limits, circuits, observer, sender_bound }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the server may or may not have stored the items; sending them again does no harm")]
pub(crate) struct Unacknowledged;

/// Adds `set` to that of the server at `address`, written `host:port`, which learns only the items
/// that it lacks. It returns the server's plan, once the union is on the server's disk.
///
/// A [guarded server](crate::GuardedServer) also gets the [labels](Set::labels) of those items, and
/// [their names](Set::label_names). Any other takes no set that has labels.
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
        let offer = &Offer::of(set, options.sender_bound)?;
        let SenderOptions { limits, circuits, observer, .. } = options;
        let mut channel =
            Channel::connect(address, secret, Timeouts::with_silence(options.timeout))?;
        observer.tell(Event::Waiting);

        let (terms, mut meter) =
            (Terms { peer: "server", offer, limits, circuits, observer }, Meter::default());
        let (plan, request) = match agree(&mut channel, &terms, &mut meter) {
            Ok(agreed) => agreed,
            Err(error) => {
                // What makes no sense gets no answer.
                match error.downcast_ref() {
                    None | Some(Refusal::Announcement { .. }) => {}
                    Some(refusal) => notice::decline(channel, &refusal.for_server()),
                }
                return Err(error.context("nothing was sent"));
            }
        };
        exchange(&mut channel, &plan, &terms, request, &mut meter).context(NOT_RECEIVED)?;

        match notice::receive(&mut channel, ACKNOWLEDGEMENT.len()) {
            Ok(answer) if answer == ACKNOWLEDGEMENT => Ok((plan, meter.seconds())),
            Ok(_) => Err(anyhow!("its answer is not an acknowledgement").context(Unacknowledged)),
            Err(error) if error.is::<Declined>() => Err(error.context(NOT_RECEIVED)),
            Err(error) => Err(error.context(Unacknowledged)),
        }
    })
}

/// Waits for the server's terms, and checks them. A guarded server first gets a request.
fn agree(
    channel: &mut Channel,
    terms: &Terms<'_>,
    meter: &mut Meter,
) -> anyhow::Result<(Plan, Option<Request>)> {
    let mut announced =
        announcement::receive(|most| channel.receive(most)).map_err(|error| match error {
            ChannelError::Closed => ChannelError::TurnedAway,
            other => other,
        })?;
    let mut request = None;
    if let Some(largest) = terms.largest_bounds(&announced)? {
        let blind = || meter.time(PartyStep::SenderSetup, || terms.offer.request(Some(&largest)));
        let (own, sent) = channel.while_working(blind)?;
        channel.send(&sent.to_bytes())?;
        request = Some(own);
        announced = announcement::receive(|most| notice::receive(channel, most))
            .context("the server did not answer the request")?;
    }
    let requested = request.as_ref().map(Request::bound);
    Ok((channel.while_working(|| terms.accept(&announced, requested))?, request))
}

/// All from the receiver's Setup to Map. The meter gets the times of the steps, without any wait.
fn exchange(
    channel: &mut Channel,
    plan: &Plan,
    terms: &Terms<'_>,
    request: Option<Request>,
    meter: &mut Meter,
) -> anyhow::Result<()> {
    let bytes = plan.report().bytes;
    let setup = channel.receive(limit(bytes.setup))?;
    let session = channel.while_working(|| Session::for_plan(plan))?;
    terms.observer.during(&session, |begin| {
        begin(Step::Setup);
        let (sender, keys) = channel.while_working(|| {
            meter.time(PartyStep::SenderSetup, || Sender::setup(&session, SecretRng::from_os()?))
        })?;
        channel.send(&keys)?;
        begin(Step::Encode);
        let encode = || match request {
            Some(request) => sender.encode_guarded(&setup, request),
            None => sender.encode(&setup, &terms.offer.items(plan.config())),
        };
        let (sender, encoded) = channel.while_working(|| meter.time(PartyStep::Encode, encode))?;
        channel.send(&encoded)?;
        begin(Step::Reduce);
        let reply = notice::receive(channel, limit(bytes.reduce))?;
        begin(Step::Map);
        let mapped = channel.while_working(|| meter.time(PartyStep::Map, || sender.map(&reply)))?;
        Ok(channel.send(&mapped)?)
    })
}

//! The library against the plain union.

mod baselines;
mod boundaries;
mod checks;
mod circuits;
mod counting;
mod deprecated;
mod endings;
mod entries;
mod guard;
mod measure;
mod messages;
mod noise;
mod paillier;
mod planner;
mod protocols;
mod reciprocal;
mod saved;
mod saved_plans;
mod sets;
mod slots;
mod statistical;
mod variations;

use std::collections::BTreeSet;

use proptest::prelude::*;
use upsu::scheme::{Fhe, Lhe};
use upsu::*;
use upsu_proptest::seeded;

type Set = Vec<Vec<u8>>;
type Variant = (Protocol, Schedule, LheKind);

const ONE_FAST: Variant = (Protocol::One, Schedule::Fast, LheKind::Bgv);
const ONE_FAST_PAILLIER: Variant = (Protocol::One, Schedule::Fast, LheKind::Paillier);
const ONE_PAPER: Variant = (Protocol::One, Schedule::Paper, LheKind::Bgv);
const TWO_FAST: Variant = (Protocol::Two, Schedule::Fast, LheKind::Bgv);
const TWO_PAPER: Variant = (Protocol::Two, Schedule::Paper, LheKind::Bgv);
const THREE_PAPER: Variant = (Protocol::Three, Schedule::Paper, LheKind::Bgv);
const LINEAR: Variant = (Protocol::Two, Schedule::Linear, LheKind::Bgv);
const RECIPROCAL: Variant = (Protocol::Two, Schedule::Reciprocal, LheKind::Bgv);
/// Those whose Map returns power sums, over `F_t(i)`.
const WITH_POWER_SUMS: [Variant; 2] = [LINEAR, RECIPROCAL];

fn variants() -> impl Iterator<Item = Variant> {
    circuit::variants().into_iter().map(|variant| (variant.protocol, variant.schedule, variant.lhe))
}

/// A party's generator, which follows `PROPTEST_RNG_SEED`.
fn coins(generator: u64) -> SecretRng {
    SecretRng::insecure_from_seed(upsu_proptest::seed(generator))
}

fn secure((protocol, schedule, lhe): Variant, n: usize, m: usize) -> Config {
    let mut config = Config::for_sizes(n, m);
    (config.protocol, config.schedule, config.lhe) = (protocol, schedule, lhe);
    // The default is slow at full security, and no better a test of a small set. `slots` has others.
    config.batch = (schedule == Schedule::Slots).then_some(2);
    config
}

fn toy(variant: Variant, n: usize, m: usize) -> Config {
    let mut config = secure(variant, n, m);
    config.security = Security::Toy;
    config
}

/// Items of two bytes.
fn numbers(range: impl IntoIterator<Item = usize>) -> Set {
    range.into_iter().map(|i| (i as u16).to_le_bytes().to_vec()).collect()
}

/// The five messages of a seeded union, and its result. `tamper` may change each on its way.
fn exchange<F: Fhe, L: Lhe>(
    session: &Session<F, L>,
    x: &Set,
    y: &Set,
    tamper: impl Fn(usize, Vec<u8>) -> Vec<u8>,
) -> Result<([usize; 5], Set), Error> {
    let (receiver, hello) = Receiver::setup(session, coins(1))?;
    let (sender, keys) = Sender::setup(session, coins(2))?;
    let (hello, keys) = (tamper(0, hello), tamper(1, keys));
    let (sender, encoded) = sender.encode(&hello, y)?;
    let encoded = tamper(2, encoded);
    let (receiver, reply) = receiver.prepare(x)?.reduce(&keys, &encoded)?;
    let reply = tamper(3, reply);
    let mapped = tamper(4, sender.map(&reply)?);
    Ok(([&hello, &keys, &encoded, &reply, &mapped].map(Vec::len), receiver.union(&mapped)?))
}

fn tampered(
    plan: &Plan,
    x: &Set,
    y: &Set,
    tamper: impl Fn(usize, Vec<u8>) -> Vec<u8>,
) -> Result<([usize; 5], Set), Error> {
    exchange(&Session::for_plan(plan)?, x, y, tamper)
}

/// Holds a union to the plain one, item by item, and its messages to their predicted lengths.
fn check(plan: &Plan, x: &Set, y: &Set) {
    let result = tampered(plan, x, y, |_, message| message);
    let (lens, new_items) = result.unwrap_or_else(|error| panic!("{error}: {:?}", plan.config()));
    let (x, y) = (BTreeSet::from_iter(x), BTreeSet::from_iter(y));
    assert!(new_items.iter().eq(y.difference(&x).copied()), "{:?}", plan.config());

    let report = plan.report();
    let Bytes { setup, encode, reduce, map, .. } = report.bytes;
    let measured = [lens[0] + lens[1], lens[2], lens[3], lens[4]];
    assert_eq!(measured.map(|len| len as u64), [setup, encode, reduce, map]);
    assert!(report.failure_log2 < -f64::from(report.statistical_security));
}

//! The guard's tokens, and building and growing a prepared set.

use std::cell::LazyCell;

use criterion::{BatchSize, Criterion};
use upsu::guard::{GuardKey, PreparedSet, Token};
use upsu::{Config, Plan, Protocol, Schedule};

use crate::{case, rng};

const RECEIVER_BOUND: usize = 1 << 16;
const SENDER_BOUND: usize = 1 << 10;

pub(crate) fn operations(c: &mut Criterion) {
    let key = GuardKey::generate(&mut rng());
    let items = LazyCell::new(|| Vec::from_iter((0..SENDER_BOUND).map(usize::to_le_bytes)));
    case(c, &format!("guard/tokens/ristretto255/{SENDER_BOUND}"), &items, |items| {
        key.tokens(items)
    });

    // The work goes by the bounds, and not by the tokens.
    let (plan, tokens) = (LazyCell::new(plan), [Token::from_bytes([1; 32])]);
    let prepare = |plan: &Plan| PreparedSet::new(plan, &key, &tokens).unwrap();
    case(c, &format!("guard/prepare/reciprocal/{RECEIVER_BOUND}"), &plan, prepare);
    c.bench_function(&format!("guard/add/reciprocal/{RECEIVER_BOUND}"), |b| {
        let add = |set: &mut PreparedSet| set.add(&tokens, SENDER_BOUND).unwrap();
        b.iter_batched_ref(|| prepare(&plan), add, BatchSize::LargeInput);
    });
}

fn plan() -> Plan {
    let mut config = Config::for_sizes(RECEIVER_BOUND, SENDER_BOUND);
    (config.protocol, config.schedule) = (Protocol::Two, Schedule::Reciprocal);
    Plan::new(&config.with_guard()).unwrap()
}

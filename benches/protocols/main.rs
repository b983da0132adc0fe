//! Whole unions, as `n` grows and as `m` grows.
//!
//! A case is named `PROTOCOL-SCHEDULE-LHE/SECURITY/sweep-n|sweep-m/NxM`. Its time is both parties'
//! from Encode to Union, with Prepare and without Setup. Every union is checked.

#[path = "../common.rs"]
mod common;

use std::cell::LazyCell;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use upsu::circuit::{Variant, variants};
use upsu::{Config, LheKind, Plan, Protocol, Schedule, Security};

/// Each sweep holds the other bound at its first value.
struct Sizes {
    security: Security,
    n: [usize; 3],
    m: [usize; 3],
}

const FAST: Sizes =
    Sizes { security: Security::Bits128, n: [1 << 10, 1 << 14, 1 << 18], m: [16, 128, 1024] };
const BLOCKS: Sizes = Sizes { n: [1 << 8, 1 << 10, 1 << 12], ..FAST };
/// Paillier has a ciphertext for each of the sender's items.
const FEW: [usize; 3] = [8, 32, 128];
/// With an FHE ciphertext for each element, a secure ring is too slow to sample.
const UNPACKED: Sizes = Sizes { security: Security::Toy, n: [64, 256, 1024], m: [2, 8, 32] };
/// The same holds in slots, which a toy ring has few of: the larger sizes take several turns.
const IN_SLOTS: Sizes = Sizes { n: [256, 1024, 4096], m: [8, 32, 128], ..UNPACKED };

fn sizes(variant: Variant) -> Sizes {
    let packed = match (variant.protocol, variant.schedule) {
        (_, Schedule::Fast | Schedule::Linear) => FAST,
        (Protocol::One, Schedule::Paper) => BLOCKS,
        (_, Schedule::Slots) => return IN_SLOTS,
        _ => return UNPACKED,
    };
    if variant.lhe == LheKind::Paillier { Sizes { m: FEW, ..packed } } else { packed }
}

fn main() {
    common::run(&[sweeps]);
}

fn sweeps(c: &mut Criterion) {
    for variant in variants() {
        let Sizes { security, n, m } = sizes(variant);
        let mut group = c.benchmark_group(format!("{variant}/{security}"));
        group.sampling_mode(SamplingMode::Flat);
        let sweeps = [n.map(|n| ("sweep-n", n, m[0])), m.map(|m| ("sweep-m", n[0], m))];
        for (sweep, n, m) in sweeps.concat() {
            let mut config = variant.configure(&Config::for_sizes(n, m));
            (config.security, config.max_item_bytes) = (security, size_of::<Item>());
            let union = LazyCell::new(|| Union::new(&config));
            group.bench_function(BenchmarkId::new(sweep, format!("{n}x{m}")), |b| {
                let union = LazyCell::force(&union);
                b.iter_custom(|runs| (0..runs).map(|_| union.run()).sum());
            });
        }
        group.finish();
    }
}

type Item = [u8; 16];

/// Two full sets. The first half of the sender's items are shared.
struct Union {
    plan: Plan,
    receiver: Vec<Item>,
    sender: Vec<Item>,
}

impl Union {
    fn new(config: &Config) -> Self {
        let (n, m) = (config.receiver_bound as u128, config.sender_bound as u128);
        Self {
            plan: Plan::new(config).unwrap(),
            receiver: (0..n).map(u128::to_be_bytes).collect(),
            sender: (n - m / 2..n + m / 2).map(u128::to_be_bytes).collect(),
        }
    }

    fn run(&self) -> Duration {
        let outcome = upsu::run(&self.plan, &self.receiver, &self.sender).unwrap();
        assert_eq!(outcome.new_items, self.sender[self.sender.len() / 2..]);
        let seconds = outcome.report.seconds.expect("a run is timed");
        Duration::from_secs_f64(seconds.receiver() + seconds.sender())
    }
}

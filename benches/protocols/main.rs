//! All protocols side by side: their depth, products of ciphertexts, bytes and time, as `n` or `m` grows.
//!
//! A case is named `MEASURE/SECURITY/FIXED SIZE/PROTOCOL/OTHER SIZE`, such as
//! `depth/128/m=16/2-paper-bgv/1024`. All up to the fixed size is one group, and so one of criterion's plots.
//!
//! | Measure | Is | For |
//! |---|---|---|
//! | `depth`, `products`, `bytes` | Counted, with no union run. Bytes include the keys | Each protocol that takes the sizes, unless its count is 0 |
//! | `time` | All steps of both parties, with the keys | Each that is expected to take under [`SECONDS_FOR_A_UNION`] |
//! | `receiver-setup`, ..., `union` | One step of those same unions | Each of those that has the step |

mod counts;
mod samples;
mod times;

use std::cell::OnceCell;
use std::process::ExitCode;

use upsu::measure::{Case, Trial};
use upsu::{Config, Security};

/// Criterion wants ten unions for a case. The variable `UPSU_BENCH_SECONDS` sets another limit.
const SECONDS_FOR_A_UNION: f64 = 0.6;
const ITEM_BYTES: usize = 16;

/// The protocols. To add your own, push `Case::of::<Yours>()`, or `Variant::custom(..).into()` for a circuit.
fn cases() -> Vec<Case> {
    Case::all()
}

/// One size is fixed, and the other grows.
#[derive(Clone, Copy)]
enum Sweep {
    OfN { m: usize, n: &'static [usize] },
    OfM { n: usize, m: &'static [usize] },
}

const SWEEPS: [(Security, Sweep); 4] = [
    // So small that the paper's own three circuits and the baselines are all quick enough to be timed.
    (Security::Bits128, Sweep::OfN { m: 2, n: &[2, 8] }),
    (Security::Bits128, Sweep::OfN { m: 16, n: &[1 << 6, 1 << 10, 1 << 14, 1 << 18] }),
    (Security::Bits128, Sweep::OfM { n: 1 << 12, m: &[16, 128, 1024] }),
    (Security::Toy, Sweep::OfN { m: 8, n: &[16, 64, 256] }),
];

/// The cases of one sweep.
struct Group {
    /// Such as `128/m=16`.
    name: String,
    points: Vec<Point>,
}

/// One protocol at one pair of sizes.
struct Point {
    case: Case,
    /// The size that grows.
    size: usize,
    config: Config,
    trial: OnceCell<Option<Trial>>,
}

impl Group {
    fn new((security, sweep): (Security, Sweep)) -> Self {
        let (fixed, sizes) = match sweep {
            Sweep::OfN { m, n } => (format!("m={m}"), n),
            Sweep::OfM { n, m } => (format!("n={n}"), m),
        };
        let point = |case: Case, size: usize| {
            let mut config = match sweep {
                Sweep::OfN { m, .. } => Config::for_sizes(size, m),
                Sweep::OfM { n, .. } => Config::for_sizes(n, size),
            };
            (config.security, config.max_item_bytes) = (security, ITEM_BYTES);
            Point { case, size, config, trial: OnceCell::new() }
        };
        let points =
            cases().into_iter().flat_map(|case| sizes.iter().map(move |&size| point(case, size)));
        Self { name: format!("{security}/{fixed}"), points: points.collect() }
    }
}

impl Point {
    /// `None` if the protocol cannot take the sizes.
    fn trial(&self) -> Option<&Trial> {
        let trial = || match self.case.at(&self.config, u64::MAX) {
            Err(upsu::Error::TooLarge { .. }) => None,
            trial => Some(trial.unwrap_or_else(|error| panic!("{}: {error}", self.case))),
        };
        self.trial.get_or_init(trial).as_ref()
    }
}

fn main() -> ExitCode {
    if let Some(option) = samples::refused_option() {
        eprintln!(
            "error: {option} does not apply here, as a sample is one union; use --sample-size"
        );
        return ExitCode::from(2);
    }
    let groups = SWEEPS.map(Group::new);
    counts::run(&groups);
    times::run(&groups);
    ExitCode::SUCCESS
}

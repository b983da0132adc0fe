//! What is measured, and one checked measurement.

use std::fmt;
use std::str::FromStr;

use anyhow::ensure;
use upsu::{Config, FieldSize, LheKind, Plan, Protocol, Report, Schedule};

use crate::planning::Choices;

/// One line of the plots.
#[derive(Clone, Copy)]
pub(super) enum Case {
    /// The paper's experiment.
    Experiment,
    /// A protocol in the field that the planner chooses.
    Planned(Choices),
}

impl Case {
    pub(super) fn apply(self, mut config: Config) -> Config {
        match self {
            Self::Planned(choices) => choices.apply(config),
            Self::Experiment => {
                config.field = Some(FieldSize { characteristic: 6143, degree: 32 });
                config.max_item_bytes = 48;
                Choices { protocol: Protocol::One, schedule: Schedule::Paper, lhe: LheKind::Bgv }
                    .apply(config)
            }
        }
    }
}

impl FromStr for Case {
    type Err = upsu::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (protocol, schedule, lhe) = match text.split('-').collect::<Vec<_>>()[..] {
            ["experiment"] => return Ok(Self::Experiment),
            [protocol, schedule] => (protocol.parse()?, schedule.parse()?, LheKind::Bgv),
            [protocol, schedule, lhe] => (protocol.parse()?, schedule.parse()?, lhe.parse()?),
            _ => return Err(upsu::Error::Expected("experiment, or a case such as 1-fast")),
        };
        Ok(Self::Planned(Choices { protocol, schedule, lhe }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Experiment => f.write_str("experiment"),
            Self::Planned(Choices { protocol, schedule, lhe }) => {
                write!(f, "{protocol}-{schedule}-{lhe}")
            }
        }
    }
}

/// Runs a union of sets that fill their bounds, with items of full length, and checks every item.
/// Half of the smaller set is shared.
pub(super) fn measure(plan: &Plan) -> anyhow::Result<Report> {
    let Config { receiver_bound: n, sender_bound: m, max_item_bytes, .. } = *plan.config();
    let item = |index: usize| -> Vec<u8> {
        // Multiplying by an odd number permutes the words, so the items are distinct.
        let word = (index as u32).wrapping_mul(0x9e37_79b1);
        word.to_le_bytes().into_iter().cycle().take(max_item_bytes).collect()
    };
    let shared = n.min(m) / 2;
    let x: Vec<_> = (0..n).map(item).collect();
    let y: Vec<_> = (n - shared..n - shared + m).map(item).collect();
    let outcome = upsu::run(plan, &x, &y)?;
    let mut expected = y[shared..].to_vec();
    expected.sort_unstable();
    ensure!(outcome.new_items == expected, "the union is wrong");
    Ok(outcome.report)
}

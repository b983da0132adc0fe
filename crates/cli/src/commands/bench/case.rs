//! What is measured, and one checked measurement.

use std::fmt;
use std::str::FromStr;

use anyhow::ensure;
use upsu::{Config, FieldSize, LheKind, Plan, Protocol, Report, Schedule};

use crate::circuits::{Choices, Circuit, added};

/// One line of the plots.
#[derive(Clone, Copy)]
pub(super) enum Case {
    /// The paper's experiment.
    Experiment,
    /// A protocol in the field that the planner chooses.
    Planned(Choices),
}

impl Case {
    pub(super) fn choices(self) -> Choices {
        let circuit = Circuit::Ours(Schedule::Paper);
        match self {
            Self::Planned(choices) => choices,
            Self::Experiment => Choices { protocol: Protocol::One, circuit, lhe: LheKind::Bgv },
        }
    }

    pub(super) fn apply(self, mut config: Config) -> Config {
        if matches!(self, Self::Experiment) {
            config.field = Some(FieldSize { characteristic: 6143, degree: 32 });
            config.max_item_bytes = 48;
        }
        self.choices().apply(config)
    }
}

impl FromStr for Case {
    type Err = upsu::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let with_lhe =
            text.rsplit_once('-').and_then(|(name, lhe)| Some((name, lhe.parse().ok()?)));
        let (name, lhe) = with_lhe.unwrap_or((text, LheKind::Bgv));
        let own = added().iter().find(|circuit| circuit.name() == name);
        let (protocol, circuit) = match (own, name.split_once('-')) {
            (Some(&circuit), _) => (Protocol::One, Circuit::Added(circuit)),
            (None, Some((protocol, schedule))) => {
                (protocol.parse()?, Circuit::Ours(schedule.parse()?))
            }
            _ if text == "experiment" => return Ok(Self::Experiment),
            _ => return Err(upsu::Error::Expected("experiment, or a case such as 1-fast")),
        };
        Ok(Self::Planned(Choices { protocol, circuit, lhe }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Planned(Choices { protocol, circuit, lhe }) = self else {
            return f.write_str("experiment");
        };
        match circuit {
            Circuit::Ours(schedule) => write!(f, "{protocol}-{schedule}-{lhe}"),
            Circuit::Added(circuit) => write!(f, "{}-{lhe}", circuit.name()),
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

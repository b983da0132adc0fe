//! The values of `--cases`.

use std::fmt;
use std::str::FromStr;

use upsu::measure::{self, Trial};
use upsu::{Config, FieldSize, LheKind, Protocol, Schedule};
use upsu_net::memory_limit;

use crate::circuits::{Choices, Circuit, added, contenders};

/// One line of the plots.
#[derive(Clone, Copy)]
pub(super) enum Case {
    /// The paper's experiment.
    Experiment,
    /// A circuit in the field that the planner chooses.
    Planned(Choices),
    /// A protocol that is no circuit, such as a baseline.
    Contender(measure::Case),
}

const PROTOCOL_OF_EXPERIMENT: Choices =
    Choices { protocol: Protocol::One, circuit: Circuit::Ours(Schedule::Paper), lhe: LheKind::Bgv };

impl Case {
    /// `config` with what this case fixes.
    pub(super) fn apply(self, mut config: Config) -> Config {
        match self {
            Self::Experiment => {
                config.field = Some(FieldSize { characteristic: 6143, degree: 32 });
                config.max_item_bytes = 48;
                PROTOCOL_OF_EXPERIMENT.apply(config)
            }
            Self::Planned(choices) => choices.apply(config),
            Self::Contender(_) => config,
        }
    }

    /// The trial for a `config` to which it is applied, if that fits this machine.
    pub(super) fn trial(self, config: &Config) -> Result<Trial, upsu::Error> {
        match self {
            Self::Experiment => PROTOCOL_OF_EXPERIMENT.plan(config).map(Trial::from),
            Self::Planned(choices) => choices.plan(config).map(Trial::from),
            Self::Contender(case) => case.at(config, memory_limit()),
        }
    }
}

impl FromStr for Case {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "experiment" {
            return Ok(Self::Experiment);
        }
        if let Some(&case) = contenders().iter().find(|case| case.to_string() == text) {
            return Ok(Self::Contender(case));
        }
        let with_lhe =
            text.rsplit_once('-').and_then(|(name, lhe)| Some((name, lhe.parse().ok()?)));
        let (name, lhe) = with_lhe.unwrap_or((text, LheKind::Bgv));
        if let Some(&circuit) = added().iter().find(|circuit| circuit.name() == name) {
            let (protocol, circuit) = (Protocol::One, Circuit::Added(circuit));
            return Ok(Self::Planned(Choices { protocol, circuit, lhe }));
        }
        let is_numbered = |(protocol, _): &(&str, &str)| protocol.parse::<u8>().is_ok();
        let Some((protocol, schedule)) = name.split_once('-').filter(is_numbered) else {
            let others: String = contenders().iter().map(|case| format!(", or {case}")).collect();
            return Err(format!("expected experiment, or a case such as 1-fast{others}"));
        };
        let in_words = |error: upsu::Error| error.to_string();
        let protocol = protocol.parse().map_err(in_words)?;
        let circuit = Circuit::Ours(schedule.parse().map_err(in_words)?);
        Ok(Self::Planned(Choices { protocol, circuit, lhe }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Experiment => f.write_str("experiment"),
            Self::Planned(Choices { protocol, circuit: Circuit::Ours(schedule), lhe }) => {
                write!(f, "{protocol}-{schedule}-{lhe}")
            }
            Self::Planned(Choices { circuit: Circuit::Added(circuit), lhe, .. }) => {
                write!(f, "{}-{lhe}", circuit.name())
            }
            Self::Contender(case) => case.fmt(f),
        }
    }
}

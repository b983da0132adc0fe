//! The circuits and the other protocols that the program has added to ours, and the choice of a circuit.

use std::str::FromStr;
use std::sync::OnceLock;

use anyhow::{anyhow, ensure};
use upsu::circuit::CircuitKind;
use upsu::measure::Case;
use upsu::{Config, LheKind, Plan, Protocol, Schedule};
use upsu_net::memory_limit;

/// The parsers of the options need them, and take no argument.
static ADDED: OnceLock<Added> = OnceLock::new();

struct Added {
    circuits: Vec<CircuitKind>,
    /// The baselines, and then the program's own.
    contenders: Vec<Case>,
}

/// Makes the circuits known to all commands, and the cases to `bench`. Each needs a name of its own.
pub(crate) fn add(circuits: &[CircuitKind], cases: &[Case]) -> anyhow::Result<()> {
    let mut taken: Vec<_> = Case::all().iter().map(Case::to_string).collect();
    taken.push("experiment".into());
    let of_circuits = circuits.iter().map(|circuit| ("circuit", circuit.name().to_owned()));
    for (kind, name) in of_circuits.chain(cases.iter().map(|case| ("case", case.to_string()))) {
        let is_taken = name.parse::<Schedule>().is_ok() || taken.contains(&name);
        ensure!(!is_taken, "a {kind} cannot be added under the name {name:?}, which is taken");
        taken.push(name);
    }
    let added =
        Added { circuits: circuits.to_vec(), contenders: [&Case::baselines(), cases].concat() };
    ADDED.set(added).map_err(|_| anyhow!("the command can run only once in a process"))
}

/// The circuits that were added.
pub(crate) fn added() -> &'static [CircuitKind] {
    ADDED.get().map_or(&[], |added| &added.circuits)
}

/// The protocols that are no circuits, which only `bench` runs.
pub(crate) fn contenders() -> &'static [Case] {
    ADDED.get().map_or(&[], |added| &added.contenders)
}

/// The value of `--schedule`.
#[derive(Clone, Copy)]
pub(crate) enum Circuit {
    Ours(Schedule),
    Added(CircuitKind),
}

impl FromStr for Circuit {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        if let Some(&circuit) = added().iter().find(|circuit| circuit.name() == name) {
            return Ok(Self::Added(circuit));
        }
        let others: String =
            added().iter().map(|circuit| format!(", or {}", circuit.name())).collect();
        name.parse().map(Self::Ours).map_err(|error: upsu::Error| format!("{error}{others}"))
    }
}

/// Which protocol runs, and how.
#[derive(Clone, Copy)]
pub(crate) struct Choices {
    pub(crate) protocol: Protocol,
    pub(crate) circuit: Circuit,
    pub(crate) lhe: LheKind,
}

impl Choices {
    /// `config` with these choices.
    pub(crate) fn apply(self, mut config: Config) -> Config {
        (config.protocol, config.lhe) = (self.protocol, self.lhe);
        config.schedule = match self.circuit {
            Circuit::Ours(schedule) => schedule,
            Circuit::Added(_) => Schedule::Custom,
        };
        config
    }

    /// The plan for a `config` to which they are applied, if it fits this machine.
    pub(crate) fn plan(self, config: &Config) -> Result<Plan, upsu::Error> {
        match self.circuit {
            Circuit::Ours(_) => Plan::within_memory(config, memory_limit()),
            Circuit::Added(circuit) => {
                let mut variant = upsu::circuit::Variant::custom(circuit, self.lhe);
                variant.protocol = self.protocol;
                variant.plan(config, memory_limit())
            }
        }
    }
}

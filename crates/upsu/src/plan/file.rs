//! A plan as JSON, for a person to read and edit, or for a receiver to announce.
//!
//! It holds only what the planner chooses. Loading counts the circuit again and holds the choices to
//! the planner's rules, with no search.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use upsu_bgv::{Parameters, Primes, Ring};
use upsu_polyalg::Field;

use super::design::{Chain, Choice, Design, Linear, MAX_FAILURE_LOG2};
use super::{count, fields, search};
use crate::circuit::{CircuitKind, builtin};
use crate::counting::{Counting, Record};
use crate::items::Items;
use crate::layout::Layout;
use crate::{Config, Error, FieldSize, LheKind};

const FORMAT: &str = "upsu-plan";
const VERSION: u32 = 1;

/// What every version starts with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u32,
    config: Config,
    field: FieldSize,
    circuit: SavedCircuit,
    fhe: SavedChain,
    /// Absent under Paillier, whose size follows from the security.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lhe: Option<SavedChain>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedCircuit {
    name: String,
    sizes: Value,
}

/// A ring dimension, and the fields of [`Primes`].
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedChain {
    ring_dimension: usize,
    levels: Vec<Vec<u64>>,
    output_primes: usize,
    special_primes: Vec<u64>,
    digits: Vec<usize>,
    flood_security: u32,
}

pub(super) fn write(design: &Design) -> String {
    let Choice { config, kind, items, circuit, .. } = &design.choice;
    let file = File {
        format: FORMAT.into(),
        version: VERSION,
        config: config.clone(),
        field: items.field,
        circuit: SavedCircuit { name: kind.name.into(), sizes: (kind.save)(&**circuit) },
        fhe: SavedChain::of(&design.fhe),
        lhe: design.lhe.chain().map(SavedChain::of),
    };
    serde_json::to_string_pretty(&file).expect("a plan has no map to fail on") + "\n"
}

/// `kind` is the circuit that the plan must be for, if not the one that its options name.
pub(super) fn read(json: &str, kind: Option<CircuitKind>) -> Result<Design, Error> {
    let file = File::parse(json.trim_start_matches('\u{feff}')).map_err(Error::Plan)?;
    file.config.check()?;
    let kind = kind.map_or_else(|| builtin::kind(&file.config), Ok)?;
    let items = fields::check(&file.config, &(kind.needs)(&file.config), file.field)?;
    file.design(kind, items).map_err(Error::Plan)
}

impl File {
    fn parse(json: &str) -> Result<Self, String> {
        let header: Header = serde_json::from_str(json)
            .map_err(|error| format!("it is not a saved plan: {error}"))?;
        if header.format != FORMAT {
            return Err(format!("its format is {:?}, and not {FORMAT:?}", header.format));
        }
        if header.version != VERSION {
            return Err(format!(
                "it has version {}, and this release reads {VERSION}",
                header.version
            ));
        }
        serde_json::from_str(json).map_err(|error| error.to_string())
    }

    fn design(&self, kind: CircuitKind, items: Items) -> Result<Design, String> {
        if self.config.field.is_some_and(|field| field != self.field) {
            return Err("its field is not the one in its configuration".into());
        }
        if self.circuit.name != kind.name {
            return Err(format!("its circuit is {:?}, and not {:?}", self.circuit.name, kind.name));
        }
        let ring = self.ring("FHE", &self.fhe)?;
        let circuit = (kind.load)(&self.circuit.sizes, &self.config, ring)
            .map_err(|why| format!("its circuit is wrong: {why}"))?;
        let choice = Choice::new(&self.config, kind, items, circuit);
        let record = count::reduce(Counting::new(ring), kind, &*choice.circuit, &choice.outline);
        let fhe = self.fhe.check("FHE", &choice, record)?;
        let (layout, lhe) = self.linear(&choice)?;
        let design = Design { choice, fhe, layout, lhe };
        match design.failure_log2() {
            chance if chance < MAX_FAILURE_LOG2 => Ok(design),
            chance => {
                Err(format!("its chance of failure is 2^{chance:.2}, and must be below 2^-40"))
            }
        }
    }

    fn ring(&self, scheme: &str, chain: &SavedChain) -> Result<Ring, String> {
        let ring = self.config.ring(chain.ring_dimension, self.field);
        ring.map_err(|error| format!("in the {scheme}, {error}"))
    }

    fn linear(&self, choice: &Choice) -> Result<(Layout, Linear), String> {
        let saved = match (self.config.lhe, &self.lhe) {
            (LheKind::Bgv, Some(saved)) => saved,
            (LheKind::Paillier, None) => {
                return search::paillier_for(choice)
                    .ok_or("its circuit cannot use Paillier".into());
            }
            _ => return Err("it must have a chain for the LHE just if that is BGV".into()),
        };
        let ring = self.ring("LHE", saved)?;
        let layout = choice.layout_in(ring).ok_or("the LHE's ring is too small for a batch")?;
        let count = || {
            let field = Field::new(self.field.characteristic, self.field.degree)?;
            count::map(Counting::linear(ring), &field, &*choice.circuit, layout)
        };
        let chain = saved.check("LHE", choice, count().map_err(|error| error.to_string())?)?;
        Ok((layout, Linear::Bgv(Box::new(chain))))
    }
}

impl SavedChain {
    fn of(chain: &Chain) -> Self {
        let Primes { levels, output, special, digits, flood_security, .. } =
            chain.parameters.to_primes();
        let ring_dimension = chain.parameters.ring().dimension();
        Self {
            ring_dimension,
            levels,
            output_primes: output,
            special_primes: special,
            digits,
            flood_security,
        }
    }

    /// The chain, if it is secure and fits the record.
    fn check(&self, scheme: &str, choice: &Choice, record: Record) -> Result<Chain, String> {
        let mut primes = Primes::default();
        (primes.levels, primes.output) = (self.levels.clone(), self.output_primes);
        (primes.special, primes.digits) = (self.special_primes.clone(), self.digits.clone());
        primes.flood_security = self.flood_security;
        let parameters =
            Parameters::from_primes(record.ring, &primes, choice.config.security.of_bgv())
                .map_err(|error| format!("in the {scheme}, {error}"))?;
        record
            .check(&parameters, choice.instances())
            .map_err(|why| format!("the {scheme}'s {why}"))?;
        Chain::new(parameters, record, &choice.outline)
            .map_err(|error| format!("in the {scheme}, {error}"))
    }
}

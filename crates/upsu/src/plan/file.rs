//! A plan as JSON, for a person to read and edit, or for a receiver to announce.
//!
//! It holds only what the planner chooses. Loading counts the circuit again and holds the choices to
//! the planner's rules, with no search.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use upsu_bgv::{Parameters, Primes, Ring};

use super::design::{Candidate, Chain, Design, LheDesign};
use super::{count, fields, search};
use crate::circuit::CircuitKind;
use crate::circuit::kind::WrongSizes;
use crate::counting::chain::ChainFault;
use crate::counting::{Counting, Record};
use crate::items::ItemCodec;
use crate::layout::Layout;
use crate::scheme::Form;
use crate::{Config, Error, FieldSize, LheKind};

const FORMAT: &str = "upsu-plan";
const VERSION: u32 = 1;
/// What errors call the ending of a plan that names none.
const UNION: &str = "union";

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
    /// Absent for the union.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ending: Option<String>,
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
    /// Absent if the keys serve all levels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    key_level: Option<usize>,
}

/// Why a saved plan is refused. `scheme` is "FHE" or "LHE".
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it is not a saved plan: {0}")]
    NoHeader(serde_json::Error),
    #[error("its format is {0:?}, and not {FORMAT:?}")]
    Format(String),
    #[error("it has version {0}, and this release reads {VERSION}")]
    Version(u32),
    #[error(transparent)]
    Json(serde_json::Error),
    #[error("its field is not the one in its configuration")]
    TwoFields,
    #[error("its circuit is {saved:?}, and not {expected:?}")]
    OtherCircuit { saved: String, expected: &'static str },
    #[error("its circuit is {0:?}, which this program does not have")]
    UnknownCircuit(String),
    #[error("its ending is {saved:?}, and not {expected:?}")]
    OtherEnding { saved: String, expected: &'static str },
    #[error("its circuit is wrong: {0}")]
    Sizes(#[from] WrongSizes),
    #[error("in the {scheme}, {error}")]
    Bgv { scheme: &'static str, error: upsu_bgv::Error },
    #[error("the {scheme}'s {fault}")]
    Chain { scheme: &'static str, fault: ChainFault },
    #[error("its circuit cannot use Paillier")]
    NotForPaillier,
    #[error("it must have a chain for the LHE just if that is BGV")]
    ChainOfLhe,
    #[error("the LHE's ring is too small for a batch")]
    SmallRing,
    #[error(transparent)]
    Circuit(Error),
    #[error("its chance of failure is 2^{log2:.2}, and must be below 2^{most}")]
    ChanceOfFailure { log2: f64, most: f64 },
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::Plan(fault.to_string())
    }
}

pub(super) fn write(design: &Design) -> String {
    let Candidate { config, kind, items, circuit, .. } = &design.candidate;
    let file = File {
        format: FORMAT.into(),
        version: VERSION,
        config: config.clone(),
        field: items.field,
        circuit: SavedCircuit {
            name: kind.name().into(),
            sizes: circuit.sizes_as_json(),
            ending: kind.ending_name().map(String::from),
        },
        fhe: SavedChain::of(&design.fhe),
        lhe: design.lhe.chain().map(SavedChain::of),
    };
    serde_json::to_string_pretty(&file).expect("a plan has no map to fail on") + "\n"
}

/// `circuit_of` gives the circuit for the plan's configuration, and the saved names of its circuit and its
/// ending.
pub(super) fn read(
    json: &str,
    circuit_of: impl FnOnce(&Config, &str, Option<&str>) -> Result<CircuitKind, Error>,
) -> Result<Design, Error> {
    let file = File::parse(json.trim_start_matches('\u{feff}'))?;
    file.config.check()?;
    let kind = circuit_of(&file.config, &file.circuit.name, file.circuit.ending.as_deref())?;
    let items = fields::check(&file.config, kind, file.field)?;
    Ok(file.design(kind, items)?)
}

impl File {
    fn parse(json: &str) -> Result<Self, Fault> {
        let header: Header = serde_json::from_str(json).map_err(Fault::NoHeader)?;
        if header.format != FORMAT {
            return Err(Fault::Format(header.format));
        }
        if header.version != VERSION {
            return Err(Fault::Version(header.version));
        }
        serde_json::from_str(json).map_err(Fault::Json)
    }

    fn design(&self, kind: CircuitKind, items: ItemCodec) -> Result<Design, Fault> {
        if self.config.field.is_some_and(|field| field != self.field) {
            return Err(Fault::TwoFields);
        }
        if self.circuit.name != kind.name() {
            return Err(Fault::OtherCircuit {
                saved: self.circuit.name.clone(),
                expected: kind.name(),
            });
        }
        if self.circuit.ending.as_deref() != kind.ending_name() {
            return Err(Fault::OtherEnding {
                saved: self.circuit.ending.as_deref().unwrap_or(UNION).into(),
                expected: kind.ending_name().unwrap_or(UNION),
            });
        }
        let ring = self.ring("FHE", &self.fhe)?;
        let circuit = (kind.load)(&self.circuit.sizes, &self.config, ring)?;
        let candidate = Candidate::new(&self.config, kind, items, circuit);
        candidate.check_ending().map_err(Fault::Circuit)?;
        candidate.outline.check_window(ring, candidate.needs.packing()).map_err(Fault::Circuit)?;
        let record = count::reduce(Counting::new(ring), &candidate);
        record.check_mistakes("Reduce").map_err(Fault::Circuit)?;
        let fhe = self.fhe.check(
            "FHE",
            &candidate,
            record,
            candidate.instances(),
            vec![candidate.reply_form()],
        )?;
        let (layout, lhe) = self.lhe(&candidate)?;
        let design = Design { candidate, fhe, layout, lhe };
        let (log2, most) = (design.failure_log2(), self.config.max_failure_log2());
        if log2 < most { Ok(design) } else { Err(Fault::ChanceOfFailure { log2, most }) }
    }

    fn ring(&self, scheme: &'static str, chain: &SavedChain) -> Result<Ring, Fault> {
        let ring = self.config.ring(chain.ring_dimension, self.field);
        ring.map_err(|error| Fault::Bgv { scheme, error })
    }

    fn lhe(&self, candidate: &Candidate) -> Result<(Layout, LheDesign), Fault> {
        let saved = match (self.config.lhe, &self.lhe) {
            (LheKind::Bgv, Some(saved)) => saved,
            (LheKind::Paillier, None) => {
                return search::paillier_for(candidate).ok_or(Fault::NotForPaillier);
            }
            _ => return Err(Fault::ChainOfLhe),
        };
        let ring = self.ring("LHE", saved)?;
        let layout = candidate.layout_in(ring).ok_or(Fault::SmallRing)?;
        let record =
            count::map(Counting::linear(ring), candidate, layout).map_err(Fault::Circuit)?;
        let chain = saved.check(
            "LHE",
            candidate,
            record,
            candidate.lhe_runs(),
            candidate.map_forms(layout),
        )?;
        Ok((layout, LheDesign::Bgv(Box::new(chain))))
    }
}

impl SavedChain {
    fn of(chain: &Chain) -> Self {
        let Primes { levels, output, special, digits, flood_security, key_level, .. } =
            chain.parameters.to_primes();
        let ring_dimension = chain.parameters.ring().dimension();
        Self {
            ring_dimension,
            levels,
            output_primes: output,
            special_primes: special,
            digits,
            flood_security,
            key_level,
        }
    }

    /// The chain, if it is secure and fits so many runs of the record.
    fn check(
        &self,
        scheme: &'static str,
        candidate: &Candidate,
        record: Record,
        runs: usize,
        forms: Vec<Form>,
    ) -> Result<Chain, Fault> {
        let in_scheme = |error| Fault::Bgv { scheme, error };
        let mut primes = Primes::default();
        (primes.levels, primes.output) = (self.levels.clone(), self.output_primes);
        (primes.special, primes.digits) = (self.special_primes.clone(), self.digits.clone());
        (primes.flood_security, primes.key_level) = (self.flood_security, self.key_level);
        let parameters =
            Parameters::from_primes(record.ring, &primes, candidate.config.security.of_bgv())
                .map_err(in_scheme)?;
        record.check(&parameters, runs).map_err(|fault| Fault::Chain { scheme, fault })?;
        Chain::new(parameters, record, forms).map_err(in_scheme)
    }
}

//! A protocol at given sizes, and one checked union of it.

use super::{Contender, Forecast, Meter, PartyStep};
use crate::{Config, Error, Plan, SecretRng, Session};

/// The items of a measurement are numbered by words of this many bytes.
const LEAST_ITEM_BYTES: usize = size_of::<u32>();

/// A protocol at given sizes, from [`Case::at`](super::Case::at) or from a [`Plan`].
pub struct Trial(Subject);

enum Subject {
    Circuit(Plan),
    Contender(Box<dyn Contender>, Config),
}

impl From<Plan> for Trial {
    fn from(plan: Plan) -> Self {
        Self(Subject::Circuit(plan))
    }
}

impl Trial {
    pub(super) fn of_contender(contender: Box<dyn Contender>, config: &Config) -> Self {
        Self(Subject::Contender(contender, config.clone()))
    }

    /// The bounds and the security.
    pub fn config(&self) -> &Config {
        match &self.0 {
            Subject::Circuit(plan) => plan.config(),
            Subject::Contender(_, config) => config,
        }
    }

    /// The plan, if the protocol is a circuit.
    pub fn plan(&self) -> Option<&Plan> {
        if let Subject::Circuit(plan) = &self.0 { Some(plan) } else { None }
    }

    /// What a union will cost.
    pub fn forecast(&self) -> Forecast {
        match &self.0 {
            Subject::Contender(contender, _) => contender.forecast(),
            Subject::Circuit(plan) => {
                let report = plan.report();
                let products = plan.reduce_counts().ciphertext_products;
                Forecast {
                    depth: report.fhe.depth,
                    ciphertext_products: products * plan.instances() as u64,
                    bytes: report.bytes.total(),
                    seconds: plan.nominal_seconds().total(),
                    memory_bytes: report.memory_bytes,
                }
            }
        }
    }

    /// The steps that it times.
    pub fn steps(&self) -> &[PartyStep] {
        match &self.0 {
            Subject::Circuit(_) => PartyStep::ALL,
            Subject::Contender(contender, _) => contender.steps(),
        }
    }

    /// Runs a union of sets that fill their bounds, with items of full length, and checks every item.
    /// Half of the smaller set is shared. The bound on an item must be four bytes or more.
    pub fn run(&self) -> Result<Meter, Error> {
        let Config { receiver_bound: n, sender_bound: m, max_item_bytes, .. } = *self.config();
        if max_item_bytes < LEAST_ITEM_BYTES {
            return Err(Error::Unsupported("a measurement needs items of four bytes or more"));
        }
        let item = |index: usize| -> Vec<u8> {
            // Multiplying by an odd number permutes the words, so the items are distinct.
            let word = (index as u32).wrapping_mul(0x9e37_79b1);
            word.to_le_bytes().into_iter().cycle().take(max_item_bytes).collect()
        };
        let shared = n.min(m) / 2;
        let x: Vec<_> = (0..n).map(item).collect();
        let y: Vec<_> = (n - shared..n - shared + m).map(item).collect();

        let mut meter = Meter::default();
        let mut new_items = match &self.0 {
            Subject::Circuit(plan) => Session::for_plan(plan)?.run_metered(&x, &y, &mut meter)?,
            Subject::Contender(contender, _) => {
                contender.run(&x, &y, &mut SecretRng::from_os()?, &mut meter)?
            }
        };
        let mut expected = y[shared..].to_vec();
        expected.sort_unstable();
        new_items.sort_unstable();
        if new_items != expected {
            return Err(Error::Mistake { step: "Union", cause: "the union is wrong".into() });
        }
        Ok(meter)
    }
}

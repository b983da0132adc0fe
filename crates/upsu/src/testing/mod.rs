//! The checks that our own circuits and schemes pass, for yours. Each is one call.
//!
//! | Check | Holds that |
//! |---|---|
//! | Exactness | The result is the plain union, item by item, for empty, full, equal and disjoint sets |
//! | Lengths | No message's length depends on the sets |
//! | Counts | A real run takes the operations that the planner counted |
//! | Masks | All that the sender decrypts is jointly uniform, and each flood is fresh |
//! | Map | A shared item looks like padding to the receiver, and the products are re-randomised |
//!
//! They are seeded, so a failure comes again. They are evidence and no proof: they cannot tell how much
//! noise a flood of yours hides, nor what the values for new items say about the sender's other items.
//!
//! ```
//! let ours = upsu::circuit::variants()[0].circuit;
//! upsu::testing::check_circuit(ours)?;
//! # Ok::<(), upsu::testing::Failure>(())
//! ```

mod instance;
pub(crate) mod uniformity;
mod unions;

use instance::Instance;

use crate::circuit::{CircuitKind, Variant};
use crate::scheme::{Fhe, Lhe};
use crate::{Config, Error, LheKind, Plan, Security, Session};

/// The receiver's bound, the sender's, and the bytes of an item. They leave positions spare or none, and
/// items are exact or have fingerprints.
const TOY_SIZES: [(usize, usize, usize); 3] = [(8, 2, 1), (7, 3, 64), (40, 1, 2)];

/// The first check that did not hold.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// Planning or a step ended in an error.
    #[error(transparent)]
    Step(#[from] Error),
    /// The union is not the plain one.
    #[error("the union is wrong when {0}")]
    WrongUnion(&'static str),
    /// The lengths of the messages tell something about the sets, or are not those of the plan's report.
    #[error("the messages have other lengths when {0}")]
    Lengths(&'static str),
    /// This step does something else on data than on the counting back end.
    #[error("{0} takes other operations than the planner counted")]
    Counts(&'static str),
    /// A slot of the reply has no mask, or shares one.
    #[error("what the sender decrypts is not uniform: each slot needs a mask of its own")]
    Masks,
    /// The check of the masks takes a run of Reduce for each coordinate of the reply.
    #[error("the reply has {0} coordinates, too many to check its masks: use toy parameters")]
    TooLarge(usize),
    /// What this step sends does not change with the coins.
    #[error("{0} does not re-randomise what it sends")]
    NotRerandomised(&'static str),
    /// The receiver can tell a shared item from padding.
    #[error("the receiver can tell a shared item from padding")]
    SharedItemShows,
    /// The plan changes on its way through JSON.
    #[error("the saved plan does not load as the same plan")]
    SavedPlan,
}

/// Checks a circuit at several toy sizes, with each LHE that it can use. A size for which it has no
/// plan is passed over, unless that is true of all.
pub fn check_circuit(circuit: CircuitKind) -> Result<(), Failure> {
    let (mut plans, mut refusals) = (Vec::new(), Vec::new());
    for (receiver_bound, sender_bound, max_item_bytes) in TOY_SIZES {
        let toy = Config { security: Security::Toy, max_item_bytes, ..Config::for_sizes(1, 1) };
        let config = Config { receiver_bound, sender_bound, ..toy };
        for lhe in [LheKind::Bgv, LheKind::Paillier] {
            match Variant::custom(circuit, lhe).plan(&config, u64::MAX) {
                Ok(plan) => plans.push(plan),
                Err(refusal) => refusals.push(refusal),
            }
        }
    }
    let Some((first, others)) = plans.split_first() else {
        return Err(refusals.swap_remove(0).into());
    };
    // The masks take hundreds of runs, so they are checked at one size.
    check_plan(first)?;
    others.iter().try_for_each(check_all_but_masks)
}

/// Checks one toy plan on our schemes, and also its predicted lengths and its JSON.
pub fn check_plan(plan: &Plan) -> Result<(), Failure> {
    check_all_but_masks(plan)?;
    Instance::new(&Session::for_plan(plan)?)?.check_masks()
}

fn check_all_but_masks(plan: &Plan) -> Result<(), Failure> {
    let session = Session::for_plan(plan)?;
    unions::check(&session, Some(plan.report().bytes))?;
    Instance::new(&session)?.check_steps()?;
    if plan.config().lhe == LheKind::Bgv {
        Instance::new(&Session::bgv(plan)?)?.check_counts_of_map()?;
    }
    let loaded = Plan::from_json_with_circuit(&plan.to_json(), plan.kind())?;
    (loaded.digest() == plan.digest()).then_some(()).ok_or(Failure::SavedPlan)
}

/// Checks the schemes of a session, with its circuit. Its plan should be a [toy](Security::Toy).
pub fn check_session<F: Fhe, L: Lhe>(session: &Session<F, L>) -> Result<(), Failure> {
    unions::check(session, None)?;
    let instance = Instance::new(session)?;
    instance.check_steps()?;
    instance.check_masks()
}

//! How the planner ranks the designs of one schedule.
//!
//! The constants are rough times on one core with AVX-512, in nanoseconds. They decide the first
//! release's plans, so they stay as they are however fast the code becomes.

use crate::plan::cost::PerOperation;
use crate::plan::design::{Chain, Design};

const PRICES: PerOperation = PerOperation {
    pass: 0.25,
    ring_product: 0.4,
    matrix_product: 0.04,
    plaintext: 0.0,
    flood: 0.0,
};
/// Prepare, for each root and height of its tree, in a prime field.
const PREPARE: f64 = 16.0;
/// What each further coordinate of the field adds to that.
const PREPARE_PER_COORDINATE: f64 = 28.0;
/// One of Map's outputs under Paillier.
const PAILLIER_OUTPUT: f64 = 5e6;
/// A wait that nobody minds.
const UNNOTICED: f64 = 5e8;
/// Setup can be sent ahead, so its bytes count for this much. In a frugal plan they count in full.
const SETUP_WEIGHT: f64 = 1.0 / 8.0;

/// Lower is better. One percent of bytes weighs as much as two percent of time.
pub(crate) fn of(design: &Design) -> f64 {
    let (candidate, bytes) = (&design.candidate, design.bytes());
    let (n, degree) = (candidate.config.receiver_bound as f64, candidate.items.field.degree as f64);
    let per_root = n.log2() * (PREPARE + PREPARE_PER_COORDINATE * (degree - 1.0));
    let prepare = n * candidate.items.points_each() as f64 * per_root;
    let map =
        design.lhe.chain().map_or(PAILLIER_OUTPUT * design.layout.outputs() as f64, nanoseconds);
    let union = PRICES.pass * candidate.outline.union_passes;
    let masks = candidate.shape.masks as f64;
    let instance = nanoseconds(&design.fhe) + masks * map + masks * union;
    let time = prepare + candidate.instances() as f64 * instance;
    let setup_weight = if design.fhe.is_frugal() { 1.0 } else { SETUP_WEIGHT };
    (time + UNNOTICED) * (bytes.online() as f64 + setup_weight * bytes.setup as f64).powi(2)
}

/// One run of the work that a chain fits.
fn nanoseconds(chain: &Chain) -> f64 {
    PerOperation::counts_of(chain).at(PRICES)
}

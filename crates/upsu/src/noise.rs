//! The noise of a plan's ciphertexts at each level and before each flood, as bounded and as measured.
//!
//! ```
//! use upsu::{Config, Plan, SecretRng};
//!
//! let plan = Plan::new(&Config::for_sizes(64, 4))?;
//! let traces = upsu::noise::trace(&plan, &mut SecretRng::from_os()?)?;
//! for reading in &traces.reduce.levels {
//!     assert!(reading.measured_bits <= reading.bound_bits && reading.bound_bits < reading.modulus_bits);
//! }
//! # Ok::<(), upsu::Error>(())
//! ```
//!
//! The plan may be for [a circuit of your own](Plan::with_circuit). For a computation on BGV that is no
//! union, use [`upsu_bgv::Evaluator::traced`].

use upsu_bgv::NoiseTrace;
use upsu_polyalg::{Field, Poly};

use crate::circuit::Batch;
use crate::protocol::{Reply, Setting};
use crate::scheme::{Bgv, Fhe, Lhe};
use crate::{Error, LheKind, Plan, SecretRng, Session};

/// The noise of the two steps that compute on ciphertexts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Traces {
    /// The receiver's Reduce, under the FHE.
    pub reduce: NoiseTrace,
    /// The sender's Map, under the LHE. Paillier has no noise, and gives `None`.
    pub map: Option<NoiseTrace>,
}

/// Runs Reduce and Map once, for one batch of random points and a full receiver's set, with both secret
/// keys in view.
pub fn trace(plan: &Plan, rng: &mut SecretRng) -> Result<Traces, Error> {
    if plan.config().lhe == LheKind::Paillier {
        let reduced = reduce(Session::paillier(plan)?.setting(), rng)?;
        return Ok(Traces { reduce: reduced.trace, map: None });
    }
    let session = Session::bgv(plan)?;
    let setting @ Setting { field, lhe, .. } = session.setting();
    let Reduced { trace, sk_f, sk_l, pk_l, y, reply } = reduce(setting, rng)?;

    let pk_l = lhe.read_public_key(&pk_l)?.traced();
    // The first column says that each point is an item, and the others stand for its payload.
    let mut columns = vec![field.ones(plan.batch_len())];
    columns.resize_with(plan.columns(), || field.random(plan.batch_len(), rng));
    let batch = Batch { points: &y, columns: &columns };
    setting.map(&sk_f, &pk_l, batch, &reply, &mut copies(plan), rng)?;
    Ok(Traces { reduce: trace, map: Some(pk_l.noise_trace(&sk_l)?) })
}

/// The trace of Reduce, and what Map goes on with.
struct Reduced<L: Lhe> {
    trace: NoiseTrace,
    sk_f: upsu_bgv::SecretKey,
    sk_l: L::SecretKey,
    pk_l: Vec<u8>,
    y: Poly,
    reply: Reply<'static>,
}

fn reduce<L: Lhe>(setting: &Setting<Bgv, L>, rng: &mut SecretRng) -> Result<Reduced<L>, Error> {
    let Setting { plan, field, fhe, .. } = setting;
    let ((sk_f, pk_f), (sk_l, pk_l)) = (setting.sender_setup(rng)?, setting.receiver_setup(rng)?);
    let p_r = setting.prepare(field.random(plan.config().receiver_bound, rng))?;
    let y = field.random(plan.batch_len(), rng);
    let encoded = setting.encode(&sk_f, &y, rng)?;

    let pk_f = fhe.read_public_key(&pk_f)?.traced();
    let reply = setting.reduce(&sk_l, &pk_f, &p_r, &encoded, &mut copies(plan), rng)?;
    Ok(Reduced { trace: pk_f.noise_trace(&sk_f)?, sk_f, sk_l, pk_l: pk_l.into_owned(), y, reply })
}

/// Stands in for the way in which an [ending](crate::ending) splits a vector: only the number of pieces
/// matters here. A plain union has one piece.
fn copies(plan: &Plan) -> impl FnMut(&Field, Poly, &mut SecretRng) -> Vec<Poly> {
    let pieces = plan.shape().masks;
    move |_, vector, _| vec![vector; pieces]
}

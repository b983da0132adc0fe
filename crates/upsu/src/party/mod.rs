//! The two parties: items, batches and bytes around the steps of `protocol.rs`.
//!
//! Each step consumes a party and returns it in its next state, so steps out of order do not compile.

mod guarded;
mod progress;
mod receiver;
mod run;
pub(crate) mod saved;
mod sender;

use std::any::Any;
use std::sync::Arc;

use progress::Progress;
pub use receiver::{PreparedReceiver, Receiver, ReducedReceiver, Salvage};
pub use run::{Outcome, Step, run};
pub use sender::{EncodedSender, Sender};
use upsu_polyalg::Field;

use crate::circuit::kind::steps_as;
use crate::circuit::{Steps, registry};
use crate::protocol::Setting;
use crate::scheme::{AnyLhe, Bgv, BgvLhe, Fhe, Lhe, Paillier};
use crate::{Error, Plan};

/// A plan with its two schemes. It holds no secret; each party builds its own, and may use it for
/// any number of unions. Clones share the tables.
///
/// ```
/// use upsu::{Config, Plan, Receiver, SecretRng, Sender, Session};
///
/// let session = Session::bgv(&Plan::new(&Config::for_sizes(3, 2))?)?;
/// let (receiver, hello) = Receiver::setup(&session, SecretRng::from_os()?)?;
/// let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
/// let receiver = receiver.prepare(&["apple", "fig", "pear"])?;
/// let (sender, encoded) = sender.encode(&hello, &["fig", "plum"])?;
/// let (receiver, reply) = receiver.reduce(&keys, &encoded)?;
/// let mapped = sender.map(&reply)?;
/// assert_eq!(receiver.union(&mapped)?, [b"plum"]);
/// # Ok::<(), upsu::Error>(())
/// ```
pub struct Session<F: Fhe = Bgv, L: Lhe = BgvLhe>(Arc<Shared<F, L>>);

struct Shared<F: Fhe, L> {
    setting: Setting<F, L>,
    progress: Progress<F::Evaluator>,
}

impl Session<Bgv, AnyLhe> {
    /// BGV, and whichever LHE the plan names.
    pub fn for_plan(plan: &Plan) -> Result<Self, Error> {
        Self::on_bgv(plan, AnyLhe::new(plan)?)
    }
}

impl Session<Bgv, BgvLhe> {
    /// BGV as both schemes.
    pub fn bgv(plan: &Plan) -> Result<Self, Error> {
        Self::on_bgv(plan, BgvLhe::new(plan)?)
    }
}

impl Session<Bgv, Paillier> {
    /// BGV and Paillier.
    pub fn paillier(plan: &Plan) -> Result<Self, Error> {
        Self::on_bgv(plan, Paillier::new(plan)?)
    }
}

impl<L: Lhe> Session<Bgv, L> {
    fn on_bgv(plan: &Plan, lhe: L) -> Result<Self, Error> {
        Self::of(plan, Bgv::new(plan)?, lhe, plan.circuit().clone())
    }
}

impl<F: Fhe, L: Lhe> Session<F, L> {
    /// Any two schemes that were made for the plan, with one of our circuits. Its predicted lengths
    /// hold for our schemes only.
    pub fn new(plan: &Plan, fhe: F, lhe: L) -> Result<Self, Error> {
        let unknown = Error::Unsupported("a custom circuit needs Session::with_steps");
        Self::of(plan, fhe, lhe, registry::steps_on(plan.circuit()).ok_or(unknown)?)
    }

    /// The same with a circuit of your own, for which the plan was made.
    pub fn with_steps<C: Steps<F::Evaluator> + Any>(
        plan: &Plan,
        fhe: F,
        lhe: L,
    ) -> Result<Self, Error> {
        let other = Error::Unsupported("the plan is for another circuit");
        Self::of(plan, fhe, lhe, steps_as::<C, _>(plan.circuit().clone()).ok_or(other)?)
    }

    fn of(
        plan: &Plan,
        fhe: F,
        lhe: L,
        circuit: Arc<dyn Steps<F::Evaluator>>,
    ) -> Result<Self, Error> {
        let field = Field::new(plan.field().characteristic, plan.field().degree)?;
        let setting = Setting { plan: plan.clone(), field, fhe, lhe, circuit };
        Ok(Self(Arc::new(Shared { setting, progress: Progress::new() })))
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.setting().plan
    }

    pub(crate) fn setting(&self) -> &Setting<F, L> {
        &self.0.setting
    }

    /// While another thread is in Reduce, roughly how much of it is done, from 0 to 1.
    pub fn reduce_progress(&self) -> Option<f64> {
        self.0.progress.share(self.plan())
    }
}

impl<F: Fhe, L: Lhe> Clone for Session<F, L> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

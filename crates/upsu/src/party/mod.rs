//! The two parties. Each step consumes a party and returns it in its next state, so steps out of
//! order do not compile.

mod progress;
mod receiver;
mod run;
mod saved;
mod sender;
mod vector;

use std::any::TypeId;
use std::sync::Arc;

use progress::Progress;
pub use receiver::{PreparedReceiver, Receiver, ReducedReceiver, Salvage};
pub use run::{Outcome, Step, run};
pub use sender::{EncodedSender, Sender};
use upsu_polyalg::Field;

use crate::circuit::{Circuit, Reducer, builtin, reducer};
use crate::message::{self, Kind};
use crate::scheme::{Bgv, BgvLhe, Fhe, Lhe, Paillier};
use crate::{Error, Plan};

const NOT_AS_OUTLINED: Error =
    Error::Unsupported("a step of the circuit does not keep to its outline");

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
    plan: Plan,
    field: Field,
    fhe: F,
    lhe: L,
    /// The circuit's Reduce on this FHE.
    reduce: Reducer<F::Evaluator>,
    progress: Progress<F::Evaluator>,
}

impl Session<Bgv, BgvLhe> {
    /// BGV as both schemes.
    pub fn bgv(plan: &Plan) -> Result<Self, Error> {
        Self::reducing_by(plan.kind().on_bgv, plan, Bgv::new(plan)?, BgvLhe::new(plan)?)
    }
}

impl Session<Bgv, Paillier> {
    /// BGV and Paillier.
    pub fn paillier(plan: &Plan) -> Result<Self, Error> {
        Self::reducing_by(plan.kind().on_bgv, plan, Bgv::new(plan)?, Paillier::new(plan)?)
    }
}

impl<F: Fhe, L: Lhe> Session<F, L> {
    /// Any two schemes that were made for the plan, with one of our circuits. Its predicted lengths
    /// hold for our schemes only.
    pub fn new(plan: &Plan, fhe: F, lhe: L) -> Result<Self, Error> {
        let row = builtin::rows().into_iter().find(|row| row.kind.id == plan.kind().id);
        let unknown = Error::Unsupported("a custom circuit needs Session::with_circuit");
        Self::reducing_by(row.ok_or(unknown)?.reduce, plan, fhe, lhe)
    }

    /// The same with a circuit of your own, for which the plan was made.
    pub fn with_circuit<C: Circuit>(plan: &Plan, fhe: F, lhe: L) -> Result<Self, Error> {
        if plan.kind().id != TypeId::of::<C>() {
            return Err(Error::Unsupported("the plan is for another circuit"));
        }
        Self::reducing_by(reducer::<C, _>(), plan, fhe, lhe)
    }

    fn reducing_by(
        reduce: Reducer<F::Evaluator>,
        plan: &Plan,
        fhe: F,
        lhe: L,
    ) -> Result<Self, Error> {
        let field = Field::new(plan.field().characteristic, plan.field().degree)?;
        let (plan, progress) = (plan.clone(), Progress::new());
        Ok(Self(Arc::new(Shared { plan, field, fhe, lhe, reduce, progress })))
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.0.plan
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

impl<F: Fhe, L> Shared<F, L> {
    fn write(&self, kind: Kind, sections: Vec<Vec<u8>>) -> Vec<u8> {
        message::write(kind, self.plan.digest(), sections)
    }

    fn read<'a>(&self, bytes: &'a [u8], kind: Kind, count: usize) -> Result<Vec<&'a [u8]>, Error> {
        message::read(bytes, kind, self.plan.digest(), count)
    }
}

/// The distinct items, or an error if there are more than the bound.
fn distinct<'a>(
    mut items: Vec<&'a [u8]>,
    party: &'static str,
    bound: usize,
) -> Result<Vec<&'a [u8]>, Error> {
    items.sort_unstable();
    items.dedup();
    if items.len() <= bound { Ok(items) } else { Err(Error::SetTooLarge { party, bound }) }
}

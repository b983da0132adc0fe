//! The two parties. Each step consumes a party and returns it in its next state, so steps out of
//! order do not compile.

mod receiver;
mod run;
mod sender;

use std::sync::{Arc, Mutex, PoisonError, Weak};

pub use receiver::{PreparedReceiver, Receiver, ReducedReceiver};
pub use run::{Outcome, Step, run};
pub use sender::{EncodedSender, Sender};
use upsu_bgv::Counts;
use upsu_polyalg::Field;

use crate::message::{self, Kind};
use crate::scheme::{Bgv, BgvLhe, Evaluator, Fhe, Lhe, Paillier};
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
    plan: Plan,
    field: Field,
    fhe: F,
    lhe: L,
    /// The evaluator of the latest Reduce, while that runs.
    reducing: Mutex<Weak<F::Evaluator>>,
}

impl Session<Bgv, BgvLhe> {
    /// BGV as both schemes.
    pub fn bgv(plan: &Plan) -> Result<Self, Error> {
        Self::new(plan, Bgv::new(plan)?, BgvLhe::new(plan)?)
    }
}

impl Session<Bgv, Paillier> {
    /// BGV and Paillier.
    pub fn paillier(plan: &Plan) -> Result<Self, Error> {
        Self::new(plan, Bgv::new(plan)?, Paillier::new(plan)?)
    }
}

impl<F: Fhe, L: Lhe> Session<F, L> {
    /// Any two schemes that were made for the plan. Its predicted lengths hold for ours only.
    pub fn new(plan: &Plan, fhe: F, lhe: L) -> Result<Self, Error> {
        let field = Field::new(plan.field().characteristic, plan.field().degree)?;
        Ok(Self(Arc::new(Shared {
            plan: plan.clone(),
            field,
            fhe,
            lhe,
            reducing: Mutex::default(),
        })))
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.0.plan
    }

    /// While another thread is in Reduce, roughly how much of it is done, from 0 to 1.
    pub fn reduce_progress(&self) -> Option<f64> {
        let done =
            self.0.reducing.lock().unwrap_or_else(PoisonError::into_inner).upgrade()?.counts();
        // A key switch takes about as long as this many scalar products.
        let work = |counts: Counts| (500 * counts.key_switches + counts.scalar_products) as f64;
        Some(
            work(done)
                / work(self.plan().reduce_counts()).max(1.0)
                / self.plan().instances() as f64,
        )
    }
}

impl<F: Fhe, L: Lhe> Clone for Session<F, L> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: Fhe, L> Shared<F, L> {
    fn write(&self, kind: Kind, parts: Vec<Vec<u8>>) -> Vec<u8> {
        message::write(kind, self.plan.digest(), parts)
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

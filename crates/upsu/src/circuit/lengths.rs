//! Whether a circuit's steps return the lengths that its plan has fixed. The planner checks that once in
//! the clear, and the parties in each run.

use upsu_bgv::Ring;
use upsu_polyalg::{Poly, Sequence};

use super::{Masks, Outline, ReplyShape};
use crate::Error;
use crate::evaluator::Packing;
use crate::mistake::Mistake;

impl Outline {
    /// For what [`Steps::encode`](super::Steps::encode) returns, if a plaintext has this capacity.
    pub(crate) fn check_encoded(&self, plaintexts: &[Poly], capacity: usize) -> Result<(), Error> {
        let (what, stages) = ("the number of plaintexts from `encode`", self.input_stages.len());
        let fits = |plaintext: &Poly| {
            Mistake::check_fits("a plaintext from `encode`", plaintext.len(), capacity)
        };
        Mistake::check_len(what, plaintexts.len(), stages)
            .and_then(|()| plaintexts.iter().try_for_each(fits))
            .map_err(|mistake| mistake.in_step("Encode"))
    }

    /// For the outline's own [`reply_window`](Self::reply_window).
    pub(crate) fn check_window(&self, ring: Ring, packing: Packing) -> Result<(), Error> {
        let Some(window) = &self.reply_window else { return Ok(()) };
        let rule = if packing != Packing::Coefficients {
            "needs a field that is packed into coefficients"
        } else if window.is_empty() || window.end > packing.capacity(ring) {
            "needs that window to lie within a plaintext"
        } else if self.input_stages.first() != Some(&0) {
            "needs its first input at stage 0"
        } else {
            return Ok(());
        };
        Err(Mistake::NotFrugal(rule).in_step("Reduce"))
    }

    /// For what [`Steps::prepare`](super::Steps::prepare) returns.
    pub(crate) fn check_prepared(&self, prepared: &Poly) -> Result<(), Error> {
        Mistake::check_len(
            "the length of what `prepare` returns",
            prepared.len(),
            self.prepared_len,
        )
        .map_err(|mistake| mistake.in_step("Prepare"))
    }

    /// For what [`Steps::masks`](super::Steps::masks) returns.
    pub(crate) fn check_masks(&self, masks: &Masks, reply: ReplyShape) -> Result<(), Error> {
        let check = || {
            let what = "the number of masks on the reply";
            Mistake::check_len(what, masks.on_reply.len(), reply.ciphertexts)?;
            for mask in &masks.on_reply {
                Mistake::check_fits("a mask on the reply", mask.len(), reply.capacity)?;
            }
            let what = "the length of the `fold` of the masks, or of what else goes under the LHE,";
            Mistake::check_len(what, masks.under_lhe.len(), self.batch_len)
        };
        check().map_err(|mistake| mistake.in_step("Reduce"))
    }
}

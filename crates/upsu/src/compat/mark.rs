//! The mark by which a public key tells that its owner can decrypt a fully masked reply.
//!
//! The slots may fill only a subring of BGV's ring, and a sender that cheats could encrypt outside it.
//! So a mask should cover all `N` coefficients. But the first release refuses to decrypt such a reply.
//! We therefore mark our keys, in a way that it does not notice. Under a plan that it would make, a key
//! without the mark gets masks on the slots alone, unless [`Config::full_masks`](crate::Config) is set.

#![allow(deprecated)]

use upsu_bgv::{PublicKey, SecretKey};

use crate::scheme::MaskCover;
use crate::{Plan, SecretRng};

/// The public key that we send.
pub(crate) fn public_key(
    secret: &SecretKey,
    rotations: &[usize],
    rng: &mut SecretRng,
) -> Result<PublicKey, upsu_bgv::Error> {
    secret.marked_public_key(0, rotations, rng)
}

/// Which masks the senders under one plan get.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MaskRule {
    admits_first_release: bool,
}

impl MaskRule {
    pub(crate) fn of(plan: &Plan) -> Self {
        Self { admits_first_release: super::follows_from_config(plan) }
    }

    /// The masks for the owner of `key`.
    pub(crate) fn cover(self, key: &PublicKey) -> MaskCover {
        if self.admits_first_release && !key.is_marked() {
            MaskCover::Slots
        } else {
            MaskCover::AllCoefficients
        }
    }
}

//! BGV as the FHE.

use upsu_bgv::{Ciphertext, Compact, Context, Flooded, Parameters, PublicKey, SecretKey};
use upsu_polyalg::Poly;
use zeroize::Zeroizing;

use super::{Fhe, Packing};
use crate::compat::mark::{self, MaskRule};
use crate::evaluator::bgv::{encode, level};
use crate::{Error, Plan, SecretRng};

/// How much of a plaintext the mask of a reply covers. The slots may fill only a subring, and a sender
/// that cheats could encrypt outside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MaskCover {
    AllCoefficients,
    Slots,
}

/// BGV as the fully homomorphic scheme.
///
/// A mask covers all `N` coefficients of a reply, except for [the oldest senders](crate::compat).
/// [`Config::full_masks`](crate::Config::full_masks) allows no exception.
#[derive(Clone, Debug)]
pub struct Bgv {
    context: Context,
    rotations: Vec<usize>,
    mask_rule: MaskRule,
    /// Whether flooded ciphertexts are rounded.
    compact: bool,
}

impl Bgv {
    /// The scheme that the plan calls for.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::with_rotations(plan, plan.fhe(), plan.rotations())
    }

    pub(super) fn with_rotations(
        plan: &Plan,
        parameters: &Parameters,
        rotations: Vec<usize>,
    ) -> Result<Self, Error> {
        let (context, compact) = (Context::new(parameters.clone())?, plan.outline().compact);
        Ok(Self { context, rotations, mask_rule: MaskRule::of(plan), compact })
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// A ciphertext as it is sent to the owner of its key.
    pub(super) fn flood(
        &self,
        evaluator: &upsu_bgv::Evaluator,
        a: &Ciphertext,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(match self.compact {
            true => evaluator.flood_compact(a, rng)?.to_bytes(),
            false => evaluator.flood(a, rng)?.to_bytes(),
        })
    }
}

impl Fhe for Bgv {
    type SecretKey = SecretKey;
    type Evaluator = upsu_bgv::Evaluator;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let secret = SecretKey::generate(&self.context, rng);
        let public = mark::public_key(&secret, &self.rotations, rng)?;
        Ok((secret, public.to_bytes()))
    }

    fn write_secret_key(&self, key: &SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        Ok(key.to_bytes())
    }

    fn read_secret_key(&self, bytes: &[u8]) -> Result<SecretKey, Error> {
        Ok(SecretKey::from_bytes(&self.context, bytes)?)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<Self::Evaluator, Error> {
        if bytes.len() != self.context.parameters().public_key_len(0, &self.rotations) {
            return Err(Error::Message("the public key has the wrong length"));
        }
        Ok(upsu_bgv::Evaluator::new(PublicKey::from_bytes(&self.context, bytes)?))
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        values: &Poly,
        packing: Packing,
        stage: usize,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let plaintext = encode(&self.context, values, packing)?;
        Ok(key.encrypt(&plaintext, level(&self.context, stage)?, rng)?.to_bytes())
    }

    fn read(&self, bytes: &[u8], stage: usize) -> Result<Ciphertext, Error> {
        Ok(Ciphertext::from_fresh_bytes(&self.context, bytes, level(&self.context, stage)?)?)
    }

    fn mask_and_flood(
        &self,
        evaluator: &Self::Evaluator,
        a: &Ciphertext,
        mask: &Poly,
        packing: Packing,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let mask = match (packing, self.mask_rule.cover(evaluator.public_key())) {
            (Packing::Slots, MaskCover::AllCoefficients) => {
                self.context.encode_with_random_rest(mask, rng)?
            }
            _ => encode(&self.context, mask, packing)?,
        };
        self.flood(evaluator, &evaluator.add_plain(a, &mask)?, rng)
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8], packing: Packing) -> Result<Poly, Error> {
        let plaintext = match self.compact {
            true => key.decrypt_compact(&Compact::from_bytes(&self.context, bytes)?)?,
            false => key.decrypt_flooded(&Flooded::from_bytes(&self.context, bytes)?)?,
        };
        Ok(match packing {
            Packing::Slots | Packing::Repeated => self.context.decode_projected(&plaintext)?,
            Packing::Coefficients => self.context.decode_coefficients(&plaintext)?,
        })
    }
}

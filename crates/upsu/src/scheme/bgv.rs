//! BGV as the FHE.

use upsu_bgv::{Ciphertext, Context, PublicKey, SecretKey};
use upsu_polyalg::Poly;
use zeroize::Zeroizing;

use super::{Fhe, Form, Packing};
use crate::compat::mark::{self, MaskRule};
use crate::evaluator::bgv::{encode, level};
use crate::plan::design::Chain;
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
    /// The form of each ciphertext of a reply.
    form: Form,
    /// Whether encryption is unbiased, and a fresh ciphertext stands in for the public key.
    is_frugal: bool,
    key_len: usize,
}

impl Bgv {
    /// The scheme that the plan calls for.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::on_chain(plan, plan.fhe_chain(), plan.rotations())
    }

    pub(super) fn on_chain(
        plan: &Plan,
        chain: &Chain,
        rotations: Vec<usize>,
    ) -> Result<Self, Error> {
        Ok(Self {
            context: Context::new(chain.parameters.clone())?,
            mask_rule: MaskRule::of(plan),
            form: plan.reply_form(),
            is_frugal: chain.is_frugal(),
            key_len: chain.key_len(&rotations),
            rotations,
        })
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        &self.context
    }
}

impl Fhe for Bgv {
    type SecretKey = SecretKey;
    type Evaluator = upsu_bgv::Evaluator;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let secret = SecretKey::generate(&self.context, rng);
        let public = match self.is_frugal {
            true => secret.evaluation_key(&self.rotations, rng)?,
            false => mark::public_key(&secret, &self.rotations, rng)?,
        };
        Ok((secret, public.to_bytes()))
    }

    fn write_secret_key(&self, key: &SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        Ok(key.to_bytes())
    }

    fn read_secret_key(&self, bytes: &[u8]) -> Result<SecretKey, Error> {
        Ok(SecretKey::from_bytes(&self.context, bytes)?)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<Self::Evaluator, Error> {
        if bytes.len() != self.key_len {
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
        let (plaintext, level) =
            (encode(&self.context, values, packing)?, level(&self.context, stage)?);
        let ciphertext = match self.is_frugal {
            true => key.encrypt_unbiased(&plaintext, level, rng)?,
            false => key.encrypt(&plaintext, level, rng)?,
        };
        Ok(ciphertext.to_bytes())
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
        self.form.flood(evaluator, &evaluator.add_plain(a, &mask)?, rng)
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8], packing: Packing) -> Result<Poly, Error> {
        self.form.decrypt(&self.context, key, bytes, packing)
    }
}

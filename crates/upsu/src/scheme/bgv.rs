//! BGV as the FHE. A stage is a level, counted from the top.

use upsu_bgv::{
    Ciphertext, Context, Counts, EncryptedPoly, Flooded, Parameters, Plaintext, PublicKey,
    SecretKey,
};
use upsu_polyalg::Poly;

use super::{Evaluator, Fhe, Packing};
use crate::{Error, Plan, SecretRng};

/// BGV as the fully homomorphic scheme.
#[derive(Clone, Debug)]
pub struct Bgv {
    context: Context,
    rotations: Vec<usize>,
}

impl Bgv {
    /// The scheme that the plan calls for.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Self::with_rotations(plan.fhe(), Vec::new())
    }

    pub(super) fn with_rotations(
        parameters: &Parameters,
        rotations: Vec<usize>,
    ) -> Result<Self, Error> {
        Ok(Self { context: Context::new(parameters.clone())?, rotations })
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        &self.context
    }
}

fn level(context: &Context, stage: usize) -> Result<usize, upsu_bgv::Error> {
    context.parameters().depth().checked_sub(stage).ok_or(upsu_bgv::Error::NoLevelLeft)
}

fn encode(
    context: &Context,
    values: &Poly,
    packing: Packing,
) -> Result<Plaintext, upsu_bgv::Error> {
    match packing {
        Packing::Slots => context.encode(values),
        Packing::Repeated => context.encode_repeated(values),
        Packing::Coefficients => context.encode_coefficients(values),
    }
}

impl Fhe for Bgv {
    type SecretKey = SecretKey;
    type Evaluator = upsu_bgv::Evaluator;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let secret = SecretKey::generate(&self.context, rng);
        let public = secret.public_key(0, &self.rotations, rng)?;
        Ok((secret, public.to_bytes()))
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
        let masked = evaluator.add_plain(a, &encode(&self.context, mask, packing)?)?;
        Ok(evaluator.flood(&masked, rng)?.to_bytes())
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8], packing: Packing) -> Result<Poly, Error> {
        let plaintext = key.decrypt_flooded(&Flooded::from_bytes(&self.context, bytes)?)?;
        Ok(match packing {
            Packing::Slots | Packing::Repeated => self.context.decode(&plaintext)?,
            Packing::Coefficients => self.context.decode_coefficients(&plaintext)?,
        })
    }
}

// Where a body calls a method of its own name, that is the inherent one of `upsu_bgv`.
impl Evaluator for upsu_bgv::Evaluator {
    type Ciphertext = Ciphertext;

    fn unit(&self, stage: usize) -> Result<Ciphertext, Self::Error> {
        self.unit(level(self.context(), stage)?)
    }

    fn lower(&self, a: &Ciphertext, stage: usize) -> Result<Ciphertext, Self::Error> {
        self.switch_to(a, level(self.context(), stage)?)
    }

    fn add(&self, a: &Ciphertext, b: &Ciphertext) -> Result<Ciphertext, Self::Error> {
        self.add(a, b)
    }

    fn sum_of_products(
        &self,
        a: &[Ciphertext],
        b: &[Ciphertext],
    ) -> Result<Ciphertext, Self::Error> {
        self.sum_of_products(a, b)
    }

    fn sum_of_plain_products(
        &self,
        terms: &[Ciphertext],
        factors: &[Poly],
        packing: Packing,
    ) -> Result<Ciphertext, Self::Error> {
        let plaintexts = self.each(factors, |factor| encode(self.context(), factor, packing))?;
        self.sum_of_plain_products(terms, &plaintexts)
    }

    fn linear_combinations(
        &self,
        terms: &[Ciphertext],
        scalars: &Poly,
    ) -> Result<Vec<Ciphertext>, Self::Error> {
        self.linear_combinations(terms, scalars)
    }

    fn bilinear_form(
        &self,
        giants: &[Ciphertext],
        lanes: &[Poly],
        babies: &[Ciphertext],
    ) -> Result<Vec<Ciphertext>, Self::Error> {
        self.bilinear_form(giants, lanes, babies)
    }

    fn rotate(&self, a: &Ciphertext, by: usize) -> Result<Ciphertext, Self::Error> {
        self.rotate(a, by)
    }

    fn polynomial(&self, coefficients: Vec<Ciphertext>) -> EncryptedPoly {
        EncryptedPoly::new(coefficients)
    }

    fn coefficients(&self, a: &EncryptedPoly) -> Result<Vec<Ciphertext>, Self::Error> {
        self.coefficients(a)
    }

    fn counts(&self) -> Counts {
        self.counts()
    }
}

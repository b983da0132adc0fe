//! The real schemes, each with its last step replaced by a closure.

use upsu_bgv::{Ciphertext, Evaluator, SecretKey};
use upsu_polyalg::Poly;

use crate::scheme::{Bgv, Fhe, Lhe, Packing};
use crate::{Error, SecretRng};

/// What [`Fhe::mask_and_flood`] is given.
pub(super) struct Reply<'a> {
    pub(super) bgv: &'a Bgv,
    pub(super) evaluator: &'a Evaluator,
    pub(super) ciphertext: &'a Ciphertext,
    pub(super) mask: &'a Poly,
    pub(super) packing: Packing,
}

impl Reply<'_> {
    /// With its mask, and no flood.
    pub(super) fn masked(&self) -> Result<Ciphertext, Error> {
        let mask = match self.packing {
            Packing::Slots => self.bgv.context().encode(self.mask)?,
            Packing::Coefficients => self.bgv.context().encode_coefficients(self.mask)?,
            Packing::Repeated => self.bgv.context().encode_repeated(self.mask)?,
        };
        Ok(self.evaluator.add_plain(self.ciphertext, &mask)?)
    }

    /// What the real scheme sends.
    pub(super) fn flooded(&self, rng: &mut SecretRng) -> Result<Vec<u8>, Error> {
        self.bgv.mask_and_flood(self.evaluator, self.ciphertext, self.mask, self.packing, rng)
    }
}

/// BGV with another [`Fhe::mask_and_flood`].
pub(super) struct AlteredFhe<S>(Bgv, S);

impl<S: Fn(Reply<'_>, &mut SecretRng) -> Result<Vec<u8>, Error>> AlteredFhe<S> {
    pub(super) fn new(bgv: &Bgv, step: S) -> Self {
        Self(bgv.clone(), step)
    }
}

impl<S> Fhe for AlteredFhe<S>
where
    S: Fn(Reply<'_>, &mut SecretRng) -> Result<Vec<u8>, Error> + Send + Sync,
{
    type SecretKey = SecretKey;
    type Evaluator = Evaluator;

    fn mask_and_flood(
        &self,
        evaluator: &Evaluator,
        ciphertext: &Ciphertext,
        mask: &Poly,
        packing: Packing,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        self.1(Reply { bgv: &self.0, evaluator, ciphertext, mask, packing }, rng)
    }

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        self.0.generate_keys(rng)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<Evaluator, Error> {
        self.0.read_public_key(bytes)
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        values: &Poly,
        packing: Packing,
        stage: usize,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        self.0.encrypt(key, values, packing, stage, rng)
    }

    fn read(&self, bytes: &[u8], stage: usize) -> Result<Ciphertext, Error> {
        self.0.read(bytes, stage)
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8], packing: Packing) -> Result<Poly, Error> {
        self.0.decrypt(key, bytes, packing)
    }
}

/// An LHE with another [`Lhe::rerandomise`].
pub(super) struct AlteredLhe<L, S>(L, S);

impl<L: Lhe + Clone, S> AlteredLhe<L, S>
where
    S: Fn(&L::PublicKey, L::Products, &mut SecretRng) -> Result<Vec<u8>, Error>,
{
    pub(super) fn new(lhe: &L, step: S) -> Self {
        Self(lhe.clone(), step)
    }
}

impl<L: Lhe, S> Lhe for AlteredLhe<L, S>
where
    S: Fn(&L::PublicKey, L::Products, &mut SecretRng) -> Result<Vec<u8>, Error> + Send + Sync,
{
    type SecretKey = L::SecretKey;
    type PublicKey = L::PublicKey;
    type Vector = L::Vector;
    type Products = L::Products;

    fn rerandomise(
        &self,
        key: &L::PublicKey,
        products: L::Products,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        self.1(key, products, rng)
    }

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(L::SecretKey, Vec<u8>), Error> {
        self.0.generate_keys(rng)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<L::PublicKey, Error> {
        self.0.read_public_key(bytes)
    }

    fn encrypt(
        &self,
        key: &L::SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        self.0.encrypt(key, values, rng)
    }

    fn read(&self, key: &L::PublicKey, bytes: &[u8]) -> Result<L::Vector, Error> {
        self.0.read(key, bytes)
    }

    fn evaluate(
        &self,
        key: &L::PublicKey,
        coefficients: L::Vector,
        points: &Poly,
    ) -> Result<L::Vector, Error> {
        self.0.evaluate(key, coefficients, points)
    }

    fn subtract_from(
        &self,
        key: &L::PublicKey,
        clear: &Poly,
        encrypted: L::Vector,
    ) -> Result<L::Vector, Error> {
        self.0.subtract_from(key, clear, encrypted)
    }

    fn multiply(
        &self,
        key: &L::PublicKey,
        e: &L::Vector,
        columns: &[Poly],
    ) -> Result<L::Products, Error> {
        self.0.multiply(key, e, columns)
    }

    fn correlate(
        &self,
        key: &L::PublicKey,
        vector: &L::Vector,
        series: &[Poly],
    ) -> Result<L::Products, Error> {
        self.0.correlate(key, vector, series)
    }

    fn decrypt(&self, key: &L::SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        self.0.decrypt(key, bytes)
    }
}

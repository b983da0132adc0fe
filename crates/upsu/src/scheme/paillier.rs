//! Paillier as the LHE, through Ψ.

use num_bigint::BigUint;
use upsu_paillier::{Ciphertext, MODULUS_BITS, PublicKey, SecretKey};
use upsu_polyalg::{Field, Poly, Sequence};

use super::{Lhe, Psi};
use crate::{Error, Plan, SecretRng};

/// Paillier as the linearly homomorphic scheme, with one ciphertext per field element.
#[derive(Clone, Debug)]
pub struct Paillier {
    field: Field,
    psi: Psi,
    modulus_bits: usize,
    len: usize,
    columns: usize,
}

impl Paillier {
    /// The scheme that the plan calls for. The plan must be for
    /// [`LheKind::Paillier`](crate::LheKind::Paillier).
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let modulus_bits =
            plan.paillier_bits().ok_or(Error::Unsupported("the plan is not for Paillier"))?;
        let size = plan.field();
        let field = Field::new(size.characteristic, size.degree)?;
        Ok(Self {
            field,
            psi: Psi::new(size),
            modulus_bits,
            len: plan.batch_len(),
            columns: plan.columns(),
        })
    }

    fn integers(&self, values: &Poly) -> Vec<BigUint> {
        (0..values.len()).map(|i| self.psi.load(values, i)).collect()
    }

    fn checked(&self, key: &PublicKey) -> Result<(), Error> {
        if self.psi.fits(key.modulus()) {
            Ok(())
        } else {
            Err(Error::Unsupported(
                "Paillier's modulus must exceed the square of the field's order",
            ))
        }
    }

    fn read_exactly(
        &self,
        key: &PublicKey,
        bytes: &[u8],
        count: usize,
    ) -> Result<Vec<Ciphertext>, Error> {
        if bytes.len() != PublicKey::ciphertexts_encoded_len(self.modulus_bits, count) {
            return Err(Error::Message("the LHE's ciphertexts have the wrong length"));
        }
        Ok(key.ciphertexts_from_bytes(bytes)?)
    }
}

impl Lhe for Paillier {
    type SecretKey = SecretKey;
    type PublicKey = PublicKey;
    type Vector = Vec<Ciphertext>;
    type Products = Vec<Ciphertext>;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        let secret = match self.modulus_bits {
            MODULUS_BITS => SecretKey::generate(rng),
            toy => SecretKey::generate_insecure(toy, rng)?,
        };
        self.checked(secret.public_key())?;
        let public = secret.public_key().to_bytes();
        Ok((secret, public))
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<PublicKey, Error> {
        let wrong_size = Error::Message("the public key is not of the agreed size");
        if bytes.len() != PublicKey::encoded_len(self.modulus_bits) {
            return Err(wrong_size);
        }
        // The agreed size is what makes the key secure or a toy.
        let key = PublicKey::from_bytes_insecure(bytes)?;
        if key.modulus_bits() != self.modulus_bits {
            return Err(wrong_size);
        }
        self.checked(&key).map(|()| key)
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(key.public_key().ciphertexts_to_bytes(&key.encrypt(&self.integers(values), rng)?)?)
    }

    fn read(&self, key: &PublicKey, bytes: &[u8]) -> Result<Vec<Ciphertext>, Error> {
        self.read_exactly(key, bytes, self.len)
    }

    fn subtract_from(
        &self,
        key: &PublicKey,
        clear: &Poly,
        encrypted: Vec<Ciphertext>,
    ) -> Result<Vec<Ciphertext>, Error> {
        Ok(key.add_clear(&key.neg(&encrypted)?, &self.integers(clear))?)
    }

    fn multiply(
        &self,
        key: &PublicKey,
        e: &Vec<Ciphertext>,
        columns: &[Poly],
    ) -> Result<Vec<Ciphertext>, Error> {
        let mut products = Vec::new();
        for (i, column) in columns.iter().enumerate() {
            let bits = if i == 0 { 1 } else { self.psi.order().bits() as usize };
            products.extend(key.mul_scalars(e, &self.integers(column), bits)?);
        }
        Ok(products)
    }

    fn rerandomise(
        &self,
        key: &PublicKey,
        products: Vec<Ciphertext>,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(key.ciphertexts_to_bytes(&key.rerandomise(&products, rng)?)?)
    }

    /// An integer `e` is no field element, so this divides by it and returns 1 in its place.
    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let products =
            key.decrypt(&self.read_exactly(key.public_key(), bytes, self.len * self.columns)?)?;
        let column = |etas: &[BigUint]| {
            let mut quotients = self.field.zeros(self.len);
            for (i, (e, eta)) in products.iter().zip(etas).enumerate() {
                if *e != BigUint::ZERO {
                    let y = self.psi.recover(e, eta, key.public_key().modulus());
                    self.psi.store(
                        &y.ok_or(Error::Message("a product does not divide"))?,
                        &mut quotients,
                        i,
                    );
                }
            }
            Ok(quotients)
        };
        products.chunks(self.len).map(column).collect()
    }
}

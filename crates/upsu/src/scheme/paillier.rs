//! Paillier as the LHE, through Ψ.

use num_bigint::BigUint;
use upsu_paillier::{Ciphertext, MODULUS_BITS, PublicKey, SecretKey};
use upsu_polyalg::{Field, Poly, Sequence};
use zeroize::Zeroizing;

use super::Lhe;
use crate::ending::Shape;
use crate::items::indicator;
use crate::psi::Psi;
use crate::{Error, Plan, SecretRng};

/// Paillier as the linearly homomorphic scheme, with one ciphertext per field element.
#[derive(Clone, Debug)]
pub struct Paillier {
    field: Field,
    psi: Psi,
    modulus_bits: usize,
    len: usize,
    shape: Shape,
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
            shape: plan.shape(),
        })
    }

    fn integers(&self, values: &Poly) -> Vec<BigUint> {
        (0..values.len()).map(|i| self.psi.load(values, i)).collect()
    }

    /// With one column there is no product that could wrap around.
    fn checked(&self, key: &PublicKey) -> Result<(), Error> {
        if self.shape.columns == 1 || self.psi.fits(key.modulus()) {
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
            bits @ MODULUS_BITS.. => SecretKey::generate_with_bits(bits, rng)?,
            toy => SecretKey::generate_insecure(toy, rng)?,
        };
        self.checked(secret.public_key())?;
        let public = secret.public_key().to_bytes();
        Ok((secret, public))
    }

    fn write_secret_key(&self, key: &SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        Ok(key.to_bytes())
    }

    fn read_secret_key(&self, bytes: &[u8]) -> Result<SecretKey, Error> {
        let key = SecretKey::from_bytes_insecure(bytes)?;
        if key.public_key().modulus_bits() != self.modulus_bits {
            return Err(Error::Saved("its key is not of the agreed size"));
        }
        self.checked(key.public_key()).map(|()| key)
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

    /// The units are those modulo `N`. A product by a smaller number would still be a multiple of `e`.
    fn multiply_with_units(
        &self,
        key: &PublicKey,
        e: &Vec<Ciphertext>,
        columns: &[Poly],
        rng: &mut SecretRng,
    ) -> Result<Vec<Ciphertext>, Error> {
        self.multiply(key, &key.mul_random_units(e, rng)?, columns)
    }

    fn rerandomise(
        &self,
        key: &PublicKey,
        products: Vec<Ciphertext>,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(key.ciphertexts_to_bytes(&key.rerandomise(&products, rng)?)?)
    }

    /// An integer `e` is no field element, so this divides by it and returns 1 in its place. A
    /// product that does not divide gives 0, which opens no item.
    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let products = key.decrypt(&self.read_exactly(
            key.public_key(),
            bytes,
            self.len * self.shape.columns,
        )?)?;
        let (differences, payloads) = products.split_at(self.len);
        let is_new = indicator(&self.field, differences.iter().map(|e| *e != BigUint::ZERO));
        let recover =
            if self.shape.times_unit { Psi::recover_from_multiples } else { Psi::recover };
        let divide = |etas: &[BigUint]| {
            let mut quotients = self.field.zeros(self.len);
            for (i, (e, eta)) in differences.iter().zip(etas).enumerate() {
                let y = recover(&self.psi, e, eta, key.public_key().modulus());
                self.psi.store(&y.unwrap_or_default(), &mut quotients, i);
            }
            quotients
        };
        Ok([is_new].into_iter().chain(payloads.chunks(self.len).map(divide)).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{Config, LheKind, Security};

    fn toy_scheme() -> Paillier {
        let mut config = Config::for_sizes(16, 16);
        (config.lhe, config.security) = (LheKind::Paillier, Security::Toy);
        Paillier::new(&Plan::new(&config).unwrap()).unwrap()
    }

    /// Modulo N a ciphertext is `r^N` whatever it encrypts, and that determines r.
    fn assert_fresh_randomisers(safeguard: &str, key: &PublicKey, messages: [Vec<u8>; 2]) {
        let mut seen = BTreeSet::new();
        for c in messages.iter().flat_map(|bytes| key.ciphertexts_from_bytes(bytes).unwrap()) {
            let power = c.to_integer() % key.modulus();
            assert!(power.bits() > key.modulus().bits() / 2, "{safeguard}: one has no randomiser");
            assert!(seen.insert(power), "{safeguard}: a randomiser repeats");
        }
    }

    #[test]
    fn keys_are_fresh_and_of_the_planned_size() {
        let (lhe, rng) = (toy_scheme(), &mut SecretRng::insecure_from_seed(1));
        let keys = BTreeSet::from_iter((0..3).map(|_| lhe.generate_keys(rng).unwrap().1));
        assert_eq!(keys.len(), 3, "fresh Paillier keys: a key repeats");

        for modulus_bits in [MODULUS_BITS, MODULUS_BITS + 64] {
            let lhe = Paillier { modulus_bits, ..lhe.clone() };
            let (secret, public) = lhe.generate_keys(rng).unwrap();
            assert_eq!(secret.public_key().modulus_bits(), modulus_bits, "the size of the key");
            assert!(lhe.read_public_key(&public).is_ok());
            assert!(keys.iter().all(|toy| lhe.read_public_key(toy).is_err()), "the agreed size");
        }
    }

    #[test]
    fn each_mask_has_a_fresh_randomiser() {
        let (lhe, rng) = (toy_scheme(), &mut SecretRng::insecure_from_seed(2));
        let (secret, _) = lhe.generate_keys(rng).unwrap();
        let masks = [(); 2].map(|()| lhe.encrypt(&secret, &lhe.field.ones(lhe.len), rng).unwrap());
        assert_fresh_randomisers("encryption of the masks", secret.public_key(), masks);
    }

    /// Before re-randomisation the products by 0 are all 1, and those by 1 repeat `e`.
    #[test]
    fn each_product_has_a_fresh_randomiser() {
        let (lhe, rng) = (toy_scheme(), &mut SecretRng::insecure_from_seed(3));
        let (secret, _) = lhe.generate_keys(rng).unwrap();
        let (key, ones) = (secret.public_key(), lhe.field.ones(lhe.len));
        let e = lhe.read(key, &lhe.encrypt(&secret, &ones, rng).unwrap()).unwrap();
        let zeros = lhe.field.zeros(lhe.len);
        let products = lhe.multiply(key, &e, &[ones.clone(), zeros, ones]).unwrap();
        let replies = [(); 2].map(|()| lhe.rerandomise(key, products.clone(), rng).unwrap());
        assert_fresh_randomisers("re-randomisation of Map", key, replies);
    }
}

//! What the protocols need of their two encryption schemes, and the schemes that we ship.
//!
//! A new scheme is one `impl`, passed to [`Session::new`](crate::Session::new). Whatever a method
//! returns as bytes is sent as it is, and whatever it takes as bytes comes from the other party.
//! The length of those bytes must depend on the [`Plan`](crate::Plan) alone.
//! [`check_session`](crate::testing::check_session) tests it.

mod any_lhe;
mod bgv;
mod bgv_lhe;
mod form;
mod paillier;
mod paillier_poly;

pub use any_lhe::AnyLhe;
pub use bgv::Bgv;
pub(crate) use bgv::MaskCover;
pub use bgv_lhe::BgvLhe;
pub(crate) use form::Form;
pub use paillier::Paillier;
pub use paillier_poly::evaluate_under_paillier;
use upsu_polyalg::Poly;
use zeroize::Zeroizing;

pub use crate::evaluator::{Evaluator, Packing};
use crate::{Error, SecretRng};

const CANNOT_SAVE: Error = Error::Unsupported("this scheme cannot save its secret key");

/// The fully homomorphic scheme. The sender holds its key.
///
/// It must have the field, slots and levels of [`Plan::fhe`](crate::Plan::fhe), and keys for
/// [`Plan::rotations`](crate::Plan::rotations).
pub trait Fhe: Send + Sync {
    /// The sender's key.
    type SecretKey: Send + Sync;
    /// What the receiver computes with.
    type Evaluator: Evaluator<Clear = Poly, Error: Into<Error>>;

    /// A fresh key, and its public key as bytes.
    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(Self::SecretKey, Vec<u8>), Error>;

    /// The key as bytes, which are never sent. Only saving a party needs it.
    fn write_secret_key(&self, _: &Self::SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        Err(CANNOT_SAVE)
    }

    /// The inverse of [`write_secret_key`](Self::write_secret_key).
    fn read_secret_key(&self, _bytes: &[u8]) -> Result<Self::SecretKey, Error> {
        Err(CANNOT_SAVE)
    }

    /// Decodes a public key.
    fn read_public_key(&self, bytes: &[u8]) -> Result<Self::Evaluator, Error>;

    /// Encrypts the values, padded with zeros, directly at the given stage.
    fn encrypt(
        &self,
        key: &Self::SecretKey,
        values: &Poly,
        packing: Packing,
        stage: usize,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// Decodes what [`encrypt`](Self::encrypt) made.
    fn read(&self, bytes: &[u8], stage: usize) -> Result<CiphertextOf<Self>, Error>;

    /// Adds the mask and re-randomises, so that the key's owner learns the sum and nothing else.
    /// If a plaintext can hold more than its slots, mask the rest too.
    fn mask_and_flood(
        &self,
        evaluator: &Self::Evaluator,
        a: &CiphertextOf<Self>,
        mask: &Poly,
        packing: Packing,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// All slots or coefficients of what [`mask_and_flood`](Self::mask_and_flood) made. Those outside a
    /// [`reply_window`](crate::circuit::Outline::reply_window) may be zero.
    fn decrypt(&self, key: &Self::SecretKey, bytes: &[u8], packing: Packing)
    -> Result<Poly, Error>;
}

/// The ciphertexts of an FHE.
pub type CiphertextOf<F> = <<F as Fhe>::Evaluator as Evaluator>::Ciphertext;

/// The linearly homomorphic scheme. The receiver holds its key.
///
/// Each vector has [`Plan::batch_len`](crate::Plan::batch_len) elements of the plan's field.
pub trait Lhe: Send + Sync {
    /// The receiver's key.
    type SecretKey: Send + Sync;
    /// What the sender computes with.
    type PublicKey: Send + Sync;
    /// An encrypted vector.
    type Vector;
    /// Several encrypted vectors, on their way back to the receiver.
    type Products;

    /// A fresh key, and its public key as bytes.
    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(Self::SecretKey, Vec<u8>), Error>;

    /// The key as bytes, which are never sent. Only saving a party needs it.
    fn write_secret_key(&self, _: &Self::SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        Err(CANNOT_SAVE)
    }

    /// The inverse of [`write_secret_key`](Self::write_secret_key).
    fn read_secret_key(&self, _bytes: &[u8]) -> Result<Self::SecretKey, Error> {
        Err(CANNOT_SAVE)
    }

    /// Decodes a public key.
    fn read_public_key(&self, bytes: &[u8]) -> Result<Self::PublicKey, Error>;

    /// Encrypts the receiver's masks.
    fn encrypt(
        &self,
        key: &Self::SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// Decodes what [`encrypt`](Self::encrypt) made.
    fn read(&self, key: &Self::PublicKey, bytes: &[u8]) -> Result<Self::Vector, Error>;

    /// L.MEv: the values at the points of the polynomial with these coefficients. Only Protocol 2
    /// needs it.
    fn evaluate(
        &self,
        _: &Self::PublicKey,
        _coefficients: Self::Vector,
        _points: &Poly,
    ) -> Result<Self::Vector, Error> {
        Err(Error::Unsupported(
            "Protocol 2 needs an LHE that evaluates polynomials over the FHE's field",
        ))
    }

    /// A vector `e` that is zero exactly where `clear` equals `encrypted`: their difference.
    fn subtract_from(
        &self,
        key: &Self::PublicKey,
        clear: &Poly,
        encrypted: Self::Vector,
    ) -> Result<Self::Vector, Error>;

    /// The products of `e` with each of [`Plan::columns`](crate::Plan::columns) vectors, element by
    /// element. The first holds only zeros and ones.
    fn multiply(
        &self,
        key: &Self::PublicKey,
        e: &Self::Vector,
        columns: &[Poly],
    ) -> Result<Self::Products, Error>;

    /// The same as [`multiply`](Self::multiply), after each element of `e` is multiplied by a fresh uniform
    /// unit of the scheme's own plaintext ring. Only an ending that
    /// [asks for it](crate::ending::Shape::times_unit) needs it.
    fn multiply_with_units(
        &self,
        _: &Self::PublicKey,
        _e: &Self::Vector,
        _columns: &[Poly],
        _: &mut SecretRng,
    ) -> Result<Self::Products, Error> {
        Err(Error::Unsupported("the ending needs an LHE that multiplies by uniform units"))
    }

    /// For each of [`Plan::columns`](crate::Plan::columns) series `σ`, the sums of
    /// `vector[k] σ[j + k]`: for `j < 2m` from the first, and for `j < m` from the others, where `m` is
    /// the batch. Only power sums need it, and [`decrypt`](Self::decrypt) must then be exact.
    fn correlate(
        &self,
        _: &Self::PublicKey,
        _vector: &Self::Vector,
        _series: &[Poly],
    ) -> Result<Self::Products, Error> {
        Err(Error::Unsupported(
            "the linear schedule needs an LHE that multiplies polynomials over the FHE's field",
        ))
    }

    /// Re-randomises, so that the key's owner learns the products and nothing else.
    fn rerandomise(
        &self,
        key: &Self::PublicKey,
        products: Self::Products,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// The products as vectors of reduced elements of the field. All of one position may be off by
    /// one common non-zero factor, as the receiver only divides them.
    ///
    /// It may fail on the form of the bytes, but not on their plaintexts: the sender can see that.
    fn decrypt(&self, key: &Self::SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error>;
}

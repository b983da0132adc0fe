//! What the protocols need of their two encryption schemes, and the schemes that we ship.
//!
//! A new scheme is one `impl`, passed to [`Session::new`](crate::Session::new). Whatever a method
//! returns as bytes is sent as it is, and whatever it takes as bytes comes from the other party.
//! The length of those bytes must depend on the [`Plan`](crate::Plan) alone.

mod bgv;
mod bgv_lhe;
pub(crate) mod counting;
pub(crate) mod layout;
mod paillier;
mod paillier_poly;
mod psi;

pub use bgv::Bgv;
pub use bgv_lhe::BgvLhe;
pub use paillier::Paillier;
pub use paillier_poly::evaluate_under_paillier;
pub(crate) use psi::Psi;
use upsu_bgv::Counts;
use upsu_polyalg::{Poly, PolyRing};

use crate::parallel::in_parallel;
use crate::{Error, SecretRng};

/// How a vector of field elements sits in an FHE plaintext.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// One element per slot; products act slot by slot.
    Slots,
    /// The same, with a power of two of elements repeated to fill the slots.
    Repeated,
    /// As the coefficients of a polynomial; products are products of polynomials.
    Coefficients,
}

/// The arithmetic of a leveled FHE, as the circuits of Reduce use it.
///
/// A ciphertext's *stage* is the number of levels that it has spent. A product of ciphertexts goes
/// one stage down, and operands are first brought to the deepest of their stages. The methods mean
/// what their namesakes of [`upsu_bgv::Evaluator`] do.
pub trait Evaluator: PolyRing<Error: Send> + Send {
    /// An encrypted vector.
    type Ciphertext: Clone + Send + Sync;

    /// The constant 1.
    fn unit(&self, stage: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// The same value at a deeper stage.
    fn lower(&self, a: &Self::Ciphertext, stage: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// `a + b`.
    fn add(
        &self,
        a: &Self::Ciphertext,
        b: &Self::Ciphertext,
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// The sum of `a[i] * b[i]`.
    fn sum_of_products(
        &self,
        a: &[Self::Ciphertext],
        b: &[Self::Ciphertext],
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// The sum of `terms[i] * factors[i]`.
    fn sum_of_plain_products(
        &self,
        terms: &[Self::Ciphertext],
        factors: &[Self::Clear],
        packing: Packing,
    ) -> Result<Self::Ciphertext, Self::Error>;

    /// For each row of `scalars`, the sum of `row[j] * terms[j]`.
    fn linear_combinations(
        &self,
        terms: &[Self::Ciphertext],
        scalars: &Self::Clear,
    ) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// The parts of the sum of `giants[i] * scalar(i, j) * babies[j]`, for each matrix that the
    /// lanes hold.
    fn bilinear_form(
        &self,
        giants: &[Self::Ciphertext],
        lanes: &[Self::Clear],
        babies: &[Self::Ciphertext],
    ) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// Gives slot `s` the value of slot `s + by`.
    fn rotate(&self, a: &Self::Ciphertext, by: usize) -> Result<Self::Ciphertext, Self::Error>;

    /// The polynomial with these coefficients.
    fn polynomial(&self, coefficients: Vec<Self::Ciphertext>) -> Self::Poly;

    /// The coefficients of a polynomial.
    fn coefficients(&self, a: &Self::Poly) -> Result<Vec<Self::Ciphertext>, Self::Error>;

    /// The operations so far.
    fn counts(&self) -> Counts;

    /// `a * b`.
    fn multiply(
        &self,
        a: &Self::Ciphertext,
        b: &Self::Ciphertext,
    ) -> Result<Self::Ciphertext, Self::Error> {
        self.sum_of_products(std::slice::from_ref(a), std::slice::from_ref(b))
    }

    /// Runs independent pieces of a circuit, by default in parallel.
    fn each<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<U, Self::Error> + Sync + Send,
    ) -> Result<Vec<U>, Self::Error> {
        in_parallel(items, work)
    }
}

/// The fully homomorphic scheme. The sender holds its key.
///
/// It must have the field, slots and levels of [`Plan::fhe`](crate::Plan::fhe).
pub trait Fhe: Send + Sync {
    /// The sender's key.
    type SecretKey: Send + Sync;
    /// What the receiver computes with.
    type Evaluator: Evaluator<Clear = Poly, Error: Into<Error>>;

    /// A fresh key, and its public key as bytes.
    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(Self::SecretKey, Vec<u8>), Error>;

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
    fn mask_and_flood(
        &self,
        evaluator: &Self::Evaluator,
        a: &CiphertextOf<Self>,
        mask: &Poly,
        packing: Packing,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// All slots or coefficients of what [`mask_and_flood`](Self::mask_and_flood) made.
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

    /// Re-randomises, so that the key's owner learns the products and nothing else.
    fn rerandomise(
        &self,
        key: &Self::PublicKey,
        products: Self::Products,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error>;

    /// The products as vectors of reduced elements of the field. All of one position may be off by one common
    /// non-zero factor, as the receiver only divides them.
    fn decrypt(&self, key: &Self::SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error>;
}

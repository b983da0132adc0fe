//! The LHE that a plan names, so that a program needs no branch on it.

use upsu_polyalg::Poly;
use zeroize::Zeroizing;

use super::{BgvLhe, Lhe, Paillier};
use crate::{Error, LheKind, Plan, SecretRng};

/// [`BgvLhe`] or [`Paillier`], as the plan says.
#[derive(Clone, Debug)]
pub struct AnyLhe(Either<BgvLhe, Paillier>);

/// A key or a vector of one scheme or of the other.
#[derive(Clone, Debug)]
#[allow(unreachable_pub, reason = "only the associated types of `AnyLhe` name it")]
pub enum Either<B, P> {
    Bgv(B),
    Paillier(P),
}

const MIXED: Error = Error::Unsupported("the key or the vector is that of another LHE");

/// Passes a call on to the scheme in `self`. The arguments in the first parentheses are [`Either`]s,
/// which are unwrapped. `$wrap` is the variant of that scheme, for a result that needs it.
macro_rules! pass_on {
    ($self:ident, |$lhe:ident, $wrap:ident| ($($argument:ident),*) => $call:expr) => {
        match (&$self.0, $($argument),*) {
            (Either::Bgv($lhe), $(Either::Bgv($argument)),*) => {
                #[allow(unused_imports)]
                use Either::Bgv as $wrap;
                $call
            }
            (Either::Paillier($lhe), $(Either::Paillier($argument)),*) => {
                #[allow(unused_imports)]
                use Either::Paillier as $wrap;
                $call
            }
            #[allow(unreachable_patterns)]
            _ => Err(MIXED),
        }
    };
}

impl AnyLhe {
    /// The scheme that the plan calls for.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        Ok(Self(match plan.config().lhe {
            LheKind::Bgv => Either::Bgv(BgvLhe::new(plan)?),
            LheKind::Paillier => Either::Paillier(Paillier::new(plan)?),
        }))
    }
}

impl Lhe for AnyLhe {
    type SecretKey = Either<upsu_bgv::SecretKey, upsu_paillier::SecretKey>;
    type PublicKey = Either<upsu_bgv::Evaluator, upsu_paillier::PublicKey>;
    type Vector = Either<Vec<upsu_bgv::Ciphertext>, Vec<upsu_paillier::Ciphertext>>;
    type Products = Self::Vector;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(Self::SecretKey, Vec<u8>), Error> {
        pass_on!(self, |lhe, Own| () => lhe.generate_keys(rng).map(|(key, sent)| (Own(key), sent)))
    }

    fn write_secret_key(&self, key: &Self::SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        pass_on!(self, |lhe, Own| (key) => lhe.write_secret_key(key))
    }

    fn read_secret_key(&self, bytes: &[u8]) -> Result<Self::SecretKey, Error> {
        pass_on!(self, |lhe, Own| () => lhe.read_secret_key(bytes).map(Own))
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<Self::PublicKey, Error> {
        pass_on!(self, |lhe, Own| () => lhe.read_public_key(bytes).map(Own))
    }

    fn encrypt(
        &self,
        key: &Self::SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        pass_on!(self, |lhe, Own| (key) => lhe.encrypt(key, values, rng))
    }

    fn read(&self, key: &Self::PublicKey, bytes: &[u8]) -> Result<Self::Vector, Error> {
        pass_on!(self, |lhe, Own| (key) => lhe.read(key, bytes).map(Own))
    }

    fn evaluate(
        &self,
        key: &Self::PublicKey,
        vector: Self::Vector,
        points: &Poly,
    ) -> Result<Self::Vector, Error> {
        pass_on!(self, |lhe, Own| (key, vector) => lhe.evaluate(key, vector, points).map(Own))
    }

    fn subtract_from(
        &self,
        key: &Self::PublicKey,
        clear: &Poly,
        vector: Self::Vector,
    ) -> Result<Self::Vector, Error> {
        pass_on!(self, |lhe, Own| (key, vector) => lhe.subtract_from(key, clear, vector).map(Own))
    }

    fn multiply(
        &self,
        key: &Self::PublicKey,
        vector: &Self::Vector,
        columns: &[Poly],
    ) -> Result<Self::Products, Error> {
        pass_on!(self, |lhe, Own| (key, vector) => lhe.multiply(key, vector, columns).map(Own))
    }

    fn multiply_with_units(
        &self,
        key: &Self::PublicKey,
        vector: &Self::Vector,
        columns: &[Poly],
        rng: &mut SecretRng,
    ) -> Result<Self::Products, Error> {
        pass_on!(self, |lhe, Own| (key, vector) => lhe.multiply_with_units(key, vector, columns, rng).map(Own))
    }

    fn correlate(
        &self,
        key: &Self::PublicKey,
        vector: &Self::Vector,
        series: &[Poly],
    ) -> Result<Self::Products, Error> {
        pass_on!(self, |lhe, Own| (key, vector) => lhe.correlate(key, vector, series).map(Own))
    }

    fn rerandomise(
        &self,
        key: &Self::PublicKey,
        products: Self::Products,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        pass_on!(self, |lhe, Own| (key, products) => lhe.rerandomise(key, products, rng))
    }

    fn decrypt(&self, key: &Self::SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        pass_on!(self, |lhe, Own| (key) => lhe.decrypt(key, bytes))
    }
}

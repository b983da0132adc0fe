//! The receiver's key, and the tokens that it gives to items.

use std::fmt;

use curve25519_dalek::scalar::Scalar;
use rand_chacha::rand_core::Rng;
use tracing::trace_span;
use zeroize::Zeroizing;

use super::oprf::{self, Element};
use crate::items::Salt;
use crate::parallel::in_parallel;
use crate::{Error, SecretRng};

/// What stands for an item under the guard. Without the [`GuardKey`] it looks random.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Token([u8; 32]);

impl Token {
    /// A token that was stored.
    pub fn from_bytes(bytes: [u8; 32]) -> Self {
        Self(bytes)
    }

    /// Its bytes.
    pub fn to_bytes(self) -> [u8; 32] {
        self.0
    }

    /// The first half of the function's value.
    pub(super) fn of(output: oprf::Output) -> Self {
        Self(std::array::from_fn(|i| output[i]))
    }
}

impl AsRef<[u8]> for Token {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Token").finish_non_exhaustive()
    }
}

/// The function's input for an item. The RFC's inputs end at 65,535 bytes, and items do not.
pub(super) fn input_of(item: &[u8]) -> [u8; 32] {
    blake3::derive_key("upsu 1 guard item", item)
}

/// The receiver's secret key for tokens. It is wiped on drop.
///
/// It serves any number of unions. A new key makes all that senders have learnt of tokens worthless.
#[derive(Clone, PartialEq, Eq)]
pub struct GuardKey(Zeroizing<Scalar>);

impl GuardKey {
    /// A fresh key.
    pub fn generate(rng: &mut SecretRng) -> Self {
        Self(oprf::random_scalar(rng).into())
    }

    /// The key in the clear: its scalar, as RFC 9497 writes it.
    pub fn to_bytes(&self) -> Zeroizing<[u8; 32]> {
        self.0.to_bytes().into()
    }

    /// The inverse of [`to_bytes`](Self::to_bytes).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let scalar = oprf::read_scalar(bytes).ok_or(Error::Saved("it is no key of the guard"))?;
        Ok(Self(scalar.into()))
    }

    /// The token of each item. Each takes a multiplication in the group, so store those of a large set.
    pub fn tokens(&self, items: &[impl AsRef<[u8]>]) -> Vec<Token> {
        let Ok(tokens) = in_parallel(items.iter().map(AsRef::as_ref), |item| {
            let _span = trace_span!("token").entered();
            Ok::<_, std::convert::Infallible>(Token::of(oprf::evaluate(&self.0, &input_of(item))))
        });
        tokens
    }

    /// The answer to a sender's blinded elements.
    pub(crate) fn evaluate(&self, blinded: &[Element]) -> Result<Vec<Element>, Error> {
        in_parallel(blinded, |element| oprf::blind_evaluate(&self.0, element))
    }

    /// A fresh salt by which this key can be recognised: 16 random bytes, and 16 of their hash with the key.
    ///
    /// A union keeps its salt, even when it is saved. So a later step can tell that the key has been
    /// renewed, under which all the sender's items would look new.
    pub(crate) fn fresh_salt(&self, rng: &mut SecretRng) -> Salt {
        let mut salt = Salt::default();
        rng.fill_bytes(&mut salt);
        self.signed(salt)
    }

    /// Fails unless `salt` is [this key's](Self::fresh_salt).
    pub(crate) fn check_salt(&self, salt: &Salt) -> Result<(), Error> {
        let other = Error::Unsupported("the union was set up under another key of the guard");
        (self.signed(*salt) == *salt).then_some(()).ok_or(other)
    }

    /// `salt` with its second half replaced by the hash.
    fn signed(&self, mut salt: Salt) -> Salt {
        let (random, hash) = salt.split_at_mut(size_of::<Salt>() / 2);
        let mut hasher = Zeroizing::new(blake3::Hasher::new_derive_key("upsu 1 guard salt"));
        hasher.update(self.0.as_bytes()).update(random).finalize_xof().fill(hash);
        salt
    }
}

impl fmt::Debug for GuardKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GuardKey").finish_non_exhaustive()
    }
}

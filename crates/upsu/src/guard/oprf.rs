//! The oblivious pseudorandom function of RFC 9497: ristretto255 with SHA-512, in the base mode.
//!
//! `H` hashes an input `x` into the group. The function's value under a key `k` is a hash of `x` and
//! `k H(x)`. A client gets it without showing `x` and without learning `k`:
//!
//! | Who | The RFC's name | Computes |
//! |---|---|---|
//! | Client | Blind | `r H(x)` for a random *blind* `r`. That is a uniform element |
//! | Server | BlindEvaluate | `k r H(x)` |
//! | Client | Finalize | `k H(x)`, by dividing by `r`, and from that the value |
//!
//! The server, which has `k`, takes the short way: Evaluate.

use curve25519_dalek::ristretto::{CompressedRistretto, RistrettoPoint};
use curve25519_dalek::scalar::Scalar;
use curve25519_dalek::traits::IsIdentity;
use rand_chacha::rand_core::Rng;
use sha2::{Digest, Sha512};
use zeroize::Zeroizing;

use crate::{Error, SecretRng};

pub(crate) const ELEMENT_BYTES: usize = 32;

/// An element of the group, as it travels.
pub(crate) type Element = [u8; ELEMENT_BYTES];
/// A value of the function.
pub(super) type Output = [u8; 64];

/// The domain separation tag of `H`. The zero stands for the base mode.
const HASH_TO_GROUP_TAG: &[u8] = b"HashToGroup-OPRFV1-\0-ristretto255-SHA512";
const SHA512_BLOCK_BYTES: usize = 128;

/// A key or a blind: a uniform scalar other than zero.
pub(super) fn random_scalar(rng: &mut SecretRng) -> Scalar {
    let mut wide = Zeroizing::new([0; 64]);
    loop {
        rng.fill_bytes(&mut *wide);
        let scalar = Scalar::from_bytes_mod_order_wide(&wide);
        if scalar != Scalar::ZERO {
            return scalar;
        }
    }
}

/// The scalar with these little-endian bytes, if it could be a key or a blind.
pub(super) fn read_scalar(bytes: &[u8]) -> Option<Scalar> {
    let scalar = Scalar::from_canonical_bytes(bytes.try_into().ok()?).into_option()?;
    (scalar != Scalar::ZERO).then_some(scalar)
}

/// Blind.
pub(super) fn blind(input: &[u8], blind: &Scalar) -> Element {
    (blind * hash_to_group(input)).compress().to_bytes()
}

/// BlindEvaluate.
pub(super) fn blind_evaluate(key: &Scalar, blinded: &Element) -> Result<Element, Error> {
    Ok((key * read_element(blinded)?).compress().to_bytes())
}

/// Finalize.
pub(super) fn finalize(input: &[u8], blind: &Scalar, evaluated: &Element) -> Result<Output, Error> {
    let inverse = Zeroizing::new(blind.invert());
    Ok(output(input, *inverse * read_element(evaluated)?))
}

/// Evaluate.
pub(super) fn evaluate(key: &Scalar, input: &[u8]) -> Output {
    output(input, key * hash_to_group(input))
}

/// The function's value, from the input `x` and `k H(x)`.
fn output(input: &[u8], element: RistrettoPoint) -> Output {
    let mut hash = Sha512::new();
    for part in [input, element.compress().as_bytes()] {
        let len = u16::try_from(part.len()).expect("the guard hashes an item before it comes here");
        hash.update(len.to_be_bytes());
        hash.update(part);
    }
    hash.chain_update(b"Finalize").finalize().into()
}

/// `H`: 64 bytes by `expand_message_xmd` of RFC 9380, mapped into the group. As SHA-512 gives all 64 at
/// once, the expansion has only its blocks `b_0` and `b_1`.
fn hash_to_group(input: &[u8]) -> RistrettoPoint {
    let finish = |hash: Sha512, block_number: u8| {
        let hash = hash.chain_update([block_number]).chain_update(HASH_TO_GROUP_TAG);
        hash.chain_update([HASH_TO_GROUP_TAG.len() as u8]).finalize()
    };
    let padded = Sha512::new().chain_update([0; SHA512_BLOCK_BYTES]).chain_update(input);
    let b_0 = finish(padded.chain_update(64u16.to_be_bytes()), 0);
    let b_1 = finish(Sha512::new().chain_update(b_0), 1);
    RistrettoPoint::from_uniform_bytes(&b_1.into())
}

/// The RFC refuses the identity too.
fn read_element(bytes: &Element) -> Result<RistrettoPoint, Error> {
    let element = CompressedRistretto(*bytes).decompress().filter(|element| !element.is_identity());
    element.ok_or(Error::Message("an element of the guard is not in its group"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hex(digits: &str) -> Vec<u8> {
        let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
        (0..digits.len()).step_by(2).map(byte).collect()
    }

    /// Appendix A.1.1. Each has the input, the blinded element, the evaluated one and the output.
    const VECTORS: [[&str; 4]; 2] = [
        [
            "00",
            "609a0ae68c15a3cf6903766461307e5c8bb2f95e7e6550e1ffa2dc99e412803c",
            "7ec6578ae5120958eb2db1745758ff379e77cb64fe77b0b2d8cc917ea0869c7e",
            "527759c3d9366f277d8c6020418d96bb393ba2afb20ff90df23fb7708264e2f3\
             ab9135e3bd69955851de4b1f9fe8a0973396719b7912ba9ee8aa7d0b5e24bcf6",
        ],
        [
            "5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a",
            "da27ef466870f5f15296299850aa088629945a17d1f5b7f5ff043f76b3c06418",
            "b4cbf5a4f1eeda5a63ce7b77c7d23f461db3fcab0dd28e4e17cecb5c90d02c25",
            "f4a74c9c592497375e796aa837e907b1a045d34306a749db9f34221f7e750cb4\
             f2a6413a6bf6fa5e19ba6348eb673934a722a7ede2e7621306d18951e7cf2c73",
        ],
    ];
    const KEY: &str = "5ebcea5ee37023ccb9fc2d2019f9d7737be85591ae8652ffa9ef0f4d37063b0e";
    const BLIND: &str = "64d37aed22a27f5191de1c1d69fadb899d8862b58eb4220029e036ec4c1f6706";

    #[test]
    fn it_gives_the_test_vectors_of_rfc_9497() {
        let [key, r] = [KEY, BLIND].map(|digits| read_scalar(&hex(digits)).unwrap());
        for [input, blinded, evaluated, output] in VECTORS.map(|vector| vector.map(hex)) {
            let own_blinded = blind(&input, &r);
            assert_eq!(own_blinded[..], blinded);
            let own_evaluated = blind_evaluate(&key, &own_blinded).unwrap();
            assert_eq!(own_evaluated[..], evaluated);
            assert_eq!(finalize(&input, &r, &own_evaluated).unwrap()[..], output);
            assert_eq!(evaluate(&key, &input)[..], output);
        }
    }

    #[test]
    fn the_identity_zero_and_other_encodings_are_refused() {
        let key = read_scalar(&hex(KEY)).unwrap();
        for bytes in [[0; 32], [1; 32], [0xff; 32]] {
            assert!(blind_evaluate(&key, &bytes).is_err() && finalize(b"", &key, &bytes).is_err());
        }
        assert!(
            [&[0; 32][..], &[0xff; 32], &[1; 31]].into_iter().all(|b| read_scalar(b).is_none())
        );
    }
}

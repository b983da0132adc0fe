//! Keys and ciphertexts as bytes. The crate's front page tabulates the formats.

use std::array::from_fn;

use zeroize::Zeroizing;

use crate::arith::{Backend, Nat};
use crate::public_key::Security;
use crate::{Ciphertext, Error, PublicKey, Result, SecretKey};

const VERSION: u16 = 1;
/// The magic, the version and the bit length of N.
const HEADER_LEN: usize = 8 + 2 + 4;
const KEY_ID_LEN: usize = 16;
/// The header, the key's identifier and the count.
const LIST_HEADER_LEN: usize = HEADER_LEN + KEY_ID_LEN + 8;

struct Format {
    magic: &'static [u8; 8],
    name: &'static str,
}

const PUBLIC_KEY: Format = Format { magic: b"UPSUPAPK", name: "public key" };
const SECRET_KEY: Format = Format { magic: b"UPSUPASK", name: "secret key" };
const CIPHERTEXTS: Format = Format { magic: b"UPSUPACT", name: "ciphertext list" };

impl Format {
    /// The header, in a buffer that holds `length` bytes without moving.
    fn start(&self, modulus_bits: usize, length: usize) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(length);
        bytes.extend(self.magic);
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend((modulus_bits as u32).to_le_bytes());
        bytes
    }

    /// Checks the header, and returns the bit length of N.
    fn open(&self, bytes: &[u8], security: Security) -> Result<usize> {
        if field(bytes, 0)? != *self.magic {
            let expected = self.name;
            return Err(Error::WrongMagic { expected });
        }
        let version = u16::from_le_bytes(field(bytes, 8)?);
        if version != VERSION {
            return Err(Error::UnsupportedVersion { version });
        }
        let bits = u32::from_le_bytes(field(bytes, 10)?) as usize;
        security.check_size(bits)?;
        Ok(bits)
    }

    /// A key is factors of N, each on as many bytes as N: N alone, or p and q.
    fn write_key(&self, modulus_bits: usize, factors: &[&Nat]) -> Vec<u8> {
        let mut bytes = self.start(modulus_bits, key_len(modulus_bits, factors.len()));
        for factor in factors {
            bytes.extend(factor.le_bytes(modulus_bits.div_ceil(8)));
        }
        bytes
    }

    /// The factors that [`Self::write_key`] wrote.
    fn read_key<const FACTORS: usize>(
        &self,
        bytes: &[u8],
        security: Security,
    ) -> Result<[Nat; FACTORS]> {
        let bits = self.open(bytes, security)?;
        check_length(bytes, key_len(bits, FACTORS))?;
        let factors =
            from_fn(|i| Nat::from_le_bytes(&bytes[key_len(bits, i)..key_len(bits, i + 1)]));
        let modulus = factors.iter().fold(Nat::from_word(1, 1), |product, x| product.times(x));
        if modulus.bits() != bits {
            let reason = "the modulus does not have the bit length that the header gives";
            return Err(Error::InvalidKey { reason });
        }
        Ok(factors)
    }
}

impl PublicKey {
    /// The length of [`Self::to_bytes`] for a modulus of `modulus_bits` bits.
    pub const fn encoded_len(modulus_bits: usize) -> usize {
        key_len(modulus_bits, 1)
    }

    /// Encodes this key.
    pub fn to_bytes(&self) -> Vec<u8> {
        PUBLIC_KEY.write_key(self.modulus_bits(), &[self.n().value()])
    }

    /// Decodes a key.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_modulus`] refuses the modulus.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode_public_key(bytes, Security::Required)
    }

    /// Decodes a key that may be weak.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_modulus_insecure`] refuses
    /// the modulus.
    pub fn from_bytes_insecure(bytes: &[u8]) -> Result<Self> {
        decode_public_key(bytes, Security::Waived)
    }

    /// The length of [`Self::ciphertexts_to_bytes`] for `count` ciphertexts and a
    /// modulus of `modulus_bits` bits. It saturates at `usize::MAX`.
    pub const fn ciphertexts_encoded_len(modulus_bits: usize, count: usize) -> usize {
        ciphertext_len(modulus_bits).saturating_mul(count).saturating_add(LIST_HEADER_LEN)
    }

    /// Encodes a list of ciphertexts.
    ///
    /// # Errors
    ///
    /// If a ciphertext is under another key.
    pub fn ciphertexts_to_bytes(&self, ciphertexts: &[Ciphertext]) -> Result<Vec<u8>> {
        let values = self.values(ciphertexts)?;
        let bits = self.modulus_bits();
        let mut bytes = CIPHERTEXTS.start(bits, Self::ciphertexts_encoded_len(bits, values.len()));
        bytes.extend(self.id());
        bytes.extend((values.len() as u64).to_le_bytes());
        for value in values {
            bytes.extend(value.le_bytes(ciphertext_len(bits)));
        }
        Ok(bytes)
    }

    /// Decodes a list of ciphertexts. The whole list costs one gcd.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, the list is under another key, or an entry is
    /// not a unit below N².
    pub fn ciphertexts_from_bytes(&self, bytes: &[u8]) -> Result<Vec<Ciphertext>> {
        let bits = CIPHERTEXTS.open(bytes, Security::Waived)?;
        if field(bytes, HEADER_LEN)? != self.id() || bits != self.modulus_bits() {
            return Err(Error::KeyMismatch);
        }
        let count = u64::from_le_bytes(field(bytes, HEADER_LEN + KEY_ID_LEN)?);
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        check_length(bytes, Self::ciphertexts_encoded_len(bits, count))?;

        let n_squared = self.n_squared();
        let residue = |(index, entry)| {
            let value = Nat::from_le_bytes(entry);
            (value.is_below(n_squared.value()))
                .then(|| value.resized(n_squared.width()))
                .ok_or(Error::InvalidCiphertext { index })
        };
        let entries = bytes[LIST_HEADER_LEN..].chunks(ciphertext_len(bits));
        self.ciphertexts_from_residues(entries.enumerate().map(residue).collect::<Result<_>>()?)
    }

    /// Tells keys apart, to catch mistakes. It authenticates nothing.
    fn id(&self) -> [u8; KEY_ID_LEN] {
        let hash = blake3::hash(&self.to_bytes());
        from_fn(|i| hash.as_bytes()[i])
    }
}

impl SecretKey {
    /// The length of [`Self::to_bytes`] for a modulus of `modulus_bits` bits.
    pub const fn encoded_len(modulus_bits: usize) -> usize {
        key_len(modulus_bits, 2)
    }

    /// Encodes this key, in the clear, into a buffer that is wiped on drop.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        Zeroizing::new(SECRET_KEY.write_key(self.public_key().modulus_bits(), &self.primes()))
    }

    /// Decodes a key.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_primes`] refuses the primes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        decode_secret_key(bytes, Security::Required)
    }

    /// Decodes a key that may be weak.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_primes_insecure`] refuses the
    /// primes.
    pub fn from_bytes_insecure(bytes: &[u8]) -> Result<Self> {
        decode_secret_key(bytes, Security::Waived)
    }
}

/// The header and `factors` numbers of `modulus_bits` bits.
const fn key_len(modulus_bits: usize, factors: usize) -> usize {
    HEADER_LEN + factors * modulus_bits.div_ceil(8)
}

fn decode_public_key(bytes: &[u8], security: Security) -> Result<PublicKey> {
    let [modulus] = PUBLIC_KEY.read_key(bytes, security)?;
    PublicKey::new(&modulus.to_biguint(), security, Backend::select())
}

fn decode_secret_key(bytes: &[u8], security: Security) -> Result<SecretKey> {
    let [p, q] = SECRET_KEY.read_key(bytes, security)?;
    SecretKey::new(&p, &q, security, Backend::select())
}

/// The bytes that hold twice `modulus_bits` bits.
const fn ciphertext_len(modulus_bits: usize) -> usize {
    modulus_bits.div_ceil(4)
}

/// The `LEN` bytes at `start`.
fn field<const LEN: usize>(bytes: &[u8], start: usize) -> Result<[u8; LEN]> {
    let field = bytes.get(start..).and_then(<[u8]>::first_chunk);
    field.copied().ok_or(Error::WrongLength { expected: start + LEN, actual: bytes.len() })
}

fn check_length(bytes: &[u8], expected: usize) -> Result<()> {
    match bytes.len() {
        actual if actual == expected => Ok(()),
        actual => Err(Error::WrongLength { expected, actual }),
    }
}

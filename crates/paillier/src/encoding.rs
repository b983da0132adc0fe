//! Keys and ciphertexts as bytes. The crate's front page tabulates the formats.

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
}

impl PublicKey {
    /// The length of [`Self::to_bytes`] for a modulus of `modulus_bits` bits.
    pub const fn encoded_len(modulus_bits: usize) -> usize {
        HEADER_LEN + modulus_bits.div_ceil(8)
    }

    /// Encodes this key.
    pub fn to_bytes(&self) -> Vec<u8> {
        let bits = self.modulus_bits();
        let mut bytes = PUBLIC_KEY.start(bits, Self::encoded_len(bits));
        bytes.extend(self.n().value().le_bytes(bits.div_ceil(8)));
        bytes
    }

    /// Decodes a key.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_modulus`] refuses the modulus.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes, Security::Required)
    }

    /// Decodes a key that may be weak.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_modulus_insecure`] refuses
    /// the modulus.
    pub fn from_bytes_insecure(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes, Security::Waived)
    }

    fn decode(bytes: &[u8], security: Security) -> Result<Self> {
        let bits = PUBLIC_KEY.open(bytes, security)?;
        check_length(bytes, Self::encoded_len(bits))?;
        let modulus = Nat::from_le_bytes(&bytes[HEADER_LEN..]);
        check_declared_bits(&modulus, bits)?;
        Self::new(&modulus.to_biguint(), security, Backend::select())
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
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}

impl SecretKey {
    /// The length of [`Self::to_bytes`] for a modulus of `modulus_bits` bits.
    pub const fn encoded_len(modulus_bits: usize) -> usize {
        HEADER_LEN + 2 * modulus_bits.div_ceil(8)
    }

    /// Encodes this key, in the clear, into a buffer that is wiped on drop.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let bits = self.public_key().modulus_bits();
        let mut bytes = Zeroizing::new(SECRET_KEY.start(bits, Self::encoded_len(bits)));
        for prime in self.primes() {
            bytes.extend(prime.le_bytes(bits.div_ceil(8)));
        }
        bytes
    }

    /// Decodes a key.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_primes`] refuses the primes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes, Security::Required)
    }

    /// Decodes a key that may be weak.
    ///
    /// # Errors
    ///
    /// If the bytes are malformed, or [`Self::from_primes_insecure`] refuses the
    /// primes.
    pub fn from_bytes_insecure(bytes: &[u8]) -> Result<Self> {
        Self::decode(bytes, Security::Waived)
    }

    fn decode(bytes: &[u8], security: Security) -> Result<Self> {
        let bits = SECRET_KEY.open(bytes, security)?;
        check_length(bytes, Self::encoded_len(bits))?;
        let (p, q) = bytes[HEADER_LEN..].split_at(bits.div_ceil(8));
        let (p, q) = (Nat::from_le_bytes(p), Nat::from_le_bytes(q));
        check_declared_bits(&p.times(&q), bits)?;
        Self::new(&p, &q, security, Backend::select())
    }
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

fn check_declared_bits(modulus: &Nat, bits: usize) -> Result<()> {
    if modulus.bits() != bits {
        let reason = "the modulus does not have the bit length that the header gives";
        return Err(Error::InvalidKey { reason });
    }
    Ok(())
}

//! Headers, integers and packed residues. Integers are little-endian.

use rayon::prelude::*;
use upsu_ntt::{Basis, Modulus, RnsPoly, Words};

use crate::ciphertext::Owner;
use crate::{Context, Error};

const MAGIC: [u8; 4] = *b"UBGV";
/// Magic, version, kind, the digest of the parameters and the name of the key.
pub(super) const HEADER_LEN: usize = 4 + 1 + 1 + 8 + 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Parameters = 1,
    SecretKey = 2,
    PublicKey = 3,
    Ciphertext = 4,
    FreshCiphertext = 5,
    Flooded = 6,
    Compact = 7,
    EvaluationKey = 8,
    UnbiasedCiphertext = 9,
    Windowed = 10,
}

/// An object has the lowest version that can hold it, so that older releases read all they can use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Version {
    First = 1,
    /// Parameters with other distributions than the default ones, and secret keys beyond ternary.
    Distributions = 2,
    /// Parameters with another statistical security than the default.
    StatisticalSecurity = 3,
    /// Parameters whose keys serve the lower levels alone.
    KeyLevel = 4,
}

/// The bytes of a polynomial: each residue takes as many bits as its prime has.
pub(super) fn poly_len(dimension: usize, primes: &[u64]) -> usize {
    primes.iter().map(|q| packed_len(dimension, q.ilog2() + 1)).sum()
}

/// The bytes of `count` numbers of `width` bits each. The count is a multiple of 8.
pub(super) fn packed_len(count: usize, width: u32) -> usize {
    count / 8 * width as usize
}

pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn new(kind: Kind, version: Version) -> Self {
        Self([&MAGIC[..], &[version as u8, kind as u8]].concat())
    }

    pub(super) fn owned(kind: Kind, owner: Owner) -> Self {
        Self::owned_in(kind, Version::First, owner)
    }

    pub(super) fn owned_in(kind: Kind, version: Version, owner: Owner) -> Self {
        let mut writer = Self::new(kind, version);
        writer.bytes(&owner.parameters);
        writer.bytes(&owner.key);
        writer
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// A number that validation has shown to fit a byte.
    pub(super) fn small(&mut self, value: usize) {
        debug_assert!(value <= usize::from(u8::MAX));
        self.0.push(value as u8);
    }

    pub(super) fn word(&mut self, value: u64) {
        self.bytes(&value.to_le_bytes());
    }

    pub(super) fn packed(&mut self, numbers: &[u64], width: u32) {
        self.bytes(&pack(numbers, width));
    }

    pub(super) fn poly(&mut self, poly: &RnsPoly) {
        let pack =
            |plan: &upsu_ntt::NttPlan| pack(poly.limb(plan.modulus()), plan.modulus().bits());
        let limbs: Vec<_> = poly.basis().par_plans().map(pack).collect();
        limbs.iter().for_each(|limb| self.bytes(limb));
    }
}

/// Reads from the front of some bytes, and never allocates for more than is there.
pub(super) struct Reader<'a> {
    rest: &'a [u8],
    pub(super) version: Version,
}

impl<'a> Reader<'a> {
    /// Opens an object of one of the given kinds.
    pub(super) fn new(bytes: &'a [u8], kinds: &[Kind]) -> Result<(Self, Kind), Error> {
        let mut reader = Self { rest: bytes, version: Version::First };
        if reader.array() != Ok(MAGIC) {
            return Err(Error::Malformed("it does not start with UBGV"));
        }
        let [version, kind] = reader.array()?;
        let has_second = kind == Kind::Parameters as u8 || kind == Kind::SecretKey as u8;
        reader.version = match version {
            1 => Version::First,
            2 if has_second => Version::Distributions,
            3 if kind == Kind::Parameters as u8 => Version::StatisticalSecurity,
            4 if kind == Kind::Parameters as u8 => Version::KeyLevel,
            _ => return Err(Error::Version(version)),
        };
        let kind = kinds.iter().find(|&&expected| expected as u8 == kind);
        Ok((reader, *kind.ok_or(Error::Malformed("it is another kind of object"))?))
    }

    pub(super) fn owner(&mut self, context: &Context) -> Result<Owner, Error> {
        let owner = Owner { parameters: self.array()?, key: self.array()? };
        if owner.parameters == context.digest() { Ok(owner) } else { Err(Error::OtherParameters) }
    }

    pub(super) fn take(&mut self, len: usize) -> Result<&'a [u8], Error> {
        self.rest.split_off(..len).ok_or(Error::Malformed("it is cut short"))
    }

    pub(super) fn array<const LEN: usize>(&mut self) -> Result<[u8; LEN], Error> {
        let bytes = self.take(LEN)?;
        Ok(std::array::from_fn(|i| bytes[i]))
    }

    pub(super) fn small(&mut self) -> Result<usize, Error> {
        Ok(self.take(1)?[0].into())
    }

    pub(super) fn word(&mut self) -> Result<u64, Error> {
        self.array().map(u64::from_le_bytes)
    }

    /// A word that is used as a size. Too large a value stays too large.
    pub(super) fn size(&mut self) -> Result<usize, Error> {
        Ok(self.word()?.try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn level(&mut self, context: &Context) -> Result<usize, Error> {
        let level = self.small()?;
        context.check_level(level).map(|()| level)
    }

    pub(super) fn packed(&mut self, count: usize, width: u32) -> Result<Words, Error> {
        Ok(unpack(self.take(packed_len(count, width))?, count, width))
    }

    pub(super) fn poly(&mut self, basis: &Basis) -> Result<RnsPoly, Error> {
        let n = basis.dimension();
        let packed = basis.moduli().map(|q| self.take(packed_len(n, q.bits())));
        let packed = packed.collect::<Result<Vec<_>, _>>()?;
        let limbs =
            basis.par_plans().zip(packed).map(|(plan, bytes)| residues(plan.modulus(), bytes, n));
        Ok(RnsPoly::from_limbs(basis, limbs.collect::<Result<_, _>>()?))
    }

    pub(super) fn finish<T>(self, value: T) -> Result<T, Error> {
        if self.rest.is_empty() { Ok(value) } else { Err(Error::Malformed("bytes follow its end")) }
    }
}

/// Lowest bit first.
fn pack(numbers: &[u64], width: u32) -> Vec<u8> {
    let len = packed_len(numbers.len(), width);
    let (mut bytes, mut pending, mut count) = (Vec::with_capacity(len + 8), 0u128, 0);
    for &number in numbers {
        pending |= u128::from(number) << count;
        count += width;
        if count >= u64::BITS {
            bytes.extend((pending as u64).to_le_bytes());
            (pending, count) = (pending >> u64::BITS, count - u64::BITS);
        }
    }
    bytes.extend((pending as u64).to_le_bytes());
    bytes.truncate(len);
    bytes
}

/// A number may start anywhere in a byte, so it is cut from a window of two words.
fn unpack(bytes: &[u8], count: usize, width: u32) -> Words {
    const WINDOW: usize = size_of::<u128>();
    let (bits, padded) = (width as usize, [bytes, &[0; WINDOW]].concat());
    let mut numbers = Words::zeros(count);
    for (i, number) in numbers.iter_mut().enumerate() {
        let window = &padded[i * bits / 8..][..WINDOW];
        let window = u128::from_le_bytes(std::array::from_fn(|k| window[k]));
        *number = (window >> (i * bits % 8)) as u64 % (1 << bits);
    }
    numbers
}

fn residues(q: Modulus, bytes: &[u8], count: usize) -> Result<Words, Error> {
    let limb = unpack(bytes, count, q.bits());
    if limb.iter().any(|&residue| residue >= q.value()) {
        return Err(Error::Malformed("a residue is out of range"));
    }
    Ok(limb)
}

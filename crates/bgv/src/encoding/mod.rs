//! Parameters, keys and ciphertexts as bytes, and the lengths of those encodings.

mod wire;

use std::collections::BTreeMap;

use upsu_ntt::{Basis, is_prime};
use wire::{HEADER_LEN, Kind, Reader, Writer, poly_len};
use zeroize::Zeroizing;

use crate::keys::SeededZero;
use crate::sample::{self, Seed};
use crate::switching::SwitchingKey;
use crate::{
    Ciphertext, Context, Error, Flooded, Parameters, PublicKey, Ring, SecretKey, Security,
};

impl Parameters {
    /// The encoding. It lists the primes, so it does not depend on how they were found.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer::new(Kind::Parameters);
        writer.word(self.ring.dimension() as u64);
        writer.word(self.ring.characteristic());
        for value in [self.ring.degree(), self.output, self.flood_security as usize] {
            writer.small(value);
        }
        for primes in [&self.special, &self.primes] {
            writer.small(primes.len());
            primes.iter().for_each(|&q| writer.word(q));
        }
        for ends in [&self.level_ends, &self.digit_ends] {
            writer.small(ends.len());
            ends.iter().for_each(|&end| writer.small(end));
        }
        writer.0
    }

    /// Decodes, and validates at the given security.
    pub fn from_bytes(bytes: &[u8], security: Security) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Parameters])?;
        let ring = Ring::new(r.size()?, r.word()?, r.small()?)?;
        let (output, flood_security) = (r.small()?, r.small()? as u32);
        let mut words = || (0..r.small()?).map(|_| r.word()).collect::<Result<Vec<_>, _>>();
        let (special, primes) = (words()?, words()?);
        if let Some(&composite) = special.iter().chain(&primes).find(|&&q| !is_prime(q)) {
            return Err(upsu_ntt::Error::NotPrime(composite).into());
        }
        let mut ends = || (0..r.small()?).map(|_| r.small()).collect::<Result<Vec<_>, _>>();
        let (level_ends, digit_ends) = (ends()?, ends()?);
        r.finish(Self { ring, special, primes, output, level_ends, digit_ends, flood_security })?
            .checked(security)
    }

    /// The length of an encoded [`SecretKey::encrypt`] at the level.
    pub fn fresh_len(&self, level: usize) -> usize {
        HEADER_LEN + 1 + self.seeded_len(self.primes(level))
    }

    /// The length of an encoded [`Flooded`].
    pub fn flooded_len(&self) -> usize {
        HEADER_LEN + 2 * poly_len(self.ring.dimension(), &self.primes[..self.output])
    }

    /// The length of an encoded [`SecretKey::public_key`] with these arguments.
    pub fn public_key_len(&self, level: usize, rotations: &[usize]) -> usize {
        let digit = self.seeded_len(&[&self.special[..], &self.primes].concat());
        let key = self.digit_ends.len() * digit;
        let automorphisms = self.ring.automorphisms(rotations).len() * (8 + key);
        self.fresh_len(level) + usize::from(self.can_relinearise()) * key + 8 + automorphisms
    }

    fn seeded_len(&self, primes: &[u64]) -> usize {
        size_of::<Seed>() + poly_len(self.ring.dimension(), primes)
    }

    pub(crate) fn digest(&self) -> [u8; 8] {
        let hash = blake3::hash(&self.to_bytes());
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}

impl SecretKey {
    /// The encoding, which is wiped on drop.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let mut bytes = Zeroizing::new(Writer::owned(Kind::SecretKey, self.owner).0);
        bytes.extend(self.coefficients.iter().map(|&c| (c + 1) as u8));
        bytes
    }

    /// Decodes a key of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::SecretKey])?;
        let (owner, digits) = (r.owner(context)?, r.take(context.ring().dimension())?);
        if digits.iter().any(|&digit| digit > 2) {
            return Err(Error::Malformed("the key is not ternary"));
        }
        let coefficients = Zeroizing::new(digits.iter().map(|&d| i64::from(d) - 1).collect());
        r.finish(Self::from_coefficients(context, owner, coefficients))
    }
}

impl PublicKey {
    /// The encoding, with a seed in place of each uniform polynomial.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer::owned(Kind::PublicKey, self.owner);
        writer.small(self.level);
        self.zero.write(&mut writer);
        self.relinearisation.iter().for_each(|key| key.write(&mut writer));
        writer.word(self.automorphisms.len() as u64);
        for (&exponent, key) in &self.automorphisms {
            writer.word(exponent as u64);
            key.write(&mut writer);
        }
        writer.0
    }

    /// Decodes a key of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::PublicKey])?;
        let (owner, level) = (r.owner(context)?, r.level(context)?);
        let zero = SeededZero::read(&mut r, &context.basis(level))?;
        let relinearisation = context
            .parameters()
            .can_relinearise()
            .then(|| SwitchingKey::read(&mut r, context))
            .transpose()?;
        let mut automorphisms = BTreeMap::new();
        for _ in 0..r.word()? {
            let (exponent, previous) =
                (r.size()?, automorphisms.keys().next_back().map_or(1, |&g| g));
            if exponent % 2 == 0
                || exponent <= previous
                || exponent >= 2 * context.ring().dimension()
            {
                return Err(Error::Malformed("an automorphism is out of range or out of order"));
            }
            automorphisms.insert(exponent, SwitchingKey::read(&mut r, context)?);
        }
        r.finish(Self {
            context: context.clone(),
            owner,
            level,
            zero,
            relinearisation,
            automorphisms,
        })
    }
}

impl Ciphertext {
    /// The encoding. One that is fresh from the secret key has a seed for `c1` and no noise bound;
    /// any other stores its bound.
    pub fn to_bytes(&self) -> Vec<u8> {
        let kind = if self.seed.is_some() { Kind::FreshCiphertext } else { Kind::Ciphertext };
        let mut writer = Writer::owned(kind, self.owner);
        writer.small(self.level);
        if let Some(seed) = &self.seed {
            writer.bytes(seed);
        } else {
            writer.word(self.noise.to_bits());
            writer.poly(&self.parts[1]);
        }
        writer.poly(&self.parts[0]);
        writer.0
    }

    /// Decodes a ciphertext of these parameters. A stored noise bound is trusted.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, kind) = Reader::new(bytes, &[Kind::Ciphertext, Kind::FreshCiphertext])?;
        let (owner, level) = (r.owner(context)?, r.level(context)?);
        let basis = context.basis(level);
        let (parts, noise, seed) = if kind == Kind::FreshCiphertext {
            let SeededZero { seed, parts } = SeededZero::read(&mut r, &basis)?;
            (parts, context.noise().fresh(), Some(seed))
        } else {
            let (noise, c1) = (f64::from_bits(r.word()?), r.poly(&basis)?);
            ([r.poly(&basis)?, c1], noise, None)
        };
        r.finish(Self { seed, ..Self::new(context, owner, parts, level, noise)? })
    }

    /// Decodes only what [`SecretKey::encrypt`] makes at the level, whose noise bound is implied.
    pub fn from_fresh_bytes(context: &Context, bytes: &[u8], level: usize) -> Result<Self, Error> {
        if bytes.len() != context.parameters().fresh_len(level) {
            return Err(Error::Malformed("its length is not that of a fresh ciphertext"));
        }
        let fresh = |c: &Self| c.seed.is_some() && c.level == level;
        Some(Self::from_bytes(context, bytes)?)
            .filter(fresh)
            .ok_or(Error::Malformed("it is not fresh"))
    }
}

impl Flooded {
    /// The encoding. Its length depends on the parameters alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer::owned(Kind::Flooded, self.owner);
        self.parts.iter().for_each(|part| writer.poly(part));
        writer.0
    }

    /// Decodes a flooded ciphertext of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Flooded])?;
        let (owner, basis) = (r.owner(context)?, context.output_basis());
        let parts = [r.poly(&basis)?, r.poly(&basis)?];
        r.finish(Self { owner, parts })
    }
}

impl SeededZero {
    fn write(&self, writer: &mut Writer) {
        writer.bytes(&self.seed);
        writer.poly(&self.parts[0]);
    }

    fn read(r: &mut Reader<'_>, basis: &Basis) -> Result<Self, Error> {
        let seed = r.array()?;
        Ok(Self { seed, parts: [r.poly(basis)?, sample::uniform(basis, &seed)] })
    }
}

impl SwitchingKey {
    fn write(&self, writer: &mut Writer) {
        self.digits.iter().for_each(|digit| digit.write(writer));
    }

    fn read(r: &mut Reader<'_>, context: &Context) -> Result<Self, Error> {
        let parameters = context.parameters();
        let basis = context.extended_basis(parameters.depth());
        let digits = parameters.digit_ends.iter().map(|_| SeededZero::read(r, &basis));
        Ok(Self { digits: digits.collect::<Result<_, _>>()? })
    }
}

//! Keys and ciphertexts as bytes.

mod parameters;
mod window;
mod wire;

use std::collections::BTreeMap;

use upsu_ntt::Basis;
use wire::{Kind, Reader, Version, Writer};
use zeroize::Zeroizing;

use crate::ciphertext::{Lift, SeededZero};
use crate::compact::Rounding;
use crate::switching::SwitchingKey;
use crate::{
    Ciphertext, Compact, Context, Distribution, Error, Flooded, PublicKey, SecretKey, sample,
};

impl SecretKey {
    /// The encoding, which is wiped on drop.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let (version, offset, width) = secret_layout(&self.context);
        let mut bytes = Zeroizing::new(Writer::owned_in(Kind::SecretKey, version, self.owner).0);
        // Growing later would leave copies behind.
        bytes.reserve_exact(width * self.coefficients.len());
        for c in self.coefficients.iter() {
            bytes.extend(&(c + offset).to_le_bytes()[..width]);
        }
        bytes
    }

    /// Decodes a key of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::SecretKey])?;
        let (owner, ring) = (r.owner(context)?, context.ring());
        let (version, offset, width) = secret_layout(context);
        if r.version != version {
            return Err(Error::Malformed("its version is not that of its distribution"));
        }
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |high, &low| high << 8 | i64::from(low));
        let numbers = r.take(width * ring.dimension())?.chunks(width).map(number);
        let coefficients = Zeroizing::new(numbers.map(|x| x - offset).collect::<Vec<_>>());
        if !ring.secret().admits(&coefficients, ring.noise().secret_square_length()) {
            return Err(Error::Malformed(match ring.secret() {
                Distribution::Ternary => "the key is not ternary",
                _ => "the key is too large for its distribution",
            }));
        }
        r.finish(Self::from_coefficients(context, owner, coefficients))
    }
}

/// The version of a secret key, what is added to each coefficient, and the bytes that the sum takes.
fn secret_layout(context: &Context) -> (Version, i64, usize) {
    match context.ring().secret().largest() {
        1 => (Version::First, 1, 1),
        _ => (Version::Distributions, 1 << 15, 2),
    }
}

impl PublicKey {
    /// The encoding, with a seed in place of each uniform polynomial.
    pub fn to_bytes(&self) -> Vec<u8> {
        let kind = if self.zero.is_some() { Kind::PublicKey } else { Kind::EvaluationKey };
        let mut writer = Writer::owned(kind, self.owner);
        if let Some(zero) = &self.zero {
            writer.small(self.level);
            zero.write(&mut writer);
        }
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
        let (mut r, kind) = Reader::new(bytes, &[Kind::PublicKey, Kind::EvaluationKey])?;
        let (owner, mut level, mut zero) = (r.owner(context)?, 0, None);
        if kind == Kind::PublicKey {
            level = r.level(context)?;
            zero = Some(SeededZero::read(&mut r, &context.basis(level))?);
        }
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
        let kind = match self.seed {
            None => Kind::Ciphertext,
            Some(_) if self.length.is_unbiased() => Kind::UnbiasedCiphertext,
            Some(_) => Kind::FreshCiphertext,
        };
        let mut writer = Writer::owned(kind, self.owner);
        writer.small(self.level);
        if let Some(seed) = &self.seed {
            writer.bytes(seed);
        } else {
            writer.word(self.noise.to_bits());
            writer.poly(&self.components[1]);
        }
        writer.poly(&self.components[0]);
        writer.0
    }

    /// Decodes a ciphertext of these parameters. A stored noise bound is trusted.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let kinds = [Kind::Ciphertext, Kind::FreshCiphertext, Kind::UnbiasedCiphertext];
        let (mut r, kind) = Reader::new(bytes, &kinds)?;
        let (owner, level) = (r.owner(context)?, r.level(context)?);
        let basis = context.basis(level);
        let ciphertext = if kind == Kind::Ciphertext {
            let (noise, c1) = (f64::from_bits(r.word()?), r.poly(&basis)?);
            Self::new(context, owner, [r.poly(&basis)?, c1], level, noise)?
        } else {
            let lift = if kind == Kind::FreshCiphertext { Lift::Nearest } else { Lift::Unbiased };
            Self::fresh(context, owner, SeededZero::read(&mut r, &basis)?, level, lift)?
        };
        r.finish(ciphertext)
    }

    /// Decodes only what [`SecretKey::encrypt`] or [`encrypt_unbiased`](SecretKey::encrypt_unbiased) makes
    /// at the level, whose noise bound is implied.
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
        self.components.iter().for_each(|component| writer.poly(component));
        writer.0
    }

    /// Decodes a flooded ciphertext of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Flooded])?;
        let (owner, basis) = (r.owner(context)?, context.output_basis());
        let components = [r.poly(&basis)?, r.poly(&basis)?];
        r.finish(Self { owner, components })
    }
}

impl Compact {
    /// The encoding. Its length depends on the parameters alone.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = Writer::owned(Kind::Compact, self.owner);
        self.components
            .iter()
            .zip(self.widths)
            .for_each(|(component, width)| writer.packed(component, width));
        writer.0
    }

    /// Decodes a compact ciphertext of these parameters.
    pub fn from_bytes(context: &Context, bytes: &[u8]) -> Result<Self, Error> {
        let (mut r, _) = Reader::new(bytes, &[Kind::Compact])?;
        let (owner, n) = (r.owner(context)?, context.ring().dimension());
        let widths = Rounding::new(context.parameters())?.widths;
        let components = [r.packed(n, widths[0])?, r.packed(n, widths[1])?];
        r.finish(Self { owner, widths, components })
    }
}

impl SeededZero {
    fn write(&self, writer: &mut Writer) {
        writer.bytes(&self.seed);
        writer.poly(&self.components[0]);
    }

    fn read(r: &mut Reader<'_>, basis: &Basis) -> Result<Self, Error> {
        let seed = r.array()?;
        Ok(Self { seed, components: [r.poly(basis)?, sample::uniform(basis, &seed)] })
    }
}

impl SwitchingKey {
    fn write(&self, writer: &mut Writer) {
        self.digits.iter().for_each(|digit| digit.write(writer));
    }

    fn read(r: &mut Reader<'_>, context: &Context) -> Result<Self, Error> {
        let parameters = context.parameters();
        let basis = context.extended_basis(parameters.key_level);
        let digits = parameters.digits(parameters.key_level).map(|_| SeededZero::read(r, &basis));
        Ok(Self { digits: digits.collect::<Result<_, _>>()? })
    }
}

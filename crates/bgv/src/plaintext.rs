//! Plaintexts, and how values go into their slots.

use std::fmt;

use rand_chacha::rand_core::CryptoRng;
use upsu_ntt::{Basis, RnsPoly, Words};
use upsu_polyalg::{Poly, Sequence};
use zeroize::Zeroizing;

use crate::{Context, Error, Ring};

/// A polynomial modulo `X^N + 1` and `t`. It is wiped on drop and hidden from `Debug`;
/// [`reveal`](Self::reveal) shows it.
#[derive(Clone, Debug)]
pub struct Plaintext {
    pub(crate) ring: Ring,
    /// A power of two of them, evenly spaced; the others are zero.
    pub(crate) coefficients: Zeroizing<Words>,
}

#[derive(PartialEq, Eq)]
struct Revealed {
    ring: Ring,
    coefficients: Zeroizing<Words>,
}

impl fmt::Debug for Revealed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} mod {}", self.coefficients.reveal(), self.ring.characteristic())
    }
}

impl Plaintext {
    pub(crate) fn new(ring: Ring, coefficients: Words) -> Self {
        Self { ring: ring.of_plaintexts(), coefficients: Zeroizing::new(coefficients) }
    }

    /// A view of all `N` coefficients that prints and compares them, for assertions and debugging.
    /// Keep it out of logs.
    pub fn reveal(&self) -> impl fmt::Debug + Eq + use<> {
        Revealed { ring: self.ring, coefficients: self.all_coefficients() }
    }

    /// A bound on the canonical norm that does not depend on the values.
    pub(crate) fn norm(&self) -> f64 {
        self.ring.noise().plaintext(self.coefficients.len())
    }

    /// All `N` coefficients.
    pub(crate) fn all_coefficients(&self) -> Zeroizing<Words> {
        match self.ring.dimension() {
            n if n == self.coefficients.len() => self.coefficients.clone(),
            n => self.in_subring(n).0,
        }
    }

    /// The coefficients in the subring of dimension `len`, and whether there are no others.
    fn in_subring(&self, len: usize) -> (Zeroizing<Words>, bool) {
        let (own, mut out) = (self.coefficients.len(), Zeroizing::new(Words::zeros(len)));
        let (spread, skip) = ((len / own).max(1), (own / len).max(1));
        let mut outside = 0;
        for (i, run) in self.coefficients.chunks(skip).enumerate() {
            out[i * spread] = run[0];
            outside = run[1..].iter().fold(outside, |any, c| any | c);
        }
        (out, outside == 0)
    }
}

impl Context {
    /// Puts the values into the first slots, and zero into the others.
    pub fn encode(&self, values: &Poly) -> Result<Plaintext, Error> {
        self.check_values(values, self.ring().slots())?;
        Ok(Plaintext::new(self.ring(), self.slots().encode(&values.slice(0..self.ring().slots()))))
    }

    /// Fills the slots with copies of the values, whose number is a power of two.
    ///
    /// If the field has one [part](crate::Ring::parts), fewer values make a sparser plaintext, which
    /// is quicker to encode and adds less noise.
    pub fn encode_repeated(&self, values: &Poly) -> Result<Plaintext, Error> {
        let (ring, len) = (self.ring(), values.len());
        self.check_values(values, ring.slots())?;
        if !len.is_power_of_two() {
            return Err(Error::Shape("only a power of two of values can be repeated"));
        }
        let period = if ring.parts() == 1 { len } else { ring.slots() };
        Ok(Plaintext::new(
            ring,
            self.slots().encode(&values.gather(period, |s| Some(s & (len - 1)))),
        ))
    }

    /// The values of all slots. The plaintext must hold nothing else.
    pub fn decode(&self, plaintext: &Plaintext) -> Result<Poly, Error> {
        let (values, whole) = self.project(plaintext)?;
        whole.then_some(values).ok_or(Error::NotInField)
    }

    /// The values of all slots, whatever else the plaintext holds. The slots may fill only a subring,
    /// and the field only a part of each slot; this linear map drops the rest.
    pub fn decode_projected(&self, plaintext: &Plaintext) -> Result<Poly, Error> {
        Ok(self.project(plaintext)?.0)
    }

    /// A uniform plaintext among those that [`decode_projected`](Self::decode_projected) reads as
    /// these values. If they are uniform, so are all `N` coefficients.
    pub fn encode_with_random_rest(
        &self,
        values: &Poly,
        rng: &mut dyn CryptoRng,
    ) -> Result<Plaintext, Error> {
        let (ring, t) = (self.ring(), self.t());
        self.check_values(values, ring.slots())?;
        let mut random = Plaintext::new(ring, Words::zeros(ring.dimension()));
        t.fill_uniform(&mut random.coefficients, rng);
        let correction =
            self.encode(&self.field().sub(values, &self.decode_projected(&random)?))?;
        t.add_slice(&mut random.coefficients, &correction.in_subring(ring.dimension()).0);
        Ok(random)
    }

    /// The values of the slots, and whether they are all that the plaintext holds.
    fn project(&self, plaintext: &Plaintext) -> Result<(Poly, bool), Error> {
        self.check_plaintext(plaintext)?;
        let (coefficients, in_subring) = plaintext.in_subring(self.ring().slot_dimension());
        let (values, in_field) = self.slots().decode(&coefficients, self.field());
        Ok((values, in_subring && in_field))
    }

    /// `factor * plaintext` with centred coefficients, in the ciphertext ring.
    pub(crate) fn lift(
        &self,
        plaintext: &Plaintext,
        factor: u64,
        basis: &Basis,
    ) -> Result<RnsPoly, Error> {
        self.check_plaintext(plaintext)?;
        let (t, mut scaled) = (self.t(), plaintext.coefficients.clone());
        t.scale_slice(&mut scaled, factor, 0);
        let centred = Zeroizing::new(scaled.iter().map(|&c| t.center(c)).collect::<Vec<_>>());
        Ok(RnsPoly::from_signed(basis, &centred))
    }

    /// The same with each of the `N` residues `r` as `r - t` by a chance of `r / t`, and otherwise as `r`.
    pub(crate) fn lift_unbiased(
        &self,
        plaintext: &Plaintext,
        factor: u64,
        basis: &Basis,
        rng: &mut dyn CryptoRng,
    ) -> Result<RnsPoly, Error> {
        self.check_plaintext(plaintext)?;
        let (t, mut scaled) = (self.t(), plaintext.all_coefficients());
        t.scale_slice(&mut scaled, factor, 0);
        let mut coins = Zeroizing::new(Words::zeros(scaled.len()));
        t.fill_uniform(&mut coins, rng);
        let lift = |(&r, &coin): (&u64, &u64)| r as i64 - i64::from(coin < r) * t.value() as i64;
        let lifted = Zeroizing::new(scaled.iter().zip(coins.iter()).map(lift).collect::<Vec<_>>());
        Ok(RnsPoly::from_signed(basis, &lifted))
    }

    pub(crate) fn check_values(&self, values: &Poly, capacity: usize) -> Result<(), Error> {
        let (t, degree) = (self.t().value(), self.ring().degree());
        let largest = |k| values.plane(k).iter().fold(0, |largest, &c| c.max(largest));
        if values.field_degree() != degree || (0..degree).any(|k| largest(k) >= t) {
            return Err(Error::NotInField);
        }
        let given = values.len();
        if given <= capacity { Ok(()) } else { Err(Error::TooManyValues { given, capacity }) }
    }

    pub(crate) fn check_plaintext(&self, plaintext: &Plaintext) -> Result<(), Error> {
        if plaintext.ring == self.ring().of_plaintexts() {
            Ok(())
        } else {
            Err(Error::OtherParameters)
        }
    }
}

//! Plaintexts, and the two ways to pack values into them.

use upsu_ntt::{Basis, RnsPoly, Words};
use upsu_polyalg::{Poly, Sequence};
use zeroize::Zeroizing;

use crate::{Context, Error, Ring};

/// A polynomial modulo `X^N + 1` and `t`. It is wiped on drop and hidden from `Debug`.
#[derive(Clone, Debug)]
pub struct Plaintext {
    pub(crate) ring: Ring,
    /// A power of two of them, evenly spaced; the others are zero.
    pub(crate) coefficients: Zeroizing<Words>,
}

impl Plaintext {
    pub(crate) fn new(ring: Ring, coefficients: Words) -> Self {
        Self { ring, coefficients: Zeroizing::new(coefficients) }
    }

    /// A bound on the canonical norm that does not depend on the values.
    pub(crate) fn norm(&self) -> f64 {
        self.ring.noise().plaintext(self.coefficients.len())
    }

    /// The coefficients in the subring of dimension `len`, if the plaintext lies in it.
    fn in_subring(&self, len: usize) -> Option<Zeroizing<Words>> {
        let (own, mut out) = (self.coefficients.len(), Zeroizing::new(Words::zeros(len)));
        let (spread, skip) = ((len / own).max(1), (own / len).max(1));
        let mut outside = 0;
        for (i, run) in self.coefficients.chunks(skip).enumerate() {
            out[i * spread] = run[0];
            outside = run[1..].iter().fold(outside, |any, c| any | c);
        }
        (outside == 0).then_some(out)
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

    /// The values of all slots.
    pub fn decode(&self, plaintext: &Plaintext) -> Result<Poly, Error> {
        self.check_plaintext(plaintext)?;
        let coefficients = plaintext.in_subring(self.ring().slot_dimension());
        coefficients.and_then(|c| self.slots().decode(&c, self.field())).ok_or(Error::NotInField)
    }

    /// Takes a polynomial over a prime field as the plaintext itself. A product of ciphertexts is
    /// then a product of polynomials, modulo `X^N + 1`.
    pub fn encode_coefficients(&self, polynomial: &Poly) -> Result<Plaintext, Error> {
        let n = self.ring().dimension();
        self.check_prime_field()?;
        self.check_values(polynomial, n)?;
        Ok(Plaintext::new(self.ring(), polynomial.slice(0..n).plane(0).into()))
    }

    /// All `N` coefficients of a plaintext over a prime field.
    pub fn decode_coefficients(&self, plaintext: &Plaintext) -> Result<Poly, Error> {
        self.check_prime_field()?;
        self.check_plaintext(plaintext)?;
        let mut out = self.field().zeros(self.ring().dimension());
        let coefficients = plaintext.in_subring(out.len()).ok_or(Error::NotInField)?;
        out.plane_mut(0).copy_from_slice(&coefficients);
        Ok(out)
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

    pub(crate) fn check_values(&self, values: &Poly, capacity: usize) -> Result<(), Error> {
        let (t, degree) = (self.t().value(), self.ring().degree());
        let largest = |k| values.plane(k).iter().fold(0, |largest, &c| c.max(largest));
        if values.field_degree() != degree || (0..degree).any(|k| largest(k) >= t) {
            return Err(Error::NotInField);
        }
        let given = values.len();
        if given <= capacity { Ok(()) } else { Err(Error::TooManyValues { given, capacity }) }
    }

    fn check_plaintext(&self, plaintext: &Plaintext) -> Result<(), Error> {
        if plaintext.ring == self.ring() { Ok(()) } else { Err(Error::OtherParameters) }
    }

    fn check_prime_field(&self) -> Result<(), Error> {
        match self.ring().degree() {
            1 => Ok(()),
            _ => Err(Error::Shape("packing into coefficients needs a prime field")),
        }
    }
}

//! Packing a polynomial into the coefficients of a plaintext, so that products are convolutions.

use upsu_ntt::Words;
use upsu_polyalg::{Poly, Sequence};

use crate::{Context, Error, Plaintext};

impl Context {
    /// Takes a polynomial of up to [`Ring::coefficients`](crate::Ring::coefficients) coefficients
    /// as the plaintext itself. A product of plaintexts is then a product of polynomials.
    ///
    /// Over a prime field that product is modulo `Z^N + 1`. Over `F_t^2` with `t = 3 mod 4`,
    /// `X^(N/2)` stands for a square root `i` of -1: the real parts go into the low half of the
    /// plaintext and the imaginary parts into the high half, and the product is modulo
    /// `Z^(N/2) - i`. The polynomial is over [`field`](Self::field), in its basis `1, θ`.
    pub fn encode_coefficients(&self, polynomial: &Poly) -> Result<Plaintext, Error> {
        let (ring, t, len) = (self.ring(), self.t(), polynomial.len());
        let capacity = self.coefficient_capacity()?;
        self.check_values(polynomial, capacity)?;
        let mut coefficients = Words::zeros(ring.dimension());
        let (real, imaginary) = coefficients.split_at_mut(capacity);
        real[..len].copy_from_slice(polynomial.plane(0));
        if let Some([theta_real, theta_imaginary]) = self.theta() {
            t.add_scaled(&mut real[..len], polynomial.plane(1), theta_real);
            t.add_scaled(&mut imaginary[..len], polynomial.plane(1), theta_imaginary);
        }
        Ok(Plaintext::new(ring, coefficients))
    }

    /// The inverse of [`encode_coefficients`](Self::encode_coefficients), at the full length.
    pub fn decode_coefficients(&self, plaintext: &Plaintext) -> Result<Poly, Error> {
        let (t, capacity) = (self.t(), self.coefficient_capacity()?);
        self.check_plaintext(plaintext)?;
        let coefficients = plaintext.all_coefficients();
        let (real, imaginary) = coefficients.split_at(capacity);
        let mut out = self.field().zeros(capacity);
        out.plane_mut(0).copy_from_slice(real);
        if let Some([theta_real, theta_imaginary]) = self.theta() {
            let inverse = t.inverse(theta_imaginary);
            t.add_scaled(out.plane_mut(0), imaginary, t.neg(t.mul(theta_real, inverse)));
            t.add_scaled(out.plane_mut(1), imaginary, inverse);
        }
        Ok(out)
    }

    fn coefficient_capacity(&self) -> Result<usize, Error> {
        self.ring().coefficients().ok_or(Error::Shape(
            "packing into coefficients needs a prime field, or degree 2 and t = 3 mod 4",
        ))
    }

    /// The real and imaginary parts of `θ`, or `None` in a prime field.
    ///
    /// From `θ^2 = c θ + 1` follows `θ = c/2 + y i` with `y^2 = -(c^2/4 + 1)`. Of the two roots `y`
    /// we take the one that is itself a square, which fixes the sign of `i`.
    fn theta(&self) -> Option<[u64; 2]> {
        let (t, &(_, c)) = (self.t(), self.field().reduction().last()?);
        let half = t.mul(c, t.value().div_ceil(2));
        Some([half, t.pow(t.neg(t.add(t.mul(half, half), 1)), t.value().div_ceil(4))])
    }
}

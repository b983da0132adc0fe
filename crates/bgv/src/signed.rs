//! Slots as signed integers.

use crate::{Ciphertext, Context, Error, Evaluator, Plaintext};

impl Context {
    /// [`encode`](Self::encode) for integers between `-t/2` and `t/2`. Others are refused.
    pub fn encode_signed(&self, values: &[i64]) -> Result<Plaintext, Error> {
        let t = self.t();
        let largest = values.iter().fold(0, |largest, x| x.unsigned_abs().max(largest));
        if largest > t.value() / 2 {
            return Err(Error::SignedRange { largest: t.value() / 2 });
        }
        let mut residues = self.field().zeros(values.len());
        residues.plane_mut(0).iter_mut().zip(values).for_each(|(r, &x)| *r = t.reduce_signed(x));
        self.encode(&residues)
    }

    /// All slots as integers between `-t/2` and `t/2`; a result beyond that range has wrapped around
    /// modulo `t`. It fails if a slot is outside the prime field.
    pub fn decode_signed(&self, plaintext: &Plaintext) -> Result<Vec<i64>, Error> {
        let values = self.decode(plaintext)?;
        let others = (1..values.field_degree()).flat_map(|k| values.plane(k));
        if others.fold(0, |any, c| any | c) != 0 {
            return Err(Error::NotInField);
        }
        Ok(values.plane(0).iter().map(|&x| self.t().center(x)).collect())
    }
}

impl Evaluator {
    /// [`mul_scalar`](Self::mul_scalar) for a signed integer.
    pub fn mul_signed(&self, a: &Ciphertext, scalar: i64) -> Result<Ciphertext, Error> {
        self.mul_scalar(a, self.context().t().reduce_signed(scalar))
    }
}

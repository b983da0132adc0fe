//! Polynomials over `Z_N`, clear and under Paillier, as back ends of the generic algorithms.

use std::convert::Infallible;
use std::ops::Range;

use num_bigint::BigUint;
use upsu_paillier::{Ciphertext, Error, PublicKey};
use upsu_polyalg::{Points, PolyModule, PolyRing, Sequence, evaluate_transposed};

/// L.MEv under Paillier: the values modulo `N` of an encrypted polynomial at clear points.
///
/// Products of polynomials are schoolbook here, so it takes `O(m^2)` exponentiations. Re-randomise
/// the values before they go to the key's owner.
pub fn evaluate_under_paillier(
    key: &PublicKey,
    coefficients: &[Ciphertext],
    points: &[BigUint],
) -> Result<Vec<Ciphertext>, Error> {
    let points = Sparse(points.iter().map(|y| Some(y % key.modulus())).collect());
    let Ok(points) = Points::new(&Residues(key.modulus()), &points.constants(), coefficients.len());
    let polynomial = Sparse(coefficients.iter().cloned().map(Some).collect());
    let values = evaluate_transposed(&Encrypted(key), &polynomial, &points)?;
    values.iter().map(|value| Encrypted(key).get(value, 0)).collect()
}

/// Coefficients, of which those that padding made are `None`.
#[derive(Clone)]
struct Sparse<T>(Vec<Option<T>>);

impl<T> Sparse<T> {
    fn get(&self, i: usize) -> Option<&T> {
        self.0.get(i)?.as_ref()
    }

    /// The pairs that multiply into coefficient `k` of a product.
    fn terms<'a, U>(
        &'a self,
        other: &'a Sparse<U>,
        k: usize,
    ) -> impl Iterator<Item = (&'a T, &'a U)> {
        (0..self.0.len().min(k + 1)).filter_map(move |i| self.get(i).zip(other.get(k - i)))
    }
}

impl<T: Clone + Send + Sync> Sequence for Sparse<T> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn slice(&self, range: Range<usize>) -> Self {
        Self(range.map(|i| self.get(i).cloned()).collect())
    }

    fn reversed(&self, len: usize) -> Self {
        Self((0..len).rev().map(|i| self.get(i).cloned()).collect())
    }

    fn shifted(&self, by: usize) -> Self {
        Self(std::iter::repeat_n(None, by).chain(self.0.iter().cloned()).collect())
    }
}

type Clear = Sparse<BigUint>;

/// Clear polynomials modulo `N`.
struct Residues<'a>(&'a BigUint);

impl Residues<'_> {
    fn combine(
        &self,
        a: &Clear,
        b: &Clear,
        operation: impl Fn(&BigUint, &BigUint) -> BigUint,
    ) -> Clear {
        let zero = BigUint::ZERO;
        let coefficient =
            |i| operation(a.get(i).unwrap_or(&zero), b.get(i).unwrap_or(&zero)) % self.0;
        Sparse((0..a.len().max(b.len())).map(coefficient).map(Some).collect())
    }
}

impl PolyModule for Residues<'_> {
    type Poly = Clear;
    type Clear = Clear;
    type Error = Infallible;

    fn add_polys(&self, a: &Clear, b: &Clear) -> Result<Clear, Infallible> {
        Ok(self.combine(a, b, |a, b| a + b))
    }

    fn sub_polys(&self, a: &Clear, b: &Clear) -> Result<Clear, Infallible> {
        Ok(self.combine(a, b, |a, b| a + self.0 - b))
    }

    fn mul_clear(&self, a: &Clear, b: &Clear, wanted: Range<usize>) -> Result<Clear, Infallible> {
        let coefficient = |k| a.terms(b, k).map(|(a, b)| a * b).sum::<BigUint>() % self.0;
        Ok(Sparse(wanted.map(coefficient).map(Some).collect()))
    }
}

impl PolyRing for Residues<'_> {
    fn one(&self) -> Result<Clear, Infallible> {
        Ok(Sparse(vec![Some(1u8.into())]))
    }

    fn lift(&self, a: &Clear) -> Result<Clear, Infallible> {
        Ok(a.clone())
    }

    fn mul_polys(&self, a: &Clear, b: &Clear, wanted: Range<usize>) -> Result<Clear, Infallible> {
        self.mul_clear(a, b, wanted)
    }
}

type Poly = Sparse<Ciphertext>;
type Batched = fn(&PublicKey, &[Ciphertext], &[Ciphertext]) -> Result<Vec<Ciphertext>, Error>;

/// Polynomials with one ciphertext per coefficient.
struct Encrypted<'a>(&'a PublicKey);

impl Encrypted<'_> {
    /// The integer 1 is an encryption of zero.
    fn get(&self, a: &Poly, i: usize) -> Result<Ciphertext, Error> {
        a.get(i)
            .cloned()
            .map_or_else(|| Ok(self.0.ciphertexts_from_integers(&[1u8.into()])?.remove(0)), Ok)
    }

    fn combine(&self, a: &Poly, b: &Poly, operation: Batched) -> Result<Poly, Error> {
        let dense = |poly| {
            (0..a.len().max(b.len())).map(|i| self.get(poly, i)).collect::<Result<Vec<_>, _>>()
        };
        Ok(Sparse(operation(self.0, &dense(a)?, &dense(b)?)?.into_iter().map(Some).collect()))
    }
}

impl PolyModule for Encrypted<'_> {
    type Poly = Poly;
    type Clear = Clear;
    type Error = Error;

    fn add_polys(&self, a: &Poly, b: &Poly) -> Result<Poly, Error> {
        self.combine(a, b, PublicKey::add)
    }

    fn sub_polys(&self, a: &Poly, b: &Poly) -> Result<Poly, Error> {
        self.combine(a, b, PublicKey::sub)
    }

    fn mul_clear(&self, a: &Clear, b: &Poly, wanted: Range<usize>) -> Result<Poly, Error> {
        // One batch for all exponentiations, so that they fill the vectors and the threads.
        let terms = wanted.clone().flat_map(|k| a.terms(b, k));
        let (scalars, ciphertexts): (Vec<_>, Vec<_>) =
            terms.map(|(a, b)| (a.clone(), b.clone())).unzip();
        let mut products =
            self.0.mul_scalars(&ciphertexts, &scalars, self.0.modulus_bits())?.into_iter();
        let coefficient = |k| {
            let mut terms = products.by_ref().take(a.terms(b, k).count());
            let first = terms.next();
            first
                .map(|first| {
                    terms.try_fold(first, |sum, term| Ok(self.0.add(&[sum], &[term])?.remove(0)))
                })
                .transpose()
        };
        Ok(Sparse(wanted.map(coefficient).collect::<Result<_, Error>>()?))
    }
}

//! BGV as the LHE, on a short chain of its own.

use std::slice::Chunks;

use upsu_bgv::{Ciphertext, Context, Evaluator, SecretKey};
use upsu_polyalg::{Points, Poly, Sequence};

use super::layout::Layout;
use super::{Bgv, Fhe, Lhe, Packing};
use crate::parallel::{each_with_rng, in_parallel};
use crate::{Error, Plan, SecretRng};

/// BGV as the linearly homomorphic scheme.
#[derive(Clone, Debug)]
pub struct BgvLhe {
    bgv: Bgv,
    layout: Layout,
}

impl BgvLhe {
    /// The scheme that the plan calls for. The plan must be for [`LheKind::Bgv`](crate::LheKind::Bgv).
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let parameters =
            plan.lhe().ok_or(Error::Unsupported("the plan is not for BGV as the LHE"))?;
        let layout = plan.layout();
        Ok(Self { bgv: Bgv::with_rotations(parameters, layout.rotations())?, layout })
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        self.bgv.context()
    }

    /// The slots of ciphertext `c` of a vector.
    fn spread(&self, values: &Poly, c: usize) -> Poly {
        let Layout { width, lanes, .. } = self.layout;
        values.gather(width * lanes, |slot| Some(c * width + self.layout.place(slot).0))
    }
}

/// Cuts bytes into `count` pieces of `len` each.
fn pieces(bytes: &[u8], count: usize, len: usize) -> Result<Chunks<'_, u8>, Error> {
    let whole = bytes.len() == count * len;
    whole
        .then(|| bytes.chunks(len))
        .ok_or(Error::Message("the LHE's ciphertexts have the wrong length"))
}

impl Lhe for BgvLhe {
    type SecretKey = SecretKey;
    type PublicKey = Evaluator;
    type Vector = Vec<Ciphertext>;
    type Products = Vec<Ciphertext>;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        self.bgv.generate_keys(rng)
    }

    fn read_public_key(&self, bytes: &[u8]) -> Result<Evaluator, Error> {
        self.bgv.read_public_key(bytes)
    }

    fn encrypt(
        &self,
        key: &SecretKey,
        values: &Poly,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let encrypt =
            |c, rng: &mut _| self.bgv.encrypt(key, &self.spread(values, c), Packing::Slots, 0, rng);
        Ok(each_with_rng(0..self.layout.ciphertexts(), rng, encrypt)?.concat())
    }

    fn read(&self, _: &Evaluator, bytes: &[u8]) -> Result<Vec<Ciphertext>, Error> {
        let parameters = self.context().parameters();
        let len = parameters.fresh_len(parameters.depth());
        in_parallel(pieces(bytes, self.layout.ciphertexts(), len)?, |bytes| self.bgv.read(bytes, 0))
    }

    fn evaluate(
        &self,
        key: &Evaluator,
        coefficients: Vec<Ciphertext>,
        points: &Poly,
    ) -> Result<Vec<Ciphertext>, Error> {
        let (field, m) = (self.context().field(), self.layout.len);
        if self.layout.width == 1 {
            let Ok(points) = Points::new(field, &points.constants(), m);
            return Ok(Layout::by_tree(key, coefficients, &points)?);
        }
        // The Vandermonde matrix, column after column.
        let powers =
            std::iter::successors(Some(field.ones(m)), |power| Some(field.mul_each(power, points)));
        let matrix = field.concat(&powers.take(m).collect::<Vec<_>>());
        let diagonal = |shift: usize, j: usize| {
            let entry = |i: usize| (i + j) % m * m + (i + m - shift) % m;
            matrix.gather(m * self.layout.stride(), |slot| Some(entry(slot / self.layout.stride())))
        };
        let vector = coefficients.first().ok_or(Error::Unsupported("the vector is empty"))?;
        Ok(vec![self.layout.by_diagonals(key, vector, diagonal)?])
    }

    fn subtract_from(
        &self,
        key: &Evaluator,
        clear: &Poly,
        encrypted: Vec<Ciphertext>,
    ) -> Result<Vec<Ciphertext>, Error> {
        let difference = |(c, a): (usize, Ciphertext)| {
            Ok(key.add_plain(&key.negate(&a)?, &self.context().encode(&self.spread(clear, c))?)?)
        };
        in_parallel(encrypted.into_iter().enumerate(), difference)
    }

    fn multiply(
        &self,
        key: &Evaluator,
        e: &Vec<Ciphertext>,
        columns: &[Poly],
    ) -> Result<Vec<Ciphertext>, Error> {
        let (Layout { len, width, lanes, .. }, all) =
            (self.layout, self.context().field().concat(columns));
        // A slot that is no output is multiplied by zero.
        let factors = |c: usize, group: usize| {
            all.gather(width * lanes, |slot| {
                let (position, lane) = self.layout.place(slot);
                let (position, column) = (c * width + position, group * lanes + lane);
                (position < len).then_some(column * len + position)
            })
        };
        Ok(self.layout.multiply(key, e, factors)?)
    }

    fn rerandomise(
        &self,
        key: &Evaluator,
        products: Vec<Ciphertext>,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        Ok(each_with_rng(products, rng, |a, rng| Ok(key.flood(&a, rng)?.to_bytes()))?.concat())
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let Layout { len, columns, width, lanes, .. } = self.layout;
        let outputs =
            pieces(bytes, self.layout.outputs(), self.context().parameters().flooded_len())?;
        let slots = in_parallel(outputs, |bytes| self.bgv.decrypt(key, bytes, Packing::Slots))?;
        let slots = self.context().field().concat(&slots);
        let column = |column: usize| {
            slots.gather(len, |position| {
                let output = position / width * self.layout.groups() + column / lanes;
                Some(output * width * lanes + self.layout.slot(position % width, column % lanes))
            })
        };
        Ok((0..columns).map(column).collect())
    }
}

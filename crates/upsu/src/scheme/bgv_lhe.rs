//! BGV as the LHE, on a short chain of its own.

use std::sync::LazyLock;

use upsu_bgv::{Ciphertext, Context, Evaluator, SecretKey};
use upsu_polyalg::{Field, Points, Poly, Sequence};
use zeroize::Zeroizing;

use super::{Bgv, Fhe, Form, Lhe};
use crate::circuit::parts::in_slots::{ClearInSlots, InSlots, SlotPoly};
use crate::evaluator::bgv::encode;
use crate::layout::{Layout, SlotLayout};
use crate::parallel::{each_with_rng, in_parallel};
use crate::{Error, Plan, SecretRng};

/// BGV as the linearly homomorphic scheme.
#[derive(Clone, Debug)]
pub struct BgvLhe {
    bgv: Bgv,
    layout: Layout,
    /// The form and the bytes of each of Map's outputs.
    outputs: Vec<(Form, usize)>,
}

impl BgvLhe {
    /// The scheme that the plan calls for. The plan must be for [`LheKind::Bgv`](crate::LheKind::Bgv).
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let chain =
            plan.lhe_chain().ok_or(Error::Unsupported("the plan is not for BGV as the LHE"))?;
        let layout = plan.layout();
        let bgv = Bgv::on_chain(plan, chain, layout.rotations())?;
        Ok(Self { bgv, layout, outputs: chain.outputs().cloned().collect() })
    }

    /// The parameters and their tables.
    pub fn context(&self) -> &Context {
        self.bgv.context()
    }
}

/// Cuts bytes into pieces of these lengths.
fn pieces(mut bytes: &[u8], lens: impl Iterator<Item = usize>) -> Result<Vec<&[u8]>, Error> {
    let pieces: Option<_> = lens.map(|len| bytes.split_off(..len)).collect();
    pieces
        .filter(|_| bytes.is_empty())
        .ok_or(Error::Message("the LHE's ciphertexts have the wrong length"))
}

/// The powers of the points, column after column.
fn vandermonde(field: &Field, points: &Poly) -> Poly {
    let first = field.ones(points.len());
    let powers = std::iter::successors(Some(first), |power| Some(field.mul_each(power, points)));
    field.concat(&powers.take(points.len()).collect::<Vec<_>>())
}

/// Uniform elements other than zero.
fn random_units(field: &Field, len: usize, rng: &mut SecretRng) -> Poly {
    let mut units = field.random(len, rng);
    for i in 0..len {
        while units.is_zero_at(i) {
            units.write(i, &field.random(1, rng));
        }
    }
    units
}

impl Lhe for BgvLhe {
    type SecretKey = SecretKey;
    type PublicKey = Evaluator;
    type Vector = Vec<Ciphertext>;
    type Products = Vec<Ciphertext>;

    fn generate_keys(&self, rng: &mut SecretRng) -> Result<(SecretKey, Vec<u8>), Error> {
        self.bgv.generate_keys(rng)
    }

    fn write_secret_key(&self, key: &SecretKey) -> Result<Zeroizing<Vec<u8>>, Error> {
        self.bgv.write_secret_key(key)
    }

    fn read_secret_key(&self, bytes: &[u8]) -> Result<SecretKey, Error> {
        self.bgv.read_secret_key(bytes)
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
        let encrypt = |c, rng: &mut _| {
            self.bgv.encrypt(key, &self.layout.spread(values, c), self.layout.packing(), 0, rng)
        };
        Ok(each_with_rng(0..self.layout.ciphertexts(), rng, encrypt)?.concat())
    }

    fn read(&self, key: &Evaluator, bytes: &[u8]) -> Result<Vec<Ciphertext>, Error> {
        let parameters = self.context().parameters();
        let lens = std::iter::repeat_n(
            parameters.fresh_len(parameters.depth()),
            self.layout.ciphertexts(),
        );
        let vector = in_parallel(pieces(bytes, lens)?, |bytes| self.bgv.read(bytes, 0))?;
        // A frugal plan has no public key to flood with.
        vector.first().map_or(Ok(()), |fresh| key.adopt_zero(fresh))?;
        Ok(vector)
    }

    fn evaluate(
        &self,
        key: &Evaluator,
        coefficients: Vec<Ciphertext>,
        points: &Poly,
    ) -> Result<Vec<Ciphertext>, Error> {
        let (field, layout) = (self.context().field(), self.layout.slots()?);
        if coefficients.is_empty() {
            return Err(Error::Unsupported("the vector is empty"));
        }
        if layout.by_position {
            let rows = (0..layout.ciphertexts()).map(|c| layout.spread(points, c)).collect();
            let rows = SlotPoly::new(rows).constants();
            let Ok(trees) = Points::new(&ClearInSlots(field), &rows, rows.len());
            return Ok(SlotLayout::by_tree(key, &InSlots(key), coefficients, &trees)?);
        }
        let tree = || {
            let Ok(tree) = Points::new(field, &points.constants(), layout.len);
            tree
        };
        let matrix = LazyLock::new(|| vandermonde(field, points));
        let diagonal = |shift, j| layout.diagonal(&matrix, shift, j);
        Ok(layout.evaluate(key, coefficients, tree, diagonal)?)
    }

    fn subtract_from(
        &self,
        key: &Evaluator,
        clear: &Poly,
        encrypted: Vec<Ciphertext>,
    ) -> Result<Vec<Ciphertext>, Error> {
        let difference = |(c, a): (usize, Ciphertext)| {
            let clear =
                encode(self.context(), &self.layout.spread(clear, c), self.layout.packing())?;
            Ok(key.add_plain(&key.negate(&a)?, &clear)?)
        };
        in_parallel(encrypted.into_iter().enumerate(), difference)
    }

    fn multiply(
        &self,
        key: &Evaluator,
        e: &Vec<Ciphertext>,
        columns: &[Poly],
    ) -> Result<Vec<Ciphertext>, Error> {
        let (columns, layout) = (self.context().field().concat(columns), self.layout.slots()?);
        Ok(layout.multiply(key, e, |c, group| layout.factors(&columns, c, group))?)
    }

    /// The units go into the columns, so they cost no noise.
    fn multiply_with_units(
        &self,
        key: &Evaluator,
        e: &Vec<Ciphertext>,
        columns: &[Poly],
        rng: &mut SecretRng,
    ) -> Result<Vec<Ciphertext>, Error> {
        let field = self.context().field();
        let units = random_units(field, self.layout.slots()?.len, rng);
        let columns: Vec<_> = columns.iter().map(|column| field.mul_each(column, &units)).collect();
        self.multiply(key, e, &columns)
    }

    fn correlate(
        &self,
        key: &Evaluator,
        vector: &Vec<Ciphertext>,
        series: &[Poly],
    ) -> Result<Vec<Ciphertext>, Error> {
        let (field, layout) = (self.context().field(), self.layout.windows()?);
        if series.len() != self.layout.column_lens().len() {
            return Err(Error::Unsupported("each column needs one series"));
        }
        Ok(layout.correlate(key, vector, |output| layout.factor(field, series, output))?)
    }

    fn rerandomise(
        &self,
        key: &Evaluator,
        products: Vec<Ciphertext>,
        rng: &mut SecretRng,
    ) -> Result<Vec<u8>, Error> {
        let (context, layout) = (self.context(), self.layout);
        if products.len() != self.outputs.len() {
            return Err(Error::Unsupported("Map has another number of products than was planned"));
        }
        let send = |(output, mut a): (usize, Ciphertext), rng: &mut _| {
            // What lies outside the windows is masked, unless it stays behind.
            let (form, _) = &self.outputs[output];
            if form.window_len().is_none()
                && let Some(mask) = layout.mask(context.field(), output, rng)
            {
                a = key.add_plain(&a, &encode(context, &mask, layout.packing())?)?;
            }
            form.flood(key, &a, rng)
        };
        Ok(each_with_rng(products.into_iter().enumerate(), rng, send)?.concat())
    }

    fn decrypt(&self, key: &SecretKey, bytes: &[u8]) -> Result<Vec<Poly>, Error> {
        let sent = pieces(bytes, self.outputs.iter().map(|&(_, len)| len))?;
        let outputs = in_parallel(self.outputs.iter().zip(sent), |((form, _), sent)| {
            form.decrypt(self.context(), key, sent, self.layout.packing())
        })?;
        Ok(self.layout.columns(&self.context().field().concat(&outputs)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::uniformity::is_flat;

    /// A zero would make a new item look shared.
    #[test]
    fn units_are_uniform_and_never_zero() {
        let units =
            random_units(&Field::new(5, 1).unwrap(), 4000, &mut SecretRng::insecure_from_seed(1));
        assert!(!units.plane(0).contains(&0));
        assert!(is_flat(units.plane(0).iter().map(|&unit| unit as usize - 1), 4));
    }
}

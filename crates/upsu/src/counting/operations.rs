//! What each operation of an [`Evaluator`] counts for.

use std::convert::Infallible;
use std::ops::Range;

use upsu_bgv::{Counts, Length};
use upsu_polyalg::{PolyModule, PolyRing, ProductShape, Sequence};

use super::record::ratio_to_settle;
use super::tally::{deepest, depth};
use super::{COMPONENTS, Counting, Tally, operands};
use crate::evaluator::{Evaluator, Packing};

impl Counting {
    /// No switch of the modulus follows it at once, as one follows a product. So its key switch may add
    /// only as much noise as a rounding, and the record holds the special primes to that.
    fn automorphism(&self, a: &Tally) -> Tally {
        let added = self.key_switching_noise.min(self.model.rounding());
        let mut record = self.record();
        record.key_switching_noise = added;
        record.counts.key_switches += 1;
        record.stage(a.stage).key_switches += 1;
        drop(record);
        self.make(1, a.stage, a.depth, self.model.automorphism(a.noise, added))
    }

    /// The kept coefficients of a clear polynomial times `b`, at the stage of `b`.
    fn plain_product(&self, shape: &ProductShape, b: &Tally) -> Tally {
        self.count_transform(shape.transform_len);
        self.count_plain(shape.transform_len, shape.factor_lens[0], b.stage);
        let noise = self.model.plain_convolution(shape.terms(), b.noise);
        self.make(shape.kept.len(), b.stage, b.depth + 1, noise)
    }
}

impl PolyModule for Counting {
    type Poly = Tally;
    type Clear = Tally;
    type Error = Infallible;

    fn add_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        let stage = a.stage.max(b.stage);
        let (a, b) = (self.lowered(a, stage), self.lowered(b, stage));
        let noise = self.model.sum(a.noise, b.noise);
        let sum = self.make(a.len.max(b.len), stage, a.depth.max(b.depth), noise);
        Ok(Tally { length: a.length + b.length, ..sum })
    }

    fn sub_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.add_polys(a, b)
    }

    fn mul_clear(&self, a: &Tally, b: &Tally, wanted: Range<usize>) -> Result<Tally, Infallible> {
        let product = self.plain_product(&ProductShape::new(a.len, b.len, &wanted), b);
        Ok(self.lowered(&product, b.stage + 1).slice(wanted))
    }
}

impl PolyRing for Counting {
    fn one(&self) -> Result<Tally, Infallible> {
        self.unit(0)
    }

    fn lift(&self, a: &Tally) -> Result<Tally, Infallible> {
        Ok(self.make(a.len, 0, 0, self.model.slots()))
    }

    fn mul_polys(&self, a: &Tally, b: &Tally, wanted: Range<usize>) -> Result<Tally, Infallible> {
        let (shape, stage) = (ProductShape::new(a.len, b.len, &wanted), a.stage.max(b.stage));
        let [a, b] =
            [(a, 0), (b, 1)].map(|(x, i)| self.lowered(&x.slice(0..shape.factor_lens[i]), stage));
        self.count_transform(shape.transform_len);
        let noise = self.model.convolution(shape.terms(), a.noise, b.noise);
        Ok(self
            .relinearised(shape.transform_len, shape.kept.len(), stage, a.depth.max(b.depth), noise)
            .slice(wanted))
    }
}

impl Evaluator for Counting {
    type Ciphertext = Tally;

    fn unit(&self, stage: usize) -> Result<Tally, Infallible> {
        Ok(self.make(1, stage, 0, self.model.plaintext(1)))
    }

    fn lower(&self, a: &Tally, stage: usize) -> Result<Tally, Infallible> {
        self.note(operands::of_lower(a, stage));
        Ok(self.lowered(a, stage))
    }

    fn add(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.add_polys(a, b)
    }

    fn sum_of_products(&self, a: &[Tally], b: &[Tally]) -> Result<Tally, Infallible> {
        self.note(operands::of_sum_of_products(a, b));
        let stage = deepest(a).max(deepest(b));
        let depth = depth(a).max(depth(b));
        if !self.is_frugal {
            let tensor =
                |(a, b)| self.model.tensor(self.noise_at(a, stage), self.noise_at(b, stage));
            return Ok(self.relinearised(
                a.len(),
                1,
                stage,
                depth,
                a.iter().zip(b).map(tensor).sum(),
            ));
        }
        let tensor = |(a, b)| {
            let (a, b) = (self.lowered(a, stage), self.lowered(b, stage));
            let length = self.model.by_variance().tensor([a.length, b.length], [a.noise, b.noise]);
            (self.model.tensor(a.noise, b.noise), length)
        };
        let (noise, length) = sum_of_both(a.iter().zip(b).map(tensor));
        // A frugal chain makes room for its key switch when it is fitted.
        let _tensors = self.count_products(a.len(), 1, stage);
        Ok(self.switched_by_variance(stage, stage + 1, depth + 1, noise, length))
    }

    fn sum_of_plain_products(
        &self,
        terms: &[Tally],
        factors: &[Tally],
        packing: Packing,
    ) -> Result<Tally, Infallible> {
        self.note(operands::of_sum_of_plain_products(self.ring, terms, factors, packing));
        let stage = deepest(terms);
        let norm = match packing {
            Packing::Slots | Packing::Repeated => self.model.slots(),
            Packing::Coefficients => self.model.plaintext(self.ring.dimension()),
        };
        self.count_plain(terms.len(), terms.len(), stage);
        let term = |a| {
            let a = self.lowered(a, stage);
            (a.noise, self.model.by_variance().plain_product(a.length, norm))
        };
        let (noise, length) = sum_of_both(terms.iter().map(term));
        Ok(Tally {
            length,
            ..self.make(1, stage, depth(terms) + 1, self.model.plain_product(noise, norm))
        })
    }

    fn sum_of_plain_products_at(
        &self,
        terms: &[Tally],
        factors: &[Tally],
        packing: Packing,
        stage: usize,
    ) -> Result<Tally, Infallible> {
        let sum = self.sum_of_plain_products(terms, factors, packing)?;
        self.note(operands::of_lower(&sum, stage));
        if stage <= sum.stage {
            return Ok(sum);
        }
        self.record().stage(sum.stage).switches += 1;
        Ok(self.switched_by_variance(sum.stage, stage, sum.depth, sum.noise, sum.length))
    }

    fn linear_combinations(
        &self,
        terms: &[Tally],
        scalars: &Tally,
    ) -> Result<Vec<Tally>, Infallible> {
        self.note(operands::of_linear_combinations(terms, scalars));
        let (stage, depth) = (deepest(terms), depth(terms) + 1);
        let noise = self.model.linear_combination(self.total_noise(terms, stage));
        self.count_matrix(scalars.len, stage);
        Ok((0..rows(scalars.len, terms.len())).map(|_| self.make(1, stage, depth, noise)).collect())
    }

    fn bilinear_form(
        &self,
        giants: &[Tally],
        lanes: &[Tally],
        babies: &[Tally],
    ) -> Result<Vec<Tally>, Infallible> {
        self.note(operands::of_bilinear_form(self.ring, giants, lanes, babies));
        let scalars = lanes.first().map_or(0, |lane| lane.len);
        let (stage, depth) =
            (deepest(giants).max(deepest(babies)), depth(giants).max(depth(babies) + 1));
        let [giants_noise, babies_noise] = [giants, babies].map(|all| self.total_noise(all, stage));
        let noise = self.model.bilinear_form(giants_noise, lanes.len(), babies_noise);
        self.count_matrix(scalars, stage);
        // Only one product can follow, so this switch need not clear all noise. An ordinary level
        // takes what it can, and the rest is left to the bottom of the chain.
        let ordinary = self.model.tensor(self.settled(), self.settled());
        let [relinearised, planned] =
            [noise, ordinary].map(|noise| self.model.key_switched(noise, self.key_switching_noise));
        let left = self.model.switched(relinearised, ratio_to_settle(self.model, planned));
        let results = rows(scalars, giants.len() * babies.len());
        let result =
            |_| Tally { noise: left, ..self.relinearised(giants.len(), 1, stage, depth, ordinary) };
        Ok((0..results * self.ring.parts()).map(result).collect())
    }

    /// As BGV does it when the amount has keys of its own.
    fn rotate(&self, a: &Tally, by: usize) -> Result<Tally, Infallible> {
        let exponents = self.record().note_rotation(by);
        let image = |exponent| if exponent == 1 { a.clone() } else { self.automorphism(a) };
        let mut images: Vec<_> = exponents.into_iter().map(image).collect();
        if images.len() == 1 {
            return Ok(images.remove(0));
        }
        // Each image is right in some of the slots, which a plaintext of zeros and ones selects.
        let selections = vec![Tally::clear(self.ring.slots()); images.len()];
        self.sum_of_plain_products(&images, &selections, Packing::Slots)
    }

    fn polynomial(&self, coefficients: Vec<Tally>) -> Tally {
        let stage = deepest(&coefficients);
        let (noise, length) = self.most_noise(&coefficients, stage);
        let (len, depth) = (coefficients.len(), depth(&coefficients));
        drop(coefficients);
        Tally { length: Length::at_most(length), ..self.make(len, stage, depth, noise) }
    }

    fn coefficients(&self, a: &Tally) -> Result<Vec<Tally>, Infallible> {
        Ok(a.constants())
    }

    fn counts(&self) -> Counts {
        self.record().counts
    }

    fn mul_in_slots(
        &self,
        a: &[Tally],
        b: &Tally,
        wanted: Range<usize>,
    ) -> Result<Tally, Infallible> {
        let shape = ProductShape::new(a.len(), b.len, &wanted);
        let _plaintexts = self.make(shape.factor_lens[0].div_ceil(COMPONENTS), b.stage, 0, 0.0);
        Ok(self.plain_product(&shape, b).slice(wanted))
    }

    fn each<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<U, Infallible> + Sync + Send,
    ) -> Result<Vec<U>, Infallible> {
        items.into_iter().map(work).collect()
    }
}

/// The noise of a sum, by the canonical norm and by variance.
fn sum_of_both(terms: impl Iterator<Item = (f64, Length)>) -> (f64, Length) {
    terms.reduce(|sum, term| (sum.0 + term.0, sum.1 + term.1)).unwrap_or_default()
}

/// The rows of so many scalars. After a mistake a ragged row counts too, and there is always one, so that
/// the circuit can go on to its end.
fn rows(scalars: usize, row_len: usize) -> usize {
    scalars.div_ceil(row_len.max(1)).max(1)
}

/// Counts as [`InSlots`](crate::circuit::parts::in_slots::InSlots) does, for a clear polynomial that has
/// itself come from a count, and so is only a length.
pub(crate) struct CountedInSlots<'a>(pub(crate) &'a Counting);

impl PolyModule for CountedInSlots<'_> {
    type Poly = Tally;
    type Clear = Tally;
    type Error = Infallible;

    fn add_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.0.add_polys(a, b)
    }

    fn sub_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.0.sub_polys(a, b)
    }

    fn mul_clear(&self, a: &Tally, b: &Tally, wanted: Range<usize>) -> Result<Tally, Infallible> {
        self.0.mul_in_slots(&a.constants(), b, wanted)
    }
}

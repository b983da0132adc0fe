//! The counting back end. It runs the real circuits on ciphertexts that hold no data, and records
//! depth, operations, noise and memory. The planner sizes BGV's chain from that record.
//!
//! The chain is not known yet, so it assumes that each switch brings the noise down to twice the
//! rounding error, and notes for each stage the most noise that a switch has to clear.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use upsu_bgv::{Counts, NoiseModel, Ring};
use upsu_polyalg::{PolyModule, PolyRing, ProductShape, Sequence};

use super::{Evaluator, Packing};

/// A ciphertext, an encrypted polynomial or a clear one, without its contents.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    len: usize,
    stage: usize,
    /// Counted as in the paper: a product by something clear adds one too.
    depth: usize,
    noise: f64,
    _memory: Option<Arc<Allocation>>,
}

impl Tally {
    pub(crate) fn clear(len: usize) -> Self {
        Self { len, ..Self::default() }
    }
}

impl Sequence for Tally {
    fn len(&self) -> usize {
        self.len
    }

    fn slice(&self, range: Range<usize>) -> Self {
        Self { len: range.len(), ..self.clone() }
    }

    fn reversed(&self, len: usize) -> Self {
        self.slice(0..len)
    }

    fn shifted(&self, by: usize) -> Self {
        self.slice(0..self.len + by)
    }
}

#[derive(Debug)]
struct Allocation {
    bytes: u64,
    live: Arc<AtomicU64>,
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.live.fetch_sub(self.bytes, Relaxed);
    }
}

/// What happens to the ciphertexts of one stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stage {
    /// The most noise that a switch from here has to clear.
    pub(crate) noise: f64,
    pub(crate) key_switches: u64,
    /// Modulus switches that are not part of a key switch.
    pub(crate) switches: u64,
    /// Plaintexts that are transformed whole.
    pub(crate) plaintexts: u64,
    /// Products of two ring elements.
    pub(crate) ring_products: u64,
    /// Products of a ring element by a scalar, within a matrix product.
    pub(crate) matrix_products: u64,
}

/// What a circuit did.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub(crate) counts: Counts,
    /// From the top to the last stage, at which the outputs are flooded.
    pub(crate) stages: Vec<Stage>,
    pub(crate) depth: usize,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    /// The most noise of an output.
    pub(crate) output_noise: f64,
    /// The most bytes of ciphertexts at one time.
    pub(crate) peak_bytes: u64,
}

impl Record {
    fn stage(&mut self, stage: usize) -> &mut Stage {
        self.stages.resize(self.stages.len().max(stage + 1), Stage::default());
        &mut self.stages[stage]
    }
}

#[derive(Debug)]
pub(crate) struct Counting {
    ring: Ring,
    model: NoiseModel,
    /// What a key switch is allowed to add.
    key_switching_noise: f64,
    /// The bytes of a ciphertext at each stage. If empty, memory is not followed.
    sizes: Vec<u64>,
    live: Arc<AtomicU64>,
    record: Mutex<Record>,
}

impl Counting {
    pub(crate) fn new(ring: Ring, key_switching_noise: f64, sizes: Vec<u64>) -> Self {
        Self {
            ring,
            model: ring.noise(),
            key_switching_noise,
            sizes,
            live: Arc::default(),
            record: Mutex::default(),
        }
    }

    /// A ciphertext from the key's owner.
    pub(crate) fn input(&self, stage: usize) -> Tally {
        self.record().inputs += 1;
        self.make(1, stage, 0, self.model.fresh())
    }

    /// `a` plus a mask, or a mask minus `a`.
    pub(crate) fn add_plain(&self, a: &Tally) -> Tally {
        self.make(1, a.stage, a.depth, a.noise + self.model.plaintext(self.ring.dimension()))
    }

    /// Brings the outputs to one stage, to be flooded.
    pub(crate) fn finish(self, outputs: &[Tally]) -> Record {
        let stage = deepest(outputs);
        let output_noise = outputs.iter().map(|a| self.lowered(a, stage).noise).fold(0.0, f64::max);
        let mut record = self.record();
        record.stage(stage);
        Record { depth: depth(outputs), outputs: outputs.len(), output_noise, ..record.clone() }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn make(&self, len: usize, stage: usize, depth: usize, noise: f64) -> Tally {
        let memory = self.sizes.get(stage).map(|size| {
            let bytes = size * len as u64;
            let mut record = self.record();
            record.peak_bytes = record.peak_bytes.max(self.live.fetch_add(bytes, Relaxed) + bytes);
            Arc::new(Allocation { bytes, live: self.live.clone() })
        });
        Tally { len, stage, depth, noise, _memory: memory }
    }

    /// The result of switching `noise` from stage `from` down to stage `to`.
    fn switched(&self, len: usize, from: usize, to: usize, depth: usize, noise: f64) -> Tally {
        let mut record = self.record();
        record.stage(from).noise = record.stage(from).noise.max(noise);
        drop(record);
        self.make(len, to, depth, 2.0 * self.model.rounding())
    }

    fn lowered(&self, a: &Tally, stage: usize) -> Tally {
        if a.stage >= stage {
            return a.clone();
        }
        self.record().stage(stage - 1).switches += a.len as u64;
        self.switched(a.len, a.stage, stage, a.depth, a.noise * self.model.plaintext(1))
    }

    fn total_noise(&self, all: &[Tally], stage: usize) -> f64 {
        all.iter()
            .map(|a| if a.stage == stage { a.noise } else { self.lowered(a, stage).noise })
            .sum()
    }

    /// `products` products of ciphertexts add up to `len` results, which are relinearised.
    fn relinearised(
        &self,
        products: usize,
        len: usize,
        stage: usize,
        depth: usize,
        noise: f64,
    ) -> Tally {
        let mut record = self.record();
        record.counts.ciphertext_products += products as u64;
        record.counts.key_switches += len as u64;
        record.stage(stage).ring_products += 4 * products as u64;
        record.stage(stage).key_switches += len as u64;
        drop(record);
        let _tensors = self.make(len + len / 2, stage, 0, 0.0);
        self.switched(len, stage, stage + 1, depth + 1, noise + self.key_switching_noise)
    }

    fn count_plain(&self, products: usize, plaintexts: usize, stage: usize) {
        let mut record = self.record();
        record.counts.scalar_products += products as u64;
        record.stage(stage).ring_products += 2 * products as u64;
        record.stage(stage).plaintexts += plaintexts as u64;
    }

    fn count_matrix(&self, scalars: usize, stage: usize) {
        let mut record = self.record();
        record.counts.scalar_products += scalars as u64;
        record.stage(stage).matrix_products += (2 * self.ring.parts() * scalars) as u64;
    }
}

fn deepest(all: &[Tally]) -> usize {
    all.iter().map(|a| a.stage).max().unwrap_or(0)
}

fn depth(all: &[Tally]) -> usize {
    all.iter().map(|a| a.depth).max().unwrap_or(0)
}

impl PolyModule for Counting {
    type Poly = Tally;
    type Clear = Tally;
    type Error = Infallible;

    fn add_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        let stage = a.stage.max(b.stage);
        let (a, b) = (self.lowered(a, stage), self.lowered(b, stage));
        Ok(self.make(a.len.max(b.len), stage, a.depth.max(b.depth), a.noise + b.noise))
    }

    fn sub_polys(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.add_polys(a, b)
    }

    fn mul_clear(&self, a: &Tally, b: &Tally, wanted: Range<usize>) -> Result<Tally, Infallible> {
        let shape = ProductShape::new(a.len, b.len, &wanted);
        self.count_plain(shape.transform_len, shape.factor_lens[0], b.stage);
        let noise = shape.terms() as f64 * self.model.slots() * b.noise;
        let product = self.make(shape.kept.len(), b.stage, b.depth + 1, noise);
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
        let noise = shape.terms() as f64 * a.noise * b.noise;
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
        Ok(self.lowered(a, stage))
    }

    fn add(&self, a: &Tally, b: &Tally) -> Result<Tally, Infallible> {
        self.add_polys(a, b)
    }

    fn sum_of_products(&self, a: &[Tally], b: &[Tally]) -> Result<Tally, Infallible> {
        let stage = deepest(a).max(deepest(b));
        let noise = a
            .iter()
            .zip(b)
            .map(|(a, b)| self.lowered(a, stage).noise * self.lowered(b, stage).noise);
        Ok(self.relinearised(a.len(), 1, stage, depth(a).max(depth(b)), noise.sum()))
    }

    fn sum_of_plain_products(
        &self,
        terms: &[Tally],
        _: &[Tally],
        packing: Packing,
    ) -> Result<Tally, Infallible> {
        let stage = deepest(terms);
        let norm = match packing {
            Packing::Slots | Packing::Repeated => self.model.slots(),
            Packing::Coefficients => self.model.plaintext(self.ring.dimension()),
        };
        self.count_plain(terms.len(), terms.len(), stage);
        Ok(self.make(1, stage, depth(terms) + 1, norm * self.total_noise(terms, stage)))
    }

    fn linear_combinations(
        &self,
        terms: &[Tally],
        scalars: &Tally,
    ) -> Result<Vec<Tally>, Infallible> {
        let (stage, depth) = (deepest(terms), depth(terms) + 1);
        let noise = self.total_noise(terms, stage) * self.model.field_scalar();
        self.count_matrix(scalars.len, stage);
        Ok((0..scalars.len / terms.len()).map(|_| self.make(1, stage, depth, noise)).collect())
    }

    fn bilinear_form(
        &self,
        giants: &[Tally],
        lanes: &[Tally],
        babies: &[Tally],
    ) -> Result<Vec<Tally>, Infallible> {
        let (stage, depth) =
            (deepest(giants).max(deepest(babies)), depth(giants).max(depth(babies) + 1));
        let scalar = self.model.lane_scalar(lanes.len());
        let noise = self.total_noise(giants, stage) * scalar * self.total_noise(babies, stage);
        self.count_matrix(lanes[0].len, stage);
        // Only one product can follow, so this switch need not clear all noise. An ordinary level
        // takes what it can, and the rest is left to the bottom of the chain.
        let (rounding, results) =
            (self.model.rounding(), lanes[0].len / giants.len() / babies.len());
        let ordinary = (2.0 * rounding).powi(2);
        let left = rounding
            * ((noise + self.key_switching_noise) / (ordinary + self.key_switching_noise) + 1.0);
        let result =
            |_| Tally { noise: left, ..self.relinearised(giants.len(), 1, stage, depth, ordinary) };
        Ok((0..results * self.ring.parts()).map(result).collect())
    }

    /// Only rotations that are a single automorphism are planned.
    fn rotate(&self, a: &Tally, _: usize) -> Result<Tally, Infallible> {
        let mut record = self.record();
        record.counts.key_switches += 1;
        record.stage(a.stage).key_switches += 1;
        drop(record);
        Ok(self.make(
            1,
            a.stage,
            a.depth,
            a.noise + self.key_switching_noise + self.model.rounding(),
        ))
    }

    fn polynomial(&self, coefficients: Vec<Tally>) -> Tally {
        let stage = deepest(&coefficients);
        let noise = coefficients.iter().map(|a| self.lowered(a, stage).noise).fold(0.0, f64::max);
        let (len, depth) = (coefficients.len(), depth(&coefficients));
        drop(coefficients);
        self.make(len, stage, depth, noise)
    }

    fn coefficients(&self, a: &Tally) -> Result<Vec<Tally>, Infallible> {
        Ok(a.constants())
    }

    fn counts(&self) -> Counts {
        self.record().counts
    }

    fn each<T: Send, U: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<U, Infallible> + Sync + Send,
    ) -> Result<Vec<U>, Infallible> {
        items.into_iter().map(work).collect()
    }
}

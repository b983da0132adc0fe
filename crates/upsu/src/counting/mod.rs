//! The counting back end: any function over [`Evaluator`](crate::scheme::Evaluator), run on
//! ciphertexts that hold no data.
//!
//! It records depth, operations and noise, by the formulas that BGV itself tracks. The chain of
//! primes is not known yet, so it assumes that each switch leaves no more noise than it adds, and
//! notes what each has to clear. [`Record::fit`] then finds primes for which that is true.
//!
//! ```
//! use upsu::Security;
//! use upsu::bgv::Ring;
//! use upsu::counting::Counting;
//! use upsu::scheme::Evaluator;
//!
//! fn eighth_power<E: Evaluator>(e: &E, x: E::Ciphertext) -> Result<E::Ciphertext, E::Error> {
//!     (0..3).try_fold(x, |x, _| e.multiply(&x, &x))
//! }
//!
//! let counting = Counting::new(Ring::new(16384, 65537, 1)?);
//! let Ok(power) = eighth_power(&counting, counting.input(0));
//! let record = counting.finish(&[power]);
//! assert_eq!((record.depth, record.counts.key_switches), (3, 3));
//! let parameters = record.fit(Security::Bits128)?;
//! assert!(record.output_noise <= parameters.flood_capacity());
//! # Ok::<(), upsu::Error>(())
//! ```

pub(crate) mod chain;
mod frugal;
mod operands;
mod operations;
mod record;
mod tally;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use operations::CountedInSlots;
pub use record::Record;
pub use tally::Tally;
use tally::{Allocation, deepest, depth};
use upsu_bgv::{Length, NoiseModel, Ring};

use crate::mistake::Mistake;

/// An [`Evaluator`](crate::scheme::Evaluator) that only counts. It never fails, but keeps the
/// first mistake for [`Record::fit`] to name.
#[derive(Debug)]
pub struct Counting {
    ring: Ring,
    model: NoiseModel,
    /// What a key switch is allowed to add.
    key_switching_noise: f64,
    /// Whether inputs are unbiased, and levels are fitted to the noise by variance where it is known.
    is_frugal: bool,
    /// The bytes of a ciphertext at each stage. If empty, memory is not followed.
    sizes: Vec<u64>,
    live: Arc<AtomicU64>,
    /// The latest stage of any ciphertext so far.
    deepest_stage: AtomicUsize,
    record: Mutex<Record>,
}

impl Counting {
    /// For BGV in this ring. The key switch of a product may add as much noise as the first product does.
    pub fn new(ring: Ring) -> Self {
        let model = ring.noise();
        Self::with_key_switching_noise(ring, model.tensor(model.fresh(), model.fresh()))
    }

    /// For work without products of ciphertexts, where a key switch may add as much as a rounding.
    pub(crate) fn linear(ring: Ring) -> Self {
        Self::with_key_switching_noise(ring, ring.noise().rounding())
    }

    fn with_key_switching_noise(ring: Ring, key_switching_noise: f64) -> Self {
        Self {
            ring,
            model: ring.noise(),
            key_switching_noise,
            is_frugal: false,
            sizes: Vec::new(),
            live: Arc::default(),
            deepest_stage: AtomicUsize::new(0),
            record: Mutex::new(Record::new(ring, key_switching_noise)),
        }
    }

    /// Another in the same ring, with nothing counted.
    pub(crate) fn scratch(&self) -> Self {
        Self::new(self.ring)
    }

    /// Also follows the memory, given the bytes of a ciphertext at each stage.
    pub(crate) fn with_sizes(self, sizes: Vec<u64>) -> Self {
        Self { sizes, ..self }
    }

    /// For a [frugal] chain, if only a window of so many elements of each output is sent.
    pub(crate) fn with_window(self, elements: Option<usize>) -> Self {
        self.record().window = elements.map(|elements| elements * self.ring.degree());
        Self { is_frugal: elements.is_some(), ..self }
    }

    /// A ciphertext that the key's owner encrypts at the given stage, 0 being the top.
    pub fn input(&self, stage: usize) -> Tally {
        let mut record = self.record();
        record.inputs += 1;
        record.stage(stage);
        drop(record);
        if !self.is_frugal {
            return self.make(1, stage, 0, self.model.fresh());
        }
        // The levels are not numbered yet, and only their order matters.
        let length = self.model.by_variance().unbiased(usize::MAX - stage);
        Tally { length, ..self.make(1, stage, 0, self.model.unbiased()) }
    }

    /// `a` plus any plaintext, such as a mask, or a plaintext minus `a`.
    pub fn add_plain(&self, a: &Tally) -> Tally {
        let noise = self.model.sum(a.noise, self.model.plaintext(self.ring.dimension()));
        let length = self.model.by_variance().plus_plaintext(a.length);
        Tally { length, ..self.make(1, a.stage, a.depth, noise) }
    }

    /// Brings the outputs to the last stage, to be flooded, and returns what was done.
    pub fn finish(self, outputs: &[Tally]) -> Record {
        // A value that is not used has spent its levels all the same.
        let stage = deepest(outputs).max(self.deepest_stage.load(Relaxed));
        let (noise, length) = self.most_noise(outputs, stage);
        let mut record = self.record();
        record.stage(stage);
        (record.depth, record.outputs) = (depth(outputs), outputs.len());
        (record.output_noise, record.output_length) = (noise, length);
        if let Err(mistake) = record.check_frugal_operations() {
            record.mistake.get_or_insert(mistake);
        }
        record.clone()
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps the first mistake.
    fn note(&self, checked: Result<(), Mistake>) {
        if let Err(mistake) = checked {
            self.record().mistake.get_or_insert(mistake);
        }
    }

    fn make(&self, len: usize, stage: usize, depth: usize, noise: f64) -> Tally {
        // Reading is much cheaper, and seldom finds that there is something to write.
        if stage > self.deepest_stage.load(Relaxed) {
            self.deepest_stage.fetch_max(stage, Relaxed);
        }
        let memory = self.sizes.get(stage).map(|size| {
            let bytes = size * len as u64;
            let mut record = self.record();
            record.peak_bytes = record.peak_bytes.max(self.live.fetch_add(bytes, Relaxed) + bytes);
            Arc::new(Allocation { bytes, live: self.live.clone() })
        });
        Tally { len, stage, depth, noise, length: Length::at_most(noise), _memory: memory }
    }

    /// The noise after any switch that the chain is fitted to.
    fn settled(&self) -> f64 {
        self.model.switched(self.model.rounding(), 1.0)
    }

    /// The result of switching `noise` from stage `from` down to stage `to`.
    fn switched(&self, len: usize, from: usize, to: usize, depth: usize, noise: f64) -> Tally {
        let mut record = self.record();
        record.stage(from).noise = record.stage(from).noise.max(noise);
        drop(record);
        self.make(len, to, depth, self.settled())
    }

    /// The same for one ciphertext whose `length` is known too. A frugal chain settles only that.
    fn switched_by_variance(
        &self,
        from: usize,
        to: usize,
        depth: usize,
        noise: f64,
        length: Length,
    ) -> Tally {
        if !self.is_frugal {
            return self.switched(1, from, to, depth, noise);
        }
        let mut record = self.record();
        record.stage(from).length = record.stage(from).length.max(length.bound());
        drop(record);
        let ratio = length.bound() / self.model.by_variance().rounding();
        let length = self.model.by_variance().switched(length, ratio);
        Tally { length, ..self.make(1, to, depth, self.model.switched(noise, ratio)) }
    }

    fn lowered(&self, a: &Tally, stage: usize) -> Tally {
        if a.stage >= stage {
            return a.clone();
        }
        self.record().stage(stage - 1).switches += a.len as u64;
        self.switched(a.len, a.stage, stage, a.depth, self.model.scalar_product(a.noise))
    }

    /// The largest canonical norm and the largest length, once all are at the stage.
    fn most_noise(&self, all: &[Tally], stage: usize) -> (f64, f64) {
        let lowered = all.iter().map(|a| self.lowered(a, stage));
        lowered.fold((0.0, 0.0), |(noise, length), a| {
            (a.noise.max(noise), a.length.bound().max(length))
        })
    }

    /// The canonical norm of `a`, once it is at the stage.
    fn noise_at(&self, a: &Tally, stage: usize) -> f64 {
        if a.stage == stage { a.noise } else { self.lowered(a, stage).noise }
    }

    fn total_noise(&self, all: &[Tally], stage: usize) -> f64 {
        all.iter().map(|a| self.noise_at(a, stage)).sum()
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
        let _tensors = self.count_products(products, len, stage);
        let noise = self.model.key_switched(noise, self.key_switching_noise);
        self.switched(len, stage, stage + 1, depth + 1, noise)
    }

    /// Returns the tensors, whose memory counts while they are held.
    fn count_products(&self, products: usize, len: usize, stage: usize) -> Tally {
        let mut record = self.record();
        record.counts.ciphertext_products += products as u64;
        record.counts.key_switches += len as u64;
        record.stage(stage).ring_products += (COMPONENTS * COMPONENTS * products) as u64;
        record.stage(stage).key_switches += len as u64;
        drop(record);
        // A tensor has three components, so it is half as large again as a ciphertext.
        self.make(len + len / 2, stage, 0, 0.0)
    }

    fn count_plain(&self, products: usize, plaintexts: usize, stage: usize) {
        let mut record = self.record();
        record.counts.scalar_products += products as u64;
        record.stage(stage).ring_products += (COMPONENTS * products) as u64;
        record.stage(stage).plaintexts += plaintexts as u64;
    }

    fn count_matrix(&self, scalars: usize, stage: usize) {
        let mut record = self.record();
        record.counts.scalar_products += scalars as u64;
        record.stage(stage).matrix_products += (COMPONENTS * self.ring.parts() * scalars) as u64;
    }

    fn count_transform(&self, len: usize) {
        let mut record = self.record();
        record.longest_transform = record.longest_transform.max(len);
    }
}

/// The ring elements of a ciphertext.
const COMPONENTS: usize = 2;

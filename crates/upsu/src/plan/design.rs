//! One complete choice of parameters, and what follows from it exactly.

use std::sync::Arc;

use upsu_bgv::{Parameters, Ring};
use upsu_ntt::QuadraticPlan;
use upsu_paillier::PublicKey;

use crate::circuit::encrypted_vector::PlannedVector;
use crate::circuit::kind::AnyCircuit;
use crate::circuit::{CircuitKind, Fields, Needs, Outline, VectorLayout};
use crate::counting::Record;
use crate::ending::{Requires, Shape};
use crate::guard::oprf::ELEMENT_BYTES;
use crate::items::{ItemCodec, Salt};
use crate::layout::{Layout, SlotLayout, WindowLayout};
use crate::scheme::Form;
use crate::wire::envelope::{self, Digest};
use crate::{Bytes, Config, Error, RingSize, compat};

/// BGV's parameters, and the work of one party that they fit.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) parameters: Parameters,
    pub(crate) record: Record,
    /// The form of each output with its bytes, or one for all.
    forms: Vec<(Form, usize)>,
}

impl Chain {
    /// Fails if the parameters do not have one of the forms.
    pub(crate) fn new(
        parameters: Parameters,
        record: Record,
        forms: Vec<Form>,
    ) -> Result<Self, upsu_bgv::Error> {
        let forms = forms.into_iter().map(|form| form.len(&parameters).map(|len| (form, len)));
        Ok(Self { forms: forms.collect::<Result<_, _>>()?, parameters, record })
    }

    /// The form of each output in turn, with its bytes.
    pub(crate) fn outputs(&self) -> impl Iterator<Item = &(Form, usize)> {
        self.forms.iter().cycle().take(self.record.outputs)
    }

    /// Whether it is as [`Outline::reply_window`] describes.
    pub(crate) fn is_frugal(&self) -> bool {
        self.record.window.is_some()
    }

    /// The bytes of the key for these rotations.
    pub(crate) fn key_len(&self, rotations: &[usize]) -> usize {
        match self.is_frugal() {
            true => self.parameters.evaluation_key_len(rotations),
            false => self.parameters.public_key_len(0, rotations),
        }
    }

    pub(crate) fn size(&self) -> RingSize {
        RingSize {
            ring_dimension: self.parameters.ring().dimension(),
            modulus_bits: self.parameters.modulus_bits().ceil() as u32,
            depth: self.record.depth,
            levels: Some(self.record.levels()),
        }
    }

    /// The level of a stage.
    pub(crate) fn level(&self, stage: usize) -> usize {
        self.record.levels() - stage
    }
}

/// The LHE.
#[derive(Clone, Debug)]
pub(crate) enum LheDesign {
    Bgv(Box<Chain>),
    Paillier { modulus_bits: usize },
}

impl LheDesign {
    pub(crate) fn chain(&self) -> Option<&Chain> {
        match self {
            Self::Bgv(chain) => Some(chain),
            Self::Paillier { .. } => None,
        }
    }
}

/// A circuit for a configuration, in a field.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) config: Config,
    pub(crate) kind: CircuitKind,
    pub(crate) needs: Needs,
    pub(crate) items: ItemCodec,
    pub(crate) circuit: Arc<dyn AnyCircuit>,
    pub(crate) outline: Outline,
    /// The ending's.
    pub(crate) shape: Shape,
}

impl Candidate {
    pub(crate) fn new(
        config: &Config,
        kind: CircuitKind,
        items: ItemCodec,
        circuit: Arc<dyn AnyCircuit>,
    ) -> Self {
        let (needs, outline) = ((kind.needs)(config), circuit.outline(config));
        let shape = kind.shape(config, items);
        Self { config: config.clone(), kind, needs, items, circuit, outline, shape }
    }

    /// Fails with the cause if the circuit does not give what the ending needs.
    pub(crate) fn check_ending(&self) -> Result<(), Error> {
        let (Shape { masks, columns, times_unit, requires, .. }, layout) =
            (self.shape, self.outline.vector_layout);
        let has_positions = self.needs.ordered && layout != VectorLayout::Windows;
        let fault = if columns == 0 {
            "an ending needs at least one column"
        } else if times_unit && masks != 1 {
            "an ending with a unit needs one vector of masks, as it would show which of several were zero"
        } else if (times_unit || requires >= Requires::Positions) && !has_positions {
            "the ending needs each entry at its position, and this circuit's Map returns power sums, \
             whose roots are the new points; use another schedule"
        } else if requires >= Requires::Values && layout != VectorLayout::Packed {
            "the ending needs a masked value for each entry, and this circuit's reply holds the \
             coefficients of a remainder; use Protocol 1 or 3"
        } else if times_unit && self.items.fingerprints > 1 {
            "the ending needs one fingerprint for each item, and this circuit's prime field is too small \
             for that; use another schedule"
        } else {
            return Ok(());
        };
        Err(Error::Unsupported(fault))
    }

    pub(crate) fn batches(&self) -> usize {
        self.config.sender_bound.div_ceil(self.outline.batch_len)
    }

    /// How often the circuit runs: once for each batch and fingerprint.
    pub(crate) fn instances(&self) -> usize {
        self.batches() * self.items.points_each()
    }

    /// How many vectors go under the LHE, and so how often its Map runs: in a union, one for each instance.
    pub(crate) fn lhe_runs(&self) -> usize {
        self.instances() * self.shape.masks
    }

    /// Whether the field is `F_t(i)` for a `t` too large for transforms over it, as at a high statistical
    /// security. Clear polynomials are then multiplied modulo helper primes.
    pub(crate) fn has_wide_quadratic_field(&self) -> bool {
        self.needs.fields == Fields::Quadratic
            && self.items.field.characteristic >> QuadraticPlan::MAX_BITS != 0
    }

    /// What Map may do with the masks.
    pub(crate) fn planned_vector(&self) -> PlannedVector {
        let Outline { vector_layout: layout, batch_len, .. } = self.outline;
        PlannedVector { layout, len: Some(batch_len), columns: self.shape.columns }
    }

    /// The form of each ciphertext of the reply.
    pub(crate) fn reply_form(&self) -> Form {
        match &self.outline.reply_window {
            Some(window) => Form::Windowed(vec![window.clone()]),
            None => self.whole_form(),
        }
    }

    /// The form of each of Map's outputs, or one for all.
    pub(crate) fn map_forms(&self, layout: Layout) -> Vec<Form> {
        match (layout, &self.outline.reply_window) {
            (Layout::Windows(layout), Some(_)) => {
                layout.windows_by_output().map(Form::Windowed).collect()
            }
            _ => vec![self.whole_form()],
        }
    }

    fn whole_form(&self) -> Form {
        if self.outline.compact { Form::Compact } else { Form::Flooded }
    }

    /// The elements of one of the FHE's plaintexts in this ring.
    pub(crate) fn capacity(&self, ring: Ring) -> usize {
        self.needs.packing().capacity(ring)
    }

    /// The layout of one element per ciphertext, or of one for each group.
    pub(crate) fn unpacked_layout(&self) -> SlotLayout {
        let evaluates = self.outline.vector_layout != VectorLayout::Packed;
        let layout = SlotLayout::unpacked(self.outline.batch_len, self.shape.columns, evaluates);
        match self.outline.vector_layout {
            VectorLayout::Grouped { groups } => {
                SlotLayout { width: groups, by_position: true, ..layout }
            }
            _ => layout,
        }
    }

    /// How BGV holds the masks in this ring, if it can.
    pub(crate) fn layout_in(&self, ring: Ring) -> Option<Layout> {
        let len = self.outline.batch_len;
        let width = match self.outline.vector_layout {
            VectorLayout::Packed => len.next_power_of_two().min(ring.slots()),
            VectorLayout::Unpacked => 1,
            VectorLayout::Rotating => {
                (len.is_power_of_two() && 2 * len <= ring.slots()).then_some(len)?
            }
            VectorLayout::Grouped { groups } => {
                let whole_rows = groups.is_power_of_two() && len.is_multiple_of(groups);
                (whole_rows && groups <= ring.slots()).then_some(groups)?
            }
            VectorLayout::Windows => {
                return WindowLayout::new(len, self.shape.columns, ring.coefficients()?)
                    .map(Layout::Windows);
            }
        };
        Some(Layout::Slots(SlotLayout {
            width,
            copies: ring.slots() / width,
            ..self.unpacked_layout()
        }))
    }
}

/// A candidate with both its schemes.
#[derive(Clone, Debug)]
pub(crate) struct Design {
    pub(crate) candidate: Candidate,
    pub(crate) fhe: Chain,
    pub(crate) layout: Layout,
    pub(crate) lhe: LheDesign,
}

impl Design {
    pub(crate) fn bytes(&self) -> Bytes {
        let Candidate { items, outline, shape, .. } = &self.candidate;
        let (fhe, [key, masks, products]) = (&self.fhe.parameters, self.lhe_lens());
        let inputs = outline.input_stages.iter().map(|&stage| fhe.fresh_len(self.fhe.level(stage)));
        let replies = self.fhe.outputs().map(|&(_, len)| len);
        let masks = std::iter::repeat_n(masks, shape.masks);
        let products = std::iter::repeat_n(products, items.points_each() * shape.masks);
        let attached = outline.batch_len * shape.attached_bytes;
        Bytes {
            setup: envelope::len([size_of::<Salt>(), key], 1)
                + envelope::len([self.fhe_key_len()], 1)
                + self.guard_bytes(),
            encode: envelope::len(inputs, self.candidate.instances()),
            reduce: envelope::len(replies.chain(masks), self.candidate.instances()),
            map: envelope::len(products.chain([attached]), self.candidate.batches()),
        }
    }

    /// What the guard adds to Setup: the sender's request, and a section with the answer.
    pub(crate) fn guard_bytes(&self) -> u64 {
        let Config { guarded, sender_bound, .. } = self.candidate.config;
        if guarded { envelope::len([sender_bound * ELEMENT_BYTES], 2) } else { 0 }
    }

    /// The length of the sender's public key, with the keys for the rotations of Reduce.
    pub(crate) fn fhe_key_len(&self) -> usize {
        self.fhe.key_len(&self.fhe.record.rotations())
    }

    /// The lengths of the LHE's public key, of one vector of masks, and of its products.
    fn lhe_lens(&self) -> [usize; 3] {
        let (inputs, outputs) = (self.layout.ciphertexts(), self.layout.outputs());
        match &self.lhe {
            LheDesign::Bgv(chain) => {
                let masks = inputs * chain.parameters.fresh_len(chain.level(0));
                let products = chain.outputs().map(|(_, len)| len).sum();
                [chain.key_len(&self.layout.rotations()), masks, products]
            }
            &LheDesign::Paillier { modulus_bits } => {
                let list = |count| PublicKey::ciphertexts_encoded_len(modulus_bits, count);
                [PublicKey::encoded_len(modulus_bits), list(inputs), list(outputs)]
            }
        }
    }

    /// The chance of a wrong union, from collisions and noise together.
    pub(crate) fn failure_log2(&self) -> f64 {
        let Candidate { config, items, shape, .. } = &self.candidate;
        let of_one_run = |chain: &Chain| chain.record.failure_log2(&chain.parameters).exp2();
        let noise =
            of_one_run(&self.fhe) + shape.masks as f64 * self.lhe.chain().map_or(0.0, of_one_run);
        let collision = items.collision_log2(config.receiver_bound, config.sender_bound);
        (collision.exp2() + self.candidate.instances() as f64 * noise).log2()
    }

    /// Covers the planner's choices, so that parties with different plans refuse each other's messages.
    pub(crate) fn digest(&self) -> Digest {
        let Candidate { config, kind, items, circuit, outline, .. } = &self.candidate;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&config.to_bytes()).update(&self.fhe.parameters.to_bytes());
        if let Some(chain) = self.lhe.chain() {
            hasher.update(&chain.parameters.to_bytes());
        }
        let lens = [items.fingerprints, outline.batch_len, self.layout.width()];
        for &len in lens.iter().chain(&outline.input_stages) {
            hasher.update(&(len as u64).to_le_bytes());
        }
        let mut sizes = circuit.sizes_as_json();
        sizes.sort_all_objects();
        let by_name = || format!("{} {sizes}", kind.name()).into_bytes();
        hasher.update(&compat::plans::circuit_in_digest(config, &sizes).unwrap_or_else(by_name));
        if let Some(ending) = kind.ending_name() {
            let Shape { masks, columns, attached_bytes, times_unit, .. } = self.candidate.shape;
            hasher.update(
                format!(" {ending} {masks} {columns} {attached_bytes} {times_unit}").as_bytes(),
            );
        }
        let hash = hasher.finalize();
        std::array::from_fn(|i| hash.as_bytes()[i])
    }
}

//! The planner: from a [`Config`] to a field, a circuit and two chains of primes.
//!
//! `fields` lists the fields, and the circuit its own candidates. `count` runs each on the counting
//! back end, which fits primes to its noise, and `search` keeps the one with the best score. That
//! choice depends on the configuration alone, never on the machine. Only [`Plan::auto`], which picks
//! among the schedules, goes by the `estimate` of their times, and skips those whose `floor` is too high.

pub(crate) mod auto;
mod compare;
pub(crate) mod cost;
mod count;
pub(crate) mod design;
pub(crate) mod estimate;
mod fields;
mod file;
mod floor;
mod memory;
mod refusal;
mod rehearsal;
mod search;

use std::sync::Arc;

pub use compare::{Comparison, Operations, compare, compare_with};
use design::{Candidate, Chain, Design, LheDesign};
use memory::Memory;
use upsu_bgv::{Counts, Parameters};
use upsu_ntt::Backend;

use crate::circuit::encrypted_vector::PlannedVector;
use crate::circuit::kind::AnyCircuit;
use crate::circuit::{CircuitKind, Outline, registry};
use crate::ending::{Ending, Shape};
use crate::evaluator::Packing;
use crate::items::ItemCodec;
use crate::layout::Layout;
use crate::scheme::Form;
use crate::wire::envelope::Digest;
use crate::{Config, Error, FieldSize, Link, Report, Schedule, Seconds};

/// All parameters of a union. Making one takes a fraction of a second, and builds no tables.
#[derive(Clone, Debug)]
pub struct Plan {
    design: Arc<Design>,
    digest: Digest,
    memory: Memory,
    backend: Backend,
    searched: bool,
}

impl Plan {
    /// How often a union waits for a link's latency: for the receiver's Setup, for the sender's Setup with
    /// Encode, for Reduce and for Map. The paper leaves Setup out, and counts three rounds.
    pub const ROUNDS_WITH_SETUP: usize = 4;

    /// The cheapest parameters that we can find for which the chance of a wrong union is below
    /// `2^-40`, or what [`Config::statistical_security`] says.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Self::within_memory(config, u64::MAX)
    }

    /// The same plan, or an error if it would need more than so many bytes of memory.
    pub fn within_memory(config: &Config, bytes: u64) -> Result<Self, Error> {
        Self::or_refusal(config, registry::kind(config)?, bytes)
    }

    /// The best protocol and schedule, of those that fit so many bytes of memory. All other options are
    /// the configuration's.
    ///
    /// It models the time of both parties and the link together. Of the plans within a tenth of the
    /// fastest, it takes the one with the fewest bytes.
    ///
    /// The choice goes by this machine's back end and threads, so the other party needs the plan
    /// [as JSON](Self::to_json). If that party may be of an earlier release, call
    /// [`compat::auto`](crate::compat::auto). The choice is often Protocol 2, whose schedules
    /// [`Reciprocal`](Schedule::Reciprocal), linear and fast show the receiver's set to a sender that cheats,
    /// unless the plan has the [guard](crate::guard).
    pub fn auto(config: &Config, link: Link, memory_bytes: u64) -> Result<Self, Error> {
        auto::choose(config, link, memory_bytes, |_| true)
    }

    /// [`new`](Self::new) for a circuit of your own. The plan's schedule becomes
    /// [`Schedule::Custom`], and its protocol is only a label.
    ///
    /// The planner first takes the circuit's steps in the clear, and names any [`Error::Mistake`].
    pub fn with_circuit(config: &Config, circuit: CircuitKind) -> Result<Self, Error> {
        Self::or_refusal(
            &Config { schedule: Schedule::Custom, ..config.clone() },
            circuit,
            u64::MAX,
        )
    }

    /// [`new`](Self::new) with an [ending](crate::ending) of your own, on the circuit that the configuration
    /// names. The plan's schedule becomes [`Schedule::Custom`].
    ///
    /// To pair it with a circuit of your own, or to compare or load such a plan, use
    /// [`CircuitKind::with_ending`].
    pub fn with_ending<E: Ending>(config: &Config) -> Result<Self, Error> {
        Self::with_circuit(config, registry::kind(config)?.with_ending::<E>())
    }

    /// A cheaper plan for a sender with a smaller bound, or without labels. It has the same field, circuit and
    /// receiver's bound, so that one [`PreparedSet`](crate::guard::PreparedSet) serves both.
    pub fn for_sender(&self, sender_bound: usize, has_labels: bool) -> Result<Self, Error> {
        self.check_guard(true)?;
        let own = self.config();
        if !(1..=own.sender_bound).contains(&sender_bound) {
            let (name, most) = ("the sender's bound", own.sender_bound);
            return Err(Error::OutOfRange { name, value: sender_bound, least: 1, most });
        }
        let max_payload_bytes = own.max_payload_bytes.filter(|_| has_labels);
        let field = Some(self.field());
        let config = Config { sender_bound, max_payload_bytes, field, ..own.clone() };
        Self::or_refusal(&config.with_guard(), self.kind(), u64::MAX)
    }

    /// The plan as JSON, which a person may edit.
    pub fn to_json(&self) -> String {
        file::write(&self.design)
    }

    /// A saved plan, if it keeps the planner's rules: the security table, the noise, the floods and
    /// the chance of failure. Whoever takes it from the other party must check its
    /// [`security`](Config::security) and [`statistical_security`](Config::statistical_security), and
    /// that they can afford it.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        Self::of(file::read(json, |config, _, _| registry::kind(config))?, false)
    }

    /// The same for a circuit of your own.
    pub fn from_json_with_circuit(json: &str, circuit: CircuitKind) -> Result<Self, Error> {
        Self::of(file::read(json, |_, _, _| Ok(circuit))?, false)
    }

    /// The same for a plan whose circuit is one of ours, or one of these.
    pub fn from_json_among(json: &str, circuits: &[CircuitKind]) -> Result<Self, Error> {
        let circuit_of = |config: &Config, name: &str, ending: Option<&str>| {
            let named = circuits.iter().filter(|circuit| circuit.name() == name);
            let named = named.min_by_key(|circuit| circuit.ending_name() != ending);
            match (config.schedule, named) {
                (Schedule::Custom, Some(&circuit)) => Ok(circuit),
                (Schedule::Custom, None) => Err(file::Fault::UnknownCircuit(name.into()).into()),
                _ => registry::kind(config),
            }
        };
        Self::of(file::read(json, circuit_of)?, false)
    }

    /// `None` if no ring is large enough.
    fn search(config: &Config, kind: CircuitKind) -> Result<Option<Self>, Error> {
        Backend::selected()?;
        let best = search::best(config, kind)?;
        if config.schedule == Schedule::Custom {
            rehearsal::check(config, kind, best.as_ref())?;
        }
        best.map(|design| Self::of(design, true)).transpose()
    }

    fn of(design: Design, searched: bool) -> Result<Self, Error> {
        let (digest, memory, backend) =
            (design.digest(), Memory::of(&design)?, Backend::selected()?);
        Ok(Self { design: Arc::new(design), digest, memory, backend, searched })
    }

    pub(crate) fn or_refusal(
        config: &Config,
        kind: CircuitKind,
        bytes: u64,
    ) -> Result<Self, Error> {
        match Self::search(config, kind)? {
            Some(plan) if plan.memory.both <= bytes => Ok(plan),
            plan => Err(refusal::of_circuit(config, kind, plan.map(|p| p.memory.both), bytes)),
        }
    }

    /// What was asked for.
    pub fn config(&self) -> &Config {
        &self.candidate().config
    }

    /// The plaintext field.
    pub fn field(&self) -> FieldSize {
        self.items().field
    }

    /// The parameters of the FHE.
    pub fn fhe(&self) -> &Parameters {
        &self.design.fhe.parameters
    }

    /// The amounts by which Reduce rotates the slots. The FHE's public key must serve each.
    pub fn rotations(&self) -> Vec<usize> {
        self.design.fhe.record.rotations()
    }

    /// The parameters of the LHE, if it is BGV.
    pub fn lhe(&self) -> Option<&Parameters> {
        self.design.lhe.chain().map(|chain| &chain.parameters)
    }

    /// The sender's set is padded to whole batches of this many items.
    pub fn batch_len(&self) -> usize {
        self.outline().batch_len
    }

    /// How many vectors Map returns for a batch: `e`, and its product with each element of a payload.
    /// Another [ending](crate::ending) has its own number.
    pub fn columns(&self) -> usize {
        self.shape().columns
    }

    /// An estimate of the memory that the sender needs alone, its set aside.
    pub fn sender_memory_bytes(&self) -> u64 {
        self.memory.sender
    }

    /// An estimate of each step's time on this machine, if it is otherwise idle.
    pub fn expected_seconds(&self) -> Seconds {
        estimate::here(&self.design, self.backend)
    }

    /// The parameters and the predicted costs. The lengths of the messages are exact.
    pub fn report(&self) -> Report {
        let (design, config) = (&self.design, self.config());
        Report {
            format: "upsu-report".into(),
            version: 1,
            protocol: config.protocol,
            schedule: config.effective_schedule(),
            circuit: (config.schedule == Schedule::Custom).then(|| self.kind().name().into()),
            ending: self.kind().ending_name().map(String::from),
            lhe: config.lhe,
            security: config.security,
            distributions: config.distributions,
            statistical_security: config.statistical_security,
            backend: self.backend.to_string(),
            receiver_bound: config.receiver_bound,
            sender_bound: config.sender_bound,
            max_item_bytes: config.max_item_bytes,
            max_payload_bytes: config.max_payload_bytes,
            guarded: config.guarded,
            new_items: None,
            field: self.field(),
            fingerprints: self.items().fingerprints,
            batches: self.batches(),
            fhe: design.fhe.size(),
            lhe_ring: design.lhe.chain().map(Chain::size),
            failure_log2: design.failure_log2(),
            memory_bytes: self.memory.both,
            seconds: None,
            bytes: design.bytes(),
        }
    }

    fn candidate(&self) -> &Candidate {
        &self.design.candidate
    }

    /// The estimate for this back end and these threads, without timing this processor. So it is the same in
    /// every run.
    pub(crate) fn nominal_seconds(&self) -> Seconds {
        estimate::nominal(&self.design, self.backend)
    }

    /// The operations of one run of Reduce.
    pub(crate) fn reduce_counts(&self) -> Counts {
        self.design.fhe.record.counts
    }

    /// The same for Map, if the LHE is BGV.
    pub(crate) fn map_counts(&self) -> Option<Counts> {
        self.design.lhe.chain().map(|chain| chain.record.counts)
    }

    /// Roughly what share of Reduce's time these operations take, over all its runs.
    pub(crate) fn share_of_reduce(&self, done: Counts) -> f64 {
        estimate::share(&self.design.fhe, self.backend, done) / self.instances() as f64
    }

    /// Whether the search found it, rather than a file giving it.
    pub(crate) fn is_from_search(&self) -> bool {
        self.searched
    }

    /// The FHE's parameters with the work that they fit.
    pub(crate) fn fhe_chain(&self) -> &Chain {
        &self.design.fhe
    }

    /// The same for the LHE, if it is BGV.
    pub(crate) fn lhe_chain(&self) -> Option<&Chain> {
        self.design.lhe.chain()
    }

    pub(crate) fn paillier_bits(&self) -> Option<usize> {
        match self.design.lhe {
            LheDesign::Paillier { modulus_bits } => Some(modulus_bits),
            LheDesign::Bgv(_) => None,
        }
    }

    pub(crate) fn kind(&self) -> CircuitKind {
        self.candidate().kind
    }

    pub(crate) fn circuit(&self) -> &Arc<dyn AnyCircuit> {
        &self.candidate().circuit
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.candidate().outline
    }

    /// How the FHE's plaintexts are packed.
    pub(crate) fn packing(&self) -> Packing {
        self.candidate().needs.packing()
    }

    /// The elements of one of those plaintexts.
    pub(crate) fn capacity(&self) -> usize {
        self.candidate().capacity(self.fhe().ring())
    }

    /// The form of each ciphertext of the reply.
    pub(crate) fn reply_form(&self) -> Form {
        self.candidate().reply_form()
    }

    /// What the ending sends.
    pub(crate) fn shape(&self) -> Shape {
        self.candidate().shape
    }

    /// Fails unless the plan is for the ending of this name. `None` is the union.
    pub(crate) fn check_ending(&self, name: Option<&str>) -> Result<(), Error> {
        let is_planned = self.kind().ending_name() == name;
        is_planned
            .then_some(())
            .ok_or(Error::Unsupported("the plan is for another ending than the step"))
    }

    /// Fails unless the plan is under the guard just if the step is. Otherwise one party would have tokens
    /// and the other items, and all the sender's would come out as new.
    pub(crate) fn check_guard(&self, is_guarded_step: bool) -> Result<(), Error> {
        match (self.config().guarded, is_guarded_step) {
            (true, true) => self.check_ending(None),
            (false, false) => Ok(()),
            (true, false) => Err(Error::Unsupported("a guarded plan needs the steps of the guard")),
            (false, true) => Err(Error::Unsupported("the steps of the guard need a guarded plan")),
        }
    }

    pub(crate) fn planned_vector(&self) -> PlannedVector {
        self.candidate().planned_vector()
    }

    pub(crate) fn items(&self) -> ItemCodec {
        self.candidate().items
    }

    pub(crate) fn layout(&self) -> Layout {
        self.design.layout
    }

    pub(crate) fn batches(&self) -> usize {
        self.candidate().batches()
    }

    /// How often the circuit runs: once for each batch and fingerprint.
    pub(crate) fn instances(&self) -> usize {
        self.candidate().instances()
    }

    /// The FHE ciphertexts that each run returns.
    pub(crate) fn replies(&self) -> usize {
        self.design.fhe.record.outputs
    }

    pub(crate) fn digest(&self) -> Digest {
        self.digest
    }
}

//! An estimate of the memory that a union needs, its sets aside.

use super::count;
use super::design::{Chain, Design};
use crate::Error;
use crate::counting::Counting;

const WORD: u64 = size_of::<u64>() as u64;
/// The program, its threads and the pool of freed buffers.
const BASE: u64 = 64 << 20;
/// What the allocator wastes, in percent.
const WASTE: u64 = 10;
/// A message is there twice while it is put together.
const MESSAGE_COPIES: u64 = 2;
/// The last product of Prepare holds so many times its result, with its roots and the list of items:
/// if the field has the roots of unity for it, and if it needs helper primes.
const EXPANSION_COPIES: u64 = 5;
const EXPANSION_COPIES_BY_HELPERS: u64 = 11;
/// The transform tables for that product, in words for each root.
const TABLE_WORDS: u64 = 4;
/// Prepare holds the points, and its result both in pieces and whole.
const PREPARED_COPIES: u64 = 3;
/// Reduce lays out its scalars in so many times their size, but only a lot at a time.
const SCALAR_COPIES: u64 = 8;
const MAX_SCALAR_BYTES: u64 = 1 << 29;
/// The tables and what a key switch holds on each thread, in ciphertexts over all primes.
const WORKING_CIPHERTEXTS: u64 = 8;
/// The sender holds the decrypted replies, and what it folds them to.
const REPLY_COPIES: u64 = 2;
/// Room for so many switching keys is counted, unless the work has more.
const USUAL_KEYS: u64 = 2;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Memory {
    /// Both parties in one process.
    pub(super) both: u64,
    pub(super) sender: u64,
}

impl Memory {
    pub(super) fn of(design: &Design) -> Result<Self, Error> {
        let (candidate, size) = (&design.candidate, design.candidate.items.field);
        let element = WORD * size.degree as u64;
        let elements = element * candidate.items.points_each() as u64;
        let prepared = elements * candidate.outline.prepared_len as u64;
        let roots = candidate.outline.expanded_roots.next_power_of_two() as u64;
        let tables = WORD * TABLE_WORDS * roots;
        let t = size.characteristic;
        let has_roots = (t - 1) % roots == 0 || size.degree == 2 && (t + 1) % roots == 0;
        let in_field = has_roots && !candidate.has_wide_quadratic_field();
        let copies = if in_field { EXPANSION_COPIES } else { EXPANSION_COPIES_BY_HELPERS };
        let prepare = (copies * elements * roots).max(PREPARED_COPIES * prepared) + tables;

        let fhe = &design.fhe;
        let e = Counting::new(fhe.parameters.ring()).with_sizes(ciphertext_sizes(fhe));
        let ciphertexts = count::reduce(e, candidate).peak_bytes;
        let scalars = (SCALAR_COPIES * prepared).min(MAX_SCALAR_BYTES);
        let reduce = scalars + ciphertexts + keys(fhe);

        let replies = WORD * (fhe.record.outputs * fhe.parameters.ring().dimension()) as u64;
        let mut map = keys(fhe) + REPLY_COPIES * replies;
        if let Some(lhe) = design.lhe.chain() {
            let e = Counting::linear(lhe.parameters.ring()).with_sizes(ciphertext_sizes(lhe));
            map += count::map(e, candidate, design.layout)?.peak_bytes
                + keys(lhe)
                + element * design.layout.clear_elements() as u64;
        }
        let union = element * candidate.outline.union_elements as u64;
        let total = |bytes: u64| {
            bytes / 100 * (100 + WASTE) + MESSAGE_COPIES * design.bytes().total() + BASE
        };
        Ok(Self {
            both: total(prepare.max(prepared + tables + reduce.max(map).max(union))),
            sender: total(map),
        })
    }
}

/// Two ring elements over so many primes.
fn ciphertext(chain: &Chain, primes: usize) -> u64 {
    2 * WORD * (chain.parameters.ring().dimension() * primes) as u64
}

fn ciphertext_sizes(chain: &Chain) -> Vec<u64> {
    let primes = |stage| chain.parameters.primes(chain.level(stage)).len();
    (0..=chain.record.levels()).map(|stage| ciphertext(chain, primes(stage))).collect()
}

/// The keys and the tables of one scheme.
fn keys(chain: &Chain) -> u64 {
    let (parameters, top) = (&chain.parameters, chain.level(0));
    let digit = ciphertext(chain, parameters.primes(top).len() + parameters.special_primes().len());
    let own_keys = chain.record.rotation_keys() as u64 + u64::from(parameters.depth() > 0);
    let has_keys = !parameters.special_primes().is_empty() || parameters.key_level() < top;
    let switching = if has_keys { own_keys.max(USUAL_KEYS) } else { 0 };
    digit * (switching * parameters.digit_count(top) as u64 + WORKING_CIPHERTEXTS)
}

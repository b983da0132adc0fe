//! Evidence for the privacy rules of `docs/security.md`.
//!
//! | File | Looks at |
//! |---|---|
//! | `attacks` | The attacks on the printed protocols, each as a `game` |
//! | `messages`, `draws` | All that is sent, and all that is drawn |
//! | `ranks` | Whether the masks are jointly uniform |
//! | `margins` | The noise that each flood has to hide |
//! | `windows` | A Map by power sums, beside its simulator |
//! | `reciprocal` | The attacks on what that schedule's reply leaves out |
//! | `labels` | The payloads of shared keys |
//! | `counts` | An ending that should tell only how many items are new |
//! | `cheating` | A sender that breaks the rules |
//! | `guard` | What such a sender gets with the guard, and without |
//!
//! A safeguard is left out only through the wrappers of `altered`. This file runs a seeded union and keeps
//! what each party saw.

mod altered;
mod attacks;
mod cheating;
mod counts;
mod draws;
mod game;
mod guard;
mod labels;
mod margins;
mod messages;
mod ranks;
mod reciprocal;
mod windows;

use rand_chacha::rand_core::Rng;
use upsu_bgv::{Compact, Windowed};
use upsu_polyalg::{Field, Poly, Sequence};

use crate::ending::union;
use crate::items::Salt;
use crate::scheme::{Bgv, BgvLhe, Fhe, Lhe};
use crate::testing::uniformity::is_flat;
use crate::wire::envelope::{self, Kind};
use crate::{Config, EncodedSender, Plan, Receiver, SecretRng, Security, Sender, Session, circuit};

type Item = Vec<u8>;

/// Toy parameters for items of one byte, which are encoded exactly.
fn toy(n: usize, m: usize) -> Config {
    Config { security: Security::Toy, max_item_bytes: 1, ..Config::for_sizes(n, m) }
}

/// The configuration with every circuit, and every LHE that the circuit can use. Groups of two leave
/// even small sets several groups and stretches.
fn variants(config: &Config) -> impl Iterator<Item = Config> + use<> {
    let config = Config { batch: Some(2), ..config.clone() };
    circuit::variants().into_iter().map(move |variant| variant.configure(&config))
}

/// The plan for `config` with some of its JSON replaced. Level 0 gets one more prime, as more batches
/// and replies need wider floods.
fn edited(config: &Config, edits: &[(&str, usize)]) -> Plan {
    let mut plan: serde_json::Value =
        serde_json::from_str(&Plan::new(config).unwrap().to_json()).unwrap();
    for &(path, value) in edits {
        *plan.pointer_mut(path).unwrap() = value.into();
    }
    for scheme in ["fhe", "lhe"] {
        let chain = &mut plan[scheme];
        let spare = upsu_ntt::primes_above(3 << 30, 1 << 18).next().unwrap();
        chain["levels"][0].as_array_mut().unwrap().push(spare.into());
        let levels = chain["levels"].as_array().unwrap();
        let primes = levels.iter().map(|level| level.as_array().unwrap().len()).sum();
        (chain["digits"], chain["flood_security"]) = (vec![1; primes].into(), 50.into());
    }
    Plan::from_json(&plan.to_string()).unwrap()
}

/// Items of one byte.
fn items(bytes: impl IntoIterator<Item = u8>) -> Vec<Item> {
    bytes.into_iter().map(|byte| vec![byte]).collect()
}

fn field(plan: &Plan) -> Field {
    Field::new(plan.field().characteristic, plan.field().degree).unwrap()
}

/// What the sender decrypts of one ciphertext of the reply. Of a window, that is only the window.
fn decrypted(plan: &Plan, fhe: &Bgv, key: &upsu_bgv::SecretKey, bytes: &[u8]) -> Poly {
    let all = fhe.decrypt(key, bytes, plan.packing()).unwrap();
    all.slice(plan.outline().reply_window.clone().unwrap_or(0..all.len()))
}

/// A run of the real protocol.
fn real(plan: &Plan, coins: Coins, x: &[Item], y: Input<'_>) -> Transcript {
    Transcript::of(&Session::for_plan(plan).unwrap(), coins, x, y)
}

fn elements(values: &Poly) -> impl Iterator<Item = Vec<u64>> {
    (0..values.len()).map(|i| values.get(i))
}

/// All the randomness of both parties in one run. A party's keys follow from its own.
#[derive(Clone, Copy)]
struct Coins {
    receiver: u64,
    sender: u64,
}

impl Coins {
    fn new(run: usize) -> Self {
        Self { receiver: 2 * run as u64, sender: 2 * run as u64 + 1 }
    }

    fn receiver_rng(self) -> SecretRng {
        SecretRng::insecure_from_seed(self.receiver)
    }

    fn sender_rng(self) -> SecretRng {
        SecretRng::insecure_from_seed(self.sender)
    }

    /// The receiver's Setup again, which draws the salt first.
    fn receiver_key<L: Lhe>(self, lhe: &L) -> L::SecretKey {
        let mut rng = self.receiver_rng();
        rng.fill_bytes(&mut Salt::default());
        lhe.generate_keys(&mut rng).unwrap().0
    }

    /// The sender's Setup again.
    fn sender_key<F: Fhe>(self, fhe: &F) -> F::SecretKey {
        fhe.generate_keys(&mut self.sender_rng()).unwrap().0
    }
}

/// What the sender encodes.
#[derive(Clone, Copy)]
enum Input<'a> {
    /// A set, which it pads and shuffles.
    Set(&'a [Item]),
    /// The same with a payload for each key.
    Entries(&'a [(Item, Item)]),
    /// Items in this order. `None` is padding.
    Unshuffled(&'a [Option<&'a [u8]>]),
}

/// Encode without the shuffle. `None` is padding.
fn encode_unshuffled<F: Fhe, L: Lhe>(
    sender: Sender<F, L>,
    plan: &Plan,
    hello: &[u8],
    entries: &[Option<&[u8]>],
) -> (EncodedSender<F, L>, Vec<u8>) {
    let order: Vec<_> = (0..).zip(entries).map(|(index, entry)| entry.map(|_| index)).collect();
    let items: Vec<_> = entries.iter().map(|entry| entry.unwrap_or_default()).collect();
    let codec = plan.items();
    let encoded = sender.encode_in_order(hello, &items, &order, &mut |field, entries, rng| {
        union::columns(field, codec, &items, entries, rng)
    });
    encoded.unwrap()
}

/// The messages of one run.
struct Transcript {
    plan: Plan,
    coins: Coins,
    hello: Vec<u8>,
    keys: Vec<u8>,
    encoded: Vec<u8>,
    reply: Vec<u8>,
    /// Empty if the run stopped after Reduce.
    mapped: Vec<u8>,
    /// The receiver's output, if the run got there and Map's message has the usual form.
    new_items: Option<Vec<Item>>,
}

impl Transcript {
    /// A whole run.
    fn of<F: Fhe, L: Lhe>(session: &Session<F, L>, coins: Coins, x: &[Item], y: Input<'_>) -> Self {
        Self::run(session, coins, x, y, true)
    }

    /// A run up to the reply, which is the last thing that the sender sees.
    fn until_reply<F: Fhe, L: Lhe>(
        session: &Session<F, L>,
        coins: Coins,
        x: &[Item],
        y: &[Item],
    ) -> Self {
        Self::run(session, coins, x, Input::Set(y), false)
    }

    fn run<F: Fhe, L: Lhe>(
        session: &Session<F, L>,
        coins: Coins,
        x: &[Item],
        y: Input<'_>,
        to_the_end: bool,
    ) -> Self {
        let (receiver, hello) = Receiver::setup(session, coins.receiver_rng()).unwrap();
        let (sender, keys) = Sender::setup(session, coins.sender_rng()).unwrap();
        let (sender, encoded) = match y {
            Input::Set(set) => sender.encode(&hello, set).unwrap(),
            Input::Entries(entries) => sender.encode_entries(&hello, entries).unwrap(),
            Input::Unshuffled(entries) => {
                encode_unshuffled(sender, session.plan(), &hello, entries)
            }
        };
        let (receiver, reply) = receiver.prepare(x).unwrap().reduce(&keys, &encoded).unwrap();
        let mapped = if to_the_end { sender.map(&reply).unwrap() } else { Vec::new() };
        let (plan, new_items) = (session.plan().clone(), receiver.union(&mapped).ok());
        Self { plan, coins, hello, keys, encoded, reply, mapped, new_items }
    }

    fn sections<'a>(&self, kind: Kind, bytes: &'a [u8]) -> Vec<&'a [u8]> {
        let read = |count| envelope::read(bytes, kind, self.plan.digest(), count).ok();
        (0..bytes.len()).find_map(read).unwrap()
    }

    /// The FHE ciphertexts of the reply.
    fn replies(&self) -> Vec<&[u8]> {
        let (sections, count) = (self.sections(Kind::Reduce, &self.reply), self.plan.replies());
        sections.chunks(count + 1).flat_map(|instance| instance[..count].to_vec()).collect()
    }

    /// The encrypted masks of the first batch and fingerprint.
    fn masks(&self) -> &[u8] {
        self.sections(Kind::Reduce, &self.reply)[self.plan.replies()]
    }

    /// For each batch of Map's message, the products of each fingerprint and the sealed items.
    fn batches(&self) -> Vec<(Vec<&[u8]>, &[u8])> {
        let (sections, count) =
            (self.sections(Kind::Map, &self.mapped), self.plan.items().points_each());
        sections.chunks(count + 1).map(|batch| (batch[..count].to_vec(), batch[count])).collect()
    }

    /// The products of the first batch and fingerprint.
    fn products(&self) -> &[u8] {
        self.sections(Kind::Map, &self.mapped)[0]
    }

    /// All that can be decrypted of each ciphertext of a Map by power sums. If it is windowed, each batch
    /// must have only one.
    fn map_coefficients(&self, lhe: &BgvLhe) -> Vec<Poly> {
        let (key, context) = (self.coins.receiver_key(lhe), lhe.context());
        let products = self.batches().into_iter().flat_map(|(products, _)| products);
        if self.plan.fhe_chain().is_frugal() {
            let decrypt =
                |bytes| key.decrypt_window(&Windowed::from_bytes(context, bytes).unwrap());
            return products.map(|bytes| decrypt(bytes).unwrap()).collect();
        }
        let decrypt = |bytes| {
            let plaintext = key.decrypt_compact(&Compact::from_bytes(context, bytes).unwrap());
            context.decode_coefficients(&plaintext.unwrap()).unwrap()
        };
        let ciphertext_len = context.parameters().compact_len().unwrap();
        products.flat_map(|bytes| bytes.chunks(ciphertext_len)).map(decrypt).collect()
    }

    /// Point number `which` of each item.
    fn points(&self, items: &[Item], which: usize) -> Poly {
        let salt = self.sections(Kind::ReceiverSetup, &self.hello)[0].try_into().unwrap();
        let items: Vec<_> = items.iter().map(Vec::as_slice).collect();
        self.plan.items().points(&field(&self.plan), &items, salt, which)
    }

    /// `P_R(y)` for each item of `y`.
    fn values(&self, x: &[Item], y: &[Item], which: usize) -> Poly {
        let field = field(&self.plan);
        field.evaluate(&field.from_roots(&self.points(x, which)), &self.points(y, which))
    }
}

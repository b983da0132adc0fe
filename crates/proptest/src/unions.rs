//! Configurations and sets for whole unions.
//!
//! ```
//! use proptest::prelude::*;
//! use upsu::{Config, Plan, Security};
//! use upsu_proptest::{seeded, unions};
//!
//! let mut config = Config::for_sizes(8, 4);
//! config.security = Security::Toy;
//! let plan = Plan::new(&config).unwrap();
//! proptest!(seeded(2), |(sets in unions::sets(&config))| {
//!     let outcome = upsu::run(&plan, &sets.receiver, &sets.sender).unwrap();
//!     prop_assert_eq!(outcome.new_items, sets.new_items());
//! });
//! ```

use std::collections::BTreeSet;

use proptest::prelude::*;
use upsu::circuit::{Variant, variants};
use upsu::{Config, Protocol, Schedule, Security};

/// The most of the receiver's own items that are drawn byte by byte. Numbered items follow them.
const DRAWN_ITEMS: usize = 8;

/// The two parties' lists. Either may have an item twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sets {
    /// The receiver's items. Some are longer than the sender's may be.
    pub receiver: Vec<Vec<u8>>,
    /// The sender's items.
    pub sender: Vec<Vec<u8>>,
}

impl Sets {
    /// What the receiver must learn: the sender's items that it lacks, sorted, each once.
    pub fn new_items(&self) -> Vec<Vec<u8>> {
        let [receiver, sender] = [&self.receiver, &self.sender].map(BTreeSet::from_iter);
        sender.difference(&receiver).map(|&item| item.clone()).collect()
    }
}

/// An item of up to so many bytes. Many are as long as they may be. Many are short and made of 0, 1 and 255,
/// so that items often differ only by their length or by zeros at the end.
pub fn item(max_bytes: usize) -> impl Strategy<Value = Vec<u8>> + Clone {
    prop_oneof![
        prop::collection::vec(prop::sample::select(&[0, 1, 255]), 0..=max_bytes.min(3)),
        prop::collection::vec(any::<u8>(), 0..=max_bytes),
        prop::collection::vec(any::<u8>(), max_bytes),
    ]
}

/// Sets within the configuration's bounds, of which none, some or all of the sender's items are shared. They
/// are often full, where an error by one in a degree would show.
pub fn sets(config: &Config) -> impl Strategy<Value = Sets> + use<> {
    let Config { receiver_bound: n, sender_bound: m, max_item_bytes, .. } = *config;
    // An item is shared if its own percentage is below that of the overlap.
    let entry = (item(max_item_bytes), 0..100u8);
    let entries =
        prop_oneof![prop::collection::vec(entry.clone(), 0..=m), prop::collection::vec(entry, m),];
    let overlap = prop_oneof![1 => Just(0), 3 => 1..100u8, 1 => Just(100)];
    let receivers_own = prop::collection::vec(item(max_item_bytes + 2), 0..=DRAWN_ITEMS);
    let receiver_len = prop_oneof![0..=n, Just(n)];

    (entries, overlap, receivers_own, receiver_len).prop_map(|(entries, overlap, own, len)| {
        let shared = entries.iter().filter(|(_, percentage)| *percentage < overlap);
        let numbered = (0u32..).map(|number| number.to_be_bytes().to_vec());
        let receiver = shared.map(|(item, _)| item.clone()).chain(own).chain(numbered);
        Sets {
            receiver: receiver.take(len).collect(),
            sender: entries.into_iter().map(|(item, _)| item).collect(),
        }
    })
}

/// A [toy](Security::Toy) configuration that is quick to run: any of our circuits and LHEs, with any bounds,
/// length of items, statistical security, masks and groups.
pub fn toy_config() -> impl Strategy<Value = Config> {
    let bounds = prop_oneof![(1..40usize, 1..12usize), (1..3000usize, 1..80usize)];
    let max_item_bytes = prop_oneof![1..=8usize, 9..=48usize];
    let statistical_security = prop_oneof![Just(Config::DEFAULT_STATISTICAL_SECURITY), 20..=60u32];
    let options = (max_item_bytes, statistical_security, any::<bool>(), 1..=4usize);

    (prop::sample::select(variants()), bounds, options).prop_map(|(variant, bounds, options)| {
        let (max_item_bytes, statistical_security, full_masks, group_len) = options;
        let mut config = Config::for_sizes(1, 1);
        (config.receiver_bound, config.sender_bound) = quick_bounds(variant, bounds);
        (config.security, config.statistical_security) = (Security::Toy, statistical_security);
        (config.max_item_bytes, config.full_masks) = (max_item_bytes, full_masks);
        config.set_group_len(Some(group_len));
        variant.configure(&config)
    })
}

/// A [`toy_config`] with [`sets`] for it.
pub fn toy_union() -> impl Strategy<Value = (Config, Sets)> {
    toy_config().prop_flat_map(|config| (Just(config.clone()), sets(&config)))
}

/// Lower bounds for the circuits that have a ciphertext for each coefficient.
fn quick_bounds(variant: Variant, (n, m): (usize, usize)) -> (usize, usize) {
    match (variant.protocol, variant.schedule) {
        (Protocol::Two | Protocol::Three, Schedule::Paper) => (1 + n % 70, 1 + m % 12),
        (_, Schedule::Slots) => (1 + n % 200, m),
        _ => (n, m),
    }
}

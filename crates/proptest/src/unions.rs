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

/// The two parties' lists. The sender's may have an item twice.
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
    let entries = prop::collection::vec((item(max_item_bytes), 0..100u8), 0..=m);
    let overlap = prop_oneof![1 => Just(0), 3 => 1..100u8, 1 => Just(100)];
    let receivers_own = prop::collection::vec(item(max_item_bytes + 2), 0..=DRAWN_ITEMS);
    let sizes = (prop_oneof![0..=n, Just(n)], any::<bool>());

    (entries, overlap, receivers_own, sizes).prop_map(move |(entries, overlap, own, sizes)| {
        let (receiver_len, is_sender_full) = sizes;
        let shared = entries.iter().filter(|(_, percentage)| *percentage < overlap);
        let receiver = shared.map(|(item, _)| item.clone()).chain(own).chain(numbered(0));
        let mut sender: Vec<_> = entries.iter().map(|(item, _)| item.clone()).collect();
        if is_sender_full {
            let fitting = numbered(n / 2).take_while(|item| item.len() <= max_item_bytes);
            sender = first_distinct(sender.into_iter().chain(fitting), m);
        }
        Sets { receiver: first_distinct(receiver, receiver_len), sender }
    })
}

/// The numbers from `first` on, each in as few bytes as it takes: 258 is `[1, 2]`.
fn numbered(first: usize) -> impl Iterator<Item = Vec<u8>> {
    (first..).map(|number| number.to_be_bytes().into_iter().skip_while(|&byte| byte == 0).collect())
}

fn first_distinct(items: impl Iterator<Item = Vec<u8>>, count: usize) -> Vec<Vec<u8>> {
    let mut seen = BTreeSet::new();
    items.filter(|item| seen.insert(item.clone())).take(count).collect()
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

/// Smaller sizes for the circuits that have a ciphertext for each coefficient.
fn quick_bounds(variant: Variant, (n, m): (usize, usize)) -> (usize, usize) {
    match (variant.protocol, variant.schedule) {
        (Protocol::Two | Protocol::Three, Schedule::Paper) => (1 + n % 70, 1 + m % 12),
        (_, Schedule::Slots) => (1 + n % 200, m),
        _ => (n, m),
    }
}

#[cfg(test)]
mod tests {
    use proptest::strategy::ValueTree;
    use proptest::test_runner::TestRunner;

    use super::*;

    #[test]
    fn sets_are_often_full_and_overlap_in_every_way() {
        let (strategy, mut runner) =
            (sets(&Config::for_sizes(128, 32)), TestRunner::new(crate::seeded(1)));
        let drawn: Vec<_> =
            (0..64).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();
        let count = |holds: fn(&Sets) -> bool| drawn.iter().filter(|sets| holds(sets)).count();
        assert!(count(|sets| BTreeSet::from_iter(&sets.receiver).len() == 128) > 16);
        assert!(count(|sets| BTreeSet::from_iter(&sets.sender).len() == 32) > 16);
        assert!(count(|sets| !sets.sender.is_empty() && sets.new_items().is_empty()) > 0);
        assert!(count(|sets| (1..sets.sender.len() / 2).contains(&sets.new_items().len())) > 0);
    }
}

//! Each routine against its definition, and the figures of the paper's table.

use std::collections::BTreeSet;
use std::f64::consts::LOG10_2;

use proptest::prelude::*;

use super::search::Search;
use super::*;

fn items(count: usize) -> Vec<String> {
    (0..count).map(|i| format!("item {i}")).collect()
}

fn is_close(value: f64, expected: f64) -> bool {
    (value - expected).abs() <= 1e-10 * expected.abs()
}

/// Whether some three bins hold four of the items, by trying every triplet.
fn has_witness(choices: &[[usize; 3]], bins: usize) -> bool {
    let holds_four = |triplet: [usize; 3]| {
        choices.iter().filter(|own| own.iter().all(|bin| triplet.contains(bin))).count() >= 4
    };
    (0..bins).any(|a| (0..a).any(|b| (0..b).any(|c| holds_four([a, b, c]))))
}

/// Whether each item can have a bin of its own, by trying every placement.
fn fits(choices: &[[usize; 3]], taken: u32) -> bool {
    choices.split_first().is_none_or(|(own, rest)| {
        own.iter().any(|bin| taken >> bin & 1 == 0 && fits(rest, taken | 1 << bin))
    })
}

#[test]
fn the_papers_table_is_reproduced() {
    let bound = |n, m| Bound::new(n, default_bins(m)).unwrap();
    assert_eq!(format!("{:.2}", bound(1 << 20, 1 << 10).log2_probability), "-25.76");
    assert_eq!(format!("{:.3}", 100.0 * bound(1 << 10, 10).log2_probability.exp2()), "99.047");
    assert_eq!(format!("{:.1}", bound(1 << 20, 10).log2_complement * LOG10_2), "-4491.8");
}

#[test]
fn default_bins_round_the_logarithm_up() {
    let sizes = [0, 1, 2, 10, 1024, 1025, u64::MAX];
    assert_eq!(sizes.map(default_bins), [3, 3, 3, 14, 1034, 1036, u64::MAX]);
}

#[test]
fn the_bound_is_accurate_at_its_extremes() {
    // Four items must all fall in the triplet.
    for bins in [4, 1 << 20, u64::MAX] {
        let expected = 12.0 * (3.0 / bins as f64).log2();
        assert!(is_close(Bound::new(4, bins).unwrap().log2_probability, expected));
    }
    // With a mean of 27/8 in 2^63 trials, V is a Poisson variable.
    let mean: f64 = 27.0 / 8.0;
    let poisson = (-mean).exp() * (1.0 + mean + mean.powi(2) / 2.0 + mean.powi(3) / 6.0);
    assert!(is_close(Bound::new(1 << 63, 1 << 22).unwrap().log2_complement, poisson.log2()));

    assert!(Bound::new(u64::MAX, 4).unwrap().log2_complement.is_finite());
    assert_eq!(Bound::new(3, 3).unwrap().log2_probability, f64::NEG_INFINITY);
    assert_eq!(Bound::new(4, 3).unwrap().log2_probability, 0.0);
}

#[test]
fn certainty_starts_one_item_after_three_in_each_triplet() {
    let mut search = Search::new(6);
    for triplet in (0..6).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c]))) {
        assert!((0..3).all(|_| search.insert(triplet).is_none()));
    }
    assert!(!Bound::new(60, 6).unwrap().is_certain);
    assert!(search.insert([5, 5, 5]).is_some());
    assert!(Bound::new(61, 6).unwrap().is_certain);
}

#[test]
fn impossible_tables_are_refused() {
    assert_eq!(Bound::new(10, 2), Err(Error::TooFewBins { bins: 2 }));
    assert_eq!(Hashes::new(0, 0), Err(Error::TooFewBins { bins: 0 }));
    assert_eq!(Hashes::new(1 << 32, 0), Err(Error::TooManyBins { bins: 1 << 32 }));
}

#[test]
fn real_hashes_fill_a_triplet_as_often_as_the_bound_says() {
    let receiver = items(70);
    let fills = |seed: &u64| {
        let hashes = Hashes::new(8, *seed).unwrap();
        let inside = |item: &&String| hashes.bins_of(item.as_bytes()).iter().all(|&bin| bin < 3);
        receiver.iter().filter(inside).count() >= 4
    };
    let share = (0..2000).filter(fills).count() as f64 / 2000.0;
    let expected = Bound::new(70, 8).unwrap().log2_probability.exp2();
    // Four standard deviations.
    assert!((share - expected).abs() < 0.045, "{share} against {expected}");
}

#[test]
fn a_receiver_of_1024_items_finds_a_witness_against_10() {
    let receiver = items(1024);
    for seed in 0..20 {
        let hashes = Hashes::new(default_bins(10), seed).unwrap();
        let witness = attack(&hashes, &receiver, []).unwrap();
        assert_eq!(witness.chosen_items, 0);
        let four = witness.positions.map(|position| &receiver[position]);
        assert_eq!(BTreeSet::from(four).len(), 4);
        assert!(hashes.cuckoo_table(&four).is_err());
    }
}

#[test]
fn chosen_items_complete_a_witness_that_the_set_lacks() {
    let hashes = Hashes::new(100, 0).unwrap();
    let item = |i: usize| i.to_le_bytes();
    assert_eq!(attack(&hashes, (0..50).map(item), []), None);
    let witness = attack(&hashes, (0..50).map(item), (50..).map(item)).unwrap();
    assert_eq!(witness.positions[3] + 1, 50 + witness.chosen_items);
    assert!(hashes.cuckoo_table(&witness.positions.map(item)).is_err());
}

#[test]
fn the_default_bins_are_too_few_for_a_large_cuckoo_table() {
    let table = |bins| Hashes::new(bins, 0).unwrap().cuckoo_table(&items(1024));
    assert_eq!(table(1034), Err(Error::DoesNotFit { items: 1024, bins: 1034 }));
    assert_eq!(table(1200).unwrap().iter().flatten().count(), 1024);
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(1024))]

    #[test]
    fn both_tails_match_adding_one_item_at_a_time(n in 4..1000u64, bins in 4..60u64) {
        let p = (3.0 / bins as f64).powi(3);
        let (mut exactly, mut upper) = ([1.0, 0.0, 0.0, 0.0], 0.0);
        for _ in 0..n {
            upper += p * exactly[3];
            let one_fewer = [0.0, exactly[0], exactly[1], exactly[2]];
            exactly = std::array::from_fn(|i| (1.0 - p) * exactly[i] + p * one_fewer[i]);
        }
        let bound = Bound::new(n, bins).unwrap();
        prop_assert!(is_close(bound.log2_probability.exp2(), upper));
        prop_assert!(is_close(bound.log2_complement.exp2(), exactly.iter().sum()));
    }

    #[test]
    fn the_search_stops_at_the_first_witness(
        bins in 3..12usize,
        draws in prop::collection::vec((any::<[usize; 3]>(), 0..3usize), 0..40),
    ) {
        let mut search = Search::new(bins);
        let mut choices = Vec::new();
        for (draw, last) in draws {
            // Items with one or two bins are the hard cases, so they are made common.
            choices.push(std::array::from_fn(|i| draw[i.min(last)] % bins));
            let witness = search.insert(choices[choices.len() - 1]);
            prop_assert_eq!(witness.is_some(), has_witness(&choices, bins));
            if let Some(Witness { positions, bins, .. }) = witness {
                prop_assert!(positions.is_sorted_by(|a, b| a < b) && bins.is_sorted_by(|a, b| a < b));
                prop_assert!(positions.iter().flat_map(|&i| choices[i]).all(|bin| bins.contains(&bin)));
                break;
            }
        }
    }

    #[test]
    fn tables_match_their_definitions(bins in 3..10u64, count in 0..10usize, seed: u64) {
        let (hashes, items) = (Hashes::new(bins, seed).unwrap(), items(count));
        let choices: Vec<_> = items.iter().map(|item| hashes.bins_of(item.as_bytes())).collect();
        for (bin, listed) in hashes.simple_table(&items).into_iter().enumerate() {
            let expected: Vec<_> = (0..count).filter(|&i| choices[i].contains(&bin)).collect();
            prop_assert_eq!(listed, expected);
        }
        let table = hashes.cuckoo_table(&items);
        prop_assert_eq!(table.is_ok(), fits(&choices, 0));
        if let Ok(table) = table {
            prop_assert_eq!(table.iter().flatten().count(), count);
            for (position, own) in choices.iter().enumerate() {
                prop_assert!(own.iter().any(|&bin| table[bin] == Some(position)));
            }
        }
    }
}

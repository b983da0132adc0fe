//! The shapes of operands that BGV refuses, so that the counting back end notices them too.

use upsu_bgv::Ring;

use super::Tally;
use crate::evaluator::Packing;
use crate::mistake::Mistake;

fn check_some(operation: &'static str, terms: &[Tally]) -> Result<(), Mistake> {
    if terms.is_empty() { Err(Mistake::NoTerms(operation)) } else { Ok(()) }
}

pub(super) fn of_lower(a: &Tally, stage: usize) -> Result<(), Mistake> {
    if a.stage <= stage { Ok(()) } else { Err(Mistake::Raised { from: a.stage, to: stage }) }
}

pub(super) fn of_sum_of_products(a: &[Tally], b: &[Tally]) -> Result<(), Mistake> {
    check_some("sum_of_products", a)?;
    Mistake::check_len("the length of the second list of `sum_of_products`", b.len(), a.len())
}

pub(super) fn of_sum_of_plain_products(
    ring: Ring,
    terms: &[Tally],
    factors: &[Tally],
    packing: Packing,
) -> Result<(), Mistake> {
    check_some("sum_of_plain_products", terms)?;
    let what = "the number of factors of `sum_of_plain_products`";
    Mistake::check_len(what, factors.len(), terms.len())?;
    let (what, capacity) = ("a factor of `sum_of_plain_products`", packing.capacity(ring));
    factors.iter().try_for_each(|factor| Mistake::check_fits(what, factor.len, capacity))
}

pub(super) fn of_linear_combinations(terms: &[Tally], scalars: &Tally) -> Result<(), Mistake> {
    check_some("linear_combinations", terms)?;
    Mistake::check_rows("linear_combinations", scalars.len, terms.len())
}

pub(super) fn of_bilinear_form(
    ring: Ring,
    giants: &[Tally],
    lanes: &[Tally],
    babies: &[Tally],
) -> Result<(), Mistake> {
    [giants, babies].into_iter().try_for_each(|terms| check_some("bilinear_form", terms))?;
    if !lanes.len().is_power_of_two() || lanes.len() > ring.max_lanes() {
        return Err(Mistake::Lanes { found: lanes.len(), most: ring.max_lanes() });
    }
    let (what, len) = ("the length of a later lane of `bilinear_form`", lanes[0].len);
    lanes.iter().try_for_each(|lane| Mistake::check_len(what, lane.len, len))?;
    Mistake::check_rows("bilinear_form", len, giants.len() * babies.len())
}

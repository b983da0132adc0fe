//! Horner's rule with one change each: rotations, which the planner must serve, and mistakes, which it
//! must name.

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::{
    Batch, CircuitKind, EncryptedVector, Found, Masks, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::Evaluator;

use super::circuits::horner::Horner;
use super::*;

const ROTATES: u8 = 0;
const EVALUATES_A_PACKED_VECTOR: u8 = 1;
const HAS_RAGGED_SCALARS: u8 = 2;
const FOLDS_TOO_LITTLE: u8 = 3;
const ENCODES_TOO_MUCH: u8 = 4;
const SENDS_TOO_FEW_MASKS: u8 = 5;
const FORGETS_A_COLUMN: u8 = 6;
const PREPARES_TOO_LITTLE: u8 = 7;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Changed<const CHANGE: u8> {
    horner: Horner,
    slots: usize,
}

impl<const CHANGE: u8, E: Evaluator> Steps<E> for Changed<CHANGE> {
    fn encode(&self, field: &Field, y: &Poly) -> Vec<Poly> {
        let mut plaintexts = Steps::<E>::encode(&self.horner, field, y);
        plaintexts.extend((CHANGE == ENCODES_TOO_MUCH).then(|| y.clone()));
        plaintexts
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        let p_r = Steps::<E>::prepare(&self.horner, field, x, n);
        if CHANGE == PREPARES_TOO_LITTLE { p_r.slice(0..n) } else { p_r }
    }

    fn reduce(
        &self,
        fhe: &E,
        p_r: &E::Clear,
        mut inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        if CHANGE == ROTATES {
            inputs[0] = fhe.lower(&fhe.rotate(&inputs[0], 1)?, 1)?;
            let e = self.horner.reduce(fhe, p_r, inputs, blind)?;
            return Ok(vec![fhe.rotate(&e[0], self.slots - 1)?]);
        }
        if CHANGE == HAS_RAGGED_SCALARS {
            fhe.linear_combinations(&vec![inputs[0].clone(); 2], &p_r.slice(0..5))?;
        }
        self.horner.reduce(fhe, p_r, inputs, blind)
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        let mut masks = Steps::<E>::masks(&self.horner, field, reply, rng);
        if CHANGE == SENDS_TOO_FEW_MASKS {
            masks.under_lhe = masks.under_lhe.slice(0..1);
        }
        masks
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        let h = Steps::<E>::fold(&self.horner, field, replies);
        if CHANGE == FOLDS_TOO_LITTLE { h.slice(1..h.len()) } else { h }
    }

    fn map(
        &self,
        field: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        match CHANGE {
            EVALUATES_A_PACKED_VECTOR => k.evaluate(batch.points)?.multiply(batch.columns),
            FORGETS_A_COLUMN => k.subtract_from(h)?.multiply(&batch.columns[1..]),
            _ => Steps::<E>::map(&self.horner, field, h, k, batch),
        }
    }

    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        Steps::<E>::union(&self.horner, field, returned, rng)
    }
}

impl<const CHANGE: u8> Sizing for Changed<CHANGE> {
    fn name() -> &'static str {
        "changed"
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        let changed = |horner| Self { horner, slots: ring.slots() };
        Horner::candidates(config, ring).into_iter().map(changed).collect()
    }

    fn outline(&self, config: &Config) -> Outline {
        self.horner.outline(config)
    }
}

/// `check` also holds the length of the sender's key to the plan's.
#[test]
fn a_circuit_that_rotates_gets_its_keys_and_is_charged_for_them() {
    let (rotating, config) = (CircuitKind::new::<Changed<ROTATES>>(), secure(ONE_FAST, 2, 4));
    let plan = Plan::with_circuit(&config, rotating).unwrap();
    assert_eq!(plan.rotations(), [1, plan.fhe().ring().slots() - 1]);
    let saved = Plan::from_json_with_circuit(&plan.to_json(), rotating).unwrap();
    check(&saved, &numbers(0..2), &numbers(1..5));
    testing::check_plan(&Plan::with_circuit(&toy(ONE_FAST, 4, 4), rotating).unwrap()).unwrap();
}

/// The refusal, which must be the same for a plan and for a row, and under both linear schemes.
fn refusal<const CHANGE: u8>() -> String {
    let circuit = CircuitKind::new::<Changed<CHANGE>>();
    let refusals = [ONE_FAST, ONE_FAST_PAILLIER].map(|variant| {
        let mut config = toy(variant, 4, 4);
        (config.max_item_bytes, config.field) = (1, "769".parse().ok());
        let of_plan = Plan::with_circuit(&config, circuit).unwrap_err();
        [of_plan, compare_with(&config, u64::MAX, &[circuit]).unwrap_err()].map(|e| e.to_string())
    });
    let mut distinct = BTreeSet::from_iter(refusals.concat());
    assert_eq!(distinct.len(), 1, "{distinct:?}");
    distinct.pop_first().unwrap()
}

#[test]
fn a_mistake_is_refused_when_planning_with_its_step_and_both_lengths() {
    for (refusal, step, cause) in [
        (refusal::<EVALUATES_A_PACKED_VECTOR>(), "Map", "`vector_layout`, which is Packed"),
        (refusal::<HAS_RAGGED_SCALARS>(), "Reduce", "5 scalars, which are not whole rows of 2"),
        (refusal::<FOLDS_TOO_LITTLE>(), "Map", "`subtract_from`, is 3, and must be 4"),
        (refusal::<ENCODES_TOO_MUCH>(), "Encode", "`encode` is 2, and must be 1"),
        (refusal::<SENDS_TOO_FEW_MASKS>(), "Reduce", "is 1, and must be 4"),
        (refusal::<FORGETS_A_COLUMN>(), "Map", "`multiply` is 1, and must be 2"),
    ] {
        assert!(
            refusal.starts_with(&format!("a mistake in {step}: ")) && refusal.ends_with(cause),
            "{refusal}"
        );
    }
}

#[test]
fn a_mistake_in_prepare_is_named_by_the_run() {
    let plan = Plan::with_circuit(
        &toy(ONE_FAST, 4, 4),
        CircuitKind::new::<Changed<PREPARES_TOO_LITTLE>>(),
    );
    let refusal = run(&plan.unwrap(), &["a"], &["b"]).unwrap_err().to_string();
    assert!(refusal.ends_with("Prepare: the length of what `prepare` returns is 4, and must be 5"));
}

//! Horner's rule with one change each: rotations, which the planner must serve, and mistakes, which it
//! must name.

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::{
    Batch, CircuitKind, EncryptedVector, Found, Masks, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Poly};
use upsu::scheme::Evaluator;

use super::circuits::horner::Horner;
use super::*;

const ROTATES: u8 = 0;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Changed<const CHANGE: u8> {
    horner: Horner,
    slots: usize,
}

impl<const CHANGE: u8, E: Evaluator> Steps<E> for Changed<CHANGE> {
    fn encode(&self, field: &Field, y: &Poly) -> Vec<Poly> {
        Steps::<E>::encode(&self.horner, field, y)
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        Steps::<E>::prepare(&self.horner, field, x, n)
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
        self.horner.reduce(fhe, p_r, inputs, blind)
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Steps::<E>::masks(&self.horner, field, reply, rng)
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        Steps::<E>::fold(&self.horner, field, replies)
    }

    fn map(
        &self,
        field: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        Steps::<E>::map(&self.horner, field, h, k, batch)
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

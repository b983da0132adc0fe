//! What is deprecated still works.

#![allow(deprecated)]

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::{Circuit, CircuitKind, Outline};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::{Bgv, BgvLhe, Evaluator};

use super::*;

/// For a receiver with one item, `P_R(y)` is `y` plus a constant. All else is the trait's default.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct OneItem {
    batch: usize,
}

impl Circuit for OneItem {
    fn name() -> &'static str {
        "one-item"
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        vec![Self { batch: config.sender_bound.min(ring.slots()) }]
    }

    fn outline(&self, config: &Config) -> Outline {
        Outline::new(config, self.batch, vec![0])
    }

    fn encode(&self, _: &Field, points: &Poly) -> Vec<Poly> {
        vec![points.clone()]
    }

    fn reduce<E: Evaluator>(
        &self,
        e: &E,
        p_r: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        e.linear_combinations(&[e.unit(0)?, inputs[0].clone()], p_r)
    }

    fn fold(&self, _: &Field, replies: &[Poly]) -> Poly {
        replies[0].slice(0..self.batch)
    }
}

#[test]
fn a_circuit_in_one_trait_is_planned_saved_and_run() {
    let plan = Plan::with_circuit(&toy(ONE_FAST, 1, 2), CircuitKind::of::<OneItem>()).unwrap();
    testing::check_plan(&plan).unwrap();
    assert!(plan.to_json().contains(r#""batch": 2"#));

    let (fhe, lhe) = (Bgv::new(&plan).unwrap(), BgvLhe::new(&plan).unwrap());
    let session = Session::with_circuit::<OneItem>(&plan, fhe, lhe).unwrap();
    assert_eq!(session.run(&["a"], &["a", "b"], |_| {}).unwrap().new_items, [b"b"]);
}

#[test]
fn a_plan_knows_whether_it_is_of_the_first_release() {
    let is_of_first = |variant| Plan::new(&toy(variant, 4, 2)).unwrap().is_of_first_release();
    assert_eq!([ONE_FAST, LINEAR].map(is_of_first), [true, false]);
}

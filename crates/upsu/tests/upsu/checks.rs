//! The exported checks pass for all our circuits, and fail for one that is broken.

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::{
    Batch, CircuitKind, EncryptedVector, Found, Masks, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::Evaluator;
use upsu::testing::{Failure, check_circuit, check_plan};

use super::circuits::horner::Horner;
use super::*;

#[test]
fn each_of_our_circuits_passes() {
    for variant in circuit::variants().into_iter().filter(|variant| variant.lhe == LheKind::Bgv) {
        check_circuit(variant.circuit).unwrap_or_else(|failure| panic!("{variant}: {failure}"));
    }
}

/// These are large enough for every table of powers, and for several groups and stretches.
#[test]
fn counts_match_a_real_run() {
    for variant in variants().filter(|variant| variant.2 == LheKind::Bgv) {
        let (n, m) = match variant {
            (_, Schedule::Fast | Schedule::Linear | Schedule::Reciprocal, _) => (2000, 8),
            (Protocol::One, ..) => (100, 8),
            (_, Schedule::Slots, _) => (40, 6),
            _ => (12, 3),
        };
        let mut config = toy(variant, n, m);
        (config.receiver_bound, config.sender_bound, config.max_item_bytes) = (n, m, 2);
        let checked = check_plan(&Plan::new(&config).unwrap());
        checked.unwrap_or_else(|failure| panic!("{variant:?}: {failure}"));
    }
}

const FORGETS_AN_ITEM: u8 = 0;
const MASKS_TWO_SLOTS_ALIKE: u8 = 1;
const LEAVES_SPARE_SLOTS_BARE: u8 = 2;
const DOES_MORE_THAN_IT_COUNTS: u8 = 3;
const LETS_PADDING_SHOW: u8 = 4;

/// Horner's rule with one flaw.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Broken<const FLAW: u8>(Horner);

impl<const FLAW: u8, E: Evaluator> Steps<E> for Broken<FLAW> {
    fn encode(&self, field: &Field, y: &Poly) -> Vec<Poly> {
        Steps::<E>::encode(&self.0, field, y)
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        let first = if FLAW == FORGETS_AN_ITEM { x.len().min(1) } else { 0 };
        Steps::<E>::prepare(&self.0, field, x.slice(first..x.len()), n)
    }

    fn reduce(
        &self,
        fhe: &E,
        p_r: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        blind: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let is_real = std::any::type_name::<E>().contains("bgv");
        if FLAW == DOES_MORE_THAN_IT_COUNTS && is_real {
            fhe.multiply(&inputs[0], &inputs[0])?;
        }
        self.0.reduce(fhe, p_r, inputs, blind)
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        let drawn = field.random(reply.capacity, rng);
        let k = Steps::<E>::fold(self, field, std::slice::from_ref(&drawn));
        let mask = match FLAW {
            MASKS_TWO_SLOTS_ALIKE => drawn.gather(drawn.len(), |slot| Some(slot.max(1))),
            LEAVES_SPARE_SLOTS_BARE => k,
            _ => drawn,
        };
        let k = Steps::<E>::fold(self, field, std::slice::from_ref(&mask));
        Masks::new(vec![mask], k)
    }

    fn fold(&self, field: &Field, replies: &[Poly]) -> Poly {
        Steps::<E>::fold(&self.0, field, replies)
    }

    fn map(
        &self,
        field: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        let mut columns = batch.columns.to_vec();
        if FLAW == LETS_PADDING_SHOW {
            let is_padding = field.sub(&field.ones(h.len()), &columns[0]);
            columns[1] = field.add(&columns[1], &is_padding);
        }
        k.subtract_from(h)?.multiply(&columns)
    }

    fn union(&self, field: &Field, returned: &[Poly], rng: &mut SecretRng) -> Found {
        Steps::<E>::union(&self.0, field, returned, rng)
    }
}

impl<const FLAW: u8> Sizing for Broken<FLAW> {
    fn name() -> &'static str {
        "broken"
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        Horner::candidates(config, ring).into_iter().map(Self).collect()
    }

    fn outline(&self, config: &Config) -> Outline {
        self.0.outline(config)
    }
}

#[test]
fn each_flaw_is_named() {
    fn failure<const FLAW: u8>() -> Failure {
        check_circuit(CircuitKind::new::<Broken<FLAW>>()).unwrap_err()
    }
    assert!(matches!(failure::<FORGETS_AN_ITEM>(), Failure::WrongUnion(_)));
    assert!(matches!(failure::<MASKS_TWO_SLOTS_ALIKE>(), Failure::Masks));
    assert!(matches!(failure::<LEAVES_SPARE_SLOTS_BARE>(), Failure::Masks));
    assert!(matches!(failure::<DOES_MORE_THAN_IT_COUNTS>(), Failure::Counts("Reduce")));
    assert!(matches!(failure::<LETS_PADDING_SHOW>(), Failure::SharedItemShows));
}

//! A circuit and a computation from outside the crate.

#[path = "../../examples/horner.rs"]
pub(super) mod horner;

/// Our own circuits build here too, so they use nothing that is private.
#[allow(dead_code, unused_imports, reason = "they are only built")]
#[path = "../../src/circuit"]
mod ours {
    mod fast;
    mod linear;
    mod paper;
    mod reciprocal;
    mod slots;
}

use horner::Horner;
use upsu::bgv::{Context, Ring, SecretKey};
use upsu::circuit::CircuitKind;
use upsu::counting::Counting;
use upsu::scheme::{Bgv, BgvLhe, Evaluator};

use super::*;

#[test]
fn the_example_is_exact_at_128_bits() {
    horner::main().unwrap();
}

#[test]
fn a_custom_row_has_its_own_name_counts_and_claim() {
    let mut config = toy(ONE_PAPER, 8, 4);
    config.lhe = LheKind::Paillier;
    let rows = compare_with(&config, u64::MAX, &[CircuitKind::new::<Horner>()]).unwrap();
    let (row, ours) = rows.split_last().unwrap();
    assert_eq!(ours, compare(&config, u64::MAX).unwrap());
    assert_eq!(
        (row.circuit, row.schedule, row.lhe),
        (Some("horner"), Schedule::Custom, config.lhe)
    );
    assert_eq!((row.reduce.depth, row.claimed_depth, row.reduce.key_switches), (8, Some(8), 8));
    assert_eq!(row.plan.as_ref().unwrap().circuit.as_deref(), Some("horner"));
}

#[test]
fn a_custom_plan_is_saved_and_runs_on_any_schemes() {
    let horner = CircuitKind::new::<Horner>();
    let json = Plan::with_circuit(&toy(ONE_FAST, 8, 4), horner).unwrap().to_json();
    assert!(matches!(Plan::from_json(&json), Err(Error::NoSchedule { .. })));
    let plan = Plan::from_json_with_circuit(&json, horner).unwrap();
    assert!(!compat::follows_from_config(&plan));
    check(&plan, &numbers(0..8), &numbers(6..10));

    let schemes = |plan| (Bgv::new(plan).unwrap(), BgvLhe::new(plan).unwrap());
    let (fhe, lhe) = schemes(&plan);
    assert!(Session::new(&plan, fhe.clone(), lhe.clone()).is_err());
    let session = Session::with_steps::<Horner>(&plan, fhe, lhe).unwrap();
    assert_eq!(session.run(&["a"], &["a", "b"], |_| {}).unwrap().new_items, [b"b"]);

    let other = Plan::new(&toy(ONE_FAST, 8, 4)).unwrap();
    let (fhe, lhe) = schemes(&other);
    assert!(Session::with_steps::<Horner>(&other, fhe, lhe).is_err());
}

/// `x^8 + x`.
fn function<E: Evaluator>(e: &E, x: &E::Ciphertext) -> Result<E::Ciphertext, E::Error> {
    e.add(&(0..3).try_fold(x.clone(), |power, _| e.multiply(&power, &power))?, x)
}

#[test]
fn any_function_runs_on_the_chain_that_was_fitted_to_its_count() {
    let counting = Counting::new(Ring::new(128, 257, 1).unwrap());
    let Ok(output) = function(&counting, &counting.input(0));
    let record = counting.finish(&[output]);
    assert_eq!((record.depth, record.levels(), record.inputs, record.outputs), (3, 3, 1, 1));
    assert!(matches!(record.fit(Security::Bits128), Err(Error::Unfit(_))));

    let context = Context::new(record.fit(Security::Toy).unwrap()).unwrap();
    let rng = &mut coins(1);
    let secret = SecretKey::generate(&context, rng);
    let e = upsu::bgv::Evaluator::new(secret.public_key(0, &[], rng).unwrap());
    let three = context.encode(&context.field().poly([[3]]).unwrap()).unwrap();
    let output = function(&e, &secret.encrypt(&three, 3, rng).unwrap()).unwrap();
    assert_eq!(e.counts(), record.counts);
    assert!(output.noise_bound() <= record.output_noise);
    let plaintext = secret.decrypt_flooded(&e.flood(&output, rng).unwrap()).unwrap();
    assert_eq!(context.decode(&plaintext).unwrap().get(0), [(6561 + 3) % 257]);
}

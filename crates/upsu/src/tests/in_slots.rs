//! The rings with a polynomial in each slot, and the circuits on them, against each slot alone.

use proptest::prelude::*;
use upsu_bgv::{Context, Ring, SecretKey, Security, Spec};
use upsu_polyalg::{Poly, PolyModule, Sequence, naive};

use crate::circuit::parts::in_slots::{ClearInSlots, InSlots, SlotPoly};
use crate::circuit::{Steps, registry};
use crate::counting::{Counting, Tally};
use crate::evaluator::Evaluator;
use crate::evaluator::schoolbook;
use crate::{Config, Protocol, Schedule, SecretRng};

proptest! {
    #![proptest_config(upsu_proptest::seeded(32))]

    #[test]
    fn products_in_slots(
        (characteristic, degree) in prop::sample::select(vec![(257, 1), (31, 2), (7, 4)]),
        (a_len, b_len, start, count) in (1..7usize, 1..7usize, 0..8usize, 1..9usize),
        log_width in 0..3u32,
        seed: u64,
    ) {
        let mut spec = Spec::new(Ring::new(32, characteristic, degree).unwrap(), 1);
        (spec.max_transform, spec.security) = (16, Security::Insecure);
        let context = Context::new(spec.validate().unwrap()).unwrap();
        let (field, slots) = (context.field(), spec.ring.slots());
        let rng = &mut SecretRng::insecure_from_seed(seed);
        let key = SecretKey::generate(&context, rng);
        let e = upsu_bgv::Evaluator::new(key.public_key(0, &[], rng).unwrap());

        let (width, wanted) = (1 << log_width, start..start + count);
        let (a, b) = (field.random(a_len * width, rng), field.random(b_len * slots, rng));
        let column = |rows: &Poly, width: usize, slot: usize| {
            rows.gather(rows.len() / width, |i| Some(i * width + slot % width))
        };
        let expected: Vec<_> = (0..slots)
            .map(|s| naive::mul(field, &column(&a, width, s), &column(&b, slots, s)).slice(wanted.clone()))
            .collect();
        let check = |rows: &[Poly]| {
            for (s, expected) in expected.iter().enumerate() {
                let found = column(&field.concat(rows), slots, s);
                prop_assert_eq!(found.reveal(), expected.reveal(), "slot {}", s);
            }
            Ok(())
        };

        let (a, b) = (SlotPoly::from_rows(&a, width), SlotPoly::from_rows(&b, slots));
        let Ok(clear) = ClearInSlots(field).mul_clear(&a, &b, wanted.clone());
        check(clear.coefficients())?;

        let encrypt = |row| key.encrypt(&context.encode(row).unwrap(), 1, rng).unwrap();
        let b = e.polynomial(b.coefficients().iter().map(encrypt).collect());
        let fast = InSlots(&e).mul_clear(&a, &b, wanted.clone());
        for product in [fast, schoolbook::mul_in_slots(&e, a.coefficients(), &b, wanted)] {
            let coefficients = e.coefficients(&product.unwrap()).unwrap();
            prop_assert!(coefficients.iter().all(|c| c.level() == 1));
            let decrypt = |c| context.decode(&key.decrypt(c).unwrap()).unwrap();
            check(&Vec::from_iter(coefficients.iter().map(decrypt)))?;
        }
    }
}

/// The planner keeps one candidate, but the others have many short turns. The larger set gets the
/// longer hint.
#[test]
fn every_candidate_folds_to_the_remainders_or_the_values() {
    let (ring, rng) = (Ring::new(64, 7, 8).unwrap(), &mut SecretRng::insecure_from_seed(1));
    for (protocol, n) in
        [Protocol::Two, Protocol::Three].into_iter().flat_map(|p| [(p, 128), (p, 1024)])
    {
        let sizes = Config { security: crate::Security::Toy, ..Config::for_sizes(n, 4) };
        let config = Config { protocol, schedule: Schedule::Slots, batch: Some(3), ..sizes };
        let kind = registry::kind(&config).unwrap();
        let candidates = (kind.candidates)(&config, ring);
        assert_eq!(candidates.len() > 3, n == 128);
        for circuit in candidates {
            let (counting, outline) = (Counting::new(ring), circuit.outline(&config));
            let inputs = outline.input_stages.iter().map(|&stage| counting.input(stage)).collect();
            let [prepared, blind] = [outline.prepared_len, 0].map(Tally::clear);
            let Ok(replies) = Steps::reduce(&*circuit, &counting, &prepared, inputs, blind);
            let parameters = counting.finish(&replies).fit(config.security).unwrap();
            let (top, context) = (parameters.depth(), Context::new(parameters).unwrap());
            let (field, key) = (context.field(), SecretKey::generate(&context, rng));
            let e = upsu_bgv::Evaluator::new(key.public_key(0, &[], rng).unwrap());

            // Two groups of three.
            let steps: &dyn Steps<upsu_bgv::Evaluator> = &*circuit;
            let (roots, points) = (field.random(n, rng), field.random(6, rng));
            let encrypt = |(values, stage): (Poly, &usize)| {
                key.encrypt(&context.encode(&values).unwrap(), top - stage, rng).unwrap()
            };
            let inputs = steps.encode(field, &points).into_iter().zip(&outline.input_stages);
            let (inputs, p_r) = (inputs.map(encrypt).collect(), field.from_roots(&roots));
            let prepared = steps.prepare(field, roots, n);
            let replies = steps.reduce(&e, &prepared, inputs, field.zeros(0)).unwrap();
            let decrypt = |c| context.decode(&key.decrypt(c).unwrap()).unwrap();
            let folded = steps.fold(field, &Vec::from_iter(replies.iter().map(decrypt)));

            for group in 0..2 {
                let [folded, points] =
                    [&folded, &points].map(|v| v.gather(3, |i| Some(2 * i + group)));
                let expected = match protocol {
                    Protocol::Two => naive::remainder(field, &p_r, &field.from_roots(&points)),
                    _ => field.evaluate(&p_r, &points),
                };
                assert_eq!(folded.reveal(), expected.reveal(), "{circuit:?}");
            }
        }
    }
}

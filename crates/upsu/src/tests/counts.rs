//! The counting back end against the known depths, and against real BGV.

use upsu_bgv::{Counts, Ring};
use upsu_polyalg::{Field, Hints, Sequence, evaluate_by_remainders};

use crate::circuit::builtin;
use crate::counting::{Counting, Tally};
use crate::scheme::{Bgv, BgvLhe, Evaluator, Fhe, Lhe};
use crate::{Config, Operations, Plan, Protocol, Schedule, SecretRng, Security, compare};

fn ring() -> Ring {
    Ring::new(32768, 6143, 32).unwrap()
}

/// The depth of the paper's schedule of a protocol, with or without its hints.
fn depth(protocol: Protocol, hints: bool, n: usize, m: usize) -> usize {
    let sizes = Config { receiver_bound: n, ..Config::for_sizes(n, m) };
    let config = Config { protocol, schedule: Schedule::Paper, ..sizes };
    let kind = builtin::kind(&config).unwrap();
    let mut circuit = (kind.candidates)(&config, ring()).remove(0);
    if !hints {
        circuit = (kind.without_hints)(&*circuit).unwrap();
    }
    let (e, outline) = (Counting::new(ring()), circuit.outline(&config));
    let inputs = outline.input_stages.iter().map(|&stage| e.input(stage)).collect();
    let Ok(replies) =
        (kind.count)(&*circuit, &e, &Tally::clear(outline.prepared_len), inputs, Tally::clear(0));
    e.finish(&replies).depth
}

/// F.MEv as in the paper's figure: with `U`, but without `P_S`.
fn depth_with_inverse_only(n: usize, m: usize) -> usize {
    let e = Counting::new(ring());
    let [points, inverse] = [(); 2].map(|()| e.polynomial(vec![e.input(0); m]));
    let hints = Hints::new(None, Some(&inverse));
    let Ok(values) = evaluate_by_remainders(&e, &Tally::clear(n + 1), &points.constants(), hints);
    e.finish(&values).depth
}

#[test]
fn depths_match_the_errata() {
    // F.BSMEv; mod_F without and with U; F.MEv without hints, with U, and with U and P_S. The fourth
    // and fifth figure count the product by V_0 = 1, which we never make.
    for (log_n, log_m, expected) in [
        (20, 10, [21, 41, 21, 60, 51, 40]),
        (16, 10, [17, 33, 13, 52, 43, 36]),
        (10, 3, [11, 21, 15, 26, 24, 20]),
    ] {
        let (n, m) = (1 << log_n, 1 << log_m);
        let counted = [
            depth(Protocol::One, true, n, m),
            depth(Protocol::Two, false, n, m),
            depth(Protocol::Two, true, n, m),
            depth(Protocol::Three, false, n, m) + 1,
            depth_with_inverse_only(n, m) + 1,
            depth(Protocol::Three, true, n, m),
        ];
        assert_eq!(counted, expected);
    }
    for n in 2..300usize {
        let log_n = n.next_power_of_two().ilog2() as usize;
        assert_eq!(depth(Protocol::One, true, n, 1), log_n + 1);
    }
}

#[test]
fn counts_match_a_real_run() {
    use {Protocol::*, Schedule::*};
    for (protocol, schedule, n, m) in [
        (One, Fast, 5000, 8),
        (One, Paper, 100, 8),
        (Two, Fast, 2000, 8),
        (Two, Paper, 40, 5),
        (Three, Paper, 30, 7),
        (Two, Slots, 300, 100),
        (Three, Slots, 300, 100),
    ] {
        let sizes = Config { receiver_bound: n, sender_bound: m, ..Config::for_sizes(n, m) };
        let plan =
            Plan::new(&Config { protocol, schedule, security: Security::Toy, ..sizes }).unwrap();
        let (circuit, rng) = (plan.circuit(), &mut SecretRng::insecure_from_seed(1));
        let field = Field::new(plan.field().characteristic, plan.field().degree).unwrap();
        let points = field.random(plan.batch_len(), rng);
        let rows = compare(plan.config(), u64::MAX).unwrap();
        let row =
            rows.iter().find(|row| (row.protocol, row.schedule) == (protocol, schedule)).unwrap();
        let check = |real: Counts, counted: Operations| {
            let real = [real.ciphertext_products, real.scalar_products, real.key_switches];
            let counted =
                [counted.ciphertext_products, counted.scalar_products, counted.key_switches];
            assert_eq!(
                real.map(|count| count * plan.instances() as u64),
                counted,
                "{protocol} {schedule}"
            );
            assert!(counted[1] > 0);
        };

        let fhe = Bgv::new(&plan).unwrap();
        let (key, public) = fhe.generate_keys(rng).unwrap();
        let evaluator = fhe.read_public_key(&public).unwrap();
        let stages = &plan.outline().input_stages;
        let inputs =
            circuit.encode(&field, &points).into_iter().zip(stages).map(|(values, &stage)| {
                fhe.read(&fhe.encrypt(&key, &values, plan.packing(), stage, rng).unwrap(), stage)
                    .unwrap()
            });
        let (inputs, prepared) =
            (inputs.collect(), circuit.prepare(&field, field.random(n, rng), n));
        let replies =
            (plan.kind().on_bgv)(circuit, &evaluator, &prepared, inputs, field.zeros(0)).unwrap();
        assert_eq!(
            (replies.len(), replies.iter().map(|c| c.level()).min()),
            (plan.replies(), Some(0))
        );
        check(evaluator.counts(), row.reduce);

        let lhe = BgvLhe::new(&plan).unwrap();
        let (key, public) = lhe.generate_keys(rng).unwrap();
        let public = lhe.read_public_key(&public).unwrap();
        let mut masks = lhe.read(&public, &lhe.encrypt(&key, &points, rng).unwrap()).unwrap();
        if protocol == Two {
            masks = lhe.evaluate(&public, masks, &points).unwrap();
        }
        lhe.multiply(&public, &masks, &vec![points; plan.columns()]).unwrap();
        check(public.counts(), row.map);
    }
}

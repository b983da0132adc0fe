//! The counting back end against the known depths, and against real BGV.

use upsu_bgv::{Counts, Ring};
use upsu_polyalg::{Field, Hints, Sequence, evaluate_by_remainders};

use super::chain::Work;
use crate::circuit::{Blocks, Circuit, Unpacked};
use crate::scheme::counting::{Counting, Tally};
use crate::scheme::{Bgv, BgvLhe, Evaluator, Fhe, Lhe};
use crate::{Config, Plan, Protocol, Schedule, SecretRng, Security};

fn ring() -> Ring {
    Ring::new(32768, 6143, 32).unwrap()
}

fn depth(circuit: Circuit, n: usize) -> usize {
    Work::Reduce(circuit, n).count(ring(), Vec::new()).depth
}

/// F.MEv as in the paper's figure: with `U`, but without `P_S`.
fn depth_with_inverse_only(n: usize, m: usize) -> usize {
    let e = Counting::new(ring(), 0.0, Vec::new());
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
        let [bare, hinted] = [false, true].map(|use_hints| Unpacked { m, use_hints });
        let counted = [
            depth(Circuit::Blocks(Blocks::new(n, m)), n),
            depth(Circuit::Remainder(bare.clone()), n),
            depth(Circuit::Remainder(hinted.clone()), n),
            depth(Circuit::RemainderTree(bare), n) + 1,
            depth_with_inverse_only(n, m) + 1,
            depth(Circuit::RemainderTree(hinted), n),
        ];
        assert_eq!(counted, expected);
    }
    for n in 2..300usize {
        let log_n = n.next_power_of_two().ilog2() as usize;
        assert_eq!(depth(Circuit::Blocks(Blocks::new(n, 1)), n), log_n + 1);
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
    ] {
        let sizes = Config { receiver_bound: n, sender_bound: m, ..Config::for_sizes(n, m) };
        let plan =
            Plan::new(&Config { protocol, schedule, security: Security::Toy, ..sizes }).unwrap();
        let (circuit, rng) = (plan.circuit(), &mut SecretRng::insecure_from_seed(1));
        let field = Field::new(plan.field().characteristic, plan.field().degree).unwrap();
        let points = field.random(plan.batch_len(), rng);
        let [_, reduce, map] = plan.design.operations();
        let check = |real: Counts, counted: super::Operations| {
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
        let inputs = circuit.inputs(&field, &points).into_iter().zip(circuit.input_stages()).map(
            |(values, stage)| {
                fhe.read(&fhe.encrypt(&key, &values, circuit.packing(), stage, rng).unwrap(), stage)
                    .unwrap()
            },
        );
        let (inputs, prepared) =
            (inputs.collect(), circuit.prepare(&field, &field.random(n, rng), n));
        let replies = circuit.reduce(&evaluator, &prepared, inputs, field.zeros(0)).unwrap();
        assert_eq!(
            (replies.len(), replies.iter().map(|c| c.level()).min()),
            (plan.replies(), Some(0))
        );
        check(evaluator.counts(), reduce);

        let lhe = BgvLhe::new(&plan).unwrap();
        let (key, public) = lhe.generate_keys(rng).unwrap();
        let public = lhe.read_public_key(&public).unwrap();
        let mut masks = lhe.read(&public, &lhe.encrypt(&key, &points, rng).unwrap()).unwrap();
        if circuit.sender_evaluates() {
            masks = lhe.evaluate(&public, masks, &points).unwrap();
        }
        lhe.multiply(&public, &masks, &vec![points; plan.columns()]).unwrap();
        check(public.counts(), map);
    }
}

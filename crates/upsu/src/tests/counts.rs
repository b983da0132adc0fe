//! The counting back end against the known depths.

use upsu_bgv::Ring;
use upsu_polyalg::{Hints, Sequence, evaluate_by_remainders};

use crate::circuit::{Steps, registry};
use crate::counting::{Counting, Tally};
use crate::scheme::Evaluator;
use crate::{Config, Protocol, Schedule};

fn ring() -> Ring {
    Ring::new(32768, 6143, 32).unwrap()
}

/// The depth of the paper's schedule of a protocol, with or without its hints.
fn depth(protocol: Protocol, hints: bool, n: usize, m: usize) -> usize {
    let sizes = Config { receiver_bound: n, ..Config::for_sizes(n, m) };
    let config = Config { protocol, schedule: Schedule::Paper, ..sizes };
    let kind = registry::kind(&config).unwrap();
    let mut circuit = (kind.candidates)(&config, ring()).remove(0);
    if !hints {
        circuit = circuit.without_hints().unwrap();
    }
    let (e, outline) = (Counting::new(ring()), circuit.outline(&config));
    let inputs = outline.input_stages.iter().map(|&stage| e.input(stage)).collect();
    let Ok(replies) =
        Steps::reduce(&*circuit, &e, &Tally::clear(outline.prepared_len), inputs, Tally::clear(0));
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

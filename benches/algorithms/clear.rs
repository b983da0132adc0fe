//! In the clear, against the definitions in the `naive` modules. Those are written to be read and
//! are not tuned, so a tuned schoolbook method would be overtaken later.

use std::cell::LazyCell;
use std::fmt::Debug;
use std::slice;

use criterion::{BenchmarkId, Criterion};
use upsu::SecretRng;
use upsu::ntt::{self, Modulus, NttPlan, Wrap};
use upsu::polyalg::{
    Field, Hints, Poly, Sequence, evaluate_by_remainders, evaluate_transposed, inverse_series,
    naive, remainder,
};

use crate::problem::Problem;

const PRIME: u64 = 998_244_353;
/// Few enough elements to try each for a root.
const SMALL_PRIME: u64 = 12_289;
const SIZES: [usize; 5] = [2, 8, 32, 128, 512];

fn problem(m: usize) -> Problem {
    Problem::new(&Field::new(PRIME, 1).unwrap(), m)
}

fn compare<I, O: PartialEq + Debug>(
    c: &mut Criterion,
    name: &str,
    input: fn(usize) -> I,
    fast: fn(&I) -> O,
    naive: fn(&I) -> O,
) {
    let mut group = c.benchmark_group(format!("clear/{name}"));
    for m in SIZES {
        let input = LazyCell::new(|| {
            let input = input(m);
            assert_eq!(fast(&input), naive(&input));
            input
        });
        for (method, work) in [("fast", fast), ("naive", naive)] {
            group.bench_function(BenchmarkId::new(method, m), |b| {
                let input = LazyCell::force(&input);
                b.iter(|| work(input));
            });
        }
    }
    group.finish();
}

pub(crate) fn transform(c: &mut Criterion) {
    compare(
        c,
        "transform",
        |m| {
            let plan = NttPlan::new(Modulus::new(PRIME).unwrap(), m, Wrap::Cyclic).unwrap();
            (plan, problem(m).short.plane(0).to_vec())
        },
        |(plan, coefficients)| {
            let mut values = coefficients.clone();
            plan.forward(&mut values);
            values
        },
        |(plan, coefficients)| {
            ntt::naive::transform(plan.modulus(), coefficients, Wrap::Cyclic).unwrap()
        },
    );
}

pub(crate) fn polynomials(c: &mut Criterion) {
    on_any_back_end(c);
    in_the_clear_only(c);
}

/// Those that also run on ciphertexts, and the products that they stand on.
fn on_any_back_end(c: &mut Criterion) {
    let mut compare = |name, fast: fn(&Problem) -> Poly, naive: fn(&Problem) -> Poly| {
        compare(c, name, problem, fast, naive);
    };
    compare(
        "product",
        |p| p.field.mul(&p.short, &p.divisor),
        |p| naive::mul(&p.field, &p.short, &p.divisor),
    );
    compare(
        "from_roots",
        |p| p.field.from_roots(&p.points),
        |p| naive::from_roots(&p.field, &p.points),
    );
    compare(
        "inverse_series",
        |p| inverse_series(&p.field, &reversed_divisor(p), None, p.points.len()).unwrap(),
        |p| naive::inverse_series(&p.field, &reversed_divisor(p), p.points.len()),
    );
    compare(
        "remainder",
        |p| remainder(&p.field, &p.long, &p.divisor, None).unwrap(),
        |p| naive::remainder(&p.field, &p.long, &p.divisor),
    );
    compare(
        "l_mev",
        |p| p.field.concat(&evaluate_transposed(&p.field, &p.short, &p.tree).unwrap()),
        |p| naive::evaluate(&p.field, &p.short, &p.points),
    );
    compare(
        "f_mev",
        |p| {
            let points = p.points.constants();
            let Ok(values) = evaluate_by_remainders(&p.field, &p.long, &points, Hints::default());
            p.field.concat(&values)
        },
        |p| naive::evaluate(&p.field, &p.long, &p.points),
    );
}

fn in_the_clear_only(c: &mut Criterion) {
    compare(
        c,
        "div_rem",
        problem,
        |p| p.field.div_rem(&p.long, &p.short),
        |p| naive::div_rem(&p.field, &p.long, &p.short),
    );
    compare(
        c,
        "gcd",
        problem,
        |p| p.field.gcd(&p.divisor, &p.short),
        |p| naive::gcd(&p.field, &p.divisor, &p.short),
    );
    compare(
        c,
        "evaluate",
        problem,
        |p| p.field.evaluate(&p.short, &p.points),
        |p| naive::evaluate(&p.field, &p.short, &p.points),
    );
    compare(
        c,
        "interpolate",
        problem,
        |p| p.field.interpolate(&p.points, &p.short),
        |p| naive::interpolate(&p.field, &p.points, &p.short),
    );
    compare(
        c,
        "power_sums",
        problem,
        |p| p.field.power_sums(&p.points, slice::from_ref(&p.short), p.long.len()),
        |p| naive::power_sums(&p.field, &p.points, slice::from_ref(&p.short), p.long.len()),
    );
    compare(
        c,
        "shortest_recurrence",
        problem,
        |p| p.field.shortest_recurrence(&p.long),
        |p| naive::shortest_recurrence(&p.field, &p.long),
    );
    compare(
        c,
        "roots",
        |m| Problem::new(&Field::new(SMALL_PRIME, 1).unwrap(), m),
        |p| p.field.roots(&p.divisor, &mut SecretRng::insecure_from_seed(1)),
        |p| naive::roots(&p.field, &p.divisor),
    );
}

fn reversed_divisor(p: &Problem) -> Poly {
    p.divisor.reversed(p.divisor.len())
}

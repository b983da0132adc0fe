//! On BGV, with one ciphertext per coefficient, in a toy ring.
//!
//! Each method gets the chain that its own depth needs, as that is part of its cost. The naive forms
//! relinearise once for each sum of products, and the fast ones get no hints.

use std::cell::LazyCell;

use criterion::{BenchmarkId, Criterion};
use upsu::SecretRng;
use upsu::bgv::{
    Ciphertext, Context, EncryptedPoly, Error, Evaluator, Ring, SecretKey, Security, Spec,
};
use upsu::polyalg::{
    Hints, Poly, PolyRing, Sequence, evaluate_by_remainders, evaluate_transposed, naive, remainder,
};
use upsu::scheme::Evaluator as _;

use crate::problem::Problem;

type Ciphertexts = Result<Vec<Ciphertext>, Error>;

struct Method {
    /// The levels that it spends, given `log m`.
    depth: fn(usize) -> usize,
    run: fn(&Input) -> Ciphertexts,
}

pub(crate) fn polynomials(c: &mut Criterion) {
    compare(
        c,
        "product",
        &[4, 16, 64, 256, 1024],
        |p| p.field.mul(&p.short, &p.divisor),
        Method { depth: |_| 1, run: fast_product },
        Method { depth: |_| 1, run: schoolbook_product },
    );
    compare(
        c,
        "product_in_slots",
        &[4, 16, 64, 256],
        |p| p.field.mul(&p.short, &p.divisor),
        Method { depth: |_| 1, run: fast_product_in_slots },
        Method { depth: |_| 1, run: schoolbook_product_in_slots },
    );
    compare(
        c,
        "remainder",
        &[2, 4, 8, 16, 32, 64],
        |p| naive::remainder(&p.field, &p.long, &p.divisor),
        Method { depth: |log| 2 * log + 1, run: newton_remainder },
        Method { depth: |log| 1 << log, run: long_division },
    );
    compare(
        c,
        "l_mev",
        &[4, 16, 64, 256, 1024],
        |p| p.field.evaluate(&p.short, &p.points),
        Method { depth: |log| log + 1, run: transposed_tree },
        Method { depth: |_| 0, run: vandermonde_product },
    );
    compare(
        c,
        "f_mev",
        &[2, 4, 8, 16, 32, 64],
        |p| p.field.evaluate(&p.long, &p.points),
        Method { depth: |log| 4 * log, run: remainder_tree },
        Method { depth: |log| log + 1, run: point_by_point },
    );
}

fn compare(
    c: &mut Criterion,
    name: &str,
    sizes: &[usize],
    expected: fn(&Problem) -> Poly,
    fast: Method,
    naive: Method,
) {
    let mut group = c.benchmark_group(format!("encrypted/{name}"));
    for &m in sizes {
        for (label, method) in [("fast", &fast), ("naive", &naive)] {
            let input = LazyCell::new(|| {
                let input = Input::new(m, (method.depth)(m.ilog2() as usize)).unwrap();
                let result = (method.run)(&input).and_then(|result| input.decrypt(&result));
                assert_eq!(result.unwrap(), expected(&input.clear));
                input
            });
            group.bench_function(BenchmarkId::new(label, m), |b| {
                let input = LazyCell::force(&input);
                b.iter(|| (method.run)(input).unwrap());
            });
        }
    }
    group.finish();
}

/// A problem, and the encryptions of its parts.
struct Input {
    clear: Problem,
    /// The powers `y^0, ..., y^(m-1)` of each point in turn.
    vandermonde: Poly,
    secret: SecretKey,
    e: Evaluator,
    points: Vec<Ciphertext>,
    divisor: Vec<Ciphertext>,
    short: Vec<Ciphertext>,
}

impl Input {
    fn new(m: usize, depth: usize) -> Result<Self, Error> {
        let mut spec = Spec::new(Ring::new(256, 12289, 1)?, depth);
        // A coefficient of a product sums up to m terms.
        spec.level_bits.iter_mut().for_each(|bits| *bits += (m as f64).log2() + 2.0);
        (spec.max_transform, spec.security) = (4 * m, Security::Insecure);
        let (context, mut rng) =
            (Context::new(spec.validate()?)?, SecretRng::insecure_from_seed(2));
        let secret = SecretKey::generate(&context, &mut rng);
        let e = Evaluator::new(secret.public_key(0, &[], &mut rng)?);

        let (field, clear) = (context.field(), Problem::new(context.field(), m));
        let mut encrypt = |poly: &Poly| -> Ciphertexts {
            let one = |c: &Poly| secret.encrypt(&context.encode_repeated(c)?, depth, &mut rng);
            poly.constants().iter().map(one).collect()
        };
        let (points, divisor) = (encrypt(&clear.points)?, encrypt(&clear.divisor)?);
        let short = encrypt(&clear.short)?;
        let columns: Vec<_> = (0..m as u64).map(|j| field.pow_each(&clear.points, j)).collect();
        let vandermonde = field.concat(&columns).gather(m * m, |at| Some(at % m * m + at / m));
        Ok(Self { clear, vandermonde, secret, e, points, divisor, short })
    }

    fn decrypt(&self, all: &[Ciphertext]) -> Result<Poly, Error> {
        let one = |c| Ok(self.e.context().decode(&self.secret.decrypt(c)?)?.slice(0..1));
        Ok(self.clear.field.concat(&all.iter().map(one).collect::<Result<Vec<_>, Error>>()?))
    }

    fn flatten(&self, polys: &[EncryptedPoly]) -> Ciphertexts {
        Ok(self.e.each(polys, |poly| self.e.coefficients(poly))?.concat())
    }
}

fn poly(coefficients: &[Ciphertext]) -> EncryptedPoly {
    EncryptedPoly::new(coefficients.to_vec())
}

/// The sum of `a[i] b[k - i]`, or `None` if it has no term.
fn coefficient(
    e: &Evaluator,
    a: &[Ciphertext],
    b: &[Ciphertext],
    k: usize,
) -> Result<Option<Ciphertext>, Error> {
    let indices = (k + 1).saturating_sub(b.len())..a.len().min(k + 1);
    let (a, b): (Vec<_>, Vec<_>) = indices.map(|i| (a[i].clone(), b[k - i].clone())).unzip();
    (!a.is_empty()).then(|| e.sum_of_products(&a, &b)).transpose()
}

fn fast_product(i: &Input) -> Ciphertexts {
    i.flatten(&[i.e.mul_polys(&poly(&i.short), &poly(&i.divisor), 0..2 * i.short.len())?])
}

fn schoolbook_product(i: &Input) -> Ciphertexts {
    let sums = i.e.each(0..2 * i.short.len(), |k| coefficient(&i.e, &i.short, &i.divisor, k))?;
    Ok(sums.into_iter().flatten().collect())
}

/// The coefficients of two clear polynomials, which alternate in the slots.
fn in_slots(p: &Problem) -> Vec<Poly> {
    let pairs = p.short.constants().into_iter().zip(p.points.constants());
    pairs.map(|(even, odd)| p.field.concat(&[even, odd])).collect()
}

fn fast_product_in_slots(i: &Input) -> Ciphertexts {
    i.flatten(&[i.e.mul_in_slots(&in_slots(&i.clear), &poly(&i.divisor), 0..2 * i.short.len())?])
}

fn schoolbook_product_in_slots(i: &Input) -> Ciphertexts {
    let (e, m) = (&i.e, i.short.len());
    let plaintexts = e.each(in_slots(&i.clear), |vector| e.context().encode_repeated(&vector))?;
    e.each(0..2 * m, |k: usize| {
        let indices = k.saturating_sub(m)..m.min(k + 1);
        let terms: Vec<_> = indices.clone().map(|j| i.divisor[k - j].clone()).collect();
        e.sum_of_plain_products(&terms, &plaintexts[indices])
    })
}

fn newton_remainder(i: &Input) -> Ciphertexts {
    i.flatten(&[remainder(&i.e, &i.clear.long, &poly(&i.divisor), None)?])
}

/// From the top coefficient down. Each coefficient of the quotient needs the one before.
fn long_division(i: &Input) -> Ciphertexts {
    let (e, m) = (&i.e, i.points.len());
    let dividend = e.coefficients(&e.lift(&i.clear.long.reversed(2 * m))?)?;
    let divisor: Vec<_> = i.divisor.iter().rev().cloned().collect();
    let what_is_left = |quotient: &[Ciphertext], k: usize| {
        coefficient(e, quotient, &divisor, k)?
            .map_or_else(|| Ok(dividend[k].clone()), |sum| e.sub(&dividend[k], &sum))
    };
    let mut quotient = Vec::new();
    for k in 0..m {
        quotient.push(what_is_left(&quotient, k)?);
    }
    e.each((m..2 * m).rev(), |k| what_is_left(&quotient, k))
}

fn transposed_tree(i: &Input) -> Ciphertexts {
    i.flatten(&evaluate_transposed(&i.e, &poly(&i.short), &i.clear.tree)?)
}

fn vandermonde_product(i: &Input) -> Ciphertexts {
    i.e.linear_combinations(&i.short, &i.vandermonde)
}

fn remainder_tree(i: &Input) -> Ciphertexts {
    let points = poly(&i.points).constants();
    i.flatten(&evaluate_by_remainders(&i.e, &i.clear.long, &points, Hints::default())?)
}

/// All powers of each point at the least depth, and one linear combination of them.
fn point_by_point(i: &Input) -> Ciphertexts {
    let values = i.e.each(&i.points, |y| {
        let mut powers = vec![i.e.unit(y.level())?, y.clone()];
        for k in 2..i.clear.long.len() {
            powers.push(i.e.multiply(&powers[k / 2], &powers[k - k / 2])?);
        }
        i.e.linear_combinations(&powers, &i.clear.long)
    })?;
    Ok(values.concat())
}

//! Each primitive alone. A case is named `LAYER/OPERATION/VARIANT/SIZE`.

mod bgv;
#[path = "../common.rs"]
mod common;
mod field;
mod guard;
mod ntt;
mod paillier;
mod sets;

use std::cell::LazyCell;

use criterion::Criterion;
use upsu::SecretRng;

fn main() {
    common::run(&[
        ntt::transforms,
        ntt::conversions,
        ntt::matrices,
        field::products,
        field::from_roots,
        bgv::operations,
        paillier::operations,
        guard::operations,
        sets::files,
    ]);
}

fn rng() -> SecretRng {
    SecretRng::insecure_from_seed(1)
}

/// Times `work` on an input that is built once, outside the measurement.
fn case<I, O>(
    c: &mut Criterion,
    name: &str,
    input: &LazyCell<I, impl FnOnce() -> I>,
    mut work: impl FnMut(&I) -> O,
) {
    c.bench_function(name, |b| {
        let input = LazyCell::force(input);
        b.iter(|| work(input));
    });
}

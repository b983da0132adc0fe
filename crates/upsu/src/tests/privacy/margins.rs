//! The true noise before each flood, at 128-bit security, against the bounds that sized the flood.
//!
//! It prints the table of `docs/security.md`, whose sizes `UPSU_MARGINS=full` selects.

use std::sync::Mutex;

use upsu_bgv::{Ciphertext, Evaluator, SecretKey};

use super::altered::{AlteredFhe, AlteredLhe};
use super::{Coins, Input, Item, Transcript};
use crate::circuit::{Variant, variants};
use crate::plan::design::Chain;
use crate::scheme::{Bgv, BgvLhe, Lhe};
use crate::{Config, Error, LheKind, Plan, Protocol, Schedule, Session};

/// The receiver's and the sender's size: for the test suite, and in full.
fn sizes(variant: Variant) -> [(usize, usize); 2] {
    match (variant.protocol, variant.schedule) {
        (Protocol::One, Schedule::Fast) => [(1024, 16), (1 << 20, 1024)],
        (_, Schedule::Fast | Schedule::Linear | Schedule::Reciprocal) => {
            [(32768, 16), (1 << 20, 1024)]
        }
        (Protocol::One, Schedule::Paper) => [(16, 4), (4096, 1024)],
        (Protocol::Two, Schedule::Paper) => [(4, 2), (256, 16)],
        (Protocol::Three, Schedule::Paper) => [(4, 2), (128, 8)],
        _ => [(4, 2), (16384, 1024)],
    }
}

/// Holds a key that the flooding party lacks, and notes the true noise and the tracked bound. Those are
/// lengths if the chain is frugal, and otherwise canonical norms.
struct Gauge<'a> {
    chain: &'a Chain,
    key: SecretKey,
    readings: Mutex<Vec<(f64, f64)>>,
}

impl<'a> Gauge<'a> {
    fn new(chain: &'a Chain, key: SecretKey) -> Self {
        Self { chain, key, readings: Mutex::default() }
    }

    fn read(&self, evaluator: &Evaluator, ciphertext: &Ciphertext) -> Result<(), Error> {
        // A flood starts by going to level 0.
        let ciphertext = evaluator.switch_to(ciphertext, 0)?;
        let reading = match self.chain.is_frugal() {
            true => (self.key.measure_length(&ciphertext)?, ciphertext.length_bound()),
            false => (self.key.measure_noise(&ciphertext)?, ciphertext.noise_bound()),
        };
        self.readings.lock().unwrap().push(reading);
        Ok(())
    }

    /// Checks every reading, and returns the last cells of a row, for the closest of them.
    fn check(&self, floods: usize) -> String {
        let (readings, parameters) = (self.readings.lock().unwrap(), &self.chain.parameters);
        let capacity = match self.chain.record.window {
            Some(coefficients) => parameters.window_flood_capacity(coefficients),
            None => parameters.flood_capacity(),
        };
        assert_eq!(readings.len(), floods);
        for &(noise, bound) in readings.iter() {
            assert!(0.0 < noise && noise < bound, "noise {noise:e}, bound {bound:e}");
            assert!(bound <= capacity, "bound {bound:e}, capacity {capacity:e}");
        }
        let closest = readings.iter().max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1))).unwrap();
        let [noise, bound, capacity] = [closest.0, closest.1, capacity].map(f64::log2);
        let (dimension, margin) = (parameters.ring().dimension(), bound - noise);
        format!("{dimension} | {floods} | {noise:.1} | {bound:.1} | {capacity:.1} | {margin:.1}")
    }
}

#[test]
fn the_noise_before_each_flood_is_below_its_bound() {
    let in_full = match std::env::var("UPSU_MARGINS").as_deref() {
        Ok("full") => true,
        Ok(other) => panic!("UPSU_MARGINS may only be full, not {other}"),
        Err(_) => false,
    };
    println!("\n| Protocol | n | m | Step | N | Floods | Measured | Bound | Capacity | Margin |");
    println!("|---|--:|--:|---|--:|--:|--:|--:|--:|--:|");
    for variant in variants().into_iter().filter(|variant| variant.lhe == LheKind::Bgv) {
        let (Variant { protocol, schedule, .. }, (n, m)) =
            (variant, sizes(variant)[usize::from(in_full)]);
        // A small set is not padded to the usual group.
        let config =
            Config { batch: Some(m.min(8)), max_item_bytes: 16, ..Config::for_sizes(n, m) };
        let config = variant.configure(&config);
        let (plan, coins) = (Plan::new(&config).unwrap(), Coins::new(0));
        let (fhe, lhe) = (Bgv::new(&plan).unwrap(), BgvLhe::new(&plan).unwrap());
        let reduce = Gauge::new(plan.fhe_chain(), coins.sender_key(&fhe));
        let map = Gauge::new(plan.lhe_chain().unwrap(), coins.receiver_key(&lhe));
        let gauged_fhe = AlteredFhe::new(&fhe, |reply, rng| {
            reduce.read(reply.evaluator, &reply.masked()?)?;
            reply.flooded(rng)
        });
        let gauged_lhe = AlteredLhe::new(&lhe, |key, products, rng| {
            products.iter().try_for_each(|product| map.read(key, product))?;
            lhe.rerandomise(key, products, rng)
        });
        let session = Session::new(&plan, gauged_fhe, gauged_lhe).unwrap();

        let numbers = |from: usize, count: usize| -> Vec<Item> {
            (from..from + count).map(|i| (i as u128).to_be_bytes().to_vec()).collect()
        };
        let y = numbers(n - m / 2, m);
        let view = Transcript::of(&session, coins, &numbers(0, n), Input::Set(&y));
        assert_eq!(view.new_items, Some(numbers(n, m / 2)));

        let steps = [
            ("Reduce", reduce.check(plan.instances() * plan.replies())),
            ("Map", map.check(plan.instances() * plan.layout().outputs())),
        ];
        for (step, cells) in steps {
            println!("| {protocol}, {schedule} | {n} | {m} | {step} | {cells} |");
        }
    }
}

//! A circuit from outside the crate: Horner's rule, with one product of ciphertexts for each of the
//! receiver's items. It is checked, compared with ours, and run at 128 bits.
//!
//! ```sh
//! cargo run -p upsu --example horner
//! ```

use serde::{Deserialize, Serialize};
use upsu::bgv::Ring;
use upsu::circuit::parts::{divide, expand};
use upsu::circuit::{
    Batch, CircuitKind, EncryptedVector, Found, Masks, Outline, ReplyShape, Returned, Sizing, Steps,
};
use upsu::polyalg::{Field, Poly, Sequence};
use upsu::scheme::Evaluator;
use upsu::{Config, Error, Plan, SecretRng};

/// The sender's points go side by side in the slots, `batch` at a time.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Horner {
    batch: usize,
}

impl<E: Evaluator> Steps<E> for Horner {
    fn encode(&self, _: &Field, y: &Poly) -> Vec<Poly> {
        vec![y.clone()]
    }

    fn prepare(&self, field: &Field, x: Poly, n: usize) -> Poly {
        expand(field, x, n)
    }

    fn reduce(
        &self,
        fhe: &E,
        p_r: &E::Clear,
        inputs: Vec<E::Ciphertext>,
        _: E::Clear,
    ) -> Result<Vec<E::Ciphertext>, E::Error> {
        let mut coefficients = fhe.coefficients(&fhe.lift(p_r)?)?;
        let mut value = coefficients.pop().expect("a polynomial of degree n has n + 1");
        for coefficient in coefficients.iter().rev() {
            value = fhe.add(&fhe.multiply(&value, &inputs[0])?, coefficient)?;
        }
        Ok(vec![value])
    }

    fn masks(&self, field: &Field, reply: ReplyShape, rng: &mut SecretRng) -> Masks {
        Masks::uniform(field, reply, rng, |masks| masks[0].slice(0..self.batch))
    }

    fn fold(&self, _: &Field, replies: &[Poly]) -> Poly {
        replies[0].slice(0..self.batch)
    }

    fn map(
        &self,
        _: &Field,
        h: &Poly,
        k: EncryptedVector<'_>,
        batch: Batch<'_>,
    ) -> Result<Returned, Error> {
        k.subtract_from(h)?.multiply(batch.columns)
    }

    fn union(&self, field: &Field, returned: &[Poly], _: &mut SecretRng) -> Found {
        divide(field, &returned[0], &returned[1..])
    }
}

impl Sizing for Horner {
    fn name() -> &'static str {
        "horner"
    }

    fn candidates(config: &Config, ring: Ring) -> Vec<Self> {
        vec![Self { batch: config.sender_bound.min(ring.slots()) }]
    }

    /// One ciphertext goes in, at the top of the chain.
    fn outline(&self, config: &Config) -> Outline {
        Outline::new(config, self.batch, vec![0])
    }

    fn claimed_depth(&self, config: &Config) -> Option<usize> {
        Some(config.receiver_bound)
    }
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let receiver = ["ant", "bee", "cat", "dog", "eel", "fox", "gnu", "hen"];
    let sender = ["cat", "hen", "owl", "yak"];
    let config = Config::for_sizes(receiver.len(), sender.len());
    let horner = CircuitKind::new::<Horner>();
    upsu::testing::check_circuit(horner)?;

    println!("{:<20}{:>6}{:>9}{:>10}{:>10}", "", "depth", "claimed", "products", "bytes");
    for row in upsu::compare_with(&config, u64::MAX, &[horner])? {
        let ours = format!("{} {} {}", row.protocol, row.schedule, row.lhe);
        let (name, counted) = (row.circuit.unwrap_or(&ours), row.reduce);
        let claimed = row.claimed_depth.map_or("-".into(), |depth| depth.to_string());
        let bytes = row.plan.map_or("-".into(), |plan| plan.bytes.total().to_string());
        let (depth, products) = (counted.depth, counted.ciphertext_products);
        println!("{name:<20}{depth:>6}{claimed:>9}{products:>10}{bytes:>10}");
    }

    let outcome = upsu::run(&Plan::with_circuit(&config, horner)?, &receiver, &sender)?;
    assert_eq!(outcome.new_items, [b"owl", b"yak"]);
    println!("The union is exact, in ring dimension {}.", outcome.report.fhe.ring_dimension);
    Ok(())
}

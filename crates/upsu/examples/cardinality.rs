//! An ending in which the receiver learns only how many of the sender's items are new.
//!
//! Map returns each `e = P_R(y)` times a fresh uniform unit, which is zero for a shared item and for
//! padding, and uniform for a new item. The entries were shuffled, so the number of those that are not zero
//! is all that is left. Without the unit, the receiver could test any guess at `y` against `e`.
//!
//! ```sh
//! cargo run -p upsu --example cardinality
//! ```

use upsu::ending::{Columns, Ending, Entries, Received, Shape};
use upsu::polyalg::Field;
use upsu::{Config, Error, FieldSize, LheKind, Plan, Receiver, SecretRng, Sender, Session};

pub(crate) struct Cardinality;

impl Ending for Cardinality {
    type Output = usize;

    fn name() -> &'static str {
        "cardinality"
    }

    /// One column, where a union has several and a seal for each item.
    fn shape(_: &Config, _: FieldSize) -> Shape {
        let mut shape = Shape::new(1);
        shape.times_unit = true;
        shape
    }

    fn columns(&mut self, field: &Field, entries: Entries<'_>, _: &mut SecretRng) -> Columns {
        Columns::new(vec![field.ones(entries.indices.len())])
    }

    /// With a unit there is one fingerprint, and so one vector in each batch.
    fn output(&mut self, _: &Field, received: Received<'_>, _: &mut SecretRng) -> usize {
        received.batches.iter().map(|batch| batch.vectors[0].found.indices.len()).sum()
    }
}

/// The five steps. Returns the count, and the bytes of Map's message.
fn count_new_items(plan: &Plan, x: &[String], y: &[String]) -> Result<(usize, u64), Error> {
    let session = Session::for_plan(plan)?;
    let (receiver, hello) = Receiver::setup(&session, SecretRng::from_os()?)?;
    let (sender, keys) = Sender::setup(&session, SecretRng::from_os()?)?;
    let (sender, encoded) = sender.encode_with(&mut Cardinality, &hello, y)?;
    let (receiver, reply) = receiver.prepare(x)?.reduce_with(&mut Cardinality, &keys, &encoded)?;
    let mapped = sender.map_with(&mut Cardinality, &reply)?;
    Ok((receiver.end_with(&mut Cardinality, &mapped)?, mapped.len() as u64))
}

pub(crate) fn main() -> Result<(), Error> {
    let address = |host| format!("192.0.2.{host}");
    let receiver: Vec<_> = (0..200).map(address).collect();
    let sender: Vec<_> = (196..207).map(address).collect();

    for lhe in [LheKind::Bgv, LheKind::Paillier] {
        let mut config = Config::for_sizes(receiver.len(), sender.len());
        config.lhe = lhe;
        let plan = Plan::with_ending::<Cardinality>(&config)?;
        let (count, bytes) = count_new_items(&plan, &receiver, &sender)?;
        let unions_bytes = Plan::new(&config)?.report().bytes.map;

        assert_eq!((count, bytes), (7, plan.report().bytes.map));
        assert!(bytes < unions_bytes);
        println!(
            "{lhe}: {count} items are new. Map took {bytes} bytes, and a union's {unions_bytes}."
        );
    }
    Ok(())
}

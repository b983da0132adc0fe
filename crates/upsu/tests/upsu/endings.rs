//! Endings from outside the crate, on each of our circuits.

#[path = "../../examples/cardinality.rs"]
mod cardinality;
#[path = "../../examples/oblivious_transfer.rs"]
mod oblivious_transfer;

use cardinality::Cardinality;
use oblivious_transfer::DigitDifferences;
use upsu::ending::{Columns, Ending, Entries, Received, Requires, Shape};
use upsu::polyalg::{Field, Poly, Sequence};

use super::*;

/// All steps, with the messages held to their predicted lengths.
fn end<E: Ending>(
    plan: &Plan,
    [receivers, senders]: [&mut E; 2],
    x: &Set,
    y: &Set,
) -> Result<E::Output, Error> {
    let session = Session::for_plan(plan)?;
    let (receiver, hello) = Receiver::setup(&session, coins(1))?;
    let (sender, keys) = Sender::setup(&session, coins(2))?;
    let (sender, encoded) = sender.encode_with(senders, &hello, y)?;
    let sender = EncodedSender::restore(&session, &sender.save()?, coins(3))?;
    let (receiver, reply) = receiver.prepare(x)?.reduce_with(receivers, &keys, &encoded)?;
    let mapped = sender.map_with(senders, &reply)?;
    let Bytes { setup, encode, reduce, map, .. } = plan.report().bytes;
    let lens = [hello.len() + keys.len(), encoded.len(), reply.len(), mapped.len()];
    assert_eq!(lens.map(|len| len as u64), [setup, encode, reduce, map]);
    receiver.end_with(receivers, &mapped)
}

/// For items of two bytes, which have one point each under every circuit.
fn exact(variant: Variant, n: usize, m: usize) -> Config {
    let mut config = toy(variant, n, m);
    config.max_item_bytes = 2;
    config
}

#[test]
fn the_examples_are_exact_at_128_bits() {
    cardinality::main().unwrap();
    oblivious_transfer::main().unwrap();
}

#[test]
fn every_circuit_that_keeps_positions_counts_the_new_items() {
    for variant in variants().filter(|variant| !WITH_POWER_SUMS.contains(variant)) {
        let plan = Plan::with_ending::<Cardinality>(&exact(variant, 8, 4)).unwrap();
        for (y, new) in [(0..0, 0), (0..4, 0), (7..10, 2), (8..12, 4)] {
            let count =
                end(&plan, [&mut Cardinality, &mut Cardinality], &numbers(0..8), &numbers(y));
            assert_eq!(count.unwrap(), new, "{variant:?}");
        }
    }
}

#[test]
fn an_ending_that_a_circuit_cannot_serve_is_refused_with_the_cause() {
    let count = |variant, n| Plan::with_ending::<Cardinality>(&secure(variant, n, 16));
    assert!(count(LINEAR, 8).unwrap_err().to_string().contains("power sums"));
    assert!(count(TWO_FAST, 1024).unwrap_err().to_string().contains("one fingerprint"));
    let digits = Plan::with_ending::<DigitDifferences>(&toy(TWO_PAPER, 8, 2));
    assert!(digits.unwrap_err().to_string().contains("use Protocol 1 or 3"));
    let several = Plan::with_ending::<Repeated<2, 2, true>>(&toy(ONE_FAST, 8, 2));
    assert!(several.unwrap_err().to_string().contains("one vector of masks"));
}

/// Protocol 1 does not fit the memory, and Protocol 2 would, but only for a union.
#[test]
fn a_refusal_advises_no_protocol_that_cannot_serve_the_ending() {
    let config = secure(ONE_FAST, 64, 16);
    let limit = Plan::new(&secure(TWO_FAST, 64, 16)).unwrap().report().memory_bytes;
    let advice = |circuit| match circuit::Variant::custom(circuit, config.lhe).plan(&config, limit)
    {
        Err(Error::TooLarge { instead, .. }) => instead,
        other => panic!("{:?}", other.map(|plan| plan.report())),
    };
    let circuit = circuit::Variant::of(&config).unwrap().circuit;
    assert_eq!(
        [circuit, circuit.with_ending::<Cardinality>()].map(advice),
        [Some(Protocol::Two), None]
    );
}

/// Hands over a fresh element for each new item. With `SHOWS_POINTS` a second column has its point.
#[derive(Default)]
struct Tokens<const SHOWS_POINTS: bool> {
    /// The sender's: the token of each item, by its index.
    drawn: Vec<(usize, Vec<u64>)>,
}

impl<const SHOWS_POINTS: bool> Ending for Tokens<SHOWS_POINTS> {
    /// The new items' tokens, and how many of the points are that of the item 9.
    type Output = (BTreeSet<Vec<u64>>, usize);

    fn name() -> &'static str {
        "tokens"
    }

    fn shape(_: &Config, _: FieldSize) -> Shape {
        let mut shape = Shape::new(2 + usize::from(SHOWS_POINTS));
        (shape.times_unit, shape.requires, shape.attached_bytes) =
            (!SHOWS_POINTS, Requires::Nothing, 1);
        shape
    }

    fn columns(&mut self, field: &Field, entries: Entries<'_>, rng: &mut SecretRng) -> Columns {
        let (len, tokens) = (entries.indices.len(), field.random(entries.indices.len(), rng));
        self.drawn.extend((0..len).filter_map(|i| Some((entries.indices[i]?, tokens.get(i)))));
        let mut columns = Columns::new(vec![field.ones(len), tokens]);
        columns.columns.extend(SHOWS_POINTS.then(|| entries.points[0].clone()));
        columns.attached = vec![entries.batch as u8; len];
        columns
    }

    fn output(&mut self, field: &Field, received: Received<'_>, _: &mut SecretRng) -> Self::Output {
        let nine = received.points(field, &[&numbers([9])[0]]).unwrap()[0].get(0);
        assert!(received.points(field, &[b"too long"]).is_none());
        let (mut tokens, mut nines) = (BTreeSet::new(), 0);
        for (number, batch) in received.batches.iter().enumerate() {
            assert!(batch.attached.iter().all(|&byte| usize::from(byte) == number));
            let found = &batch.vectors[0].found;
            tokens.extend(found.indices.iter().map(|&i| found.payloads[0].get(i)));
            nines += found
                .indices
                .iter()
                .filter(|&&i| SHOWS_POINTS && found.payloads[1].get(i) == nine)
                .count();
        }
        (tokens, nines)
    }
}

#[test]
fn an_ending_draws_its_columns_and_sees_the_order_and_the_points() {
    fn check_tokens<const SHOWS_POINTS: bool>(variant: Variant) {
        let plan = Plan::with_ending::<Tokens<SHOWS_POINTS>>(&exact(variant, 8, 4)).unwrap();
        let (mut senders, y) = (Tokens::<SHOWS_POINTS>::default(), numbers([9, 3, 8]));
        let output = end(&plan, [&mut Tokens::default(), &mut senders], &numbers(0..8), &y);
        let of_new_items = senders.drawn.into_iter().filter(|&(index, _)| index != 1);
        let expected = (of_new_items.map(|(_, token)| token).collect(), SHOWS_POINTS.into());
        assert_eq!(output.unwrap(), expected, "{variant:?}");
    }
    variants().for_each(check_tokens::<true>);
    [ONE_FAST, ONE_FAST_PAILLIER].into_iter().for_each(check_tokens::<false>);
}

/// Sends `k` under the LHE so many times, and keeps `k` or `h`. It plans for `PLANNED` times.
#[derive(Default)]
struct Repeated<const TIMES: usize, const PLANNED: usize = TIMES, const UNIT: bool = false>(
    Vec<Poly>,
);

impl<const TIMES: usize, const PLANNED: usize, const UNIT: bool> Ending
    for Repeated<TIMES, PLANNED, UNIT>
{
    /// For each vector, how many entries it finds new.
    type Output = Vec<usize>;

    fn name() -> &'static str {
        "repeated"
    }

    fn shape(_: &Config, _: FieldSize) -> Shape {
        let mut shape = Shape::new(1);
        (shape.masks, shape.times_unit) = (PLANNED, UNIT);
        shape
    }

    fn columns(&mut self, field: &Field, entries: Entries<'_>, _: &mut SecretRng) -> Columns {
        Columns::new(vec![field.ones(entries.indices.len())])
    }

    fn masks(&mut self, _: &Field, k: Poly, _: &mut SecretRng) -> Vec<Poly> {
        self.0.push(k.clone());
        vec![k; TIMES]
    }

    fn masked(&mut self, field: &Field, h: Poly, rng: &mut SecretRng) -> Vec<Poly> {
        self.masks(field, h, rng)
    }

    fn output(&mut self, _: &Field, received: Received<'_>, _: &mut SecretRng) -> Vec<usize> {
        received.batches[0].vectors.iter().map(|vector| vector.found.indices.len()).collect()
    }
}

#[test]
fn an_ending_has_any_number_of_masks_and_is_charged_for_each() {
    fn plan_of<const TIMES: usize>(variant: Variant) -> Plan {
        let plan = Plan::with_ending::<Repeated<TIMES>>(&exact(variant, 8, 4)).unwrap();
        let (mut receivers, mut senders) = (Repeated::<TIMES>::default(), Repeated::default());
        let counts = end(&plan, [&mut receivers, &mut senders], &numbers(0..8), &numbers(7..10));
        assert_eq!(counts.unwrap(), [2; TIMES]);
        // Before the columns, the one entry of padding looks new.
        let (k, h) = (&receivers.0[0], &senders.0[0]);
        assert_eq!((0..k.len()).filter(|&i| k.get(i) != h.get(i)).count(), 3);
        plan
    }
    for variant in [ONE_PAPER, (Protocol::One, Schedule::Paper, LheKind::Paillier)] {
        let plans = [plan_of::<0>(variant), plan_of::<1>(variant), plan_of::<4>(variant)];
        let [none, one, four] = plans.each_ref().map(|plan| plan.report().bytes.map);
        assert!(none < 32 && four > 3 * one, "{none}, {one}, {four}");
        let floods = plans.map(|plan| plan.lhe().map(|lhe| lhe.to_primes().flood_security));
        assert!(floods[1..] == [Some(40), Some(42)] || variant != ONE_PAPER, "{floods:?}");
    }
}

#[test]
fn an_ending_that_does_not_keep_to_its_shape_is_named() {
    let plan = Plan::with_ending::<Repeated<3, 2>>(&exact(ONE_FAST, 8, 4)).unwrap();
    let endings = [&mut Repeated::<3, 2>::default(), &mut Repeated::default()];
    let refusal = end(&plan, endings, &numbers(0..8), &numbers(7..11)).unwrap_err().to_string();
    assert!(
        refusal.contains("Reduce") && refusal.ends_with("`masks` is 3, and must be 2"),
        "{refusal}"
    );
}

#[test]
fn a_plan_serves_its_own_ending_alone() {
    let config = exact(ONE_FAST, 8, 4);
    let (of_union, of_count) =
        (Plan::new(&config).unwrap(), Plan::with_ending::<Cardinality>(&config).unwrap());
    let (x, y) = (numbers(0..8), numbers(7..11));
    let refusals = [
        run(&of_count, &x, &y).map(drop),
        end(&of_union, [&mut Cardinality, &mut Cardinality], &x, &y).map(drop),
        end(
            &of_count,
            [&mut DigitDifferences::default(), &mut DigitDifferences::default()],
            &x,
            &y,
        )
        .map(drop),
    ];
    assert!(
        refusals
            .into_iter()
            .all(|refusal| refusal.unwrap_err().to_string().contains("another ending"))
    );

    let (circuit, json) = (circuit::Variant::of(&config).unwrap().circuit, of_count.to_json());
    let saved =
        Plan::from_json_among(&json, &[circuit, circuit.with_ending::<Cardinality>()]).unwrap();
    assert_eq!(
        (saved.report().ending.as_deref(), saved.report()),
        (Some("cardinality"), of_count.report())
    );
    let as_union = Plan::from_json_with_circuit(&json, circuit).unwrap_err().to_string();
    assert!(as_union.contains(r#"its ending is "cardinality", and not "union""#), "{as_union}");
}

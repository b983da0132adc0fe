//! Parties that are saved and restored between their steps.

use upsu::scheme::Bgv;

use crate::*;

const X: [&str; 3] = ["a", "b", "c"];
const Y: [&str; 2] = ["c", "d"];

/// A union in which no party lives from one step to the next. Returns the four saved parties.
fn interrupted<L: Lhe>(session: &Session<Bgv, L>) -> Result<[Vec<u8>; 4], Error> {
    let (receiver, hello) = Receiver::setup(session, coins(1))?;
    let (sender, keys) = Sender::setup(session, coins(2))?;
    let (receiver, sender) = (receiver.save()?, sender.save()?);

    let (encoder, encoded) = Sender::restore(session, &sender, coins(3))?.encode(&hello, &Y)?;
    let encoder = encoder.save()?;
    let reduce =
        |rng| Receiver::restore(session, &receiver, rng)?.prepare(&X)?.reduce(&keys, &encoded);
    let (reducer, reply) = reduce(coins(4))?;
    assert!(reduce(coins(5))?.1 != reply, "a restored receiver repeats its masks");
    let reducer = reducer.save()?;
    let map = |rng| EncodedSender::restore(session, &encoder, rng)?.map(&reply);
    let mapped = map(coins(6))?;
    assert!(map(coins(7))? != mapped, "a restored sender repeats its floods");

    assert_eq!(ReducedReceiver::restore(session, &reducer, coins(8))?.union(&mapped)?, [b"d"]);
    Ok([receiver, reducer, sender, encoder].map(|saved| saved.to_vec()))
}

/// Restores the party at this position of [`interrupted`]'s, and saves it again.
fn again<L: Lhe>(session: &Session<Bgv, L>, party: usize, saved: &[u8]) -> Result<Vec<u8>, Error> {
    let saved = match party {
        0 => Receiver::restore(session, saved, coins(0))?.save(),
        1 => ReducedReceiver::restore(session, saved, coins(0))?.save(),
        2 => Sender::restore(session, saved, coins(0))?.save(),
        _ => EncodedSender::restore(session, saved, coins(0))?.save(),
    };
    Ok(saved?.to_vec())
}

fn plan(variant: Variant, max_item_bytes: usize) -> Plan {
    let mut config = toy(variant, X.len(), Y.len());
    config.max_item_bytes = max_item_bytes;
    Plan::new(&config).unwrap()
}

#[test]
fn every_variant_gives_the_union_across_saves() {
    for (variant, max_item_bytes) in variants().zip([64, 1].into_iter().cycle()) {
        let plan = plan(variant, max_item_bytes);
        match plan.config().lhe {
            LheKind::Paillier => interrupted(&Session::paillier(&plan).unwrap()),
            _ => interrupted(&Session::bgv(&plan).unwrap()),
        }
        .unwrap();
    }
}

const FIXTURES: [&[u8]; 4] = [
    include_bytes!("../fixtures/saved-receiver.v1"),
    include_bytes!("../fixtures/saved-reduced-receiver.v1"),
    include_bytes!("../fixtures/saved-sender.v1"),
    include_bytes!("../fixtures/saved-encoded-sender.v1"),
];

#[test]
fn the_fixtures_open_and_are_written_back_unchanged() {
    let session = Session::bgv(&plan(ONE_FAST, 64)).unwrap();
    for (party, saved) in FIXTURES.into_iter().enumerate() {
        assert!(again(&session, party, saved).unwrap() == saved, "{party}");
    }
    let session = Session::paillier(&plan(ONE_FAST_PAILLIER, 64)).unwrap();
    let saved = include_bytes!("../fixtures/saved-paillier-receiver.v1");
    assert!(again(&session, 0, saved).unwrap() == saved);
}

#[test]
fn damage_another_party_and_another_plan_are_named() {
    let [session, other] = [64, 65].map(|bytes| Session::bgv(&plan(ONE_FAST, bytes)).unwrap());
    for (party, saved) in FIXTURES.into_iter().enumerate() {
        let cause = |bytes: &[u8]| again(&session, party, bytes).unwrap_err().to_string();
        assert!(cause(FIXTURES[(party + 1) % 4]).contains("another step"));
        assert!(again(&other, party, saved).unwrap_err().to_string().contains("other parameters"));
        for at in (0..20).chain((20..saved.len()).step_by(17)) {
            let mut damaged = saved.to_vec();
            damaged[at] ^= 2;
            let words = match at {
                0..4 => "UPTY",
                4 => "another release",
                _ => "damaged",
            };
            assert!(cause(&damaged).contains(words), "{party}: {at}");
            assert!(cause(&saved[..at]).starts_with("bad saved party"));
        }
    }
}

/// Whoever can write the bytes can mend their checksum too.
#[test]
fn altered_sections_under_a_right_checksum_never_panic() {
    let session = Session::bgv(&plan(ONE_FAST, 64)).unwrap();
    let body = &FIXTURES[3][..FIXTURES[3].len() - blake3::OUT_LEN];
    let restore = |body: &[u8]| again(&session, 3, &[body, blake3::hash(body).as_bytes()].concat());
    assert!((0..body.len()).step_by(8).all(|len| restore(&body[..len]).is_err()));

    // The last vector ends where the length of the two sealed items starts.
    let mut unreduced = body.to_vec();
    unreduced[body.len() - 2 * (4 + 64) - 8 - 1] = 0xff;
    assert!(matches!(restore(&unreduced), Err(Error::Saved(_))));
}

//! Attacks on a count of the new items. Each wins against anything less than a fresh uniform unit of the
//! LHE's own plaintext ring.

use num_bigint::BigUint;
use rand_chacha::rand_core::Rng;
use upsu_polyalg::{Field, Poly, Sequence};

use super::altered::AlteredLhe;
use super::game::{Score, pairs, play};
use super::{Coins, Item, Transcript, field, items, toy};
use crate::ending::{Columns, Ending, Entries, Received, Shape};
use crate::psi::Psi;
use crate::scheme::{Bgv, BgvLhe, Lhe, Paillier};
use crate::{Config, FieldSize, LheKind, Plan, Receiver, Schedule, SecretRng, Sender, Session};

const NO_UNIT: u8 = 0;
const ONE_UNIT_FOR_ALL: u8 = 1;
const FRESH_UNITS: u8 = 2;

struct Count<const UNITS: u8>;

impl<const UNITS: u8> Ending for Count<UNITS> {
    type Output = usize;

    fn name() -> &'static str {
        "count"
    }

    fn shape(_: &Config, _: FieldSize) -> Shape {
        Shape { times_unit: UNITS == FRESH_UNITS, ..Shape::new(1) }
    }

    fn columns(&mut self, field: &Field, entries: Entries<'_>, rng: &mut SecretRng) -> Columns {
        let factor = if UNITS == ONE_UNIT_FOR_ALL { field.random(1, rng) } else { field.ones(1) };
        Columns::new(vec![factor.gather(entries.indices.len(), |_| Some(0))])
    }

    fn output(&mut self, _: &Field, received: Received<'_>, _: &mut SecretRng) -> usize {
        received.batches[0].vectors[0].found.indices.len()
    }
}

/// Protocol 1 as in the paper, so that `e` is `P_R(y)` itself.
fn plan<const UNITS: u8>(lhe: LheKind, m: usize) -> Plan {
    let config =
        Config { lhe, schedule: Schedule::Paper, field: "8191^2".parse().ok(), ..toy(4, m) };
    Plan::with_ending::<Count<UNITS>>(&config).unwrap()
}

/// A run in which all of the sender's items are new, and are counted so.
fn count<const UNITS: u8, L: Lhe>(
    session: &Session<Bgv, L>,
    coins: Coins,
    x: &[Item],
    y: &[Item],
) -> Transcript {
    let ending = &mut Count::<UNITS>;
    let (receiver, hello) = Receiver::setup(session, coins.receiver_rng()).unwrap();
    let (sender, keys) = Sender::setup(session, coins.sender_rng()).unwrap();
    let (sender, encoded) = sender.encode_with(ending, &hello, y).unwrap();
    let (receiver, reply) =
        receiver.prepare(x).unwrap().reduce_with(ending, &keys, &encoded).unwrap();
    let mapped = sender.map_with(ending, &reply).unwrap();
    assert_eq!(receiver.end_with(ending, &mapped).unwrap(), y.len());
    Transcript {
        plan: session.plan().clone(),
        coins,
        hello,
        keys,
        encoded,
        reply,
        mapped,
        new_items: None,
    }
}

/// The sender has two of eight new items. The ratio of the two values names them, unless each value has a
/// unit of its own.
#[test]
fn the_new_items_from_a_count_under_bgv_without_a_unit_for_each() {
    fn game<const UNITS: u8>() -> Score {
        let plan = plan::<UNITS>(LheKind::Bgv, 2);
        let (session, lhe) = (Session::bgv(&plan).unwrap(), BgvLhe::new(&plan).unwrap());
        let (x, sets, field) = (items(0..4), pairs(&items(20..28)), field(&plan));
        let ratio =
            |two: &Poly| field.mul_each(&two.slice(0..1), &field.invert_each(&two.slice(1..2)));
        play(sets.len(), |coins, secret| {
            let view = count::<UNITS, _>(&session, coins, &x, &sets[secret]);
            let seen = ratio(&lhe.decrypt(&coins.receiver_key(&lhe), view.products()).unwrap()[0]);
            let explains = |e: Poly| ratio(&e) == seen || ratio(&e.reversed(2)) == seen;
            sets.iter().position(|set| explains(view.values(&x, set, 0))).unwrap_or(0)
        })
    }
    game::<NO_UNIT>().assert_broken();
    game::<ONE_UNIT_FOR_ALL>().assert_broken();
    game::<FRESH_UNITS>().assert_chance();
}

/// The sender has one of eight new items. Under Paillier `e` is an integer, and still divides its product
/// by a factor that is too small to wrap around modulo `N`, such as a unit of the FHE's field.
#[test]
fn the_new_item_from_a_count_under_paillier_with_a_unit_of_the_field() {
    fn game<const UNITS: u8, L: Lhe>(session: &Session<Bgv, L>) -> Score {
        let (lhe, psi) = (Paillier::new(session.plan()).unwrap(), Psi::new(session.plan().field()));
        let (x, new, field) = (items(0..4), items(20..28), field(session.plan()));
        play(new.len(), |coins, secret| {
            let view = count::<UNITS, _>(session, coins, &x, &new[secret..=secret]);
            let key = coins.receiver_key(&lhe);
            let decrypt =
                |bytes| key.decrypt(&key.public_key().ciphertexts_from_bytes(bytes).unwrap());
            let [k, product] =
                [view.masks(), view.products()].map(|bytes| decrypt(bytes).unwrap().remove(0));
            let size = (key.public_key().modulus() - &product).min(product);
            let mut mask = field.zeros(1);
            psi.store(&k, &mut mask, 0);
            let divides = |guess: &[Item]| {
                let h = psi.load(&field.add(&view.values(&x, guess, 0), &mask), 0);
                let e = if h > k { h - &k } else { &k - h };
                &size % e == BigUint::ZERO
            };
            new.chunks(1).position(divides).unwrap_or(0)
        })
    }
    let without = plan::<NO_UNIT>(LheKind::Paillier, 1);
    game::<NO_UNIT, _>(&Session::paillier(&without).unwrap()).assert_broken();
    let lhe = Paillier::new(&without).unwrap();
    let small_unit = AlteredLhe::new(&lhe, |key, e, rng| {
        let unit = 1 + rng.next_u64() % (8191 * 8191 - 1);
        lhe.rerandomise(key, key.mul_scalars(&e, &[unit.into()], 26)?, rng)
    });
    let session = Session::new(&without, Bgv::new(&without).unwrap(), small_unit).unwrap();
    game::<NO_UNIT, _>(&session).assert_broken();
    let real = plan::<FRESH_UNITS>(LheKind::Paillier, 1);
    game::<FRESH_UNITS, _>(&Session::paillier(&real).unwrap()).assert_chance();
}

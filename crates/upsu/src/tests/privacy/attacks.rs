//! The attacks on the printed protocols, as games.
//!
//! One party has a secret that does not change the other's output. The other guesses it from its
//! own set, its own keys and the messages. The same guesser plays against the protocol with one
//! safeguard left out, where it must win, and against the real one, where it must be at chance.

use num_bigint::BigUint;
use rand_chacha::rand_core::Rng;
use upsu_bgv::{Ciphertext, Context, Flooded, SecretKey};
use upsu_polyalg::Sequence;

use super::altered::{AlteredFhe, AlteredLhe, Reply};
use super::game::{ROUNDS, Score, pairs, play};
use super::{Coins, Input, Item, Transcript, edited, field, items, toy, variants};
use crate::psi::Psi;
use crate::scheme::{Bgv, BgvLhe, Fhe, Lhe, Packing, Paillier};
use crate::wire::envelope::Kind;
use crate::{Config, LheKind, Plan, Protocol, Schedule, Session};

/// The phase of a ciphertext, flooded or not.
fn phase(context: &Context, key: &SecretKey, bytes: &[u8]) -> Vec<f64> {
    match Flooded::from_bytes(context, bytes) {
        Ok(flooded) => key.flooded_phase(&flooded).unwrap(),
        Err(_) => key.phase(&Ciphertext::from_bytes(context, bytes).unwrap()).unwrap(),
    }
}

/// Which candidate points most nearly the same way as the phase that was seen.
fn nearest(seen: &[f64], candidates: impl Iterator<Item = Vec<f64>>) -> usize {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let alignments = candidates.map(|c| dot(seen, &c) / dot(&c, &c).sqrt());
    alignments.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

fn paillier(config: Config) -> (Plan, Bgv, Paillier) {
    let plan = Plan::new(&Config { lhe: LheKind::Paillier, ..config }).unwrap();
    (plan.clone(), Bgv::new(&plan).unwrap(), Paillier::new(&plan).unwrap())
}

fn bgv(config: Config) -> (Plan, Bgv, BgvLhe) {
    let plan = Plan::new(&config).unwrap();
    (plan.clone(), Bgv::new(&plan).unwrap(), BgvLhe::new(&plan).unwrap())
}

/// Paillier ciphertexts as integers.
fn integers(key: &upsu_paillier::SecretKey, bytes: &[u8]) -> Vec<BigUint> {
    key.public_key().ciphertexts_from_bytes(bytes).unwrap().iter().map(|c| c.to_integer()).collect()
}

/// The sender holds two of the receiver's items. The receiver tests `ê^x = η` for each of its own.
#[test]
fn the_intersection_from_a_paillier_map_without_rerandomisation() {
    fn game<L: Lhe>(session: &Session<Bgv, L>, lhe: &Paillier) -> Score {
        let (x, psi) = (items(0..8), Psi::new(session.plan().field()));
        let sets = pairs(&x);
        play(sets.len(), |coins, secret| {
            let view = Transcript::of(session, coins, &x, Input::Set(&sets[secret]));
            assert_eq!(view.new_items, Some(vec![]));
            let (key, points) = (coins.receiver_key(lhe), view.points(&x, 0));
            let (products, square) =
                (integers(&key, view.products()), key.public_key().modulus().pow(2));
            let (e, eta) = products.split_at(2);
            let shared = (0..x.len()).filter(|&i| {
                e.iter().zip(eta).any(|(e, eta)| e.modpow(&psi.load(&points, i), &square) == *eta)
            });
            let shared: Vec<_> = shared.map(|i| x[i].clone()).collect();
            sets.iter().position(|set| *set == shared).unwrap_or(0)
        })
    }
    let (plan, fhe, lhe) = paillier(toy(8, 2));
    let bare = AlteredLhe::new(&lhe, |key, products, _| Ok(key.ciphertexts_to_bytes(&products)?));
    game(&Session::new(&plan, fhe, bare).unwrap(), &lhe).assert_broken();
    game(&Session::paillier(&plan).unwrap(), &lhe).assert_chance();
}

/// The same game under BGV. The receiver redoes Map for each guess, and compares the noise. An
/// ordinary encryption of zero is too small to hide it.
#[test]
fn the_intersection_from_a_bgv_map_without_a_flood() {
    fn game<L: Lhe>(session: &Session<Bgv, L>, lhe: &BgvLhe) -> Score {
        let (x, context, layout) =
            (items(0..8), lhe.context(), session.plan().layout().slots().unwrap());
        let sets = pairs(&x);
        assert_eq!(layout.outputs(), 1);
        play(sets.len(), |coins, secret| {
            let view = Transcript::of(session, coins, &x, Input::Set(&sets[secret]));
            let key = coins.receiver_key(lhe);
            let public = view.sections(Kind::ReceiverSetup, &view.hello)[1];
            let public = lhe.read_public_key(public).unwrap();
            // No item is new, so what the sender decrypted is the receiver's own masks.
            let encrypted = lhe.read(&public, view.masks()).unwrap();
            let slots = context.decode(&key.decrypt(&encrypted[0]).unwrap()).unwrap();
            let masks = slots.gather(2, |i| Some(i * layout.copies));
            let e = lhe.subtract_from(&public, &masks, encrypted).unwrap();
            let both_orders = sets.iter().map(|set| view.points(set, 0));
            let guesses = both_orders.flat_map(|y| [y.reversed(2), y]).map(|y| {
                let products = lhe.multiply(&public, &e, &[context.field().ones(2), y]).unwrap();
                key.phase(&products[0]).unwrap()
            });
            nearest(&phase(context, &key, view.products()), guesses) / 2
        })
    }
    let (plan, fhe, lhe) = bgv(Config { field: "769".parse().ok(), ..toy(8, 2) });
    let bare = AlteredLhe::new(&lhe, |_, products, _| Ok(products[0].to_bytes()));
    game(&Session::new(&plan, fhe.clone(), bare).unwrap(), &lhe).assert_broken();
    let plus_zero = AlteredLhe::new(&lhe, |key, products, rng| {
        let zero = key.context().encode(&key.context().field().zeros(0))?;
        Ok(key.add(&products[0], &key.public_key().encrypt(&zero, rng)?)?.to_bytes())
    });
    game(&Session::new(&plan, fhe, plus_zero).unwrap(), &lhe).assert_broken();
    game(&Session::bgv(&plan).unwrap(), &lhe).assert_chance();
}

/// The receiver holds one of four sets. The sender redoes Reduce for each, with masks of its own,
/// and compares the noise. That does not serve against the lazy remainders, whose `ρ` it lacks,
/// nor against the reciprocal schedule, which has [games of its own](super::reciprocal).
#[test]
fn the_receivers_set_from_a_reply_without_a_flood() {
    let (sets, y) = ([0, 1, 2, 3].map(|i| items(10 * i..10 * i + 4)), items([100, 101]));
    for config in variants(&toy(4, 2)).filter(|config| config.lhe == LheKind::Bgv) {
        let Config { protocol, schedule, .. } = config;
        if protocol == Protocol::Two && !matches!(schedule, Schedule::Paper | Schedule::Slots) {
            continue;
        }
        let (plan, fhe, lhe) = bgv(config);
        let bare = AlteredFhe::new(&fhe, |reply, _| Ok(reply.masked()?.to_bytes()));
        let (bare, real) = (Session::new(&plan, bare, lhe).unwrap(), Session::bgv(&plan).unwrap());

        // The sender keeps its coins from round to round, so it works out its guesses once.
        let own = Coins::new(ROUNDS);
        let key = own.sender_key(&fhe);
        let noise = |view: Transcript| phase(fhe.context(), &key, view.replies()[0]);
        let guesses = sets.each_ref().map(|x| noise(Transcript::until_reply(&bare, own, x, &y)));
        let guess = |view| nearest(&noise(view), guesses.iter().cloned());
        let with = |coins| Coins { sender: own.sender, ..coins };
        play(4, |coins, i| guess(Transcript::until_reply(&bare, with(coins), &sets[i], &y)))
            .assert_broken();
        play(4, |coins, i| guess(Transcript::until_reply(&real, with(coins), &sets[i], &y)))
            .assert_chance();
    }
}

/// The sender holds one of the receiver's items, and Map returns power sums. Before the first window
/// stands `R_(m-1) σ_0`, and the receiver works out that coefficient for each guess.
#[test]
fn the_shared_item_from_coefficients_outside_the_windows() {
    fn game<L: Lhe>(session: &Session<Bgv, L>, lhe: &BgvLhe) -> Score {
        let (x, new, field) = (items(0..8), items([20]), field(session.plan()));
        let set = |shared: usize| [x[shared].clone(), new[0].clone()];
        play(x.len(), |coins, secret| {
            let view = Transcript::of(session, coins, &x, Input::Set(&set(secret)));
            let seen = view.map_coefficients(lhe)[0].slice(0..1);
            let explains = |&guess: &usize| {
                let [p_r, p_s] =
                    [&x[..], &set(guess)].map(|s| field.from_roots(&view.points(s, 0)));
                let top = field.div_rem(&p_r, &p_s).unwrap().1.slice(1..2);
                field.add(&top, &top) == seen
            };
            (0..x.len()).find(explains).unwrap_or(0)
        })
    }
    for schedule in [Schedule::Linear, Schedule::Reciprocal] {
        let config = Config { protocol: Protocol::Two, schedule, ..toy(8, 2) };
        let plan = edited(&Config { field: "8191^2".parse().ok(), ..config }, &[]);
        let (fhe, lhe) = (Bgv::new(&plan).unwrap(), BgvLhe::new(&plan).unwrap());
        let all = 0..plan.lhe().unwrap().ring().coefficients().unwrap();
        let all_unmasked = AlteredLhe::new(&lhe, |key, products, rng| {
            Ok(match schedule {
                Schedule::Linear => key.flood_compact(&products[0], rng)?.to_bytes(),
                _ => key.flood_window(&products[0], std::slice::from_ref(&all), rng)?.to_bytes(),
            })
        });
        game(&Session::new(&plan, fhe, all_unmasked).unwrap(), &lhe).assert_broken();
        game(&Session::bgv(&plan).unwrap(), &lhe).assert_chance();
    }
}

/// The receiver holds one of four sets. If one mask covered a group's sum, the union would still be
/// right, but the sender could compare the other stretches with what it gets for each guess.
#[test]
fn the_receivers_set_from_stretches_that_are_not_masked_apart() {
    let (sets, y) = ([0, 1, 2, 3].map(|i| items(10 * i..10 * i + 5)), items([100, 101]));
    for protocol in [Protocol::Two, Protocol::Three] {
        let config = Config { field: "769".parse().ok(), receiver_bound: 5, ..toy(8, 2) };
        let (plan, fhe, lhe) =
            bgv(Config { protocol, schedule: Schedule::Slots, batch: Some(2), ..config });
        assert_eq!(plan.outline().elements_per_reply, 2, "one group meets two stretches");
        let together = AlteredFhe::new(&fhe, |reply, rng| {
            let sum = field(&plan).add(&reply.mask.slice(0..1), &reply.mask.slice(1..2));
            let mut mask = reply.mask.clone();
            mask.write(0, &sum.slice(0..2));
            Reply { mask: &mask, ..reply }.flooded(rng)
        });
        let (weak, real) =
            (Session::new(&plan, together, lhe).unwrap(), Session::bgv(&plan).unwrap());
        let own = Coins::new(ROUNDS);
        assert_eq!(Transcript::of(&weak, own, &sets[0], Input::Set(&y)).new_items, Some(y.clone()));

        let key = own.sender_key(&fhe);
        let second =
            |view: Transcript| fhe.decrypt(&key, view.replies()[0], Packing::Slots).unwrap().get(1);
        let guesses = sets.each_ref().map(|x| second(Transcript::until_reply(&weak, own, x, &y)));
        let guess = |view| {
            let seen = second(view);
            guesses.iter().position(|guess| *guess == seen).unwrap_or(0)
        };
        let with = |coins| Coins { sender: own.sender, ..coins };
        play(4, |coins, i| guess(Transcript::until_reply(&weak, with(coins), &sets[i], &y)))
            .assert_broken();
        play(4, |coins, i| guess(Transcript::until_reply(&real, with(coins), &sets[i], &y)))
            .assert_chance();
    }
}

/// The sender knows all of the receiver's items but one, and finds it from `P_R(0)` in a spare slot.
#[test]
fn an_item_from_an_unmasked_slot() {
    fn game<F: Fhe>(session: &Session<F, BgvLhe>, fhe: &Bgv) -> Score {
        let sets: Vec<_> = (10..26).map(|last| items([0, 1, 2, last])).collect();
        play(sets.len(), |coins, secret| {
            let view = Transcript::until_reply(session, coins, &sets[secret], &items([100, 101]));
            let slots = fhe.decrypt(&coins.sender_key(fhe), view.replies()[0], Packing::Slots);
            let spare = slots.unwrap().get(view.plan.batch_len());
            let at_zero = |x: &[Item]| field(&view.plan).from_roots(&view.points(x, 0)).get(0);
            sets.iter().position(|x| at_zero(x) == spare).unwrap_or(0)
        })
    }
    let (plan, fhe, lhe) =
        bgv(Config { schedule: Schedule::Paper, field: "769".parse().ok(), ..toy(4, 2) });
    let used_slots_only = AlteredFhe::new(&fhe, |reply, rng| {
        Reply { mask: &reply.mask.slice(0..2), ..reply }.flooded(rng)
    });
    game(&Session::new(&plan, used_slots_only, lhe).unwrap(), &fhe).assert_broken();
    game(&Session::bgv(&plan).unwrap(), &fhe).assert_chance();
}

/// The sender has one new item, and the secret is how many shared items sort before it. The paper
/// permutes Map's pairs, but the carries in `Ψ(P_R(y) + k) - Ψ(k)` name the mask `k`.
#[test]
fn a_position_from_psi_without_the_shuffle() {
    const M: usize = 8;
    // Items of nine bytes are exact, and put a chance of a carry into each of the 16 digits.
    let config = Config { field: "31^16".parse().ok(), max_item_bytes: 9, ..toy(16, M) };
    let (plan, fhe, lhe) = paillier(Config { schedule: Schedule::Paper, ..config });
    let all: Vec<Item> = (0..15).map(|byte| vec![byte; 9]).collect();
    let (x, new) = ([&all[..7], &all[8..]].concat(), vec![all[7].clone()]);
    let set = |before: usize| &all[7 - before..][..M];
    let (psi, field) = (Psi::new(plan.field()), field(&plan));
    let guess = |view: Transcript| {
        assert_eq!(view.new_items.as_ref(), Some(&new));
        let key = view.coins.receiver_key(&lhe);
        let (public, value) = (key.public_key(), view.values(&x, &new, 0));
        let decrypt = |bytes| key.decrypt(&public.ciphertexts_from_bytes(bytes).unwrap()).unwrap();
        let e = decrypt(view.products()).into_iter().find(|e| *e != BigUint::ZERO).unwrap();
        let explains = |k: &BigUint| {
            let mut mask = field.zeros(1);
            psi.store(k, &mut mask, 0);
            psi.load(&field.add(&value, &mask), 0) == (&e + k) % public.modulus()
        };
        decrypt(view.masks()).iter().position(explains).unwrap()
    };

    let permuted_afterwards = AlteredLhe::new(&lhe, |key, products, rng| {
        let mut order = Vec::from_iter(0..M);
        rng.shuffle(&mut order);
        let columns = products.chunks(M);
        let permuted = columns.flat_map(|column| order.iter().map(|&i| column[i].clone()));
        lhe.rerandomise(key, permuted.collect(), rng)
    });
    let printed = Session::new(&plan, fhe, permuted_afterwards).unwrap();
    play(M, |coins, before| {
        let entries: Vec<_> = set(before).iter().map(|item| Some(&item[..])).collect();
        guess(Transcript::of(&printed, coins, &x, Input::Unshuffled(&entries)))
    })
    .assert_broken();
    let real = Session::paillier(&plan).unwrap();
    play(M, |coins, before| guess(Transcript::of(&real, coins, &x, Input::Set(set(before)))))
        .assert_chance();
}

/// The sender's items are all shared, and all even or all odd under Ψ. Of the three quadratic
/// characters modulo `pq`, one is 1 on the fixed base; on `η` it is then `χ(k̂)^Ψ(y)`.
#[test]
fn a_parity_from_paillier_rerandomised_with_a_fixed_base() {
    const BASE: u8 = 2;
    const M: usize = 8;

    fn game<L: Lhe>(session: &Session<Bgv, L>, lhe: &Paillier) -> Score {
        let x = items(0..2 * M as u8);
        // Ψ of a one-byte item is that byte plus 2.
        let sets = [0, 1].map(|first| items((first..).step_by(2).take(M)));
        play(2, |coins, parity| {
            let view = Transcript::of(session, coins, &x, Input::Set(&sets[parity]));
            assert_eq!(view.new_items, Some(vec![]));
            let key = coins.receiver_key(lhe);
            let (bytes, len) = (key.to_bytes(), key.public_key().modulus_bits().div_ceil(8));
            let primes: Vec<_> = bytes.rchunks(len).take(2).map(BigUint::from_bytes_le).collect();
            let is_negative = |character: &[BigUint], a: &BigUint| {
                character.iter().filter(|&p| a.modpow(&(p >> 1), p) != 1u8.into()).count() % 2 == 1
            };
            let characters = [&primes[..1], &primes[1..], &primes[..]];
            let chi = characters.into_iter().find(|chi| !is_negative(chi, &BASE.into())).unwrap();
            let (masks, products) = (integers(&key, view.masks()), integers(&key, view.products()));
            let telling = masks.iter().position(|k| is_negative(chi, k));
            telling.map_or(0, |i| is_negative(chi, &products[M + i]).into())
        })
    }
    let (plan, fhe, lhe) = paillier(Config { schedule: Schedule::Paper, ..toy(2 * M, M) });
    assert_eq!(plan.batches(), 1);
    let fixed_base = AlteredLhe::new(&lhe, |key, products, rng| {
        let power = |_| {
            let mut exponent = vec![0; key.modulus_bits() / 8 + 16];
            rng.fill_bytes(&mut exponent);
            BigUint::from(BASE).modpow(&BigUint::from_bytes_le(&exponent), key.modulus())
        };
        let powers: Vec<_> = (0..products.len()).map(power).collect();
        let zeros = key.encrypt_with_randomness(&vec![BigUint::ZERO; powers.len()], &powers)?;
        Ok(key.ciphertexts_to_bytes(&key.add(&products, &zeros)?)?)
    });
    game(&Session::new(&plan, fhe, fixed_base).unwrap(), &lhe).assert_broken();
    game(&Session::paillier(&plan).unwrap(), &lhe).assert_chance();
}

//! Attacks on the two things that the reciprocal schedule's reply leaves out: most of `c0`, and the
//! sender's public key.
//!
//! The receiver holds one of four sets, and the sender one point `y`. The window is then `P_R(y) + M`, so
//! each guess at the set implies a mask `M`, and with that the sender can redo Reduce.

use upsu_bgv::{Ciphertext, Evaluator, SecretKey, Windowed};
use upsu_polyalg::{Poly, Sequence};

use super::altered::{AlteredFhe, Reply};
use super::game::{Score, play};
use super::{Item, Transcript, edited, field, items, toy};
use crate::scheme::{Bgv, BgvLhe, Fhe, Packing};
use crate::wire::envelope::Kind;
use crate::{Config, Error, Plan, Protocol, Schedule, SecretRng, Session};

/// With room to flood all coefficients.
fn plan() -> Plan {
    let config = Config { protocol: Protocol::Two, schedule: Schedule::Reciprocal, ..toy(4, 1) };
    let plan = edited(&config, &[]);
    assert_eq!((plan.replies(), plan.outline().input_stages.len()), (1, 1));
    plan
}

/// What the sender has after a run.
struct View {
    key: SecretKey,
    evaluator: Evaluator,
    reply: Vec<u8>,
    decrypted: Poly,
}

/// `explains` says whether a guess is right, given the reply before its flood if it were.
fn game<F: Fhe>(
    session: &Session<F, BgvLhe>,
    explains: impl Fn(&View, &Ciphertext) -> bool,
) -> Score {
    let (plan, field) = (session.plan(), &field(session.plan()));
    let (fhe, real) = (Bgv::new(plan).unwrap(), Session::bgv(plan).unwrap());
    let (sets, y) = ([0, 1, 2, 3].map(|i| items(10 * i..10 * i + 4)), items([100]));
    play(sets.len(), |coins, secret| {
        let run = Transcript::until_reply(session, coins, &sets[secret], &y);
        let evaluator = fhe.read_public_key(run.sections(Kind::SenderSetup, &run.keys)[0]).unwrap();
        let input = fhe.read(run.sections(Kind::Encode, &run.encoded)[0], 0).unwrap();
        evaluator.adopt_zero(&input).unwrap();
        let (key, reply) = (coins.sender_key(&fhe), run.replies()[0].to_vec());
        let decrypted =
            key.decrypt_window(&Windowed::from_bytes(fhe.context(), &reply).unwrap()).unwrap();
        let view = View { key, evaluator, reply, decrypted };

        let redone = |x: &[Item]| {
            let (circuit, rng) = (&real.setting().circuit, &mut coins.sender_rng());
            let window = circuit.fold(field, std::slice::from_ref(&view.decrypted));
            let mask = field.sub(&window, &run.values(x, &y, 0));
            let p_r = real.setting().prepare(run.points(x, 0)).unwrap();
            let pieces = circuit.mask_prepared(field, &p_r, &mask, rng);
            circuit
                .reduce(&view.evaluator, &pieces, vec![input.clone()], field.zeros(0))
                .unwrap()
                .remove(0)
        };
        sets.iter().position(|x| explains(&view, &redone(x))).unwrap_or(0)
    })
}

type Step = fn(Reply<'_>, &mut SecretRng) -> Result<Vec<u8>, Error>;

fn altered(plan: &Plan, step: Step) -> Session<AlteredFhe<Step>, BgvLhe> {
    let fhe = AlteredFhe::new(&Bgv::new(plan).unwrap(), step);
    Session::new(plan, fhe, BgvLhe::new(plan).unwrap()).unwrap()
}

/// Floods and sends all coefficients.
fn whole(reply: &Reply<'_>, a: &Ciphertext, rng: &mut SecretRng) -> Result<Vec<u8>, Error> {
    let all = 0..Packing::Coefficients.capacity(reply.bgv.context().parameters().ring());
    Ok(reply.evaluator.flood_window(a, &[all], rng)?.to_bytes())
}

/// The sender compares the coefficient below the window. Either of the two safeguards is enough to stop it.
#[test]
fn the_receivers_set_from_coefficients_outside_the_window() {
    let explains = |view: &View, redone: &Ciphertext| {
        let plaintext = view.key.decrypt(redone).unwrap();
        let all = view.evaluator.context().decode_coefficients(&plaintext).unwrap();
        all.get(all.len() - 2) == view.decrypted.get(all.len() - 2)
    };
    let neither: Step = |reply, rng| whole(&reply, reply.ciphertext, rng);
    let only_the_mask: Step = |reply, rng| whole(&reply, &reply.masked()?, rng);
    let only_the_window: Step =
        |reply, rng| Reply { mask: &reply.mask.slice(0..0), ..reply }.flooded(rng);
    let plan = plan();
    game(&altered(&plan, neither), explains).assert_broken();
    game(&altered(&plan, only_the_mask), explains).assert_chance();
    game(&altered(&plan, only_the_window), explains).assert_chance();
    game(&Session::bgv(&plan).unwrap(), explains).assert_chance();
}

/// The flood's encryption of zero is one that the sender can make too, as `t` times its own ciphertext
/// would be. It compares `c1`, which the wide noise does not touch.
#[test]
fn the_receivers_set_from_a_flood_whose_encryption_of_zero_is_not_fresh() {
    let explains = |view: &View, redone: &Ciphertext| {
        let window =
            Windowed::from_bytes(view.evaluator.context(), &view.reply).unwrap().window().to_vec();
        let own =
            view.evaluator.flood_window(redone, &window, &mut known_coins()).unwrap().to_bytes();
        // All of the second half is c1.
        own[own.len() / 2..] == view.reply[own.len() / 2..]
    };
    fn known_coins() -> SecretRng {
        SecretRng::insecure_from_seed(7)
    }
    let plan = plan();
    game(&altered(&plan, |reply, _| reply.flooded(&mut known_coins())), explains).assert_broken();
    game(&Session::bgv(&plan).unwrap(), explains).assert_chance();
}

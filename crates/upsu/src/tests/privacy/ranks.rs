//! The masks are jointly uniform, across all ciphertexts and batches of a message.

use rayon::prelude::*;
use upsu_polyalg::{Poly, Sequence};

use super::altered::{AlteredFhe, Reply};
use super::{
    Coins, Input, Item, Transcript, decrypted, edited, elements, field, items, toy, variants,
};
use crate::scheme::{Bgv, BgvLhe, Fhe, Lhe};
use crate::testing::uniformity::{self, SPARE_RUNS, coordinates};
use crate::{Config, LheKind, Plan, Protocol, Schedule, Session};

/// Whether what is `seen` in each run is flat, and spans `dimension` dimensions over the prime field.
fn is_uniform(plan: &Plan, dimension: usize, seen: impl Fn(usize) -> Vec<Poly> + Sync) -> bool {
    let runs = (0..dimension + SPARE_RUNS).into_par_iter();
    let rows: Vec<_> = runs.map(|run| coordinates(&seen(run))).collect();
    assert_eq!(rows[0].len(), dimension);
    uniformity::is_uniform(rows, field(plan).characteristic())
}

/// Whether all that the sender decrypts of the reply is uniform.
fn reply_is_uniform<F: Fhe, L: Lhe>(session: &Session<F, L>, x: &[Item]) -> bool {
    let (plan, own) = (session.plan(), Coins::new(0));
    let fhe = Bgv::new(plan).unwrap();
    let key = own.sender_key(&fhe);
    let sent = plan.reply_form().window_len().unwrap_or(plan.capacity());
    let dimension = plan.instances() * plan.replies() * sent * plan.field().degree;
    is_uniform(plan, dimension, |run| {
        let coins = Coins { sender: own.sender, ..Coins::new(run) };
        let view = Transcript::until_reply(session, coins, x, &[x[0].clone()]);
        view.replies().into_iter().map(|c| decrypted(plan, &fhe, &key, c)).collect()
    })
}

fn has_power_sums(config: &Config) -> bool {
    matches!(config.schedule, Schedule::Linear | Schedule::Reciprocal)
}

fn linear(n: usize, m: usize) -> Config {
    Config { protocol: Protocol::Two, schedule: Schedule::Linear, ..toy(n, m) }
}

#[test]
fn all_of_the_reply_is_uniform() {
    for config in variants(&toy(4, 2)) {
        // The lazy remainders get more coefficients than a plaintext has; the others get spare slots,
        // and a field with two parts.
        let (config, x) = if (config.protocol, config.schedule) == (Protocol::Two, Schedule::Fast) {
            (Config { receiver_bound: 256, ..config }, items(0..=255))
        } else if has_power_sums(&config) {
            (Config { receiver_bound: 64, ..config }, items(0..64))
        } else {
            (Config { field: "7^4".parse().ok(), ..config }, items(0..4))
        };
        let plan = Plan::new(&config).unwrap();
        let uniform = reply_is_uniform(&Session::for_plan(&plan).unwrap(), &x);
        assert!(uniform, "each slot of the reply needs a mask of its own: {config:?}");
    }
}

#[test]
fn the_replies_of_several_batches_are_jointly_uniform() {
    for config in variants(&toy(4, 4)).filter(|config| config.lhe == LheKind::Bgv) {
        // These hold all of the sender's items in one batch, or have their own test below.
        if config.protocol != Protocol::One && config.schedule == Schedule::Paper
            || has_power_sums(&config)
        {
            continue;
        }
        let field = if config.protocol == Protocol::Two && config.schedule == Schedule::Fast {
            None
        } else {
            "7^4".parse().ok()
        };
        let config = Config { field, ..config };
        let one_batch = Plan::new(&config).unwrap().batch_len();
        let plan = edited(&config, &[("/config/sender_bound", 3 * one_batch)]);
        assert_eq!(plan.batches(), 3);
        let uniform = reply_is_uniform(&Session::bgv(&plan).unwrap(), &items(0..4));
        assert!(uniform, "each batch needs masks of its own: {config:?}");
    }
}

#[test]
fn the_linear_schedules_replies_are_jointly_uniform_with_several_inputs_and_batches() {
    let sizes = [("/circuit/sizes/inputs", 3), ("/circuit/sizes/replies", 4)];
    let plan = edited(&linear(256, 2), &[sizes[0], sizes[1], ("/config/sender_bound", 4)]);
    assert_eq!((plan.outline().input_stages.len(), plan.replies(), plan.batches()), (3, 4, 2));
    let uniform = reply_is_uniform(&Session::bgv(&plan).unwrap(), &items(0..=255));
    assert!(uniform, "each reply of each batch needs a blind and a carry of its own");
}

#[test]
fn the_reciprocal_schedules_windows_are_jointly_uniform_with_several_pieces_groups_and_batches() {
    for (n, groups) in [(256, 1), (1 << 17, 2)] {
        let sizes = [("batch", 2), ("blocks_per_group", 2), ("groups", groups), ("pieces", 3)];
        let sizes = sizes.map(|(name, size)| (format!("/circuit/sizes/{name}"), size));
        let mut edits = vec![("/config/receiver_bound", 256), ("/config/sender_bound", 4)];
        edits.extend(sizes.iter().map(|(path, size)| (path.as_str(), *size)));
        let plan = edited(&Config { schedule: Schedule::Reciprocal, ..linear(n, 2) }, &edits);
        assert_eq!(
            (plan.outline().input_stages.len(), plan.replies(), plan.batches()),
            (1 + groups, 3, 2)
        );
        let uniform = reply_is_uniform(&Session::bgv(&plan).unwrap(), &items(0..=255));
        assert!(uniform, "each piece of each batch needs a carry of its own");
    }
}

#[test]
fn all_outside_the_windows_is_jointly_uniform_across_outputs_and_batches() {
    let config = Config { max_item_bytes: 12, field: "67108879^2".parse().ok(), ..linear(8, 16) };
    let plan = edited(&config, &[("/config/sender_bound", 32)]);
    let (layout, session) = (plan.layout(), Session::bgv(&plan).unwrap());
    assert_eq!((plan.batches(), layout.outputs(), plan.columns()), (2, 2, 3));

    // No item is new, so the windows are zero and all else is the sender's masks.
    let (lhe, x) = (BgvLhe::new(&plan).unwrap(), items(0..8));
    let seen = |run: usize| {
        let coins = Coins { receiver: 0, ..Coins::new(run) };
        field(&plan)
            .concat(&Transcript::of(&session, coins, &x, Input::Set(&x)).map_coefficients(&lhe))
    };
    let is_masked = |(_, element): &(usize, Vec<u64>)| element != &[0, 0];
    let outside: Vec<_> =
        elements(&seen(0)).enumerate().filter(is_masked).map(|(i, _)| i).collect();
    let in_windows: usize = layout.column_lens().iter().sum();
    let all = layout.outputs() * plan.lhe().unwrap().ring().coefficients().unwrap();
    assert_eq!(outside.len(), plan.batches() * (all - in_windows), "a coefficient has no mask");

    let masks = |run| vec![seen(run).gather(outside.len(), |i| Some(outside[i]))];
    let uniform = is_uniform(&plan, 2 * outside.len(), masks);
    assert!(uniform, "each coefficient outside the windows needs a mask of its own");
}

#[test]
fn a_mask_that_serves_two_slots_is_noticed() {
    let plan = Plan::new(&Config { field: "7^4".parse().ok(), ..toy(4, 2) }).unwrap();
    let repeated = AlteredFhe::new(&Bgv::new(&plan).unwrap(), |reply, rng| {
        let mask = reply.mask.gather(reply.mask.len(), |slot| Some(slot.max(1)));
        Reply { mask: &mask, ..reply }.flooded(rng)
    });
    let session = Session::new(&plan, repeated, BgvLhe::new(&plan).unwrap()).unwrap();
    assert!(!reply_is_uniform(&session, &items(0..4)));
}

//! A Map by power sums, against what a simulator makes of the new items alone.

use upsu_polyalg::{Poly, Sequence, naive};

use super::{Coins, Input, elements, field, is_flat, items, real, toy};
use crate::scheme::{BgvLhe, Lhe};
use crate::{Config, Plan, Protocol, Schedule};

/// With items of 12 bytes as payloads, so that there are three windows in two ciphertexts.
fn plan(schedule: Schedule) -> Plan {
    let config = Config { protocol: Protocol::Two, schedule, ..toy(8, 16) };
    let plan = Plan::new(&Config { max_item_bytes: 12, ..config }).unwrap();
    assert_eq!((plan.batches(), plan.columns(), plan.layout().outputs()), (1, 3, 2));
    plan
}

#[test]
fn the_windows_are_sums_over_the_new_items() {
    [Schedule::Linear, Schedule::Reciprocal].into_iter().for_each(check_windows);
}

fn check_windows(schedule: Schedule) {
    let (plan, x, y, new) = (plan(schedule), items(0..8), items(5..11), items(8..11));
    let (view, field) = (real(&plan, Coins::new(0), &x, Input::Set(&y)), field(&plan));
    let lhe = BgvLhe::new(&plan).unwrap();
    let windows = lhe.decrypt(&view.coins.receiver_key(&lhe), view.products()).unwrap();

    let slices: Vec<_> = new.iter().map(Vec::as_slice).collect();
    let rng = &mut view.coins.receiver_rng();
    let (payloads, _) = plan.items().seal(&field, &slices, (&[0; 32], 0), rng);
    let weights = [field.ones(new.len())].into_iter().chain(payloads);
    for (window, weights) in windows.iter().zip(weights) {
        let weights = field.mul_each(&weights, &view.values(&x, &new, 0));
        let sums = naive::power_sums(&field, &view.points(&new, 0), &[weights], window.len());
        assert_eq!(window.reveal(), sums[0].reveal());
    }
}

#[test]
fn the_senders_coins_change_every_coordinate_outside_the_windows() {
    let (plan, entries) = (plan(Schedule::Linear), [Some(&[20][..]); 16]);
    let (lhe, field) = (BgvLhe::new(&plan).unwrap(), field(&plan));
    let [first, second] = [1, 3].map(|sender| {
        let view = real(&plan, Coins { receiver: 0, sender }, &[], Input::Unshuffled(&entries));
        field.concat(&view.map_coefficients(&lhe))
    });
    let change = field.sub(&first, &second);
    let zeros = |a: &Poly| (0..a.len()).flat_map(|i| a.get(i)).filter(|&word| word == 0).count();
    let windows = field.concat(&plan.layout().columns(&change));
    assert_eq!(zeros(&windows), 2 * windows.len(), "a mask must not touch a window");
    assert_eq!(zeros(&change), zeros(&windows), "all outside the windows must be masked");
    let mut outside: Vec<_> = elements(&change).collect();
    outside.retain(|element| element != &[0, 0]);
    // A difference of narrow masks is near zero, which is in the first eighth or the last.
    let eighth = |c: &u64| (8 * c / plan.field().characteristic) as usize;
    for k in 0..2 {
        assert!(is_flat(outside.iter().map(|element| eighth(&element[k])), 8), "a mask is narrow");
    }
}

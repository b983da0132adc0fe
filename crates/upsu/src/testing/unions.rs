//! Whole unions against the plain one, and the lengths of their messages.

use std::collections::BTreeSet;

use super::Failure;
use crate::scheme::{Fhe, Lhe};
use crate::{Bytes, Error, Receiver, SecretRng, Sender, Session};

type Item = Vec<u8>;

/// All unions must have the `expected` lengths, or else those of the first.
pub(super) fn check<F: Fhe, L: Lhe>(
    session: &Session<F, L>,
    mut expected: Option<Bytes>,
) -> Result<(), Failure> {
    let config = session.plan().config();
    let (n, m, len) = (config.receiver_bound, config.sender_bound, config.max_item_bytes);
    // Item `i` is that number, repeated to the greatest length. If that is short, some coincide.
    let item = |i: usize| i.to_le_bytes().into_iter().cycle().take(len).collect::<Item>();
    let items = |first: usize, count: usize| (first..first + count).map(item).collect::<Vec<_>>();
    let cases = [
        ("both sets are full and overlap", items(0, n), items(n.saturating_sub(m / 2), m)),
        ("both sets are empty", vec![], vec![]),
        ("the receiver's set is empty", vec![], items(0, m)),
        ("all items are shared", items(0, n), items(0, m.min(n))),
        ("no item is shared", items(0, n), items(n, m)),
        ("the new item is the empty string", items(0, 1), vec![vec![]]),
    ];
    for (case, x, y) in cases {
        let (new_items, bytes) = seeded_union(session, &x, &y)?;
        if !new_items.iter().eq(&BTreeSet::from_iter(&y) - &BTreeSet::from_iter(&x)) {
            return Err(Failure::WrongUnion(case));
        }
        if *expected.get_or_insert(bytes) != bytes {
            return Err(Failure::Lengths(case));
        }
    }
    Ok(())
}

fn seeded_union<F: Fhe, L: Lhe>(
    session: &Session<F, L>,
    x: &[Item],
    y: &[Item],
) -> Result<(Vec<Item>, Bytes), Error> {
    let (receiver, hello) = Receiver::setup(session, SecretRng::insecure_from_seed(1))?;
    let (sender, keys) = Sender::setup(session, SecretRng::insecure_from_seed(2))?;
    let (sender, encoded) = sender.encode(&hello, y)?;
    let (receiver, reply) = receiver.prepare(x)?.reduce(&keys, &encoded)?;
    let mapped = sender.map(&reply)?;
    // What does not open is missing from the union, which the caller then sees.
    let new_items = receiver.salvage(&mapped)?.new_items;
    Ok((new_items, Bytes::of([&hello, &keys, &encoded, &reply, &mapped])))
}

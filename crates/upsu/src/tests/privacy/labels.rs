//! What the receiver gets of a payload whose key it has.

use upsu_polyalg::Sequence;

use super::{Coins, Input, Transcript, field, items, real, toy, variants};
use crate::scheme::AnyLhe;
use crate::wire::messages;
use crate::{Config, Plan, SecretRng, Session};

const NEW: &[u8] = b"of the new key";

fn plans() -> impl Iterator<Item = Plan> {
    let config = Config { max_payload_bytes: Some(32), ..toy(4, 2) };
    variants(&config).map(|config| Plan::new(&config).unwrap())
}

/// The sender has one shared key with this label, and one new key.
fn view(plan: &Plan, coins: Coins, label: &[u8]) -> Transcript {
    let entries = [(vec![3], label.to_vec()), (vec![9], NEW.to_vec())];
    real(plan, coins, &items(0..4), Input::Entries(&entries))
}

/// The receiver tries all that it can decrypt, and the key zero, on each seal.
#[test]
fn the_label_of_a_shared_key_does_not_open() {
    for plan in plans() {
        let (session, coins) = (Session::<_, AnyLhe>::for_plan(&plan).unwrap(), Coins::new(0));
        let (setting, view) = (session.setting(), view(&plan, coins, b"of the shared key"));
        let (key, codec) = (coins.receiver_key(&setting.lhe), plan.items());
        let salt = messages::read_receiver_setup(&plan, &view.hello).unwrap().salt;
        let mut opened = Vec::new();
        for (number, batch) in messages::read_map(&plan, &view.mapped).unwrap().iter().enumerate() {
            let rng = &mut SecretRng::insecure_from_seed(0);
            let found =
                batch.instances.iter().flat_map(|mapped| setting.union(&key, mapped, rng).unwrap());
            let zeros = vec![field(&plan).zeros(plan.batch_len()); codec.payload_len()];
            for keys in found.map(|decrypted| decrypted.found.payloads).chain([zeros]) {
                for (i, position) in (0..keys[0].len()).flat_map(|i| [(i, 0), (i, 1)]) {
                    let moved: Vec<_> = keys.iter().map(|key| key.gather(2, |_| Some(i))).collect();
                    opened.extend(codec.open(&moved, batch.attached, (&salt, number), position));
                }
            }
        }
        opened.dedup();
        assert_eq!(opened, [NEW], "{:?}", plan.config());
    }
}

/// With the same coins, a label changes its own seal and nothing else. With other coins of the sender's,
/// the same label has another seal, so its key derives from nothing that the receiver could guess.
#[test]
fn a_shared_label_shows_in_no_length_and_only_under_a_fresh_key() {
    for plan in plans() {
        let (coins, sealed_len) = (Coins::new(0), plan.items().sealed_len());
        let [empty, longest] = [&[][..], &[0xff; 32]].map(|label| view(&plan, coins, label));
        assert!(empty.encoded == longest.encoded && empty.reply == longest.reply);
        assert_eq!(
            [empty.mapped.len(), longest.mapped.len()],
            [plan.report().bytes.map as usize; 2]
        );
        let differing = (0..empty.mapped.len()).filter(|&i| empty.mapped[i] != longest.mapped[i]);
        let differing: Vec<_> = differing.collect();
        assert_eq!(differing.len(), 1 + 32, "its length and its bytes: {:?}", plan.config());

        let seal = &empty.mapped[differing[0]..][..sealed_len];
        let again = view(&plan, Coins { sender: 99, ..coins }, &[]);
        assert!(
            again.mapped.windows(8).all(|bytes| bytes != &seal[8..16]),
            "a seal's key is not fresh"
        );
    }
}

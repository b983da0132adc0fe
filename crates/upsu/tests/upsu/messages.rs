//! Stored formats, and messages that were damaged on the way.

use std::sync::LazyLock;

use super::*;

static PLANS: LazyLock<Vec<Plan>> = LazyLock::new(|| {
    [ONE_FAST, TWO_FAST, TWO_PAPER, ONE_FAST_PAILLIER]
        .map(|variant| Plan::new(&toy(variant, 4, 2)).unwrap())
        .to_vec()
});

fn with_damage(plan: &Plan, step: usize, damage: impl Fn(&mut Vec<u8>)) -> Result<Set, Error> {
    let tamper = |own, mut message| {
        if own == step {
            damage(&mut message);
        }
        message
    };
    tampered(plan, &numbers(0..4), &numbers(3..5), tamper).map(|(_, new_items)| new_items)
}

proptest! {
    #![proptest_config(seeded(160))]

    #[test]
    fn damage_never_panics(plan in 0..4usize, step in 0..5usize, at: prop::sample::Index, near_start: bool, flip in 1..=255u8) {
        let plan = &PLANS[plan];
        prop_assert!(with_damage(plan, step, |m| m.truncate(at.index(m.len()))).is_err());
        prop_assert!(with_damage(plan, step, |m| m.push(flip)).is_err());
        // A changed residue or salt is another valid message, so only the headers are sure to fail.
        let result = with_damage(plan, step, |message| {
            let at = at.index(if near_start { 22 } else { message.len() });
            message[at] ^= flip;
        });
        prop_assert!(!near_start || result.is_err());
    }

    #[test]
    fn damaged_configurations_are_errors_or_other_configurations(at: prop::sample::Index, byte: u8) {
        let mut bytes = CONFIG.to_vec();
        let at = at.index(bytes.len());
        prop_assert!(Config::from_bytes(&bytes[..at]).is_err());
        bytes[at] = byte;
        if let Ok(config) = Config::from_bytes(&bytes) {
            prop_assert_eq!(config.to_bytes(), bytes);
        }
    }
}

#[test]
fn a_length_of_2_to_the_32_is_refused_at_every_step() {
    for step in 0..5 {
        let result = with_damage(&PLANS[0], step, |m| {
            m[14..22].copy_from_slice(&(1u64 << 32).to_le_bytes())
        });
        assert!(matches!(result, Err(Error::Message(_))));
    }
}

#[test]
fn parties_with_different_plans_stop() {
    let [ours, theirs] =
        [4, 8].map(|n| Session::bgv(&Plan::new(&toy(ONE_FAST, n, 2)).unwrap()).unwrap());
    let (_, hello) = Receiver::setup(&theirs, coins(1)).unwrap();
    let (sender, _) = Sender::setup(&ours, coins(2)).unwrap();
    assert!(
        sender
            .encode(&hello, &["y"])
            .is_err_and(|error| error.to_string().contains("other parameters"))
    );
}

const CONFIG: &[u8] = include_bytes!("../fixtures/config.v1");

#[test]
fn the_stored_configuration_opens() {
    let mut expected = secure((Protocol::Three, Schedule::Paper, LheKind::Paillier), 128, 8);
    (expected.field, expected.max_item_bytes) = (Some("6143^32".parse().unwrap()), 48);
    assert_eq!(Config::from_bytes(CONFIG).unwrap(), expected);
    assert_eq!(expected.to_bytes(), CONFIG);
}

#[test]
fn the_stored_configuration_of_version_2_opens() {
    let mut expected = Config::for_sizes(128, 8);
    (expected.security, expected.full_masks) = (Security::Bits192, true);
    assert_eq!(Config::from_bytes(include_bytes!("../fixtures/config.v2")).unwrap(), expected);
}

#[test]
fn the_stored_report_opens_whole() {
    let stored: serde_json::Value =
        serde_json::from_str(include_str!("../fixtures/report.v1.json")).unwrap();
    let report: Report = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!(
        (report.protocol, report.version, report.seconds.is_some()),
        (Protocol::One, 1, true)
    );
    assert_eq!(serde_json::to_value(report).unwrap(), stored);
}

//! Servers that announce a whole plan.

use serde_json::{Value, json};
use upsu::ntt::primes_above;

use super::{SERVE, SMALL, assert_still_serves, folder, listen, send, serve};
use crate::UNION;
use crate::peers::Peer;

/// Version 2, for `--items text`.
const HEADER: &[u8] = b"UANN\x02\x01";

/// Protocol 1's fast schedule at 128 bits, for 20 and 16 items, which no search would give.
fn stored_plan() -> Value {
    let announcement = include_bytes!("../../fixtures/announcement-v2.bin");
    serde_json::from_slice(&announcement[HEADER.len()..]).unwrap()
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    value.as_array_mut().unwrap()
}

/// Drops the last of the list at `path` in a chain, and gives each prime a digit of its own.
fn shorten(chain: &mut Value, path: &str) {
    list(chain.pointer_mut(path).unwrap()).pop();
    let primes = list(&mut chain["levels"]).iter_mut().map(|level| list(level).len()).sum();
    chain["digits"] = vec![1; primes].into();
}

#[test]
fn a_sender_refuses_an_edited_plan_with_its_cause_and_says_no_more_than_that() {
    let (folder, (listener, address)) = (folder(), listen());
    let refuses = |cause: &str, edit: fn(&mut Value)| {
        let mut plan = stored_plan();
        edit(&mut plan);
        let mut sender = folder.spawn(&send("y", &address).replace("toy", "128"));
        let mut server = Peer::accept(&listener);
        server.send(HEADER);
        server.send(plan.to_string().as_bytes());
        assert!(server.receive().starts_with(b"UREF\x01it "), "{cause}");
        assert!(server.rest_of_messages().is_empty(), "{cause}");
        let said = sender.says("nothing was sent");
        assert!(said.contains(cause), "{said}");
        assert_eq!(sender.status(), Some(1));
    };
    refuses("is insecure at ring dimension", |plan| {
        let primes = primes_above(5 << 46, 1 << 18).take(9).map(Value::from);
        list(&mut plan["fhe"]["special_primes"]).extend(primes);
    });
    refuses("the FHE's flood is too narrow", |plan| shorten(&mut plan["fhe"], "/levels/0"));
    refuses("the LHE's flood is too narrow", |plan| shorten(&mut plan["lhe"], "/levels/0"));
    refuses("chain is too short", |plan| shorten(&mut plan["fhe"], "/levels"));
    refuses("collisions", |plan| plan["field"]["degree"] = 2.into());
    refuses("is insecure", |plan| plan["config"]["security"] = "256".into());
    refuses("toy, which protects nothing", |plan| plan["config"]["security"] = "toy".into());
    refuses("unrated, which makes no claim", |plan| plan["config"]["security"] = "unrated".into());
    refuses("version 2", |plan| plan["version"] = json!(2));
}

#[test]
fn an_endless_plan_is_refused_at_its_length() {
    let (folder, (listener, address)) = (folder(), listen());
    let mut sender = folder.spawn(&send("y", &address));
    let mut server = Peer::accept(&listener);
    server.send(HEADER);
    server.start((1 << 16) + 1);
    sender.says("a message of 65537 bytes");
}

#[test]
fn only_options_that_the_first_release_lacks_bring_the_plan() {
    for (option, version) in [("", 1), ("--full-masks", 2)] {
        let folder = folder();
        let (_server, address) = serve(&folder, &format!("{SMALL} {option}"));
        assert_still_serves(&folder, &address);
        let [announcement, _] = Peer::connect(&address).unite(&[b"fig"]);
        assert_eq!(announcement[4], version);
    }
}

#[test]
fn a_sender_may_demand_a_higher_level() {
    let folder = folder();
    let line = format!("serve --set x --secret secret --out out --security 192 {SMALL} --listen");
    folder.expect(&format!("{line} nowhere"), 1, &["Senders of the first release cannot take"]);
    let mut server = folder.spawn(&format!("{line} 127.0.0.1:0"));
    let address = server.says("Listening on");
    let at = |level| send("y", &address).replace("toy", level);
    folder.expect(&at("256"), 1, &["nothing was sent", "192, which is below the 256"]);
    folder.expect(&at("192"), 0, &[]);
    assert_eq!(folder.read("out"), UNION);
}

#[test]
fn a_sender_takes_less_statistical_security_only_if_it_says_so() {
    let folder = folder();
    let (_server, address) = serve(&folder, &format!("{SMALL} --statistical-security 30"));
    folder.expect(&send("y", &address), 1, &["nothing was sent", "30, which is below the 40"]);
    folder.expect(&format!("{} --statistical-security 30", send("y", &address)), 0, &[]);
    assert_eq!(folder.read("out"), UNION);
}

#[test]
fn a_saved_plan_runs_between_two_processes() {
    let folder = folder();
    folder.write("plan", stored_plan().to_string());
    let mut server =
        folder.spawn("serve --set x --listen 127.0.0.1:0 --secret secret --out out --plan plan");
    assert_still_serves(&folder, &server.says("Listening on"));
}

#[test]
fn no_advice_under_a_saved_plan_names_an_option_that_it_rules_out() {
    let folder = folder();
    folder.write("plan", stored_plan().to_string());
    folder.write("five", "a\nb\nc\nd\ne\n");
    let line = "serve --set five --listen 127.0.0.1:0 --secret secret --out out --plan plan";
    let advice = folder.spawn(line).says("Start again with");
    assert!(advice.starts_with("a new --plan, saved for a receiver of 32 items"), "{advice}");

    folder.write("long", "x".repeat(300));
    folder.expect("run --receiver x --sender long --plan plan", 1, &["line 1", "save a new plan"]);
}

#[test]
fn a_sender_is_shown_the_distributions_of_an_unrated_server() {
    let folder = folder();
    let line = format!("serve --set x --secret secret --out out --listen 127.0.0.1:0 {SMALL}");
    let options =
        "--security unrated --secret-distribution sparse:64 --protocol 2 --schedule linear";
    let mut server = folder.spawn(&format!("{line} {options}"));
    let address = server.says("Listening on");
    let shown = "BGV's secret is sparse:64, and its error binomial:21";
    folder.expect(&send("y", &address), 1, &["nothing was sent", shown]);
    folder.expect(&send("y", &address).replace("toy", "unrated"), 0, &[shown]);
}

#[test]
fn the_expected_time_includes_the_held_acknowledgement() {
    // Each of these items is held for 0.1 s.
    let options = "--sender-bound 256 --max-item-bytes 1000000 --link 1000Gbit";
    let folder = folder();
    let mut server = folder.spawn(&format!("{SERVE} --out out {options}"));
    let seconds = |said: String| -> f64 {
        let total = said.strip_suffix(" s in all").and_then(|rest| rest.rsplit_once(' '));
        total.unwrap_or_else(|| panic!("{said}")).1.parse().unwrap()
    };
    assert!(seconds(server.says("Expected time:")) >= 25.6);
    let mut sender = folder.spawn(&(send("y", &server.says("Listening on")) + " --link 1000Gbit"));
    assert!(seconds(sender.says("Expected time:")) >= 25.6);
}

#[test]
fn a_server_runs_the_reciprocal_schedule_only_if_it_is_named() {
    let folder = folder();
    let line = format!("serve --set x --secret secret --out out --listen 127.0.0.1:0 {SMALL}");
    let mut server = folder.spawn(&format!("{line} --protocol auto"));
    assert!(server.says("Protocol 2").contains("linear"));

    let line = line.replace("--out out", "--out other");
    let mut server = folder.spawn(&format!("{line} --protocol 2 --schedule reciprocal"));
    server.says("Senders of the first two releases cannot");
    folder.expect(&send("y", &server.says("Listening on")), 0, &["(reciprocal, bgv)"]);
    assert_eq!(folder.read("other"), UNION);
}

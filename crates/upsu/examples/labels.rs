//! A union with labels: the receiver gets the sender's note on each address that it lacked, and learns
//! nothing of the notes on shared addresses, not even their lengths.
//!
//! An entry has a *key*, by which it is matched, and a *payload*, which arrives just if the key is new.
//! Here the key is an address, and the payload is that address with its note.
//!
//! ```sh
//! cargo run -p upsu --example labels
//! ```

use upsu::{Config, Link, Plan, Session};

const RECEIVER: [&str; 4] = ["192.0.2.1", "192.0.2.2", "198.51.100.7", "198.51.100.8"];
const SENDER: [(&str, &str); 4] = [
    ("192.0.2.2", "seen by the sensor in our payroll network"),
    ("203.0.113.9", "scanner"),
    ("203.0.113.77", "botnet, since May"),
    ("203.0.113.9", "a second note: of two entries with one key, the first counts"),
];

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let entries = SENDER.map(|(address, note)| (address, format!("{address}: {note}")));

    // The bound is public, and every payload is padded to it.
    let mut config = Config::for_sizes(RECEIVER.len(), entries.len());
    config.max_payload_bytes = Some(100);
    let plan = Plan::auto(&config, Link::default(), u64::MAX)?;

    // With the parties apart, `Sender::encode_entries` takes the place of `Sender::encode`.
    let outcome = Session::for_plan(&plan)?.run_entries(&RECEIVER, &entries, |_| {})?;

    let payloads = outcome.new_items.into_iter().map(String::from_utf8);
    let payloads = payloads.collect::<Result<Vec<_>, _>>()?;
    assert_eq!(payloads, ["203.0.113.77: botnet, since May", "203.0.113.9: scanner"]);
    payloads.iter().for_each(|payload| println!("new: {payload}"));
    println!("Map took {} bytes, as it would for any notes.", outcome.report.bytes.map);
    Ok(())
}

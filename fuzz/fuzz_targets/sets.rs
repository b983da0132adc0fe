//! Set files, under each way of reading them. Whatever is read must be written so that it reads back.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the decoders of the command's modules are used")]

#[path = "../../crates/cli/src/sets/mod.rs"]
mod sets;

use sets::options::{Column, Delimiter, Header};
use sets::{ItemRule, ReadOptions};

const SEEDS: [&[u8]; 6] = [
    include_bytes!("../../crates/cli/tests/fixtures/set-v1.txt"),
    b"192.0.2.1\r\n[2001:DB8::1]\r\n198.51.100.7/255.255.255.0\r\n192.000.002.010",
    b"Export\n\nname,IP\n\"a, \"\"b\"\"\",192.0.2.1\nc,192.0.2.2\n",
    b"sep=;\n# ip;count\n192.0.2.1;3\nTotal;3\n",
    b"\xff\xfei\0p\0\t\0n\0\n\0e\0\x01\x03\t\x001\0",
    b"caf\xe9\n\x83\x65\n",
];

libfuzzer_sys::fuzz_target!(init: upsu_fuzz::seed("sets", SEEDS), |bytes: &[u8]| decode(bytes));

fn decode(bytes: &[u8]) {
    let plain = ReadOptions::default;
    let table = |column| ReadOptions { column: Column::parse(column).ok(), ..plain() };
    for options in [
        plain(),
        ReadOptions { items: ItemRule::Ip, ..plain() },
        ReadOptions {
            items: ItemRule::Caseless,
            encoding: Some(encoding_rs::SHIFT_JIS),
            ..plain()
        },
        table("1"),
        table("ip"),
        ReadOptions { header: Header::Yes, delimiter: Some(Delimiter::Comma), ..table("2") },
    ] {
        if let Ok((items, report)) = sets::read(bytes, &options, Some(256)) {
            report.describe("input", items.len());
            assert_reads_back(&items);
        }
    }
    // The other party may send any bytes as an item.
    for rule in [ItemRule::Text, ItemRule::Caseless, ItemRule::Ip] {
        let mut items = [bytes.to_vec()];
        rule.respell(&mut items);
        assert_reads_back(&items);
    }
}

fn assert_reads_back(items: &[Vec<u8>]) {
    let mut file = Vec::new();
    sets::write(&mut file, items).unwrap();
    assert_eq!(sets::read(&file[..], &ReadOptions::default(), None).unwrap().0, items);
}

//! Set files, under each way of reading them. Whatever is read must be written so that it reads back, and
//! an indicator must be its own spelling.

#![no_main]

use std::io::{Cursor, Read};

use upsu_sets::{ItemRule, ReadOptions, Set};

const RULES: [ItemRule; 5] =
    [ItemRule::Text, ItemRule::Caseless, ItemRule::Ip, ItemRule::Domain, ItemRule::Indicator];

const SEEDS: [&[u8]; 24] = [
    include_bytes!("../../crates/cli/tests/fixtures/set-v1.txt"),
    b"192.0.2.1\r\n[2001:DB8::1]\r\n198.51.100.7/255.255.255.0\r\n192.000.002.010",
    b"; c\nip\n192.0.2[.]1 - 192.0.2.9 ; c\n::1-::ff # c\n\x1a",
    b"domain\nCaf\xc3\xa9.example. # c\nxn--caf-dma(dot)example\n",
    b"Export\n\nname,IP\n\"a, \"\"b\"\"\",192.0.2.1\nc,192.0.2.2\n",
    b"sep=;\n# ip;count\n192.0.2.1;3\nTotal;3\n",
    b"n | ip\n--|--\n1 | \"::1\"\n",
    b"\xff\xfei\0p\0\t\0n\0\n\0e\0\x01\x03\t\x001\0",
    b"caf\xe9\n\x83\x65\n",
    b"fe80::1%lo0 localhost\n0.0.0.0 a.example b.example # c\n10.0.0.1 c.example\n",
    b"[Adblock]\n! c\n||a.example^$all,popup\n@@||b.example^\na.example##.ad\n",
    b"{\"n\": [1, null, {}], \"ip\": [\"a.example\", \"\\u00e9\"]}",
    b"<!-- c -->\n<html>",
    include_bytes!("../../crates/cli/tests/fixtures/indicators-v1.txt"),
    b"url\nhxxps[://]A[.]example:443/a/../b,c?d#e ; c\nann[at]a(dot)example\n[::1]:80 // c\nsmb://A/\n",
    b"[url:value = 'http://a.example/it\\'s']\n[file:hashes.MD5='0123456789ABCDEF0123456789abcdef']\n",
    b"{\"ip\": [\"::1 # c\"], \"name\": [1.5, \"x\"]}\n{\"a\": [{\"ip\": \"::2\", \"name\": null}]}\n",
    b"```json\n{\"tags\": [\"x\"], \"a\": [{\"ip\": \"::1\"}]}\n```\n",
    b"#ip,#name\nhttp://a.example/a,b,c\n::1,ip\n",
    b"address=/a.example/.b.example/#\nlocal=/c.example/\nserver=/d.example/::1\ndomain=c.example\n",
    b"server:\n local-zone: \"a.example.\" static\nlocal-data: 'b.example 1h IN A 0.0.0.0'\n",
    b"$ORIGIN z.\n@ SOA a. b. ( 1\n 2 )\n*.a.example CNAME .\n48.zz.db8.2001.rpz-ip.z. 1 IN CNAME *.\n",
    b"a:b:192.0.2.1-192.0.2.9 # c\n*.a.example\n||192.0.2.1^\n",
    b"create a hash:ip netmask 24\nadd a 192.0.2.0 comment \"c\"\nadd b ::1,tcp:80\n",
];

libfuzzer_sys::fuzz_target!(
    init: upsu_fuzz::seed("sets", SEEDS.map(Vec::from).into_iter().chain([gzip(SEEDS[9])])),
    |bytes: &[u8]| decode(bytes)
);

fn decode(bytes: &[u8]) {
    // The length picks the rule, so that one input costs few readings.
    let items = RULES[bytes.len() % RULES.len()];
    let strict = [
        "--format=auto --skip-invalid",
        "--format=dnsmasq --skip-invalid",
        "--format=unbound --skip-invalid",
        "--format=rpz --skip-invalid",
        "--format=wildcard --skip-invalid",
        "--format=p2p --skip-invalid",
        "--format=ipset --skip-invalid",
        "--column=ip --skip-invalid",
    ];
    let any = [
        "--format=auto",
        "--format=hosts",
        "--format=adblock",
        "--format=json",
        "--format=table",
        "--format=lines --encoding=shift_jis",
        "--column=1",
        "--column=ip",
        "--column=a.ip --label=name",
        "--column=1 --label=2",
        "--column=2 --label=name --label=1",
        "--column=2 --column=1 --header=yes --delimiter=space",
    ];
    let readings = any.map(|words| (words, items));
    for (words, items) in
        readings.into_iter().chain(strict.map(|words| (words, ItemRule::Indicator)))
    {
        let mut options = ReadOptions::from_words(words.split(' ')).unwrap();
        (options.items, options.max_item_bytes) = (items, Some(256));
        if let Ok(set) = Set::read("input", bytes, &options) {
            let _ = (set.notes(), set.overview(), set.approve());
            upsu_sets::covered(set.items(), set.items());
            assert_reads_back(set.items());
            if items == ItemRule::Indicator {
                let mut respelt = set.items().to_vec();
                assert_eq!((items.respell(&mut respelt), &respelt[..]), (0, set.items()));
            }
        }
    }
    if let Ok(items) = upsu_sets::read_saved("input", Cursor::new(bytes)) {
        assert_reads_back(&items);
    }
    // The other party may send any bytes as an item.
    let mut received = [bytes.to_vec()];
    items.respell(&mut received);
    assert_reads_back(&received);
}

fn assert_reads_back(items: &[Vec<u8>]) {
    let mut file = Vec::new();
    upsu_sets::write(&mut file, items).unwrap();
    let lines = ReadOptions::from_words(["--format=lines"]).unwrap();
    assert_eq!(Set::read("output", &file[..], &lines).unwrap().items(), items);
    assert_eq!(upsu_sets::read_saved("output", Cursor::new(file)).unwrap(), items);
}

fn gzip(contents: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(contents, flate2::Compression::fast());
    encoder.read_to_end(&mut packed).unwrap();
    packed
}

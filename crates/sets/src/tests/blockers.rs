//! The files of DNS and IP blockers.

use super::Doubt::*;
use super::*;

const RULE: &str = "--items indicator";
const DOMAINS: &[&str] = &["a.example", "b.example", "c.example"];

/// Checks that `file` is detected as `format` and gives `items`, under its own `rule` and under the one
/// for indicators. A rule for text must read its lines as they are, and stop a sender.
#[track_caller]
fn check_form(file: &str, format: &str, rule: &str, items: &[&str], doubts: &[Doubt]) {
    for file in [file.to_owned(), file.replace('\n', "\r\n")] {
        for flags in [RULE, rule, &format!("{RULE} --format {format}")] {
            check(&file, flags, items, doubts);
            assert_eq!(parse(&file, flags).1.format.name(), format);
        }
    }
    assert_eq!(parse(file, "").0, parse(file, "--format lines").0);
    stops(file, "", &[RULE]);
    refused(file, &format!("--format {format}"), &[RULE]);
}

#[test]
fn dnsmasq_gives_the_domains_that_it_blocks() {
    let others = "# Ours\nno-resolv\nserver=192.0.2.53\nserver=/d.example/#\n\
                  server=/e.example/192.0.2.53#5353\naddress=/#/\naddress=/*d.example/\nlocal=/lan/\n\
                  local=/168.192.in-addr.arpa/\nlocal=/corp.example/\ndomain=Corp.example,10.0.0.0/8\n";
    for rules in [
        "address=/a.example/#\naddress=/b.example/0.0.0.0\naddress=/C.example/ # d.example/\n",
        "local=/a.example/b.example/\nserver=/c.example/\n",
        "address=/.a.example/::\naddress = /*.b.example/c.example/127.0.0.1\n",
    ] {
        check_form(&format!("{others}{rules}"), "dnsmasq", "--items domain", DOMAINS, &[]);
    }
    let own = "local=/corp.example/\naddress=/db.corp.example/10.0.0.5\naddress=/a.example/\n";
    check(own, RULE, &["a.example"], &[Redirected]);
    for line in
        ["address=a.example", "local=/b.example/ ours", "Seen in May", "local=/a@b.example/"]
    {
        let file = format!("local=/a.example/\nlocal=/a.example/\n{line}\n");
        refused(&file, RULE, &["line 3", "--skip-invalid"]);
        check(&file, SKIPPING, &["a.example"], &[]);
    }
}

#[test]
fn unbound_gives_the_domains_that_it_blocks() {
    let others = "server:\n  verbosity: 1\n  local-zone: \"d.example.\" transparent\n\
                  local-zone: \"10.in-addr.arpa.\" static\n";
    for rules in [
        "local-zone: \"a.example.\" always_nxdomain\n\tlocal-zone: b.example refuse # d.example\n\
         server: local-zone:'c.example' static\n",
        "local-zone: \"a.example\" redirect\nlocal-data: \"a.example A 0.0.0.0\"\n\
         local-data: 'b.example. 1h IN AAAA ::'\nlocal-zone: \"c.example\" always_null\n",
    ] {
        check_form(&format!("{others}{rules}"), "unbound", "--items domain", DOMAINS, &[]);
    }
    let own = "local-zone: \"corp.example.\" static\nlocal-zone: \"a.example.\" static\n\
               local-zone: \"www.example\" redirect\nlocal-data: \"db.Corp.example. A 10.0.0.5\"\n";
    check(own, RULE, &["a.example"], &[Redirected]);
    check(own.replace("Corp", "Corps"), RULE, &["a.example", "corp.example"], &[Redirected]);
    refused("local-zone: \"a.example\" forget\n", RULE, &["line 1", "--format unbound"]);
}

#[test]
fn a_policy_zone_gives_the_triggers_that_it_blocks() {
    let soa =
        "IN SOA ns.corp.example. ann.corp.example. (\n 1 ; serial (\n 2 3 4 5 )\n NS localhost.\n";
    let others = "d.example CNAME rpz-passthru.\ne.example CNAME e.example.\n\
                  32.5.0.0.10.rpz-client-ip CNAME rpz-drop.\nns.d.example.rpz-nsdname CNAME .\n\
                  d.example TXT \"a ( b ; c\"\n";
    for zone in [
        format!(
            "$TTL 2h\n@ {soa}{others}a.example CNAME . ; x\n*.b.example 60 IN cname *.\nC.example IN 60 A 0.0.0.0\n"
        ),
        format!(
            "$ORIGIN rpz.corp.example.\n@ {soa}{others}a.example CNAME rpz-drop.\nb.example.RPZ.corp.example. CNAME .\nc.example TXT \"x\"\n\tCNAME .\n"
        ),
        format!(
            "$ORIGIN .\nrpz.corp {soa}$ORIGIN example.rpz.corp.\na CNAME .\nb CNAME .\n$ORIGIN c\n* CNAME .\n"
        ),
        format!(
            "rpz.corp. {soa}a.example.rpz.corp. CNAME .\nb.example CNAME .\n c.example CNAME .\n"
        ),
    ] {
        check_form(&zone, "rpz", "--items domain", DOMAINS, &[]);
    }
    let addresses = "24.0.2.0.192.rpz-ip CNAME .\n48.zz.1.db8.2001.rpz-ip CNAME .\n\
                     128.8.7.6.5.4.3.db8.2001.rpz-ip CNAME .\n128.1.zz.rpz-ip CNAME .\n";
    let blocks = ["192.0.2.0/24", "2001:db8:1::/48", "2001:db8:3:4:5:6:7:8", "::1"];
    check_form(addresses, "rpz", "--items ip", &blocks, &[]);
    let own = "a.example CNAME .\ndb.corp.example A 10.0.0.5\nb.example CNAME safe.b.example.\n";
    check(own, RULE, &["a.example"], &[Redirected]);
    // The zone's own name would be sent with each item.
    refused("a.example.rpz.corp.example. CNAME .\n", RULE, &["line 1"]);
    refused("a.example CNAME .\n$INCLUDE more.zone\n", RULE, &["line 2"]);
    refused("@ SOA a. b. ( 1 2\na.example CNAME .\n", RULE, &["line 1", "never closed"]);
}

#[test]
fn a_wildcard_gives_its_domain() {
    for file in
        ["*.a.example\n*.B.example # ours\nc.example\n", ".a.example\n*[.]b[.]example\n.c.example"]
    {
        check_form(file, "wildcard", "--items domain", DOMAINS, &[]);
    }
    let few = "*.a.example\nb.example\nc.example\n";
    refused(few, RULE, &["line 1", "--format wildcard"]);
    check(few, "--items domain --format wildcard", DOMAINS, &[]);
    refused("*.a.example\nads*.b.example\n", RULE, &["line 2"]);
    stops("http://a.example/x,ours\n", "--items indicator --format wildcard", &["--column"]);
}

#[test]
fn p2p_gives_the_ranges_without_their_labels() {
    let file = "# Ours\nDesk #4: a.example, Inc:192.0.2.1-192.0.2.1\n\
                :192.000.002.016 - 192.000.002.031 # see:10.0.0.1-10.0.0.2\n\
                Was:10.0.0.1-10.0.0.2:192.0.2.2-192.0.2.3\n";
    check_form(file, "p2p", "--items ip", &["192.0.2.1", "192.0.2.16/28", "192.0.2.2/31"], &[]);
    refused("a:192.0.2.9-192.0.2.1\n", RULE, &["not a range"]);
    // A plain list stays one, whatever its comments look like.
    let list = "; a:10.0.0.1-10.0.0.2\n192.0.2.1 # b:10.0.0.1-10.0.0.2\n";
    check(list, "--items ip", &["192.0.2.1"], &[]);
}

#[test]
fn ipset_gives_the_entries_that_match() {
    let file = "create bad hash:net family inet comment\nadd bad 192.0.2.0/25 timeout 60\n\
                add bad 192.0.2.7 comment \"ours # x\" nomatch\n\
                ipset -exist add bad 2001:db8::1 comment \"nomatch 10.0.0.1\"\n";
    check_form(file, "ipset", "--items ip", &["192.0.2.0/25", "2001:db8::1"], &[]);
    let file = "create a hash:ip netmask 24\nadd a 192.0.2.0\ncreate b hash:ip,port\n\
                add b 192.0.2.1,tcp:443\nadd b 2001:db8::1,53\n";
    check(file, RULE, &["192.0.2.0/24", "192.0.2.1:443", "[2001:db8::1]:53"], &[OtherSet]);
    for line in ["del a 192.0.2.1", "add a corp.example", "add a 192.0.2.1,eth0"] {
        refused(format!("create a hash:ip\n{line}\n"), RULE, &["line 2", "--format ipset"]);
    }
}

#[test]
fn adblock_gives_its_addresses_under_the_rules_for_them() {
    let file = "! Ours\n||192.0.2.1^\n||[2001:db8::1]^$all\n@@||192.0.2.2^\n||192.0.2.3\n\
                ||192.0.2.0/24^\n||192.0.2.4^$script\n";
    for flags in [RULE, "--items ip"] {
        check(file, flags, &["192.0.2.1", "2001:db8::1"], &[]);
    }
    check(file, "--items domain", &[], &[]);
    check(file, "", &[], &[SkippedAddress]);
    stops(file, "", &["line 2 and 1 more", RULE]);
    check("||a.example^\n||192.0.2.1^\n", RULE, &["192.0.2.1", "a.example"], &[]);
}

#[test]
fn a_stored_union_is_not_taken_for_a_blockers_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("union");
    for union in
        ["*.a.example\n", "address=/a.example/\n", "{\"a\":1}\n{\"a\":2}\n", "a.example ours\n"]
    {
        std::fs::write(&path, union).unwrap();
        let items: Vec<_> = union.lines().map(Vec::from).collect();
        assert_eq!(load_saved(&path).unwrap(), items);
        for flags in ["", RULE, SKIPPING] {
            assert_eq!(Set::load_in_place(&path, &options(flags).unwrap()).unwrap().items(), items);
        }
    }
}

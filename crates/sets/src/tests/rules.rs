//! Domains, ranges, and what the strict rules do with a list.

use super::super::rule::block::Block;
use super::super::rule::{domain, ip};
use super::*;

#[test]
fn all_spellings_of_a_domain_are_one_item() {
    for (spellings, item) in [
        ("a.example A.Example a.example. a[.]example a(dot)example Ａ。example。", "a.example"),
        (
            "café.example CAFE\u{301}.example XN--CAF-DMA.example. caf\u{ad}é.example",
            "xn--caf-dma.example",
        ),
        ("maß.example", "xn--ma-hia.example"),
        ("_dmarc.Ad_s.example", "_dmarc.ad_s.example"),
        ("r3---x-.1.example", "r3---x-.1.example"),
    ] {
        check(spellings.replace(' ', "\n"), "--items domain", &[item], &[]);
        let mut items: Vec<_> = spellings.split(' ').map(Vec::from).collect();
        assert_eq!(ItemRule::Domain.respell(&mut items), 0);
        assert!(items.iter().all(|spelt| spelt == item.as_bytes()));
    }
}

#[test]
fn anything_but_a_domain_is_refused_with_its_line() {
    let long = format!("{}.example", "x".repeat(64));
    let others = "word|192.0.2.1|192.0.2[.]1|::1|*.a.example|.a.example|a..example|a.example..|\
                  a b.example|a.example/x|http://a.example|me@a.example|a.example:80|xn--a.example|\
                  a.example##.ad";
    for text in others.split('|').chain([long.as_str()]) {
        refused(format!("a.example\nb.example\n{text}"), "--items domain", &["line 3", text]);
    }
    refused("a.example\nb.example\n:: c.example", "--items domain", &["--format hosts"]);
    refused("a.example,why\n", "--items domain", &["--column"]);
}

#[test]
fn a_strict_rule_drops_comments_and_a_header() {
    let file = "; Ours\nIP address\n192.0.2.1 ; why\n192[.]0[.]2[.]2# why\n2001[:]db8::1\t#\n";
    check(file, "--items ip", &["192.0.2.1", "192.0.2.2", "2001:db8::1"], &[]);
    check("Domain\na.example # why\n", "--items domain", &["a.example"], &[]);
    refused("a.example\ndomain\n", "--items domain", &["line 2"]);
    refused("domain\na.example\n", "--items domain --format lines", &["line 1"]);
}

#[test]
fn a_range_is_the_blocks_that_cover_it() {
    let blocks = &["192.0.2.1", "192.0.2.2/31", "192.0.2.4/30", "192.0.2.8"];
    check("192.0.2.1 - 192.0.2.8", "--items ip", blocks, &[]);
    check("0.0.0.0-255.255.255.255", "--items ip", &["0.0.0.0/0"], &[]);
    check(format!("::-{}", Ipv6Addr::from_bits(u128::MAX)), "--items ip", &["::/0"], &[]);
    for text in ["192.0.2.2-192.0.2.1", "::1-192.0.2.1", "192.0.2.0/24-192.0.3.0"] {
        refused(text, "--items ip", &["line 1", text, "not a range"]);
    }
}

#[test]
fn the_rules_keep_their_numbers() {
    let rules =
        [ItemRule::Text, ItemRule::Caseless, ItemRule::Ip, ItemRule::Domain, ItemRule::Indicator];
    assert_eq!(rules.map(ItemRule::number), [1, 2, 3, 4, 5]);
    assert_eq!([1, 2, 3, 4, 5].map(ItemRule::numbered), rules.map(Some));
}

#[test]
fn only_items_inside_a_larger_block_are_covered() {
    let set = |items: &str| items.split(' ').map(Vec::from).collect::<Vec<_>>();
    let receiver = set("192.0.2.0/25 2001:db8::/32 198.51.100.1");
    let warning = covered(&receiver, &set("192.0.2.128 192.0.2.127 2001:db8:1::/48")).unwrap();
    assert!(warning.contains("2 new items, such as 192.0.2.127 in 192.0.2.0/25"), "{warning}");
    assert_eq!(covered(&receiver, &set("192.0.2.0/24 198.51.100.2")), None);
}

#[test]
fn a_range_may_reach_either_end_of_the_addresses() {
    const LAST: &str = "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff";
    let cover = |first: &str, last: &str| {
        let blocks = ip::parse(&format!("{first}-{last}")).unwrap().blocks().take(200);
        blocks.map(|block| block.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(cover("::", LAST), ["::/0"]);
    assert_eq!(cover(LAST, LAST), [LAST]);
    assert_eq!(cover("8000::", LAST), ["8000::/1"]);
    assert_eq!(cover("::1", LAST).len(), 128);
    assert_eq!(cover("::", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:fffe").len(), 128);
    assert_eq!(cover("0.0.0.0", "255.255.255.255"), ["0.0.0.0/0"]);
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(256))]

    #[test]
    fn a_domain_has_the_shape_that_its_labels_give(text in "[.aZ1_-]{0,3}[.][.aZ1]{1,4}") {
        let is_label_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        let labels: Vec<_> = text.strip_suffix('.').unwrap_or(&text).split('.').collect();
        let is_domain = labels.len() > 1
            && labels.iter().all(|label| !label.is_empty())
            && labels[labels.len() - 1].starts_with(char::is_alphabetic);
        prop_assert_eq!(domain::has_shape(&text), is_domain);
        for byte in 0..128 {
            let longer = format!("x{}x{text}", char::from(byte));
            if is_domain && byte != b'.' {
                prop_assert_eq!(domain::has_shape(&longer), is_label_byte(byte), "{}", longer);
            }
        }
    }

    #[test]
    fn a_range_is_tiled_by_blocks_that_cannot_grow(a: u128, b: u128, shift in 0..128u32) {
        let (a, b) = (a | 1 << 127, (a ^ b >> shift) | 1 << 127);
        let (first, last) = (a.min(b), a.max(b));
        let text = format!("{}-{}", Ipv6Addr::from_bits(first), Ipv6Addr::from_bits(last));
        let blocks: Vec<_> = ip::parse(&text).unwrap().blocks().collect();
        prop_assert_eq!((blocks[0].first, blocks[blocks.len() - 1].last()), (first, last));
        prop_assert!(blocks.windows(2).all(|pair| pair[0].last() + 1 == pair[1].first));
        for block in blocks {
            let double = Block::around(block.first, block.host_bits + 1);
            prop_assert!(double.first < first || double.last() > last);
        }
    }
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(512))]

    #[test]
    fn a_standard_ipv4_address_is_its_own_spelling(text in "([0-2]?[0-9]{1,2}\\.){3}[0-9]{1,2}(/24|/32)?") {
        if rule::ip::is_standard_ipv4(&text) {
            let blocks = Vec::from_iter(rule::ip::parse(&text).unwrap().blocks());
            prop_assert_eq!((blocks.len(), blocks[0].host_bits), (1, 0));
            prop_assert_eq!(blocks[0].to_string(), text);
        }
    }
}

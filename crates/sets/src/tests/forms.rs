//! Hosts files, Adblock lists, archives and web pages.

use flate2::Compression;
use flate2::read::GzEncoder;

use super::Doubt::*;
use super::*;

const DOMAINS: &[&str] = &["a.example", "b.example", "c.example"];

fn summary(file: impl AsRef<[u8]>) -> String {
    let (items, report) = parse(file, "");
    report.describe("f", items.len(), |_| true).remove(0)
}

fn gzip(contents: impl Read) -> Vec<u8> {
    let mut packed = Vec::new();
    GzEncoder::new(contents, Compression::default()).read_to_end(&mut packed).unwrap();
    packed
}

#[test]
fn a_hosts_file_gives_the_names_that_it_blocks() {
    let standard = "127.0.0.1 localhost localhost.localdomain\n255.255.255.255 broadcasthost\n\
                    fe80::1%lo0 localhost\nff02::1 ip6-allnodes\n0.0.0.0 0.0.0.0\n";
    for entries in [
        "0.0.0.0 a.example\n0.0.0.0 b.example # from d.example\n0.0.0.0 c.example#x",
        "127.0.0.1\ta.example  b.example\r\n:: c.example ; see d.example\r\n::1 a.example",
        "0 a.example\n0 b.example printer.local\nc.example\n",
        "192.0.2.9 a.example\n192.0.2.9 b.example\n192.0.2.9 c.example\n",
    ] {
        for flags in ["", "--items domain", "--format hosts"] {
            check(format!("# Ours\n{standard}{entries}"), flags, DOMAINS, &[]);
        }
    }
    assert_eq!(
        summary("::1 localhost\n0.0.0.0 a.example # why\n"),
        "f: 1 item; skipped 1 trailing comment, 1 local name; format hosts"
    );
    refused("0.0.0.0 a.example\n0.0.0.0 b..example\n", "--items domain", &["line 2"]);
}

#[test]
fn a_hosts_file_keeps_its_owners_machines_to_itself() {
    let file = "0.0.0.0 a.example\n10.0.0.5 db.corp.example\n127.0.1.1 me.corp.example\nsome words";
    check(file, "", &["a.example"], &[NotBlocked]);
    check("0.0.0.0 a.example\n0.0.0.0 b.example,why\n", "", &["a.example"], &[]);
}

#[test]
fn an_adblock_list_gives_the_domains_that_it_blocks_whole() {
    let blocking = "||a.example^\n||b.example^$third-party,important\n||c.example^|\n";
    let others = "@@||d.example^\n||d.example/ads\n||d.example^$script\n||d.example^$badfilter\n\
                  ||d.example^$all,domain=e.example\n||d.example^$popup\n||*.d.example^\n\
                  ||d.example.\n||192.0.2.1^\nd.example##.ad\n##.ad\n/banner/*\n-ad.js\n";
    for start in ["[Adblock Plus 2.0]\n! secret\n", "! Title: ours\n", ""] {
        for flags in ["", "--items domain", "--format adblock"] {
            check(format!("{start}{others}{blocking}"), flags, DOMAINS, &[]);
        }
    }
    assert_eq!(
        summary("[Adblock]\n! x\n||a.example^\n@@||b.example^\n/ad/\n/ads/\n/pop/\n"),
        "f: 1 item; skipped 1 comment line, 1 header line, 1 exception rule, 3 non-domain rules; \
         format adblock"
    );
}

#[test]
fn gzip_is_unpacked_to_its_end() {
    let parts = [&b"0.0.0.0 a.example\n0.0.0.0 b.example\n"[..], b"0.0.0.0 c.example\n"].map(gzip);
    let file = parts.concat();
    check(&file, "", DOMAINS, &[]);
    assert_eq!(summary(&file), "f: 3 items; format hosts, in gzip");
    refused(&file[..file.len() - 3], "", &["gzip", "cut short"]);
    let mut damaged = file.clone();
    damaged[parts[0].len() - 6] ^= 1;
    refused(damaged, "", &["gzip", "damaged"]);
    refused(gzip(&file[..]), "", &["gzip twice"]);
}

#[test]
fn zeros_after_the_end_of_gzip_are_padding() {
    let file = gzip(&b"a.example\nb.example\nc.example\n"[..]);
    for zeros in [1, 9, 100_000] {
        let padded = [file.clone(), vec![0; zeros]].concat();
        check(&padded, "", DOMAINS, &[]);
        refused([padded, file.clone()].concat(), "", &["gzip", "after the zeros"]);
    }
    refused([&file[..], b"d.example\n"].concat(), "", &["gzip", "damaged"]);
}

#[test]
fn a_tar_archive_is_refused_under_all_options() {
    for magic in ["ustar\x0000", "ustar  \0", ""] {
        let mut archive = vec![0; 2048];
        let fields = [(0, "list.txt"), (124, "00000000012"), (148, "        "), (257, magic)];
        for (at, field) in fields.into_iter().chain([(512, "a.example\n")]) {
            archive[at..at + field.len()].copy_from_slice(field.as_bytes());
        }
        let checksum: u32 = archive[..512].iter().map(|&byte| u32::from(byte)).sum();
        archive[148..155].copy_from_slice(format!("{checksum:06o}\0").as_bytes());
        for flags in ["", "--format lines", "--column 1", "--items domain", "--encoding utf-16le"] {
            refused(&archive, flags, &["tar archive"]);
            refused(gzip(&archive[..]), flags, &["tar archive"]);
        }
        assert!(read_saved("union", io::Cursor::new(&archive)).is_err());
    }
    let word = format!("{}ustar{}", "x".repeat(257), "x".repeat(300));
    check(&word, "", &[&word], &[]);
}

#[test]
fn a_gzip_bomb_is_refused_after_a_small_part() {
    let bomb = gzip(io::repeat(b'#').take(1 << 18).chain(&b"\n"[..])).repeat(4000);
    let mut rest = &bomb[..];
    let error = read(&mut rest, &ReadOptions::default()).unwrap_err().to_string();
    assert!(error.contains("200 times its size"), "{error}");
    assert!(rest.len() > bomb.len() * 9 / 10);
}

#[test]
fn a_web_page_is_refused_under_all_options() {
    for page in [
        "<!doctype HTML>\n<p>Gone</p>",
        "\u{feff}\r\n  <HTML lang=en><body>Sign in</body></HTML>",
        "<?xml version=\"1.0\"?>\n<!-- x -->\n<html>",
        "HTTP/1.1 403 Forbidden\r\n\r\n<html>",
    ] {
        for flags in ["", "--format lines", "--column 1", "--items domain", "--format json"] {
            refused(page, flags, &["web page"]);
        }
        refused(gzip(page.as_bytes()), "", &["web page"]);
    }
    check("<header>\n<html>\n", "", &["<header>", "<html>"], &[]);
}

#[test]
fn a_column_needs_a_form_that_has_some() {
    refused("a,b\n", "--format lines --column 1", &["--column", "--format"]);
    refused("[\"a\"]", "--column 1", &["JSON", "--column"]);
}

//! What a server finds in its `--out`.

use super::*;

#[test]
fn a_stored_union_is_taken_up_whatever_its_lines_look_like() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("union");
    for union in [
        "0.0.0.0 a.example\n127.0.0.1 localhost\n",
        "! Title: x\n[Adblock Plus 2.0]\n||a.example^\n",
        "<!DOCTYPE html>\n</html>\n<html>\n",
        "\"a\"\n\"b\"\n",
        "[\"a\", \"b\"]\n",
        "a,1\nb,2 # note\n",
    ] {
        // An older upsu wrote all of these lines as they are.
        let items: Vec<_> = union.lines().map(Vec::from).collect();
        for file in [union.into(), written(&items)] {
            std::fs::write(&path, file).unwrap();
            assert_eq!(load_saved(&path).unwrap(), items);
            assert_eq!(Set::load_in_place(&path, &ReadOptions::default()).unwrap().items(), items);
        }
        assert_eq!(
            read(&written(&items)[..], &options("--format lines").unwrap()).unwrap().0,
            items
        );
    }
}

#[test]
fn another_file_is_taken_up_only_if_it_is_a_plain_list() {
    let take = |file: &str| read_saved("union", io::Cursor::new(file));
    assert_eq!(take("# Ours\r\nb\r\na").unwrap(), [b"a", b"b"]);
    for (file, sign) in [
        ("site,why\na.example,x\n", "line 1 is \"site,why\""),
        ("a,1\r\nb,2\r\n", "line 1"),
        ("# Ours\na,1\nb,2\n", "line 2"),
        ("a,1\nb,2", "line 1"),
        ("0.0.0.0 b.example\n0.0.0.0 a.example\n", "hosts"),
    ] {
        let error = take(file).unwrap_err().to_string();
        assert!(error.contains(sign), "{error}");
    }
}

//! Files that are read with `--column`.

use super::Doubt::*;
use super::*;

const ADDRESSES: &[&str] = &["192.0.2.1", "192.0.2.2"];

#[test]
fn every_way_to_save_a_table_gives_the_same_set() {
    for file in [
        "ip,seen\n192.0.2.1,3\n192.0.2.2,4\n",
        "\u{feff}IP ;Seen\r\n192.0.2.1;3,5\r\n192.0.2.2;4,5",
        "Ip\tnote\r192.0.2.1\ta, b; c\r\t\r192.0.2.2\td, e; f\r",
        "\"ip\", \"note\"\n\"192.0.2.1\", \"a,\n# \"\"b\"\"\"\n 192.0.2.2 , c\n",
        "Blocked hosts, March\n\nip;seen\n192.0.2.1;3\n192.0.2.2;4\n;\n",
        "IP,,\nSource,us\nip,seen,note\n192.0.2.1,3,\n192.0.2.2,4,\n",
        "sep=;\nip;seen\n192.0.2.1;3\n192.0.2.2;4\n",
        "ip,seen,\n192.0.2.1,3,\n,5,\n192.0.2.2,4,\n",
        "ip\n192.0.2.1\n\"192.0.2.2\"\n",
    ] {
        check(file, "--column ip", ADDRESSES, &[]);
        check(file, "--column 1", ADDRESSES, &[TakenAsHeader]);
        check(file, "--column 1 --header yes", ADDRESSES, &[]);
    }
}

#[test]
fn lists_without_a_header_lose_nothing_and_raise_no_doubt() {
    let feed = "# Feed, daily\n#\n# IP\tnumber of lists\n#\n192.0.2.2\t10\n192.0.2.1\t9\n";
    check(feed, "--column 1", ADDRESSES, &[]);
    check(feed, "--column ip", ADDRESSES, &[]);
    check("192.0.2.1\n2001:0db8::0001\n", "--column 1", &["192.0.2.1", "2001:0db8::0001"], &[]);
    check("192.0.2.1,n/a\n192.0.2.2,4\n", "--column 1", ADDRESSES, &[]);
    check("192.0.2.1", "--column 1", &["192.0.2.1"], &[]);
    check("# nothing yet\n", "--column 2", &[], &[]);
}

#[test]
fn a_first_row_that_may_be_data_is_kept_with_a_warning() {
    check("localhost\n192.0.2.1\n", "--column 1", &["192.0.2.1", "localhost"], &[TakenAsItem]);
    check("name\nbob\n", "--column 1", &["bob", "name"], &[TakenAsItem]);
    check("ann,n/a\nbob,4\n", "--column 1", &["ann", "bob"], &[TakenAsItem]);
    check("ann,Rome\nbob,Oslo\n", "--column 1", &["ann", "bob"], &[TakenAsItem]);
    check("ann,Rome\nname,Oslo\n", "--column 1", &["ann", "name"], &[TakenAsItem]);
    check("ann\nid\n7\n8\n", "--column 1 --header no", &["7", "8", "ann", "id"], &[]);
    check("land,2024\nPeru,7\n", "--column 2", &["2024", "7"], &[TakenAsItem]);
}

#[test]
fn the_header_option_overrules_the_guess() {
    check("who,age\nbob,4\n", "--column 1", &["bob"], &[TakenAsHeader]);
    check("who,age\nbob,4\n", "--column 1 --header no", &["bob", "who"], &[]);
    check("People\nwho,town\nbob,Oslo\n", "--column 1 --header yes", &["bob"], &[]);
}

#[test]
fn an_unclear_delimiter_must_be_named() {
    let both = "Doe, J;4\nRoe, R;5\n";
    refused(both, "--column 1", &["--delimiter comma", "--delimiter semicolon"]);
    check(both, "--column 1 --delimiter semicolon --header no", &["Doe, J", "Roe, R"], &[]);

    let few = "1\n2\n3,4\n";
    refused(few, "--column 1", &["line 3", "--delimiter comma", "--delimiter none"]);
    check(few, "--column 1 --delimiter none", &["1", "2", "3,4"], &[]);
    check("1\n2\n\"3,4\"\n", "--column 1", &["1", "2", "3,4"], &[]);
    check("name\nDoe, J\nRoe, R\n", "--column name", &["Doe, J", "Roe, R"], &[]);
}

#[test]
fn faults_name_their_line_and_cause() {
    refused("", "--column ip", &["empty"]);
    refused("ip,n\n192.0.2.1,3\n", "--column host", &["\"host\"", "\"ip\", \"n\""]);
    refused("ip,IP\n1,2\n", "--column ip", &["line 1", "two columns"]);
    refused("a,b\n1,\"x\ny\"\n2\n3,4\n", "--column b", &["line 4", "column 2"]);
    refused("1\n2\n", "--column 2", &["line 1", "column 2"]);
    refused("a,b\n1,\"x\n2,y\n", "--column a", &["line 2", "quoted"]);
    refused("a,b\n1,\"x\n2,\"y\"\n", "--column a", &["line 2", "quoted"]);
}

#[test]
fn odd_rows_are_pointed_out() {
    check("ann\nname\nbob\n", "--column name", &["bob"], &[AboveHeader]);
    check(
        "Blocked hosts\nip\n192.0.2.1\n192.0.2.2\n",
        "--column 1",
        ADDRESSES,
        &[TakenAsHeader, AboveHeader],
    );
    check("a,b\nDoe, J,4\n", "--column b", &["J"], &[ShortHeader { names: 2, cells: 3 }]);
    check("a,b\nDoe, J,4\n", "--column b --format table", &["J"], &[UnevenRow]);
    check("a,b\nx,1\na,b\ny,2\n", "--column a", &["x", "y"], &[RepeatedHeader]);
    check("a,b\nx,1\nTotal,1\n", "--column a", &["Total", "x"], &[NotData]);
    check("a\tb\n\"Ace\" Jones\t5\" disk\n", "--column a", &["\"Ace\" Jones"], &[]);
    check("a\tb\n\t#tag\n", "--column b", &["#tag"], &[]);
}

#[test]
fn a_table_read_as_a_list_gets_a_warning() {
    check("a,1\nb,2\n", "", &["a,1", "b,2"], &[LooksLikeTable]);
    check("# c\na\t1\nb\t2\n", "", &["a\t1", "b\t2"], &[LooksLikeTable]);
    check("a\nb, c\nd\n", "", &["a", "b, c", "d"], &[]);
}

#[test]
fn pipes_and_spaces_separate_columns() {
    for file in [
        "# AS | owner | ip\n64500 | One, Inc | 192.0.2.1\n64501 | Two | 192.0.2.2\n",
        "# AS owner ip\n  64500  One \t192.0.2.1 \n64501 \"Two and a half\" 192.0.2.2\n",
    ] {
        check(file, "--column 3", ADDRESSES, &[]);
        check(file, "--column ip", ADDRESSES, &[]);
    }
    check(
        "| n | ip |\n|---|:--|\n| 1 | 192.0.2.1 |\n| 2 | 192.0.2.2 |",
        "--column ip",
        ADDRESSES,
        &[],
    );
    check("192.0.2.1 ssh\n192.0.2.2 web\n", "--column 1", ADDRESSES, &[]);
    check("a b|c\n", "--column 2 --header no --delimiter space", &["b|c"], &[]);
}

#[test]
fn pipes_and_spaces_within_cells_separate_nothing() {
    check("Ann Lee\nBo Ray\n", "--column 1 --header no", &["Ann Lee", "Bo Ray"], &[]);
    check("a\nb|c\nd\n", "--column 1 --header no", &["a", "b|c", "d"], &[]);
    check("id,tags\n1,a|b|c\n2,d|e|f\n", "--column 2 --header yes", &["a|b|c", "d|e|f"], &[]);
    check("1,a|b\n2,c|d\n", "--column 2 --header no", &["a|b", "c|d"], &[MayBePipes]);
}

#[test]
fn a_header_with_too_few_names_stops_a_sender() {
    for mark in ["# ", ""] {
        let file = format!("{mark}ip,port\n192.0.2.1,22,x\n192.0.2.2,80,y\n");
        check(&file, "--column IP", ADDRESSES, &[ShortHeader { names: 2, cells: 3 }]);
        let file = format!("{mark}seen,ioc\nMay,db.corp.example,a.example\nMay,ours,b.example\n");
        for rule in ["--items text", "--items domain", "--items indicator", SKIPPING] {
            stops(&file, &format!("--column ioc {rule}"), &["3 cells", "only 2 names", "number"]);
        }
    }
}

#[test]
fn a_row_that_disagrees_with_its_header_stops_a_sender() {
    const ROWS: &str = "http://b.example/,x,\nhttp://c.example/,y,z\n";
    for row in ["http://a.example/1,2,x,z", "http://a.example/1,2,x,", "http://a.example/,x"] {
        let file = format!("url,kind,note\n{row}\n{ROWS}");
        for flags in ["--column url", "--column 1 --header yes", "--column url --items indicator"] {
            stops(&file, flags, &["line 2", "header has 3 names", "--skip-invalid"]);
            assert_eq!(refusal(&file, &format!("{flags} --format table")), None);
        }
        let others = ["http://b.example/", "http://c.example/"];
        check(&file, &format!("--column url {SKIPPING}"), &others, &[]);
    }
    stops(&format!("http://a.example/1,2,x,z\n{ROWS}"), "--column 1", &["line 1", "cut short"]);
    check(
        "n,ip\n1,192.0.2.1\n2,192.0.2.2\nend\n",
        "--column ip --items ip --skip-invalid",
        ADDRESSES,
        &[],
    );
    check("ip,n,\n192.0.2.1,1\n192.0.2.2,2,,\n", "--column ip", ADDRESSES, &[UnevenRow]);
    check("# ip why\n192.0.2.1 ssh\n192.0.2.2 a b\n", "--column ip", ADDRESSES, &[UnevenRow]);
}

#[test]
fn a_name_works_with_or_without_its_hash() {
    for header in ["#ip,#kind", "#ip,kind", "# ip, #kind", "ip,#kind", "ip,kind"] {
        let file = format!("{header}\n192.0.2.1,ip\n192.0.2.2,kind\n");
        for mark in ["", "#"] {
            check(&file, &format!("--column {mark}ip"), ADDRESSES, &[]);
            check(&file, &format!("--column {mark}Kind"), &["ip", "kind"], &[]);
        }
    }
    check("#site,type\na.example,site\n", "--column #site", &["a.example"], &[]);
    check("n,id,#id\n1,a,b\n", "--column id", &["a"], &[]);
    check("n,id,#id\n1,a,b\n", "--column #id", &["b"], &[]);
}

#[test]
fn the_end_mark_of_dos_is_no_row() {
    for end in ["\r\n\x1a", "\r\n\x1a\r\n", "\x1a"] {
        check(format!("1,192.0.2.1\r\n2,192.0.2.2{end}"), "--column 2", ADDRESSES, &[]);
        check(format!("192.0.2.1\r\n192.0.2.2{end}"), "", ADDRESSES, &[]);
    }
}

#[test]
fn one_quoted_column_needs_no_option() {
    check("\"192.0.2.1\"\r\n\"192.0.2.2\"\r\n", "", ADDRESSES, &[]);
    check("\"ip\"\n\"192.0.2.1\"\n\"192.0.2.2\"\n", "", ADDRESSES, &[TakenAsHeader]);
    check("\"Doe, J\"\n\"5\"\" disk\"\n", "", &["5\" disk", "Doe, J"], &[]);
    check("\"a\"\n", "--format lines", &["\"a\""], &[]);
    refused("a,1\nb,2\n", "--format table", &["--column"]);
}

#[test]
fn a_column_of_domains_is_told_from_its_header() {
    let domains = &["a.example", "b.example"];
    check("a.example,x\nb.example,y\n", "--column 1", domains, &[]);
    check("site,why\na.example,x\nb.example,y\n", "--column 1", domains, &[TakenAsHeader]);
    check("src.ip,dst.port\n192.0.2.1,1\n192.0.2.2,2\n", "--column 1", ADDRESSES, &[TakenAsHeader]);
}

#[test]
fn a_key_has_its_columns_in_the_order_given() {
    let keys = &["Ann\t1980", "Ann\t1990"];
    check("who,year\nAnn,1980\n Ann ,1990\n", "--column who --column year", keys, &[]);
    check("year;n;who\n1990;1;Ann\n;2;\n1980;3;Ann\n", "--column who --column 1", keys, &[]);
    check("a,b\nx,\n,x\n", "--column a --column b", &["\tx", "x\t"], &[]);
    refused("a,b\nx,y\n", "--column a --column c", &["\"c\""]);
    refused("a,b\nx\ty,z\n", "--column a --column b", &["line 2", "tab"]);
    refused("a,b\n::1,::2\n", "--column a --column b --items ip", &["several", "--items text"]);
}

proptest! {
    #![proptest_config(upsu_proptest::seeded(512))]

    #[test]
    fn quoted_fields_come_back_as_they_were(
        rows in prop::collection::vec(prop::array::uniform3("[a#\",;\t\n ]{0,6}"), 0..6),
        delimiter in "[,;\t]",
        index in 0..3usize,
    ) {
        let mut file = ["x", "y", "z"].join(&delimiter);
        for row in &rows {
            let fields = row.clone().map(|field| format!("\"{}\"", field.replace('"', "\"\"")));
            file += &format!("\r\n{}", fields.join(&delimiter));
        }
        let cells = rows.iter().map(|row| row[index].trim()).filter(|cell| !cell.is_empty());
        let (items, _) = parse(file, &format!("--column {}", ["x", "y", "z"][index]));
        prop_assert_eq!(items, Vec::from_iter(BTreeSet::from_iter(cells)));
    }
}

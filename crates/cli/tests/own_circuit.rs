//! A program that adds a circuit has it in every command, and one that adds a protocol has it in `bench`.
//!
//! With `AS_COMMAND` in its environment this is that program, and without it the test that runs it.

#[path = "../examples/own_circuit.rs"]
mod program;
#[path = "../examples/own_protocol.rs"]
mod program_with_protocol;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

const AS_COMMAND: &str = "UPSU_TEST_AS_COMMAND";
const NAME: &str = "an_added_circuit_is_in_every_command";
const UNION: &str = "apple\nfig\npear\nplum\n";
const OWN: &str = "--schedule blocks --security toy --receiver-bound 8 --sender-bound 2";

fn main() -> ExitCode {
    let has = |flag| env::args().any(|word| word == flag);
    if env::var_os(AS_COMMAND).is_some() {
        // A program may well compute something first, which starts the threads.
        rayon::current_num_threads();
        let has_protocol = env::args().any(|word| word.contains("in-the-clear"));
        return if has_protocol { program_with_protocol::main() } else { program::main() };
    } else if has("--ignored") {
        // There is no ignored test to list or to run.
    } else if has("--list") {
        println!("{NAME}: test");
    } else {
        upsu::testing::check_circuit(program::circuit()).unwrap();
        an_added_circuit_is_in_every_command(tempfile::tempdir().unwrap().path());
        println!("test {NAME} ... ok");
    }
    ExitCode::SUCCESS
}

fn an_added_circuit_is_in_every_command(folder: &Path) {
    let command = |program: &Path, line: &str| {
        let mut command = Command::new(program);
        command.args(line.split(' ')).current_dir(folder).env(AS_COMMAND, "");
        command
    };
    let (own, plain) = (env::current_exe().unwrap(), Path::new(env!("CARGO_BIN_EXE_upsu")));
    let ok = |line: &str| {
        let output = command(&own, line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    fs::write(folder.join("x"), "apple\nfig\npear\n").unwrap();
    fs::write(folder.join("y"), "fig\nplum\n").unwrap();

    assert_eq!(ok(&format!("run --receiver x --sender y {OWN} --lhe paillier")), UNION);
    let sizes = "--receiver-size 8 --sender-size 2";
    assert!(ok(&format!("params {sizes} {OWN} --save plan")).contains("blocks schedule"));
    assert_eq!(ok("run --receiver x --sender y --plan plan --security toy"), UNION);
    assert!(ok(&format!("compare {sizes} --security toy")).contains("\nblocks bgv "));

    // The second run finds the first one's records, and gives them the new column.
    for cases in ["1-fast", "blocks,blocks-paillier", "1-paper"] {
        ok(&format!(
            "bench --out-dir . --cases {cases} --receiver-sizes 8 --sender-size 2 --security toy"
        ));
    }
    let names = read("measurements.csv")
        .lines()
        .map(|row| row.rsplit(',').next().unwrap().to_owned())
        .collect::<Vec<_>>();
    assert_eq!(names, ["circuit", "", "blocks", "blocks", ""]);
    assert!(read("receiver-time.svg").contains("upsu: blocks, paillier"));

    ok("bench --out-dir . --cases in-the-clear --receiver-sizes 8 --sender-size 2");
    assert!(read("receiver-time.svg").contains("upsu: in-the-clear, 16-byte items"));
    assert!(read("measurements.md").contains("| in-the-clear | 8 | 2 |"));

    ok("secret secret");
    for step in [
        &format!("setup --set x --state r --out 1 {OWN}"),
        "encode --set y --state s --in 1 --out 2 --security toy",
        "reduce --set x --state r --in 2 --out 3",
        "map --state s --in 3 --out 4",
        "union --set x --state r --in 4 --out by-files",
    ] {
        ok(&format!("step {step} --secret secret"));
    }
    assert_eq!(read("by-files"), UNION);

    let serve =
        format!("serve --set x --listen 127.0.0.1:0 --secret secret --out served --once {OWN}");
    let mut server =
        command(&own, &serve).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let address = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let send = format!("send --set y --to {address} --secret secret --security toy");
    let [refused, sent] = [plain, &own].map(|program| command(program, &send).output().unwrap());
    if !sent.status.success() {
        server.kill().unwrap();
    }
    assert!(server.wait().unwrap().success());
    assert_eq!(read("served"), UNION);
    let refusal = String::from_utf8_lossy(&refused.stderr);
    assert!(refusal.contains("\"blocks\", which this program does not have"), "{refusal}");
}

//! The upsu command: private set union of two files, on one machine or two.

fn main() -> std::process::ExitCode {
    upsu_cli::main_with(&[])
}

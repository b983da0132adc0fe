//! `upsu step`: the steps as commands, whose messages are files.

mod receiver;
mod sender;
mod show;
mod with_store;

use std::path::{Path, PathBuf};

use upsu_net::steps::{Party, Step, Written};

use crate::terminal::tell;
use crate::{circuits, network, size};

/// Take one step of a union whose messages travel as files
#[derive(clap::Args)]
#[command(after_help = "Example, in which the receiver and the sender take turns:
  upsu secret alice
  upsu step request --set small.txt --state s --secret alice --out 0.msg
  upsu step setup   --set large.txt --store upsu.db --secret alice --in 0.msg --out 1.msg
  upsu step encode  --state s       --secret alice --in 1.msg --out 2.msg
  upsu step reduce  --store upsu.db --secret alice --in 2.msg --out 3.msg
  upsu step map     --state s       --secret alice --in 3.msg --out 4.msg
  upsu step union   --store upsu.db --secret alice --in 4.msg
  upsu export       --store upsu.db --out union.txt

Without a store the receiver starts, and a sender that cheats can learn about its set:
  upsu step setup  --set large.txt --state r --secret team.secret --out 1.msg
  upsu step encode --set small.txt --state s --secret team.secret --in 1.msg --out 2.msg
  upsu step reduce --set large.txt --state r --secret team.secret --in 2.msg --out 3.msg
  upsu step map                    --state s --secret team.secret --in 3.msg --out 4.msg
  upsu step union  --set large.txt --state r --secret team.secret --in 4.msg --out union.txt

A step that was killed can be run again.")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Request(sender::RequestArgs),
    Setup(Box<receiver::SetupArgs>),
    Encode(sender::EncodeArgs),
    Reduce(receiver::ReduceArgs),
    Map(sender::MapArgs),
    Union(receiver::UnionArgs),
    Show(show::Args),
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    match &args.command {
        Command::Request(args) => sender::request(args),
        Command::Setup(args) => receiver::setup(args),
        Command::Encode(args) => sender::encode(args),
        Command::Reduce(args) => receiver::reduce(args),
        Command::Map(args) => sender::map(args),
        Command::Union(args) => receiver::union(args),
        Command::Show(args) => show::run(args),
    }
}

/// The files of every step of a party that has a state.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
struct Files {
    /// What this party keeps between its steps; never send it
    #[arg(long, value_name = "FILE")]
    state: PathBuf,

    /// The secret that both parties share, from `upsu secret`
    #[arg(long, value_name = "FILE")]
    secret: PathBuf,

    /// Where the message for the other party goes
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Files {
    fn new(state: &Path, secret: &Path, out: &Path) -> Self {
        Self { state: state.into(), secret: secret.into(), out: out.into() }
    }

    fn party(&self) -> Party {
        let mut party = Party::new(&self.state, &self.secret);
        party.circuits = circuits::added().to_vec();
        party.observer = network::with_progress(network::show);
        party
    }

    /// Says what to do with the message, and with the state.
    fn tell_written(&self, written: Written) {
        tell_to_send(&self.out, written);
        match written.step.next_own() {
            Some(own) => tell(format_args!(
                "Keep {} to yourself. Give the answer to {own}.",
                self.state.display()
            )),
            None => self.tell_wiped(written.step),
        }
    }

    fn tell_wiped(&self, step: Step) {
        let (party, state) = (step.party(), self.state.display());
        tell(format_args!("That was the {party}'s last step, and {state} is wiped."));
    }
}

/// Says what to do with the message in the file `out`.
fn tell_to_send(out: &Path, Written { step, bytes, .. }: Written) {
    let (out, next) = (out.display(), step.next().unwrap_or(Step::Union));
    let (size, other) = (size::bytes(bytes), next.party());
    tell(format_args!("Send {out} ({size}) to the {other}, who gives it to {next}."));
}

//! `upsu step`: the five steps as commands, whose messages are files.
//!
//! [`receiver`] and [`sender`] have the steps, [`turn`] what makes them safe to run again, and
//! [`mod@format`] the files.

mod files;
mod format;
mod reading;
mod receiver;
mod sender;
mod show;
mod turn;

use anyhow::{Context, anyhow};
use upsu::{MemoryShortage, Plan};

use crate::network::announcement::Announcement;
use format::State;

/// Take one step of a union whose messages travel as files
#[derive(clap::Args)]
#[command(after_help = "Example, in which the receiver and the sender take turns:
  upsu secret team.secret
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
    Setup(receiver::SetupArgs),
    Encode(sender::EncodeArgs),
    Reduce(receiver::ReduceArgs),
    Map(sender::MapArgs),
    Union(receiver::UnionArgs),
    Show(show::Args),
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    match &args.command {
        Command::Setup(args) => receiver::setup(args),
        Command::Encode(args) => sender::encode(args),
        Command::Reduce(args) => receiver::reduce(args),
        Command::Map(args) => sender::map(args),
        Command::Union(args) => receiver::union(args),
        Command::Show(args) => show::run(args),
    }
}

/// The terms that a state's party agreed to in its first step.
fn terms_of(state: &State) -> anyhow::Result<Announcement> {
    Announcement::from_bytes(&state.terms).context("--state: cannot read its parameters")
}

/// The plan for those terms.
fn plan_of(state: &State) -> anyhow::Result<Plan> {
    terms_of(state)?.plan().context("--state: its parameters cannot work")
}

/// A later step may run on another machine than the first, or on a smaller share of it.
fn check_memory(needed: u64, allowed: u64) -> anyhow::Result<()> {
    MemoryShortage::check(needed, allowed).map_err(|shortage| {
        anyhow!("this step cannot run here: {shortage}; run it where there is more")
    })
}

/// Evaluates `$body` with `$session` bound to the session of `$plan`, whose type depends on the LHE.
macro_rules! with_session {
    ($plan:expr, |$session:ident| $body:expr) => {
        match $plan.config().lhe {
            upsu::LheKind::Paillier => {
                let $session = &upsu::Session::paillier(&$plan)?;
                $body
            }
            _ => {
                let $session = &upsu::Session::bgv(&$plan)?;
                $body
            }
        }
    };
}
use with_session;

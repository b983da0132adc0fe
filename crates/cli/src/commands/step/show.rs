//! `upsu step show`: what a message holds.

use std::path::PathBuf;

use anyhow::Context;

use super::files;
use super::format::Message;
use crate::output::Output;
use crate::secret::Secret;

/// List the parts of a message, and unpack them for study
#[derive(clap::Args)]
pub(super) struct Args {
    /// The secret that both parties share
    #[arg(long, value_name = "FILE")]
    secret: PathBuf,

    /// The message
    #[arg(long = "in", value_name = "FILE")]
    input: PathBuf,

    /// Write each part to NAME.bin in this folder, as the library takes it
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let secret = Secret::load(&args.secret).context("--secret")?;
    let (Message { step, parts, .. }, _) = files::read_message(&args.input, &secret, || Ok(None))?;
    let mut listing = format!("message {}, from the {}'s {step}\n", step as u8, step.party());
    for (name, part) in Message::part_names(step).iter().zip(parts) {
        listing += &format!("{name}: {} bytes\n", part.len());
        if let Some(folder) = &args.out_dir {
            let path = folder.join(format!("{name}.bin"));
            let inputs = [("--secret", &*args.secret), ("--in", &*args.input)];
            Output::for_option("--out-dir", Some(&path), &inputs)?
                .write(|out| out.write_all(&part))?;
        }
    }
    Output::STDOUT.write(|out| out.write_all(listing.as_bytes()))
}

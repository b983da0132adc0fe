//! `upsu step show`: what a message holds.

use std::path::PathBuf;

use anyhow::Context;
use upsu_net::steps::{self, Unpacked};
use upsu_net::{Observer, Secret};
use upsu_sets::output::{Access, Output};

use crate::{circuits, files, network};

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
    let secret = Secret::load(&args.secret, &Observer::new(network::show)).context("--secret")?;
    let Unpacked { step, parts, .. } = steps::unpack(&args.input, &secret, circuits::added())?;
    let mut listing = format!("message {}, from the {}'s {step}\n", step as u8, step.party());
    for (name, part) in parts {
        listing += &format!("{name}: {} bytes\n", part.len());
        if let Some(folder) = &args.out_dir {
            let path = folder.join(format!("{name}.bin"));
            let inputs = [("--secret", &*args.secret), ("--in", &*args.input)];
            files::output("--out-dir", &path, &inputs, Access::Replace)?
                .write(|out| out.write_all(&part))?;
        }
    }
    Ok(Output::STDOUT.write(|out| out.write_all(listing.as_bytes()))?)
}

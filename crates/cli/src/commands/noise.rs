//! `upsu noise`: a plan's noise at each level and before each flood.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::{Value, json};
use upsu::SecretRng;
use upsu::bgv::{NoiseReading, NoiseTrace};
use upsu_sets::output::Output;

use crate::files;
use crate::planning::{Planning, Sizes};
use crate::svg::{self, Axis, Figure, Scale, Series};

/// Run a plan on random points, and show the modulus, the noise bound and the true noise at each level
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu noise --receiver-size 2^12 --sender-size 2^8
  upsu noise --receiver-size 256 --sender-size 16 --schedule paper --plot noise.svg
  upsu noise --plan plan.json --json")]
#[command(mut_arg("receiver_size", |arg| arg.required(false).required_unless_present("plan")))]
#[command(mut_arg("sender_size", |arg| arg.required(false).required_unless_present("plan")))]
pub(crate) struct Args {
    #[command(flatten)]
    sizes: Option<Sizes>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Draw the levels as SVG, with a panel for Reduce and one for Map
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    #[command(flatten)]
    planning: Planning,
}

/// A step's name, and its noise.
type Traced = (&'static str, NoiseTrace);

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let kept = Vec::from_iter(args.planning.file());
    let plot = files::optional_output("--plot", args.plot.as_deref(), &kept)?;
    let (receiver, sender) = args.sizes.as_ref().map_or(Ok((0, 0)), Sizes::get)?;
    let plan = args.planning.open()?.plan(receiver, sender)?;

    let traces = upsu::noise::trace(&plan, &mut SecretRng::from_os()?)?;
    let mut steps = vec![("Reduce", traces.reduce)];
    steps.extend(traces.map.map(|trace| ("Map", trace)));

    if let Some(plot) = &plot {
        let svg = svg::draw(&steps.iter().map(figure).collect::<Vec<_>>())?;
        plot.write(|out| out.write_all(svg.as_bytes()))?;
    }
    match (plot, args.json) {
        (Some(plot), _) if plot.is_stdout() => {}
        (_, true) => Output::STDOUT.write_json(&to_json(&steps))?,
        (_, false) => Output::STDOUT.write(|out| print(&steps, out))?,
    }
    Ok(())
}

fn print(steps: &[Traced], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "All sizes are in bits. A level shows its ciphertext with the largest bound.")?;
    writeln!(out, "A product of ciphertexts counts only after its switch to the next level.")?;
    writeln!(out, "Noise is a canonical norm, but before the flood of a window it is a length.")?;
    for (step, trace) in steps {
        writeln!(out, "\n{step:<16}{:>9}{:>9}{:>10}", "modulus", "bound", "measured")?;
        let levels =
            trace.levels.iter().map(|reading| (format!("level {}", reading.level), reading));
        let floods =
            (1..).zip(&trace.floods).map(|(i, reading)| (format!("before flood {i}"), reading));
        for (name, reading) in levels.chain(floods) {
            let NoiseReading { modulus_bits, bound_bits, measured_bits, .. } = reading;
            writeln!(out, "{name:<16}{modulus_bits:>9.1}{bound_bits:>9.1}{measured_bits:>10.1}")?;
        }
        writeln!(out, "A flood hides up to {:.1} bits.", trace.flood_capacity_bits)?;
    }
    Ok(())
}

fn to_json(steps: &[Traced]) -> Value {
    let of_reading = |reading: &NoiseReading| {
        json!({
            "level": reading.level,
            "modulus_bits": reading.modulus_bits,
            "bound_bits": reading.bound_bits,
            "measured_bits": reading.measured_bits,
        })
    };
    let mut all = json!({ "format": "upsu-noise", "version": 1 });
    for (step, trace) in steps {
        all[step.to_lowercase()] = json!({
            "levels": Value::from_iter(trace.levels.iter().map(of_reading)),
            "floods": Value::from_iter(trace.floods.iter().map(of_reading)),
            "flood_capacity_bits": trace.flood_capacity_bits,
        });
    }
    all
}

/// The computation runs from left to right, so a point stands at the levels that were spent before it.
fn figure((step, trace): &Traced) -> Figure {
    let top = trace.levels.first().map_or(0, |reading| reading.level);
    let series = |name: &str, source: &str, bits: fn(&NoiseReading) -> f64| {
        let point = |reading: &NoiseReading| ((top - reading.level) as i32, bits(reading));
        let points = trace.levels.iter().map(point).collect();
        Series { name: name.into(), source: source.into(), is_dashed: false, points }
    };
    Figure {
        title: format!("Noise in {step}"),
        axis: Axis::Count("levels spent"),
        unit: "bits",
        scale: Scale::Linear,
        series: vec![
            series("Modulus", "the product of the level's primes", |r| r.modulus_bits),
            series("Bound", "the largest that a ciphertext carries there", |r| r.bound_bits),
            series("Measured noise", "of that ciphertext, by the secret key", |r| r.measured_bits),
        ],
    }
}

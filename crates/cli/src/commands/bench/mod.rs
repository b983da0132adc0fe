//! `upsu bench`: measure unions of growing size, for the tables and plots of an evaluation section.

mod case;
mod figures;
mod markup;
mod published;
mod records;
mod spread;
mod sweep;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use upsu::Link;
use upsu_sets::output::Access;

use crate::terminal::{tell, warn};
use crate::{files, svg};
use figures::Plot;
use markup::Markup;
use sweep::Sweep;

/// Measure unions of growing size, check each, and write CSV, tables in Markdown and LaTeX, and SVG plots
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu bench --out-dir plots --machine laptop --receiver-sizes 2^10,2^12,2^14
  upsu bench --out-dir plots --cases experiment --receiver-sizes 2^20 --csv slow.csv
  upsu bench --out-dir plots --cases 3-slots --receiver-sizes 2^12 --batches 4,8,16 --plots batch
  upsu bench --out-dir plots --cases 2-linear,frikken --receiver-sizes 2^8 --sender-sizes 16,64 \\
      --runs 5 --link 100Mbit,40ms --plots sender-sizes
  upsu bench --out-dir plots --from plots/measurements.csv slow.csv")]
pub(crate) struct Args {
    /// The directory for the plots and the tables, which is created if need be
    #[arg(long, value_name = "DIR", default_value = "upsu-bench")]
    out_dir: PathBuf,

    /// Measure nothing, and make the plots and the tables from these CSV files
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "Sweep")]
    from: Vec<PathBuf>,

    /// The plots to draw. `circuits`, `batch` and `sender-sizes` each show depth, bytes and both
    /// parties' times: of the paper and slots schedules as n grows, of the rows of --batches, and of all
    /// rows as m grows. `time-and-bytes` shows all time against all bytes
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(default_value = "receiver-time,sender-time,communication,depth")]
    plots: Vec<Plot>,

    /// The link for the tables' column of all time: its speed, and after a comma its latency one way
    #[arg(long, value_name = "SPEED[,LATENCY]", default_value_t)]
    link: Link,

    #[command(flatten)]
    sweep: Sweep,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let mut records = Vec::new();
    for path in &args.from {
        records.extend(records::read(path)?);
    }
    let folder = &args.out_dir;
    fs::create_dir_all(folder)
        .with_context(|| format!("--out-dir: cannot create {}", folder.display()))?;
    let csv = args.sweep.csv.clone().unwrap_or_else(|| folder.join("measurements.csv"));
    let mut kept = vec![("--csv", &*csv)];
    kept.extend(args.from.iter().map(|path| ("--from", &**path)));
    let markups = markups_for(folder);
    let plot_names = args.plots.iter().map(|plot| plot.file());
    let names: Vec<_> =
        plot_names.chain(markups.iter().map(|markup| markup.file().into())).collect();
    let prepare =
        |name: &String| files::output("--out-dir", &folder.join(name), &kept, Access::Replace);
    let outputs = names.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;
    let (plot_outputs, table_outputs) = outputs.split_at(args.plots.len());

    if args.from.is_empty() {
        records = args.sweep.measure(&files::output("--csv", &csv, &[], Access::Update)?)?;
    }
    ensure!(!records.is_empty(), "there are no measurements to plot");
    let tables = tables::tables(&records, args.link);
    for (output, markup) in table_outputs.iter().zip(markups) {
        output.write(|out| out.write_all(markup.document(&tables).as_bytes()))?;
    }
    for (output, plot) in plot_outputs.iter().zip(&args.plots) {
        let figures = plot.figures(&records)?;
        ensure!(
            !figures[0].series.is_empty(),
            "--plots: no measurement belongs in {}",
            plot.file()
        );
        let svg = svg::draw(&figures)?;
        output.write(|out| out.write_all(svg.as_bytes()))?;
    }
    tell(format_args!("Wrote {} in {}", names.join(", "), folder.display()));
    Ok(())
}

/// The markups whose files may be written: those that are absent, or that this command has made.
fn markups_for(folder: &Path) -> Vec<Markup> {
    let may_write = |markup: &Markup| {
        let path = folder.join(markup.file());
        let is_ours = |text: Vec<u8>| text.starts_with(markup.first_line().as_bytes());
        let is_free = !path.exists() || path.is_file() && fs::read(&path).is_ok_and(is_ours);
        if !is_free {
            warn(format_args!("{} is left as it is, since bench has not made it", path.display()));
        }
        is_free
    };
    [Markup::Markdown, Markup::Latex].into_iter().filter(may_write).collect()
}

//! `upsu leak`: the paper's attack on protocols that partition the sets by hashing.

use std::f64::consts::LOG10_2;
use std::io::{self, Write};
use std::net::Ipv6Addr;

use serde::Serialize;
use upsu::leak::{self, Bound, Hashes};
use upsu_sets::output::Output;

use crate::size;

/// The most items that the receiver hashes, its own and chosen ones together.
const MAX_ITEMS: u64 = 1 << 22;
/// The largest table that is attacked. Beyond it, `MAX_ITEMS` would hardly ever hold a witness.
const MAX_BINS: u64 = 1 << 11;
/// How many sets of hash functions the sender tries before it gives up.
const MAX_DRAWS: u64 = 100;

/// Show what earlier protocols leak by splitting the sets into hash bins (upsu's do not)
#[derive(clap::Args)]
#[command(after_help = "Examples:
  upsu leak --receiver-size 1024 --sender-size 10
  upsu leak --receiver-size 2^20 --sender-size 2^10 --bins 1200 --json")]
pub(crate) struct Args {
    /// The number of the receiver's items, such as 1048576 or 2^20
    #[arg(long, value_name = "N", value_parser = size::parse::<u64>)]
    receiver_size: u64,

    /// The number of the sender's items
    #[arg(long, value_name = "M", value_parser = size::parse::<u64>)]
    sender_size: u64,

    /// The number of bins in the hash tables [default: M + ceil(log2 M)]
    #[arg(long, value_name = "K", value_parser = parse_bins)]
    bins: Option<u64>,

    /// Selects the sender's hash functions
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn parse_bins(text: &str) -> Result<u64, &'static str> {
    match size::parse(text)? {
        0..3 => Err("a table needs at least 3 bins"),
        bins => Ok(bins),
    }
}

/// All that the command prints. In JSON the logarithm of zero is `null`.
#[derive(Serialize)]
struct Findings {
    receiver_size: u64,
    sender_size: u64,
    bins: u64,
    log2_probability: f64,
    log2_complement: f64,
    certain: bool,
    witness: Option<Witness>,
    no_witness_because: Option<String>,
}

#[derive(Serialize)]
struct Witness {
    bins: [usize; 3],
    items: [Item; 4],
    chosen_items: usize,
}

#[derive(Serialize)]
struct Item {
    item: String,
    bins: [usize; 3],
    chosen: bool,
}

/// Runs the subcommand.
pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let findings = Findings::new(args)?;
    if args.json {
        Output::STDOUT.write_json(&findings)?;
    } else {
        Output::STDOUT.write(|out| findings.print(out))?;
    }
    Ok(())
}

/// The made-up items are addresses reserved for documentation.
fn address(index: u64) -> String {
    Ipv6Addr::from_bits(0x2001_0db8 << 96 | u128::from(index + 1)).to_string()
}

/// Plays both parties. The error says why there is no witness to show.
fn carry_out(args: &Args, bins: u64) -> Result<Witness, String> {
    let sender_size = args.sender_size;
    if sender_size > bins {
        return Err(format!("{sender_size} items cannot fit {bins} bins; raise --bins"));
    }
    if bins > MAX_BINS {
        return Err(format!("the attack is carried out on at most {MAX_BINS} bins"));
    }

    // The sender shares every other item, and draws hash functions until its set fits.
    let own = args.receiver_size.min(MAX_ITEMS);
    let sender: Vec<_> = (0..sender_size).map(|i| address(i + i % 2 * MAX_ITEMS)).collect();
    let seeds = (0..MAX_DRAWS).map(|draw| args.seed.wrapping_mul(MAX_DRAWS).wrapping_add(draw));
    let mut draws = seeds.filter_map(|seed| Hashes::new(bins, seed).ok());
    let hashes = draws.find(|hashes| hashes.cuckoo_table(&sender).is_ok()).ok_or_else(|| {
        format!(
            "the sender's {sender_size} items fit a cuckoo table of {bins} bins under none of \
             {MAX_DRAWS} sets of hash functions; try --bins {}",
            sender_size + sender_size.div_ceil(7)
        )
    })?;

    // The receiver sees the hash functions and nothing else.
    let witness = leak::attack(&hashes, (0..own).map(address), (own..MAX_ITEMS).map(address))
        .ok_or_else(|| format!("the search stopped after {MAX_ITEMS} items"))?;
    let items = witness.positions.map(|position| {
        let item = address(position as u64);
        Item { bins: hashes.bins_of(item.as_bytes()), item, chosen: position as u64 >= own }
    });
    Ok(Witness { bins: witness.bins, items, chosen_items: witness.chosen_items })
}

impl Findings {
    fn new(args: &Args) -> Result<Self, leak::Error> {
        let bins = args.bins.unwrap_or_else(|| leak::default_bins(args.sender_size));
        let bound = Bound::new(args.receiver_size, bins)?;
        let outcome = carry_out(args, bins);
        Ok(Self {
            receiver_size: args.receiver_size,
            sender_size: args.sender_size,
            bins,
            log2_probability: bound.log2_probability,
            log2_complement: bound.log2_complement,
            certain: bound.is_certain,
            no_witness_because: outcome.as_ref().err().cloned(),
            witness: outcome.ok(),
        })
    }

    /// The bound, in the form that shows its significant digits.
    fn probability(&self) -> String {
        match (self.log2_probability, self.log2_complement) {
            (f64::NEG_INFINITY, _) => "0".to_owned(),
            (_, f64::NEG_INFINITY) => "1".to_owned(),
            (log2, _) if log2 < -7.0 => format!("2^{log2:.2}"),
            (_, log2) if log2 < -13.0 => format!("1 - 10^{:.1}", log2 * LOG10_2),
            (log2, _) => format!("{:.3} %", 100.0 * log2.exp2()),
        }
    }

    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { receiver_size: n, sender_size: m, bins: k, .. } = self;
        writeln!(out, "Hash partitioning with n = {n}, m = {m} and k = {k} bins")?;
        writeln!(out, "Probability of a leak: at least {}", self.probability())?;
        writeln!(out, "  (that four of the receiver's items fall in three given bins)")?;
        if self.certain {
            writeln!(out, "Over all triplets of bins a leak is certain: n > 3 * (k choose 3).")?;
        }
        if let Some(reason) = &self.no_witness_because {
            writeln!(out, "\nNo witness to show: {reason}.")?;
        }
        let Some(Witness { bins, items, chosen_items }) = &self.witness else {
            return Ok(());
        };
        write!(out, "\nThe attack, on made-up sets of these sizes, found a witness ")?;
        match chosen_items {
            0 => writeln!(out, "among the receiver's own items:")?,
            1 => writeln!(out, "after adding 1 chosen item:")?,
            count => writeln!(out, "after adding {count} chosen items:")?,
        }
        for Item { item, bins, chosen } in items {
            let origin = if *chosen { " (chosen)" } else { "" };
            writeln!(out, "  {item:<18} hashes to {bins:?}{origin}")?;
        }
        writeln!(
            out,
            "The sender's cuckoo table holds one item a bin, and these share the bins {bins:?}."
        )?;
        writeln!(out, "So the receiver learns that the four cannot all be the sender's.")
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        args: Args,
    }

    fn findings(n: &str, m: &str, more: &[&str]) -> Result<Findings, clap::Error> {
        let words = [&["leak", "--receiver-size", n, "--sender-size", m], more].concat();
        Command::try_parse_from(words).map(|command| Findings::new(&command.args).unwrap())
    }

    fn text(n: &str, m: &str, more: &[&str]) -> String {
        let mut out = Vec::new();
        findings(n, m, more).unwrap().print(&mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn the_papers_rows_are_printed() {
        assert!(text("2^20", "2^10", &[]).contains("at least 2^-25.76\n"));
        assert!(text("2^10", "10", &[]).contains("at least 99.047 %\n"));
        assert!(text("2^20", "10", &[]).contains("at least 1 - 10^-4491.8\n"));
    }

    #[test]
    fn a_witness_is_four_items_in_three_bins() {
        for (n, needs_chosen) in [("1024", false), ("2^60", false), ("2", true)] {
            let witness = findings(n, "10", &[]).unwrap().witness.unwrap();
            assert_eq!(witness.chosen_items > 0, needs_chosen);
            assert_eq!(witness.items[3].chosen, needs_chosen);
            let mut hashed_to = witness.items.iter().flat_map(|item| item.bins);
            assert!(hashed_to.all(|bin| witness.bins.contains(&bin)));
            let shown = text(n, "10", &[]);
            assert!(witness.items.iter().all(|item| shown.contains(&item.item)));
        }
    }

    #[test]
    fn json_has_the_bins_and_the_logarithm() {
        let json = serde_json::to_value(findings("2^20", "2^10", &[]).unwrap()).unwrap();
        assert_eq!(json["bins"], 1034);
        assert!((json["log2_probability"].as_f64().unwrap() + 25.76).abs() < 0.005);
        assert!(json["witness"].is_null());
    }

    #[test]
    fn sizes_that_allow_no_attack_say_why() {
        assert!(text("2^20", "2^10", &[]).contains("try --bins 1171"));
        assert!(text("2^20", "2^40", &[]).contains("at most 2048 bins"));
        assert!(text("100", "10", &["--bins", "9"]).contains("raise --bins"));
        assert!(findings("100", "1", &["--bins", "2"]).is_err());
    }
}

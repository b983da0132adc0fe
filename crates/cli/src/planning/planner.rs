//! The receiver's choice of a plan: by name, by `auto`, or from a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, ensure};
use upsu::{Config, Error, LheKind, MemoryShortage, Plan, Protocol, Schedule};
use upsu_net::{DEFAULT_SENDER_BOUND, Limits, ROOM_FOR_SENDERS, memory_limit};

use super::options::{HEADING, Parameters};
use super::{Delivery, Pace, explain, warn_if_toy};
use crate::circuits::{self, Choices, Circuit};
use crate::terminal::warn;
use crate::{Usage, labels};

/// No plan is nearly so long.
const MAX_PLAN_BYTES: u64 = 1 << 20;
/// What a saved plan settles.
const IN_A_PLAN: [&str; 12] = [
    "protocol",
    "schedule",
    "lhe",
    "field",
    "secret_distribution",
    "error_distribution",
    "batch",
    "full_masks",
    "receiver_bound",
    "sender_bound",
    "max_item_bytes",
    "max_label_bytes",
];

/// The value of `--protocol`.
#[derive(Clone, Copy)]
enum Wanted {
    Auto,
    Named(Protocol),
}

impl FromStr for Wanted {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        text.parse().map(Self::Named).map_err(|_| Error::Expected("protocol 1, 2 or 3, or auto"))
    }
}

/// All options from which a receiver gets its plan.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Planning {
    /// 1: F.BSMEv; 2: mod_F with L.MEv; 3: F.MEv; auto: the best for the sizes and the link [default: 1]
    #[arg(help_heading = HEADING, long, value_name = "1|2|3|auto")]
    protocol: Option<Wanted>,

    /// The tuned circuit, the paper's, Protocol 2's without products, the paper's in slots, or Protocol 2's
    /// with the fewest bytes [default: fast]
    #[arg(help_heading = HEADING, long, value_name = "fast|paper|linear|slots|reciprocal")]
    schedule: Option<Circuit>,

    /// The linearly homomorphic scheme
    #[arg(help_heading = HEADING, long, value_name = "bgv|paillier", default_value = "bgv")]
    lhe: LheKind,

    #[command(flatten)]
    parameters: Parameters,

    #[command(flatten)]
    pub(crate) pace: Pace,

    /// Take all parameters from a file that `upsu params --save` wrote
    #[arg(help_heading = HEADING, long, value_name = "FILE", conflicts_with_all = IN_A_PLAN)]
    plan: Option<PathBuf>,
}

/// Those options, with the plan that they name already read.
pub(crate) struct Planner<'a> {
    options: &'a Planning,
    /// Those of the options, with any room that has been made for labels.
    parameters: Parameters,
    saved: Option<Plan>,
    delivery: Delivery,
}

impl Planning {
    /// The file that no output may replace, with its option.
    pub(crate) fn file(&self) -> Option<(&'static str, &Path)> {
        self.plan.as_deref().map(|path| ("--plan", path))
    }

    /// The help of one of these options, in a command whose sender is another process.
    pub(crate) fn help_for_two_parties(option: clap::Arg) -> clap::Arg {
        let help = match option.get_id().as_str() {
            "protocol" => {
                "1: F.BSMEv; 2: mod_F with L.MEv; 3: F.MEv; auto: the best for the sizes and the link [default: \
                 auto with --store, and otherwise 1]"
            }
            "sender_bound" => {
                "The public bound on a sender's set [default: the store's, or else 4096]"
            }
            "max_item_bytes" => {
                "The public bound on the length of a sender's items [default: the store's, or else 256]"
            }
            "max_label_bytes" => {
                "With --store: the public bound on the length of an item's labels together [default: the store's, \
                 or else 256]"
            }
            _ => return option,
        };
        option.help(help)
    }

    /// Refuses what is wrong whatever the sets are.
    pub(crate) fn open(&self) -> anyhow::Result<Planner<'_>> {
        self.open_for(Delivery::Direct)
    }

    /// The same for any way in which Map may arrive.
    pub(crate) fn open_for(&self, delivery: Delivery) -> anyhow::Result<Planner<'_>> {
        if matches!(self.protocol, Some(Wanted::Auto)) && self.schedule.is_some() {
            return Err(
                Usage("--protocol auto picks the schedule; leave out --schedule".into()).into()
            );
        }
        let load =
            |path| self.load(path).with_context(|| format!("--plan {}", Path::display(path)));
        let saved = self.plan.as_deref().map(load).transpose()?;
        Ok(Planner { options: self, parameters: self.parameters.clone(), saved, delivery })
    }

    /// The same for a receiver without a store whose sender is another process. It keeps items alone.
    pub(crate) fn open_apart(&self, delivery: Delivery) -> anyhow::Result<Planner<'_>> {
        let planner = self.open_for(delivery)?;
        let has_payloads = planner.saved().is_some_and(|saved| saved.max_payload_bytes.is_some());
        if has_payloads || self.parameters.max_label_bytes.is_some() {
            return Err(Usage(
                "--max-label-bytes, or a plan with it, is for `upsu run` or for --store".into(),
            )
            .into());
        }
        Ok(planner)
    }

    fn load(&self, path: &Path) -> anyhow::Result<Plan> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_PLAN_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_PLAN_BYTES, "it is too long to be a plan");
        // An editor may have saved it as UTF-16.
        let plan = Plan::from_json_among(&encoding_rs::UTF_8.decode(&bytes).0, circuits::added())?;
        let mut least = Limits::default();
        least.security = self.parameters.security;
        least.statistical_security = self.parameters.statistical_security;
        least.check_security("plan", plan.config())?;
        MemoryShortage::check(plan.report().memory_bytes, memory_limit())?;
        Ok(plan)
    }
}

impl Planner<'_> {
    fn saved(&self) -> Option<&Config> {
        self.saved.as_ref().map(Plan::config)
    }

    /// The receiver's bound, unless it is left to the size of the set.
    pub(crate) fn receiver_bound(&self) -> Option<usize> {
        self.saved().map(|saved| saved.receiver_bound).or(self.parameters.receiver_bound)
    }

    /// The same for the sender.
    pub(crate) fn sender_bound(&self) -> Option<usize> {
        self.saved().map(|saved| saved.sender_bound).or(self.parameters.sender_bound)
    }

    /// The bound on the length of the sender's items.
    pub(crate) fn max_item_bytes(&self) -> usize {
        self.saved().map_or(self.parameters.max_item_bytes(), |saved| saved.max_item_bytes)
    }

    /// Makes room for labels, and returns the bound on their bytes.
    pub(crate) fn expect_labels(&mut self) -> anyhow::Result<usize> {
        match self.saved() {
            Some(saved) => saved
                .max_label_bytes()
                .context("--plan has no room for labels; save one with --max-label-bytes"),
            None => Ok(*self.parameters.max_label_bytes.get_or_insert(labels::DEFAULT_MAX_BYTES)),
        }
    }

    /// `error` from reading the sender's set. If that advises a larger bound, which a saved plan
    /// rules out, it also says where the bound comes from.
    pub(crate) fn explain_item_bound(&self, error: upsu_sets::Error) -> anyhow::Error {
        if self.saved.is_some() && error.kind() == upsu_sets::ErrorKind::ItemTooLong {
            return anyhow::anyhow!("{error}. The bound is that of --plan, so save a new plan");
        }
        error.into()
    }

    /// The plan for sets of these sizes, if it fits this machine.
    pub(crate) fn plan(&self, receiver: usize, sender: usize) -> anyhow::Result<Plan> {
        let Some(plan) = &self.saved else { return self.search(receiver, sender) };
        let config = plan.config();
        for (party, size, bound) in
            [("receiver", receiver, config.receiver_bound), ("sender", sender, config.sender_bound)]
        {
            ensure!(
                size <= bound,
                "the {party} has {size} items, but its bound in --plan is {bound}"
            );
        }
        warn_if_toy(config);
        Ok(plan.clone())
    }

    /// Takes a store's bounds, but for those that an option raises.
    pub(crate) fn keep_bounds(&mut self, stored: &Config) {
        let parameters = &mut self.parameters;
        for (option, given, stored) in [
            ("--receiver-bound", &mut parameters.receiver_bound, stored.receiver_bound),
            ("--sender-bound", &mut parameters.sender_bound, stored.sender_bound),
            ("--max-item-bytes", &mut parameters.max_item_bytes, stored.max_item_bytes),
            (
                "--max-label-bytes",
                &mut parameters.max_label_bytes,
                stored.max_label_bytes().unwrap_or(0),
            ),
        ] {
            if let Some(lower) = given.filter(|&given| given < stored) {
                warn(format_args!("{option} {lower} is below the store's {stored}, which stays"));
            }
            *given = (*given).max(Some(stored));
        }
    }

    /// The plan for the largest sender of a store whose list has so many items.
    pub(crate) fn plan_for_store(mut self, list_len: usize) -> anyhow::Result<Plan> {
        self.expect_labels()?;
        let sender = self.sender_bound().unwrap_or(DEFAULT_SENDER_BOUND);
        let needed = list_len + sender;
        let receiver = self.receiver_bound().unwrap_or(list_len + ROOM_FOR_SENDERS * sender);
        ensure!(
            needed <= receiver,
            "there is no room: the list has {list_len} items, and one sender with {sender} might not fit the \
             bound of {receiver}. Give --receiver-bound {} or more",
            needed.next_power_of_two()
        );
        self.search(receiver, sender)
    }

    fn search(&self, receiver: usize, sender: usize) -> anyhow::Result<Plan> {
        let Planning { protocol, schedule, lhe, ref pace, .. } = *self.options;
        let mut config = self.parameters.config(receiver, sender)?;
        warn_if_toy(&config);
        config.lhe = lhe;
        let has_store = self.delivery == Delivery::ToStore;
        if has_store {
            config = config.with_guard();
        }
        let usual = if has_store && schedule.is_none() {
            Wanted::Auto
        } else {
            Wanted::Named(Protocol::One)
        };
        let plan = match protocol.unwrap_or(usual) {
            Wanted::Auto => self.delivery.auto(&config, pace.link),
            Wanted::Named(protocol) => {
                let circuit = schedule.unwrap_or(Circuit::Ours(Schedule::Fast));
                let choices = Choices { protocol, circuit, lhe };
                config = choices.apply(config);
                choices.plan(&config)
            }
        };
        plan.map_err(|error| explain(error, &config))
    }
}

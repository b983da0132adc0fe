//! Options for a set file that a state remembers, so that they are given once.

use anyhow::Context;
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::sets::ReadOptions;

/// [`ReadOptions`], and the words of the command line that gave them. Words stay valid from one
/// release to the next, whatever options are added.
pub(super) struct Reading {
    pub(super) options: ReadOptions,
    pub(super) words: Vec<String>,
}

fn parser() -> Command {
    ReadOptions::augment_args(Command::new("upsu").no_binary_name(true))
}

fn name(word: &str) -> &str {
    word.split_once('=').map_or(word, |(name, _)| name)
}

impl Reading {
    /// The options of the `remembered` words, except where these name the same.
    pub(super) fn over(&self, remembered: &[String]) -> anyhow::Result<ReadOptions> {
        let is_given = |word: &str| self.words.iter().any(|own| name(own) == name(word));
        let words = remembered.iter().filter(|word| !is_given(word)).chain(&self.words);
        let matches = parser().try_get_matches_from(words).ok();
        matches.and_then(|matches| ReadOptions::from_arg_matches(&matches).ok()).with_context(
            || format!("the options for the set do not go with {remembered:?} of --state"),
        )
    }
}

impl FromArgMatches for Reading {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut words = Vec::new();
        for option in parser().get_arguments() {
            let id = option.get_id().as_str();
            let (Some(name), Some(ValueSource::CommandLine)) =
                (option.get_long(), matches.value_source(id))
            else {
                continue;
            };
            if option.get_action().takes_values() {
                let values = matches.get_raw(id).into_iter().flatten();
                words.extend(values.map(|value| format!("--{name}={}", value.display())));
            } else {
                words.push(format!("--{name}"));
            }
        }
        Ok(Self { options: ReadOptions::from_arg_matches(matches)?, words })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

impl Args for Reading {
    fn augment_args(command: Command) -> Command {
        ReadOptions::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        ReadOptions::augment_args_for_update(command)
    }
}

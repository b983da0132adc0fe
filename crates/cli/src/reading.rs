//! The options that say how a set file is read.

use std::fmt::Debug;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use upsu_sets::{Column, Delimiter, Encoding, Format, Header, ItemRule, ReadOptions};

/// The heading of these options in the help.
pub(crate) const HEADING: &str = "Set files";

/// The values of an option, each with its help.
type Values = [(&'static str, &'static str)];

const RULES: &Values = &[
    ("text", "The same text, apart from spaces around it and how accents are composed"),
    ("caseless", "The same text in any letter case; items are printed case-folded"),
    (
        "ip",
        "The same IPv4 or IPv6 address or CIDR block; items are printed in standard form, and a \
         range as the blocks that cover it",
    ),
    (
        "domain",
        "The same domain; items are printed in lower case and punycode, without a final dot",
    ),
    (
        "indicator",
        "The same address, block, address with a port, domain, URL, e-mail address or hex digest, \
         even if defanged; anything else is refused",
    ),
];
const FORMATS: &Values = &[
    ("auto", "Detect it in each file"),
    ("lines", "One item a line, whatever it looks like"),
    ("hosts", "The names that a hosts file blocks"),
    ("adblock", "The domains that an Adblock list blocks"),
    ("json", "JSON or JSON Lines: the one array of strings, or those at the path of --column"),
    ("table", "Rows and columns"),
    ("dnsmasq", "The domains that dnsmasq blocks; from here on, not for --items text or caseless"),
    ("unbound", "The domains that Unbound blocks"),
    ("rpz", "The domains and addresses that a response policy zone blocks"),
    ("wildcard", "One item a line, where *.a.example is a.example"),
    ("p2p", "The ranges of a PeerGuardian list, without their labels"),
    ("ipset", "The entries that `ipset save` writes"),
];
const HEADERS: &Values = &[
    ("auto", "Decide for each file, and say so wherever there is doubt"),
    ("yes", "Skip the header, and any title above it"),
    ("no", "Every row holds an item"),
];
const DELIMITERS: &Values = &[
    ("comma", ""),
    ("semicolon", ""),
    ("tab", ""),
    ("pipe", ""),
    ("space", "Any run of spaces and tabs"),
    ("none", "The file has a single column"),
];

fn one_of<T>(values: &'static Values) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = upsu_sets::Error> + Clone + Debug + Send + Sync + 'static,
{
    let value = |&(name, help): &(&'static str, &'static str)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    };
    PossibleValuesParser::new(values.iter().map(value)).try_map(|name| name.parse())
}

#[derive(Args)]
#[command(about = None, long_about = None)]
#[command(group = clap::ArgGroup::new("table").multiple(true))]
pub(crate) struct Reading {
    /// When two items are the same
    #[arg(help_heading = HEADING)]
    #[arg(long, value_parser = one_of::<ItemRule>(RULES), default_value_t, value_name = "RULE")]
    items: ItemRule,

    /// The form of the file
    #[arg(help_heading = HEADING)]
    #[arg(long, value_parser = one_of::<Format>(FORMATS), default_value_t)]
    format: Format,

    /// Read one column of a table, by its name in the header or counted from 1; repeat it for a
    /// key of several columns. In JSON, give a dotted path such as indicators.value
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", group = "table")]
    column: Option<Vec<Column>>,

    /// Whether a table whose --column is a number has a header row
    #[arg(help_heading = HEADING)]
    #[arg(long, value_parser = one_of::<Header>(HEADERS), default_value_t, requires = "table")]
    header: Header,

    /// What separates the columns [default: detected in each file]
    #[arg(help_heading = HEADING)]
    #[arg(long, value_parser = one_of::<Delimiter>(DELIMITERS), requires = "table")]
    delimiter: Option<Delimiter>,

    /// The encoding of files that are not UTF-8 and have no byte-order mark, such as
    /// windows-1252, gbk or shift_jis
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// Leave out and count what is no item or is too long for the receiver, in place of refusing the
    /// file; needs --items indicator, ip or domain
    #[arg(help_heading = HEADING)]
    #[arg(long)]
    skip_invalid: bool,
}

impl Reading {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.items, options.format, options.column) =
            (self.items, self.format, self.column.clone());
        (options.header, options.delimiter, options.encoding) =
            (self.header, self.delimiter, self.encoding);
        options.skip_invalid = self.skip_invalid;
        options
    }

    /// The options for one of two files, which may have its own `column`. A `--format` without
    /// columns is then meant for the other file.
    pub(crate) fn or_column(&self, column: Option<&Vec<Column>>) -> ReadOptions {
        let mut options = self.options();
        if let Some(column) = column {
            options.column = Some(column.clone());
            options.format = if self.format.has_columns() { self.format } else { Format::Auto };
        }
        options
    }
}

/// Those of the same options that stand on the command line, as [words](ReadOptions::to_words). A later
/// step takes the others from its state.
pub(crate) struct GivenReading(pub(crate) Vec<String>);

impl FromArgMatches for GivenReading {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut words = Vec::new();
        for option in Reading::augment_args(Command::new("upsu")).get_arguments() {
            let id = option.get_id().as_str();
            if matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let name = option.get_long().unwrap_or(id);
            if option.get_action().takes_values() {
                let values = matches.get_raw(id).into_iter().flatten();
                words.extend(values.map(|value| format!("--{name}={}", value.display())));
            } else {
                words.push(format!("--{name}"));
            }
        }
        Ok(Self(words))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|updated| *self = updated)
    }
}

impl Args for GivenReading {
    fn augment_args(command: Command) -> Command {
        Reading::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Reading::augment_args_for_update(command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(flags: &str) -> Result<ArgMatches, clap::Error> {
        Reading::augment_args(Command::new("upsu").no_binary_name(true))
            .try_get_matches_from(flags.split(' '))
    }

    #[test]
    fn the_given_words_mean_the_same_to_the_library() {
        let lists =
            [("items", RULES), ("format", FORMATS), ("header", HEADERS), ("delimiter", DELIMITERS)];
        for (option, values) in lists {
            for (value, _) in values {
                let matches =
                    parse(&format!("--{option} {value} --column ip --encoding gbk --skip-invalid"))
                        .unwrap();
                let words = GivenReading::from_arg_matches(&matches).unwrap().0;
                let options = Reading::from_arg_matches(&matches).unwrap().options();
                assert_eq!((words.len(), ReadOptions::from_words(&words).unwrap()), (4, options));
            }
        }
    }

    #[test]
    fn wrong_options_are_usage_errors() {
        for flags in ["--column 0", "--column=", "--encoding klingon", "--header yes", "--items x"]
        {
            assert_eq!(parse(flags).unwrap_err().exit_code(), 2, "{flags}");
        }
    }
}

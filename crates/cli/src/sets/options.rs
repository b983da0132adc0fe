//! The command-line options that say how a set file is read.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::ItemRule;

/// The heading of these options in the help.
pub(crate) const HEADING: &str = "Set files";

/// How to read a set file. The default reads UTF-8 text with one item a line.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[command(group = clap::ArgGroup::new("table").multiple(true))]
pub(crate) struct ReadOptions {
    /// When two items are the same
    #[arg(help_heading = HEADING)]
    #[arg(long, value_enum, default_value_t, value_name = "RULE")]
    pub(crate) items: ItemRule,

    /// Read one column of a CSV or TSV file, by its name in the header or counted from 1
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse, group = "table")]
    pub(crate) column: Option<Column>,

    /// Whether a table whose --column is a number has a header row
    #[arg(help_heading = HEADING)]
    #[arg(long, value_enum, default_value_t, requires = "table")]
    pub(crate) header: Header,

    /// What separates the columns [default: detected in each file]
    #[arg(help_heading = HEADING)]
    #[arg(long, value_enum, requires = "table")]
    pub(crate) delimiter: Option<Delimiter>,

    /// The encoding of files that are not UTF-8 and have no byte-order mark, such as
    /// windows-1252, gbk or shift_jis
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub(crate) encoding: Option<&'static Encoding>,
}

impl ReadOptions {
    /// The same options for a file that has its own `column`.
    pub(crate) fn or_column(&self, column: Option<&Column>) -> Self {
        Self { column: column.or(self.column.as_ref()).cloned(), ..self.clone() }
    }
}

/// The column of a table that holds the items.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    /// Its name in the header, in any letter case.
    Name(String),
    /// Its position, counted from 1.
    Number(NonZeroUsize),
}

impl Column {
    /// Reads digits as a number, and anything else as a name.
    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.trim();
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            let number = text.parse().map(Self::Number);
            number.map_err(|_| "expected a name, or a number counted from 1")
        } else {
            Ok(Self::Name(text.to_owned()))
        }
    }
}

/// Whether a table starts with a header row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Header {
    /// Decide for each file, and say so wherever there is doubt
    #[default]
    Auto,
    /// Skip the header, and any title above it
    Yes,
    /// Every row holds an item
    No,
}

/// What separates the fields of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Delimiter {
    Comma,
    Semicolon,
    Tab,
    /// The file has a single column
    None,
}

impl Delimiter {
    /// Those that are detected, the least likely to occur in ordinary text first.
    pub(super) const DETECTED: [Self; 3] = [Self::Tab, Self::Semicolon, Self::Comma];

    pub(super) fn character(self) -> Option<char> {
        match self {
            Self::Comma => Some(','),
            Self::Semicolon => Some(';'),
            Self::Tab => Some('\t'),
            Self::None => None,
        }
    }

    /// Its name as a value of `--delimiter`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Comma => "comma",
            Self::Semicolon => "semicolon",
            Self::Tab => "tab",
            Self::None => "none",
        }
    }
}

fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Windows knows these code pages by numbers that the Encoding Standard does not list.
    let label = match label.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected an encoding such as utf-8, utf-16le, windows-1252, gbk or shift_jis")
}

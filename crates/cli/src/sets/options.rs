//! The command-line options that say how a set file is read.

use std::num::NonZeroUsize;

use clap::ValueEnum;
use encoding_rs::Encoding;

use super::rule::ItemRule;

/// The heading of these options in the help.
pub(crate) const HEADING: &str = "Set files";

/// How to read a set file. The default reads UTF-8 text, and detects its form.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
#[command(group = clap::ArgGroup::new("table").multiple(true))]
pub(crate) struct ReadOptions {
    /// When two items are the same
    #[arg(help_heading = HEADING)]
    #[arg(long, value_enum, default_value_t, value_name = "RULE")]
    pub(crate) items: ItemRule,

    /// The form of the file
    #[arg(help_heading = HEADING)]
    #[arg(long, value_enum, default_value_t)]
    pub(crate) format: Format,

    /// Read one column of a table, by its name in the header or counted from 1; repeat it for a
    /// key of several columns
    #[arg(help_heading = HEADING)]
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse, group = "table")]
    pub(crate) column: Option<Vec<Column>>,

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
    /// The same options for a file that may have its own `column`. A `--format` without columns
    /// is then meant for the other file.
    pub(crate) fn or_column(&self, column: Option<&Vec<Column>>) -> Self {
        let format = if self.format.has_columns() { self.format } else { Format::Auto };
        match column {
            None => self.clone(),
            Some(column) => Self { column: Some(column.clone()), format, ..self.clone() },
        }
    }
}

/// The form of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Detect it in each file
    #[default]
    Auto,
    /// One item a line, whatever it looks like
    Lines,
    /// The names that a hosts file blocks
    Hosts,
    /// The domains that an Adblock list blocks
    Adblock,
    /// An array of strings, or an object with one
    Json,
    /// Rows and columns
    Table,
}

impl Format {
    /// Its name as a value of `--format`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Lines => "lines",
            Self::Hosts => "hosts",
            Self::Adblock => "adblock",
            Self::Json => "json",
            Self::Table => "table",
        }
    }

    /// Whether `--column` goes with it.
    pub(super) fn has_columns(self) -> bool {
        matches!(self, Self::Auto | Self::Json | Self::Table)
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
    Pipe,
    /// Any run of spaces and tabs
    Space,
    /// The file has a single column
    None,
}

impl Delimiter {
    /// Those that spreadsheets write, the least likely to occur in ordinary text first.
    pub(super) const USUAL: [Self; 3] = [Self::Tab, Self::Semicolon, Self::Comma];

    pub(super) fn character(self) -> Option<char> {
        match self {
            Self::Comma => Some(','),
            Self::Semicolon => Some(';'),
            Self::Tab => Some('\t'),
            Self::Pipe => Some('|'),
            Self::Space => Some(' '),
            Self::None => None,
        }
    }

    /// Its name as a value of `--delimiter`.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Comma => "comma",
            Self::Semicolon => "semicolon",
            Self::Tab => "tab",
            Self::Pipe => "pipe",
            Self::Space => "space",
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

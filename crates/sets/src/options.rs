//! The options that say how a set file is read.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use super::error::Cause;
use super::{Error, ItemRule};

/// The one option that takes no value.
const SKIP_INVALID: &str = "--skip-invalid";

/// How to read a set file. The default reads UTF-8 text, and detects its form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// When two items are the same. Both parties must have the same rule.
    pub items: ItemRule,
    /// The form of the file.
    pub format: Format,
    /// The column of a table that holds the items, or several whose cells make one item. In JSON, its
    /// name is the dotted path of the items, such as `indicators.value`.
    pub column: Option<Vec<Column>>,
    /// Whether a table whose column is a number has a header row.
    pub header: Header,
    /// What separates the columns, if it is not to be detected.
    pub delimiter: Option<Delimiter>,
    /// The encoding of a file that is not UTF-8 and has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Refuses an item that is longer, as the rule spells it.
    pub max_item_bytes: Option<usize>,
    /// The columns of a table, or the paths in a JSON record, that hold each item's
    /// [labels](crate::Set::labels).
    pub labels: Vec<Column>,
    /// Refuses an item whose labels are longer together, with one byte between each two.
    pub max_label_bytes: Option<usize>,
    /// Skips and counts what a strict rule would refuse: whatever is no item, an item over
    /// [`max_item_bytes`](Self::max_item_bytes), and a row that disagrees with its table. It is an error
    /// under [`ItemRule::Text`] and [`ItemRule::Caseless`], which cannot tell.
    pub skip_invalid: bool,
}

impl ReadOptions {
    /// The options that differ from the default, as words of a command line: `--items=ip`,
    /// `--column=2`. Words stay valid from one release to the next, so this is how options are stored.
    /// The bounds on items and labels are not among them.
    pub fn to_words(&self) -> Vec<String> {
        let usual = Self::default();
        let words = [
            (self.items != usual.items).then(|| format!("--items={}", self.items)),
            (self.format != usual.format).then(|| format!("--format={}", self.format)),
            (self.header != usual.header).then(|| format!("--header={}", self.header)),
            self.delimiter.map(|delimiter| format!("--delimiter={delimiter}")),
            self.encoding.map(|encoding| format!("--encoding={encoding}")),
            self.skip_invalid.then(|| SKIP_INVALID.to_owned()),
        ];
        let columns = self.column.iter().flatten().map(|column| format!("--column={column}"));
        let labels = self.labels.iter().map(|column| format!("--label={column}"));
        words.into_iter().flatten().chain(columns).chain(labels).collect()
    }

    /// The inverse of [`to_words`](Self::to_words).
    pub fn from_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, Error> {
        let mut options = Self::default();
        for word in words {
            match word.as_ref().split_once('=') {
                Some(("--items", value)) => options.items = value.parse()?,
                Some(("--format", value)) => options.format = value.parse()?,
                Some(("--column", value)) => {
                    options.column.get_or_insert_default().push(value.parse()?)
                }
                Some(("--label", value)) => options.labels.push(value.parse()?),
                Some(("--header", value)) => options.header = value.parse()?,
                Some(("--delimiter", value)) => options.delimiter = Some(value.parse()?),
                Some(("--encoding", value)) => options.encoding = Some(value.parse()?),
                None if word.as_ref() == SKIP_INVALID => options.skip_invalid = true,
                _ => return Err(expected("an option for set files, such as --items=ip")),
            }
        }
        Ok(options)
    }
}

pub(crate) fn expected(what: &'static str) -> Error {
    Error(Cause::Expected(what))
}

/// Gives the values of an option their names, by which they are displayed and parsed.
macro_rules! named {
    ($type:ident: $first:ident = $first_name:literal $(, $value:ident = $name:literal)+) => {
        impl $type {
            pub(crate) fn name(self) -> &'static str {
                match self {
                    Self::$first => $first_name,
                    $(Self::$value => $name),+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                match name {
                    $first_name => Ok(Self::$first),
                    $($name => Ok(Self::$value),)+
                    _ => Err($crate::options::expected(concat!("one of ", $first_name $(, ", ", $name)+))),
                }
            }
        }
    };
}
pub(crate) use named;

/// The form of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Detected in each file.
    #[default]
    Auto,
    /// One item a line, whatever it looks like.
    Lines,
    /// The names that a hosts file blocks.
    Hosts,
    /// The domains that an Adblock list blocks, and under a rule for them its addresses.
    Adblock,
    /// JSON or JSON Lines: the one array of strings, or the strings at a path.
    Json,
    /// Rows and columns.
    Table,
    /// The domains that a configuration of dnsmasq blocks. This form and those below need the rule
    /// [`Indicator`](ItemRule::Indicator), [`Ip`](ItemRule::Ip) or [`Domain`](ItemRule::Domain).
    Dnsmasq,
    /// The domains that a configuration of Unbound blocks.
    Unbound,
    /// The domains and addresses that a response policy zone blocks.
    Rpz,
    /// One item a line, where `*.a.example` is `a.example`.
    Wildcard,
    /// The ranges of a PeerGuardian list, without their labels.
    P2p,
    /// The entries that `ipset save` writes.
    Ipset,
}

named!(Format: Auto = "auto", Lines = "lines", Hosts = "hosts", Adblock = "adblock", Json = "json",
    Table = "table", Dnsmasq = "dnsmasq", Unbound = "unbound", Rpz = "rpz", Wildcard = "wildcard",
    P2p = "p2p", Ipset = "ipset");

impl Format {
    /// Whether a [`Column`] goes with it.
    pub fn has_columns(self) -> bool {
        matches!(self, Self::Auto | Self::Json | Self::Table)
    }
}

/// A column of a table. Digits parse as a number, and all else as a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// Its name in the header, or its path in JSON, in any letter case.
    Name(String),
    /// Its position, counted from 1.
    Number(NonZeroUsize),
}

impl FromStr for Column {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            text.parse()
                .map(Self::Number)
                .map_err(|_| expected("a name, or a number counted from 1"))
        } else {
            Ok(Self::Name(text.to_owned()))
        }
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// Whether a table starts with a header row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// Decided for each file, with a note wherever there is doubt.
    #[default]
    Auto,
    /// The header is skipped, and any title above it.
    Yes,
    /// Every row holds an item.
    No,
}

named!(Header: Auto = "auto", Yes = "yes", No = "no");

/// What separates the fields of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// A tab.
    Tab,
    /// `|`
    Pipe,
    /// Any run of spaces and tabs.
    Space,
    /// The file has a single column.
    None,
}

named!(Delimiter: Comma = "comma", Semicolon = "semicolon", Tab = "tab", Pipe = "pipe",
    Space = "space", None = "none");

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
}

/// An encoding of text. It parses from a label such as `windows-1252` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        // Windows knows these code pages by numbers that the Encoding Standard does not list.
        let label = match label.to_ascii_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            _ => label,
        };
        let known = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).map(Self);
        known.ok_or(expected("an encoding such as utf-8, utf-16le, windows-1252, gbk or shift_jis"))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

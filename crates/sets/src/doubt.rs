//! What was read one way, and may have been meant another way.

use std::fmt;

use super::options::Format;
use super::text::unseen_name;
use super::wording::counted;

/// A reason for a warning about a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// With the form of the file.
    NotJustIndicator(Format),
    LooksLikeTable,
    LooksLikeHeader,
    LooksLikeComment,
    LooksLikeDocument,
    JsonLines,
    FencedJson,
    MayNotBeList,
    TrailingComment,
    Quoted,
    TakenAsItem,
    MayBePipes,
    CommentInCell,
    ShiftedRow,
    /// Most rows have more cells than the header has names.
    ShortHeader {
        names: usize,
        cells: usize,
    },
    /// One row has more or fewer.
    UnlikeHeader {
        names: usize,
        cells: usize,
    },
    ShiftedLabel,
    LabelOverLines,
    TakenAsHeader,
    AboveHeader,
    RepeatedHeader,
    UnevenRow,
    NotData,
    NotBlocked,
    Redirected,
    OtherSet,
    SkippedAddress,
    ControlCharacter,
    Unseen(char),
    HostBits,
    OtherLabels,
    /// With the bound in bytes.
    LeftOutAsLong(usize),
    UrlWithNote,
    DelimiterInUrl,
}

impl Doubt {
    /// Whether an item may hold a note, a label or a list's syntax, which sending would reveal.
    pub(super) fn stops_sender(self) -> bool {
        !matches!(
            self,
            Self::TakenAsHeader
                | Self::AboveHeader
                | Self::RepeatedHeader
                | Self::UnevenRow
                | Self::NotData
                | Self::NotBlocked
                | Self::Redirected
                | Self::OtherSet
                | Self::DelimiterInUrl
                | Self::ControlCharacter
                | Self::Unseen(_)
                | Self::HostBits
                | Self::OtherLabels
                | Self::LeftOutAsLong(_)
        )
    }

    /// Whether one warning serves for both. Uneven rows share one, whatever their numbers of cells.
    pub(super) fn covers(self, other: Self) -> bool {
        match (self, other) {
            (Self::ShortHeader { .. }, Self::ShortHeader { .. })
            | (Self::UnlikeHeader { .. }, Self::UnlikeHeader { .. }) => true,
            _ => self == other,
        }
    }

    /// Whether it is about a comment, which `--items indicator` would drop.
    pub(super) fn is_about_comment(self) -> bool {
        matches!(self, Self::LooksLikeComment | Self::TrailingComment | Self::CommentInCell)
    }
}

/// What follows the line in a warning. One that stops a sender names the options that settle it: first
/// the one that sends no note, and then what the other would send.
impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::NotJustIndicator(format) => {
                return write!(
                    f,
                    "is not just a plain indicator, in what looks like a list of them; --items \
                     indicator on both sides reads only the indicators, while --format {format} \
                     would send each item as it is, with any note in it"
                );
            }
            Self::LooksLikeTable => {
                "looks like a row of a table, but each whole line is read as one item; --column \
                 reads one column, while --format lines would send all columns"
            }
            Self::LooksLikeHeader => {
                "looks like a header, but is read as an item; --column 1 --header yes skips it, \
                 while --format lines would send it"
            }
            Self::LooksLikeComment => {
                "looks like a comment, but is read as an item; put # before it, as --format lines \
                 would send it"
            }
            Self::LooksLikeDocument => {
                "looks like the start of markup or of faulty JSON, but each line is read as an \
                 item; --format json names a fault, while --format lines would send every line"
            }
            Self::JsonLines => {
                "is a record of JSON Lines, but is read as one item; --column reads one path, \
                 while --format lines would send whole records"
            }
            Self::FencedJson => {
                "opens a code fence around JSON, whose lines are read as items; remove the fence \
                 and give --column a path, as --format lines would send every line"
            }
            Self::MayNotBeList => {
                "is read as the list, but something else in the file could be that; --column reads \
                 one path"
            }
            Self::TrailingComment => {
                "seems to end in a comment, which is read as part of the item; remove the comment, \
                 as --format lines would send it"
            }
            Self::Quoted => {
                "looks like a cell of a table, but is read with its quotes; --column 1 drops them, \
                 while --format lines would send them"
            }
            Self::TakenAsItem => {
                "is read as an item; if the table has a header, give --header yes or name the \
                 column, while --header no would send this row's cell"
            }
            Self::MayBePipes => {
                "is not split at its pipes; give --delimiter pipe if they separate the columns, as \
                 any other --delimiter would send what stands between them"
            }
            Self::CommentInCell => {
                "seems to end in a comment, which is read as part of the item; remove the comment, \
                 as --format table would send it"
            }
            Self::ShiftedRow => {
                "has more or fewer fields than the others, so the item may come from another \
                 column or be cut short; check its quotes, as --format table would send whatever \
                 stands there"
            }
            Self::ShortHeader { names, cells } => {
                return write!(
                    f,
                    "has {cells} cells, but the header has only {names} names, so a name may stand \
                     over another column; give --column a number, or mend the header, as --format \
                     table would send whatever stands under the name"
                );
            }
            Self::UnlikeHeader { names, cells } => {
                let (cells, names) = (counted(cells as u64, "cell"), counted(names as u64, "name"));
                return write!(
                    f,
                    "has {cells}, but the header has {names}, so the item may be cut short or come \
                     from another column; check its quotes, or leave it out with --skip-invalid \
                     under a strict rule, as --format table would send whatever stands there"
                );
            }
            Self::ShiftedLabel => {
                "has more or fewer fields than the others, so a label may come from another \
                 column; check its quotes, as --format table would send whatever stands there"
            }
            Self::LabelOverLines => {
                "has a label that runs over several lines, and so may hold other rows; check its \
                 quotes, as --format table would send all of those lines"
            }
            Self::OtherLabels => "repeats an item with other labels; the first ones are kept",
            Self::TakenAsHeader => "is skipped as a header; if it is an item, give --header no",
            Self::AboveHeader => "is skipped as a title, because it stands above the header",
            Self::RepeatedHeader => "repeats the header and is skipped",
            Self::UnevenRow => {
                "is read from a row with more or fewer fields than the others; check its quotes"
            }
            Self::NotData => {
                "is read as an item, but may be a total, a unit or a code fence; if so, put # \
                 before the line"
            }
            Self::NotBlocked => {
                "is skipped, because it does not block a name; --column 2 reads the names at all \
                 addresses"
            }
            Self::Redirected => {
                "is skipped, because it gives a name another answer, and that may be one of your \
                 own machines"
            }
            Self::OtherSet => {
                "adds to another set than the first; all sets are read, also those that let \
                 addresses through"
            }
            Self::SkippedAddress => {
                "blocks an address, but only domains are read; --items indicator on both sides \
                 reads both, while --format adblock would send only the domains"
            }
            Self::ControlCharacter => "has a control character, which is kept as part of the item",
            Self::Unseen(c) => {
                let (name, code) = (unseen_name(c).unwrap_or("a character"), u32::from(c));
                return write!(
                    f,
                    "has {name} (U+{code:04X}), and so differs from an item that looks the same"
                );
            }
            Self::LeftOutAsLong(bound) => {
                return write!(
                    f,
                    "is left out, as it has over {bound} bytes; a receiver with a larger \
                     --max-item-bytes would get it"
                );
            }
            Self::UrlWithNote => {
                "is read as one URL, but seems to go on with a cell or a comment; --column reads \
                 one column, while --format lines would send all of it"
            }
            Self::DelimiterInUrl => {
                "is read as one URL, with all that follows its comma, semicolon or bar"
            }
            Self::HostBits => "has bits set beyond its prefix, and is read as the whole block",
        })
    }
}

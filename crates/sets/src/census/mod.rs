//! What the items of a set are, under a rule for text.
//!
//! Such a rule takes anything, which suits names and numbers. But where many items hold an indicator, the
//! file is a list of indicators, and whatever else its items hold is a note or a blocker's syntax. That is
//! one doubt, whether the items are lines, cells or JSON strings:
//!
//! | An item | raises it if an indicator is in |
//! |---|---|
//! | that is defanged, or an indicator and more | a quarter of the items, and two of them or most |
//! | that is an address and more, or is in a blocker's file | any number |
//! | without an indicator | most items |
//! | that is one word in lower case, or a name such as `ads.js` | most items, not counting domains: `ann` goes with `bo.ray` |
//!
//! `localhost` goes with any list.

mod shape;

use super::doubt::Doubt;
use super::options::Format;
use super::report::Tally;
use super::rule::kind::Kind;
use super::text::excerpt;
use shape::Shape;

/// Counts of the items so far.
#[derive(Default)]
pub(super) struct Census {
    items: u64,
    addresses: u64,
    domains: u64,
    digests: u64,
    /// All that are just an indicator, those three kinds included.
    indicators: u64,
    /// All that hold one, with or without more.
    holders: u64,
    /// The items that are defanged, or an indicator and more.
    more: Strays,
    /// Whether those are in doubt however few they are.
    is_list_of_indicators: bool,
    /// Single words, and names with dots that may be no domains.
    words: Strays,
    dotted_names: u64,
    others: Strays,
}

/// Items that are not just an indicator, and the first of them with its line.
#[derive(Default)]
struct Strays {
    count: u64,
    first: Option<(u64, String)>,
}

impl Strays {
    fn add(&mut self, line: u64, item: &str) {
        self.count += 1;
        self.first.get_or_insert_with(|| (line, excerpt(item)));
    }
}

impl Census {
    #[inline]
    pub(super) fn add(&mut self, line: u64, item: &str) {
        self.items += 1;
        if self.addresses > 0 && shape::is_dotted_quad(item) {
            self.addresses += 1;
            self.indicators += 1;
            self.holders += 1;
        } else {
            self.add_by_shape(line, item);
        }
    }

    fn add_by_shape(&mut self, line: u64, item: &str) {
        let shape = Shape::of(item);
        self.holders += u64::from(shape.holds_indicator());
        match shape {
            Shape::Whole { kind, is_defanged } => {
                self.indicators += 1;
                self.addresses += u64::from(kind == Kind::Address);
                self.domains += u64::from(kind == Kind::Domain);
                self.digests += u64::from(kind == Kind::Digest);
                if is_defanged {
                    self.more.add(line, item);
                }
            }
            Shape::More => {
                self.is_list_of_indicators |= shape::starts_with_address(item);
                self.more.add(line, item);
            }
            Shape::Location => {}
            Shape::DottedName => {
                self.dotted_names += 1;
                self.words.add(line, item);
            }
            Shape::Word if item == "localhost" => {}
            Shape::Word => self.words.add(line, item),
            Shape::Other => self.others.add(line, item),
        }
    }

    /// Notes that the file is a blocker's, whose settings may outnumber its rules.
    pub(super) fn expect_indicators(&mut self) {
        self.is_list_of_indicators = true;
    }

    /// Counts an item that was escaped, and so is meant as it is.
    pub(super) fn add_escaped(&mut self) {
        self.items += 1;
    }

    /// The doubt about a file in `format`, if it is a list of indicators with more in it.
    pub(super) fn doubt(&self, format: Format) -> Option<Tally<Doubt>> {
        let is_most = |count: u64| 2 * count > self.items;
        let are_many =
            is_most(self.holders) || (self.holders > 1 && 4 * self.holders >= self.items);
        let strays = [
            (&self.more, are_many || self.is_list_of_indicators),
            (&self.others, is_most(self.holders)),
            (&self.words, is_most(self.holders - self.domains)),
        ];
        let doubted = strays.into_iter().filter(|&(_, is_doubted)| is_doubted);
        let doubted = Vec::from_iter(doubted.map(|(strays, _)| strays));
        let (line, text) = doubted.iter().filter_map(|strays| strays.first.clone()).min()?;
        let count = doubted.iter().map(|strays| strays.count).sum();
        Some(Tally { reason: Doubt::NotJustIndicator(format), line, text, count, detail: None })
    }

    /// Names the rule that suits all items better than the default does.
    pub(super) fn hint(&self) -> Option<&'static str> {
        let hints = [
            (
                self.addresses,
                "every item is an address; with --items ip on both sides, other spellings of one \
                 match too",
            ),
            (
                self.domains + self.dotted_names,
                "every item looks like a domain; with --items domain on both sides, letter case, \
                 a final dot and punycode make no difference",
            ),
            (
                self.digests,
                "every item is a hex digest; with --items caseless on both sides, letter case \
                 makes no difference",
            ),
            (
                self.indicators,
                "every item looks like an indicator; with --items indicator on both sides, other \
                 spellings of one match too",
            ),
        ];
        let fits = |&(count, _): &(u64, _)| count > 0 && count == self.items;
        hints.into_iter().find(fits).map(|(_, hint)| hint)
    }
}

/// Whether `text` holds an indicator, with or without more.
pub(super) fn holds_indicator(text: &str) -> bool {
    Shape::of(text).holds_indicator()
}

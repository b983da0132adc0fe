//! Rows that have more or fewer cells than their table.
//!
//! In such a row a cell may stand in the wrong column, or be cut short at a delimiter that belongs to it,
//! as `http://a.example/x,y` is. A strict rule does not notice if what it finds there is an item too.

use super::layout::Layout;
use super::rows::Row;
use crate::doubt::Doubt;
use crate::options::Delimiter;
use crate::rule::ItemRule;
use crate::rule::kind::{Kind, is_indicator};

/// What is wrong with the number of cells in `row`, if anything. Its `item` is read under `rule`.
pub(super) fn doubt(row: &Row, item: &str, layout: &Layout, rule: ItemRule) -> Option<Doubt> {
    let by_spaces = layout.delimiter == Delimiter::Space;
    let may_be_cut = || !by_spaces && Kind::Url.fits(item);
    // Spreadsheets leave empty cells at the end, but those may also have been pushed there.
    let is_pushed = row.width() > layout.width.max(layout.usual_width) && may_be_cut();
    let has_extra = row.has_more_than(layout.width) || is_pushed;
    let is_uneven = has_extra || row.width() < layout.width;
    let is_first = layout.indices == [0];

    if let Some(header) = &layout.header {
        // Free text after an indicator has any number of words.
        if by_spaces && is_first && is_indicator(item) {
            return is_uneven.then_some(Doubt::UnevenRow);
        }
        let names = header.width();
        if names < layout.usual_width && row.has_more_than(names) {
            return Some(Doubt::ShortHeader { names, cells: row.width() });
        }
        let lacks_named_cell = layout.named.last().is_some_and(|&last| last >= row.width());
        if has_extra || lacks_named_cell {
            return Some(Doubt::UnlikeHeader { names, cells: row.width() });
        }
    }
    if !is_uneven {
        return None;
    }
    // Between spaces, an empty cell leaves no trace.
    let may_shift = !is_first && (has_extra || by_spaces);
    let is_checked = matches!(rule, ItemRule::Ip | ItemRule::Domain);
    let is_unsure = !is_checked && (may_shift || (has_extra && may_be_cut()));
    Some(if is_unsure { Doubt::ShiftedRow } else { Doubt::UnevenRow })
}

//! What a billing event says beyond its fields. Its schema cannot change, so that goes in notes of a fixed form.
//!
//! A note counts only if the whole of it has the form. Users' text is only ever a part of a note.

use super::billing::{BillingEvent, LineKind};
use crate::calendar::{Month, Period};

/// The code of what is to be paid while a month is disputed.
pub const DISPUTE_PROVISIONAL: &str = "dispute_provisional";

const ON_STATEMENT: &str = "On the statement of ";
const CORRECTS: &str = ", as a correction of ";
const MOVED_FROM: &str = ", with what was waiting for that of ";
const FREE_OF_VAT: &str = "The terms put no VAT on this line.";

/// The statement that carries a revision.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Placement {
    pub month: Month,
    /// For a late revision of a year's line, the month whose statement would have carried it.
    pub corrects: Option<Month>,
    /// The line's earlier revisions that were waiting for this open month go to `month` too.
    pub moved_from: Option<Month>,
}

impl Placement {
    fn note(self) -> String {
        let part = |words: &str, month: Option<Month>| month.map_or(String::new(), |month| format!("{words}{month}"));
        format!("{ON_STATEMENT}{}{}{}.", self.month, part(CORRECTS, self.corrects), part(MOVED_FROM, self.moved_from))
    }

    fn from_note(note: &str) -> Option<Self> {
        let rest = note.strip_prefix(ON_STATEMENT)?.strip_suffix('.')?;
        let (rest, moved_from) = split_off_month(rest, MOVED_FROM);
        let (rest, corrects) = split_off_month(rest, CORRECTS);
        Some(Self { month: rest.parse().ok()?, corrects, moved_from })
    }
}

/// Takes these words and a month off the end of a text, if it ends so.
fn split_off_month<'a>(text: &'a str, words: &str) -> (&'a str, Option<Month>) {
    if let Some((rest, month)) = text.rsplit_once(words)
        && let Ok(month) = month.parse()
    {
        return (rest, Some(month));
    }
    (text, None)
}

impl BillingEvent {
    /// Adds the last note.
    pub fn placed(mut self, placement: Placement) -> Self {
        self.explanation.notes.push(placement.note());
        self
    }

    /// `None` for an event of a release that did not say.
    pub fn placement(&self) -> Option<Placement> {
        Placement::from_note(self.explanation.notes.last()?)
    }

    /// The month whose statement carries this revision, unless a later one moves it.
    pub fn statement_month(&self) -> Option<Month> {
        self.placement().map(|placement| placement.month)
    }

    /// The month whose statement has this revision, unless it came late.
    pub fn own_month(&self) -> Month {
        match (self.period, self.placement()) {
            (Period::Year(_), Some(placement)) => placement.corrects.unwrap_or(placement.month),
            _ => self.period.last_month(),
        }
    }

    /// Says that no rate is lacking, unless the kind does.
    pub fn freed_of_vat(mut self) -> Self {
        if !self.is_free_of_vat() {
            self.explanation.notes.push(FREE_OF_VAT.into());
        }
        self
    }

    /// Whether the line is right to have no VAT rate.
    pub fn is_free_of_vat(&self) -> bool {
        let has_note = || self.explanation.notes.iter().any(|note| note == FREE_OF_VAT);
        self.vat_percent.is_none() && (matches!(self.kind, LineKind::Penalty | LineKind::Advance) || has_note())
    }

    /// Such a line has the kind of an advance, as it is no revenue, but it is never set off.
    pub fn is_dispute_provisional(&self) -> bool {
        self.code == DISPUTE_PROVISIONAL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_published_forms_stay() {
        let march = Placement { month: Month::new(2017, 3), corrects: None, moved_from: None };
        let late = Placement { corrects: Some(Month::new(2017, 1)), ..march };
        let moved = Placement { moved_from: Some(Month::new(2017, 12)), ..march };
        let forms = [
            (march, "On the statement of 2017-03."),
            (late, "On the statement of 2017-03, as a correction of 2017-01."),
            (moved, "On the statement of 2017-03, with what was waiting for that of 2017-12."),
        ];
        for (placement, note) in forms {
            assert_eq!(placement.note(), note);
            assert_eq!(Placement::from_note(note), Some(placement));
        }
    }

    #[test]
    fn the_form_within_another_note_says_nothing() {
        assert_eq!(Placement::from_note("The line is withdrawn (waived: On the statement of 2017-03."), None);
        assert_eq!(Placement::from_note("On the statement of 2017-03. Or later."), None);
    }
}

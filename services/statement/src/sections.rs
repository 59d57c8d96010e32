//! In which section of a statement a revision stands.

use crate::revision::Revision;
use meterflow_model::Period;
use meterflow_model::events::LineKind;

/// The revisions that one statement shows, each in the order in which they were given.
#[derive(Default)]
pub struct Sections<'a> {
    /// Of this period's lines, and carried by its statement.
    pub lines: Vec<&'a Revision<'a>>,
    /// Of earlier periods' lines, but carried by this statement.
    pub corrections: Vec<&'a Revision<'a>>,
    /// Of this period's lines, but carried by a later statement.
    pub later_corrections: Vec<&'a Revision<'a>>,
    /// Of the advances that this statement sets off.
    pub advances: Vec<&'a Revision<'a>>,
    /// Of the advances for a period that starts as this one ends. They are only announced.
    pub next_advances: Vec<&'a Revision<'a>>,
    /// Of what is to be paid while a month of this period is disputed, whenever they came.
    pub disputes: Vec<&'a Revision<'a>>,
    /// The same for other months, whose corrections this statement may carry.
    pub other_disputes: Vec<&'a Revision<'a>>,
}

impl<'a> Sections<'a> {
    pub fn of(period: Period, revisions: &'a [Revision<'a>]) -> Self {
        let days = period.days();
        let mut sections = Self::default();
        for revision in revisions {
            let event = revision.event;
            let is_carried = period.has(revision.month);
            let is_own = period.has(revision.own_month);
            if event.is_dispute_provisional() {
                if is_own {
                    sections.disputes.push(revision);
                } else {
                    sections.other_disputes.push(revision);
                }
            } else if event.kind == LineKind::Advance {
                if is_carried {
                    sections.advances.push(revision);
                } else if event.period.days().from == days.to {
                    sections.next_advances.push(revision);
                }
            } else if is_carried && is_own {
                sections.lines.push(revision);
            } else if is_carried {
                sections.corrections.push(revision);
            } else if is_own {
                sections.later_corrections.push(revision);
            }
        }
        sections
    }
}

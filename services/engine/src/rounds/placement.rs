//! Picks the month whose statement carries a revision. It is never one that an earlier close has passed.

use crate::storage::billing::{self, SettledPeriod};
use crate::storage::{State, StoreError};
use meterflow_model::events::{BillingEvent, DISPUTE_PROVISIONAL, LineKind, Placement};
use meterflow_model::{Date, Month, Period};
use meterflow_settlement::{BillingMonths, Line, Site};
use std::collections::BTreeMap;

pub(super) struct Placer<'a> {
    months: BillingMonths<'a>,
    /// The close before the one that is being carried out, if one is.
    issued_until: Date,
    /// By customer, a month that was billed though it seems open, as it does after a change of `month_starts_on`.
    last_billed: BTreeMap<String, Month>,
}

impl<'a> Placer<'a> {
    /// `settled` are the point's periods before this round, in order.
    pub fn new(
        state: &State,
        site: &Site<'a>,
        settled: &[SettledPeriod],
        issued_until: Date,
    ) -> Result<Self, StoreError> {
        let months = BillingMonths::of(site.facts);
        let first_open = months.first_open_for_any(issued_until);
        let mut last_billed = BTreeMap::new();
        for known in settled {
            if let Period::Month(month) = known.period
                && month >= first_open
            {
                let events = billing::events_of_period(state, site.point, known.period)?;
                // The fine for unauthorised offtake goes by the calendar, and may come while the month is open.
                let billed = events.into_iter().filter(|event| event.kind != LineKind::Penalty);
                last_billed.extend(billed.map(|event| (event.customer, month)));
            }
        }
        Ok(Self { months, issued_until, last_billed })
    }

    /// Where the next revision of a line goes.
    pub fn place(&self, line: &Line, previous: Option<&BillingEvent>) -> Placement {
        // It changes no total, so it can be on its own month however late it comes.
        if line.code == DISPUTE_PROVISIONAL {
            return Placement { month: line.statement_month, corrects: None, moved_from: None };
        }
        let first_open = self.first_open(&line.customer);
        let month = line.statement_month.max(first_open);
        // An advance is set off as a whole. Any other line only must not be corrected before it is billed.
        let must_move = |waited_for: &Month| match line.kind {
            LineKind::Advance => *waited_for >= first_open && *waited_for != month,
            _ => *waited_for > month,
        };
        let corrects = corrected_month(line.period, line.kind, line.statement_month, month);
        Placement { month, corrects, moved_from: previous.map(month_of).filter(must_move) }
    }

    pub fn place_withdrawal(&self, previous: &BillingEvent) -> Placement {
        let mut month = month_of(previous);
        if !previous.is_dispute_provisional() {
            month = month.max(self.first_open(&previous.customer));
        }
        let corrects = corrected_month(previous.period, previous.kind, previous.own_month(), month);
        Placement { month, corrects, moved_from: None }
    }

    fn first_open(&self, customer: &str) -> Month {
        let by_the_close = self.months.first_open(customer, self.issued_until);
        self.last_billed.get(customer).map_or(by_the_close, |billed| by_the_close.max(*billed + 1))
    }
}

/// Only a year's line has to say so. A month's names it by its period, and an advance is set off whenever it comes.
fn corrected_month(period: Period, kind: LineKind, own_month: Month, month: Month) -> Option<Month> {
    let is_yearly_charge = matches!(period, Period::Year(_)) && kind != LineKind::Advance;
    (is_yearly_charge && own_month != month).then_some(own_month)
}

/// An event that does not say is on the last month of its period, as long as that is open.
fn month_of(event: &BillingEvent) -> Month {
    event.statement_month().unwrap_or(event.period.last_month())
}

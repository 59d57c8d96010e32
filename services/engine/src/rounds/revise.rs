//! The one path of every revision: settle a stale period again, and publish how it differs from what was published.

use super::effects::Effects;
use super::events::EventMaker;
use super::months::MeteredMonths;
use super::period_signals::PeriodSignals;
use super::placement::Placer;
use super::staleness::{Reason, Staleness};
use super::visit_result::Staged;
use crate::fleet::Settled;
use crate::output::MISSING_AFTER_PANIC;
use crate::storage::billing::{self, SettledPeriod, SettledPeriods};
use crate::storage::{Key, Meta, StoreError};
use meterflow_model::events::BillingEvent;
use meterflow_model::{Date, Period, Time};
use meterflow_settlement::{Hold, Reference, Settlement, Site};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

const MISSING_RAW_READINGS: &str = "its raw readings, which are dropped: the new terms would meter them otherwise";

pub(super) struct Reviser<'a> {
    months: &'a MeteredMonths<'a>,
    site: &'a Site<'a>,
    meta: &'a Meta,
    reference: &'a Reference,
    now: Time,
    /// False if new terms would meter the sealed months otherwise, which takes the readings that are dropped.
    summaries_fit: bool,
}

/// Periods are settled in the order of their ends, so a year comes after its months.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SettlingOrder {
    end: Date,
    period: Period,
}

impl SettlingOrder {
    fn of(period: Period) -> Self {
        Self { end: period.days().to, period }
    }
}

impl<'a> Reviser<'a> {
    pub fn new(
        months: &'a MeteredMonths<'a>,
        site: &'a Site<'a>,
        meta: &'a Meta,
        reference: &'a Reference,
        now: Time,
    ) -> Result<Self, StoreError> {
        let summaries_fit = months.point().summaries_fit(months.state(), months.setup())?;
        Ok(Self { months, site, meta, reference, now, summaries_fit })
    }

    /// Settles each period that is stale or newly closed. Returns `None` if there was none.
    pub fn revise_stale_periods(
        &self,
        effects: &Effects<'_>,
        staged: &mut Staged,
    ) -> Result<Option<Settled>, StoreError> {
        let point = self.months.point();
        let stored = billing::settled_periods(self.months.state(), point.id())?.unwrap_or_default();
        let settled_version = stored.reference_version;
        let staleness = Staleness { point, effects, meta: self.meta, reference: self.reference, settled_version };

        let placer = Placer::new(self.months.state(), self.site, &stored.periods, self.meta.issued_until())?;

        let mut periods = Vec::new();
        let mut has_settled_any = false;
        for (SettlingOrder { period, .. }, known) in self.with_newly_closed(stored.periods) {
            let reasons = match &known {
                Some(known) => staleness.reasons(known),
                None => vec![Reason::PeriodClosed],
            };
            let mut settled = known.unwrap_or_else(|| SettledPeriod::new(period));
            if !reasons.is_empty() {
                self.revise(&mut settled, &reasons, &placer, staged)?;
                has_settled_any = true;
            }
            periods.push(settled);
        }
        if !has_settled_any {
            return Ok(None);
        }

        let digest = digest(&periods);
        let record = SettledPeriods { reference_version: self.meta.reference_version(), periods };
        staged.put_json(Key::SettledPeriods { point: point.id() }, &record)?;
        Ok(Some(digest))
    }

    /// Every period that the point has, with `None` for one that has not been settled yet.
    fn with_newly_closed(&self, settled: Vec<SettledPeriod>) -> BTreeMap<SettlingOrder, Option<SettledPeriod>> {
        let mut periods = BTreeMap::new();
        let days_read = self.months.point().extent().map(|extent| self.months.calendar().days(extent));
        for period in self.site.periods_to_settle(days_read, self.meta.closed_until()) {
            periods.insert(SettlingOrder::of(period), None);
        }
        for known in settled {
            periods.insert(SettlingOrder::of(known.period), Some(known));
        }
        periods
    }

    fn revise(
        &self,
        settled: &mut SettledPeriod,
        reasons: &[Reason],
        placer: &Placer<'_>,
        staged: &mut Staged,
    ) -> Result<(), StoreError> {
        let signals = PeriodSignals::new(self.months, settled.period, self.now);
        if reasons.contains(&Reason::Resettled) {
            signals.raise_if_summary_is_unexamined(&mut staged.outbox);
        }
        let settlement = self.settle(settled.period);

        let reason = reasons.iter().map(Reason::to_string).collect::<Vec<_>>().join("; ");
        let event_maker = EventMaker::new(self.site, placer, self.months.calendar(), &reason, self.now);
        let events = event_maker.differences(&self.published_events(settled)?, &settlement);
        self.store_new_customers(&events, &settlement.holds, staged)?;
        for event in events {
            let key =
                Key::Event { point: self.months.point().id(), period: settled.period, number: settled.event_count };
            staged.put_json(key, &event)?;
            staged.outbox.bill(event);
            settled.event_count += 1;
        }

        signals.raise_changed_holds(&settled.holds, &settlement.holds, &mut staged.outbox);
        settled.notice_ids = signals.raise_new_notices(&settled.notice_ids, settlement.notices, &mut staged.outbox);
        settled.holds = settlement.holds;
        settled.dependencies = settlement.dependencies;
        Ok(())
    }

    fn settle(&self, period: Period) -> Settlement {
        let held_for = |missing| Settlement::held(period, self.meta.closed_until(), missing);
        if !self.summaries_fit && self.months.calendar().start(period.days().from) < self.months.point().sealed().until
        {
            return held_for(MISSING_RAW_READINGS);
        }
        // A bug in a rule must hold this period of this point and no other.
        catch_unwind(AssertUnwindSafe(|| self.site.settle(period)))
            .unwrap_or_else(|_panic| held_for(MISSING_AFTER_PANIC))
    }

    fn published_events(&self, settled: &SettledPeriod) -> Result<Vec<BillingEvent>, StoreError> {
        if settled.event_count == 0 {
            return Ok(Vec::new());
        }
        let events = billing::events_of_period(self.months.state(), self.months.point().id(), settled.period)?;
        debug_assert_eq!(events.len(), settled.event_count as usize, "every published event is stored");
        Ok(events)
    }

    /// Notes each customer at the first event or hold, so that a customer's points can be found.
    fn store_new_customers(
        &self,
        events: &[BillingEvent],
        holds: &[Hold],
        staged: &mut Staged,
    ) -> Result<(), StoreError> {
        let mut customers: BTreeSet<&str> = events.iter().map(|event| event.customer.as_str()).collect();
        customers.extend(holds.iter().flat_map(|hold| hold.customers(self.site.facts)));
        for customer in customers {
            let key = Key::Customer { customer, point: self.months.point().id() };
            if !self.months.state().contains(key)? {
                staged.put_json(key, &true)?;
            }
        }
        Ok(())
    }
}

/// What the point is to remember of its periods.
fn digest(periods: &[SettledPeriod]) -> Settled {
    let readings_used = periods.iter().filter_map(|period| period.dependencies.readings);
    Settled {
        depends_until: readings_used.map(|used| used.to).max().unwrap_or(Time::MIN),
        held_lines: periods.iter().map(|period| period.holds.len() as u32).sum(),
    }
}

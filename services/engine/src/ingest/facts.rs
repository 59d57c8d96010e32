//! Applies one back-office fact: a point's own, a reference fact, a close or a resettle.

use super::outcome::{Applied, ApplyError, too_old};
use crate::fleet::{Causes, Fleet, Point};
use crate::options::Options;
use crate::storage::{Journal, Key, Meta, State, facts};
use meterflow_model::contract::{Contract, MeasuredOn};
use meterflow_model::limits::{CLOSE_AHEAD_DAYS, RECORD_BYTES};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::time::DAY;
use meterflow_model::{Body, Calendar, Date, Fact, Interval, Invalid, Time};
use meterflow_settlement::{PointFacts, Reference, fault_time};

pub(crate) struct FactIngest<'a> {
    state: &'a mut State,
    journal: &'a mut Journal,
    meta: &'a mut Meta,
    reference: &'a mut Reference,
    is_live: bool,
    now: Time,
}

impl<'a> FactIngest<'a> {
    pub fn new(
        state: &'a mut State,
        journal: &'a mut Journal,
        meta: &'a mut Meta,
        reference: &'a mut Reference,
        options: &Options,
        now: Time,
    ) -> Self {
        Self { state, journal, meta, reference, is_live: options.live, now }
    }

    pub fn apply(&mut self, fleet: &mut Fleet, fact: &Fact) -> Result<Applied, ApplyError> {
        if let Some(point) = &fact.key.point {
            let index = fleet.find_or_add(point, self.now);
            return self.apply_point_fact(&mut fleet[index], fact);
        }
        match &fact.body {
            Some(Body::Close(close)) => self.apply_close(close.until),
            Some(Body::Resettle(_)) => self.apply_resettle(fact),
            _ => self.apply_reference_fact(fleet, fact),
        }
    }

    /// It is only noted here. A round carries it out, once all that was sent before it has been read.
    fn apply_close(&mut self, until: Date) -> Result<Applied, ApplyError> {
        if until <= self.meta.close_requested() {
            return Ok(Applied::Duplicate);
        }
        check_close(until, self.now)?;
        self.meta.request_close(until);
        Ok(Applied::Changed)
    }

    /// The request is stored, so that a repeat of it has no effect.
    fn apply_resettle(&mut self, fact: &Fact) -> Result<Applied, ApplyError> {
        let key = Key::Resettle { fact: &fact.key };
        if self.state.contains(key)? {
            return Ok(Applied::Duplicate);
        }
        self.state.put(key, fact.json.clone().into_bytes());
        self.meta.resettle();
        Ok(Applied::Changed)
    }

    fn apply_reference_fact(&mut self, fleet: &mut Fleet, fact: &Fact) -> Result<Applied, ApplyError> {
        let known = facts::reference_fact(self.state, &fact.key)?;
        if !replaces(fact, known.as_ref()) {
            return Ok(Applied::Duplicate);
        }
        let version = self.meta.reference_version() + 1;
        self.reference.insert(fact, version)?;
        facts::put_reference_fact(self.state, fact, version);
        self.meta.set_reference_version(version);

        if self.may_touch_closed_periods(fact) {
            self.meta.want_sweep();
        }
        // Terms give some of the figures that the live watch keeps.
        if fact.key.kind == "terms" {
            for point in fleet.iter_mut().filter(|point| point.has_facts()) {
                point.expire_watch();
            }
        }
        Ok(Applied::Changed)
    }

    /// The weather and the calorific value of an open day come daily, and must not cost a visit to every point.
    fn may_touch_closed_periods(&self, fact: &Fact) -> bool {
        let is_daily = matches!(fact.key.kind, "weather" | "calorific_value");
        let is_of_open_day = fact.key.date.is_some_and(|date| date >= self.meta.closed_until());
        self.meta.has_closed() && !(is_daily && is_of_open_day)
    }

    fn apply_point_fact(&mut self, point: &mut Point, fact: &Fact) -> Result<Applied, ApplyError> {
        let cause = Causes::of_fact_type(fact.key.kind).ok_or_else(|| Invalid::field("type", "is no type of fact"))?;
        let mut facts = point.load_facts(self.state)?;
        let known = facts.with_key_of(fact).cloned();
        if !replaces(fact, known.as_ref()) {
            return Ok(Applied::Duplicate);
        }
        facts.insert(fact.clone());
        if !point.summaries_fit(self.state, &facts.setup(self.reference))? {
            return Err(too_old("from", point));
        }
        self.store_point_facts(point, &facts)?;

        point.note_fact(cause, self.now);
        let calendar = facts.calendar(self.reference);
        // What the replaced fact said is undone, so its time is measured again too.
        for changed in [known.as_ref(), Some(fact)].into_iter().flatten() {
            if let Some(time) = time_metered_otherwise(changed, calendar) {
                point.mark_readings_changed(time);
            }
        }
        if self.is_live
            && let Some(Body::Contract(contract)) = &fact.body
        {
            self.add_expected_channels(point, contract);
        }
        self.renew_watch(point, &facts, calendar);
        point.save(self.state, self.journal)?;
        Ok(Applied::Changed)
    }

    fn store_point_facts(&mut self, point: &Point, facts: &PointFacts) -> Result<(), Invalid> {
        let record = facts::encode_point_facts(facts);
        if record.len() > RECORD_BYTES {
            return Err(Invalid::new(format!("the facts of this point would pass the limit of {RECORD_BYTES} bytes")));
        }
        self.state.put(Key::Facts { point: point.id() }, record);
        Ok(())
    }

    /// A meter that never sends a reading must still have a channel for its gap to open on.
    fn add_expected_channels(&self, point: &mut Point, contract: &Contract) {
        if contract.measured_on != Some(MeasuredOn::Nothing) {
            point.find_or_add_channel(MAIN, self.now);
        }
        if contract.has_hot_water_meter() {
            point.find_or_add_channel(HOT_WATER, self.now);
        }
    }

    /// The next reading is expected after the newest or, if there is none yet, when the supply begins.
    fn renew_watch(&self, point: &mut Point, facts: &PointFacts, calendar: Calendar) {
        let supply_start = facts.contracts().first().map(|(_, days)| calendar.start(days.from));
        let time = point.newest_reading_time().or(supply_start).unwrap_or(self.now);
        point.renew_watch(time, facts, self.reference);
    }
}

/// Refuses a close that lies far ahead. A close cannot be undone, so a mistyped year must not pass.
pub fn check_close(until: Date, now: Time) -> Result<(), Invalid> {
    let latest = Calendar::default().date(now + CLOSE_AHEAD_DAYS * DAY);
    if until > latest {
        let cause = format!("{until} is more than {CLOSE_AHEAD_DAYS} days ahead, and a close cannot be undone");
        return Err(Invalid::field("until", cause));
    }
    Ok(())
}

/// The higher revision is taken, and at equal revisions the later fact.
fn replaces(fact: &Fact, known: Option<&Fact>) -> bool {
    let Some(known) = known else { return true };
    fact.revision > known.revision || (fact.revision == known.revision && fact.body != known.body)
}

/// The time whose measurements a fact can change.
fn time_metered_otherwise(fact: &Fact, calendar: Calendar) -> Option<Interval> {
    match fact.body.as_ref()? {
        Body::Contract(contract) => Some(calendar.interval(contract.days())),
        Body::MeterFault(fault) => {
            let time = fault_time(fault, calendar);
            // A fault of unknown start runs from its billing month's first day, which may be in the month before.
            let from = if fault.from.is_some() { time.from } else { time.from - 31 * DAY };
            Some(Interval::new(from, time.to))
        }
        Body::RegisterScale(scale) => Some(scale.interval()),
        Body::PeakProtocol(protocol) => Some(Interval::instant(protocol.time - 1)),
        _ => None,
    }
}

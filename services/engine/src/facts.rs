//! Applies one back-office fact: a point's own, a reference fact, a close or a resettle.

use crate::point::Watch;
use crate::store::{State, StoreError};
use crate::{Applied, Engine, Fault, keys};
use meterflow_metering::live::Capacity;
use meterflow_model::contract::MeasuredOn;
use meterflow_model::fact::TYPES;
use meterflow_model::limits::{CLOSE_AHEAD_DAYS, RECORD_BYTES};
use meterflow_model::reading::{HOT_WATER, MAIN};
use meterflow_model::time::DAY;
use meterflow_model::{Body, Calendar, Date, Exact, Fact, Interval, Invalid, Time};
use meterflow_settlement::{PointFacts, Reference, contracted_kw, fault_time};

/// A reference fact is stored as its version, a space and its JSON.
pub(crate) fn read_reference(stored: &[u8]) -> Option<(i64, Fact)> {
    let (version, json) = std::str::from_utf8(stored).ok()?.split_once(' ')?;
    Some((version.parse().ok()?, Fact::parse(json).ok()?))
}

pub(crate) fn load_reference(state: &State) -> Result<Reference, StoreError> {
    let mut reference = Reference::default();
    state.each(&[keys::REFERENCE], |_, stored| {
        read_reference(stored).and_then(|(version, fact)| reference.insert(&fact, version).ok())
    })?;
    Ok(reference)
}

/// The higher revision stands, and at equal revisions the later fact.
fn replaces(fact: &Fact, known: Option<&Fact>) -> bool {
    known.is_none_or(|known| {
        fact.revision > known.revision || (fact.revision == known.revision && fact.body != known.body)
    })
}

/// A close cannot be undone, so a mistyped year must not pass.
pub fn check_close(until: Date, now: Time) -> Result<(), Invalid> {
    if until > Calendar::default().date(now + CLOSE_AHEAD_DAYS * DAY) {
        return Err(Invalid::field(
            "until",
            format!("{until} is more than {CLOSE_AHEAD_DAYS} days ahead, and a close cannot be undone"),
        ));
    }
    Ok(())
}

impl Engine {
    pub fn apply_fact(&mut self, fact: &Fact, now: Time) -> Result<Applied, Fault> {
        self.note_late_input(now);
        match (&fact.key.point, &fact.body) {
            (Some(point), _) => self.apply_point_fact(point, fact, now),
            (None, Some(Body::Close(close))) if close.until <= self.meta.close_requested => Ok(Applied::Duplicate),
            (None, Some(Body::Close(close))) => {
                check_close(close.until, now)?;
                self.meta.close_requested = close.until;
                Ok(Applied::Changed)
            }
            (None, Some(Body::Resettle(_))) => self.apply_resettle(fact),
            (None, _) => self.apply_reference(fact),
        }
    }

    /// It counts as a change of the reference on which every period depends. A repeated one has no effect.
    fn apply_resettle(&mut self, fact: &Fact) -> Result<Applied, Fault> {
        let key = keys::of(keys::RESETTLE, &fact.key.to_string());
        if self.state.get(&key)?.is_some() {
            return Ok(Applied::Duplicate);
        }
        self.state.put(key, fact.json.clone().into_bytes());
        self.meta.reference_version += 1;
        self.meta.resettle_version = self.meta.reference_version;
        self.meta.sweep_wanted = true;
        Ok(Applied::Changed)
    }

    fn apply_reference(&mut self, fact: &Fact) -> Result<Applied, Fault> {
        let key = keys::of(keys::REFERENCE, &fact.key.to_string());
        let known = self
            .state
            .get(&key)?
            .map(|stored| read_reference(&stored).ok_or_else(|| StoreError::at(&key)))
            .transpose()?;
        if !replaces(fact, known.as_ref().map(|(_, known)| known)) {
            return Ok(Applied::Duplicate);
        }
        let version = self.meta.reference_version + 1;
        self.reference.insert(fact, version)?;
        self.state.put(key, format!("{version} {}", fact.json).into_bytes());
        self.meta.reference_version = version;
        // The daily news of the weather and the gas touches no closed period, and must not cost a look at every point.
        let is_news =
            matches!(fact.key.kind, "weather" | "calorific_value") && fact.key.date >= Some(self.meta.closed_until);
        self.meta.sweep_wanted |= !is_news && self.closed_until().is_some();
        if fact.key.kind == "terms" {
            self.points
                .iter_mut()
                .filter(|point| point.has_facts)
                .for_each(|point| point.watch.holds = Interval::instant(Time::MIN));
        }
        Ok(Applied::Changed)
    }

    fn apply_point_fact(&mut self, id: &str, fact: &Fact, now: Time) -> Result<Applied, Fault> {
        let at = self.points.find_or_add(id, now);
        let mut facts = self.facts_of(at)?;
        let known = facts.with_key_of(fact).cloned();
        if !replaces(fact, known.as_ref()) {
            return Ok(Applied::Duplicate);
        }
        facts.insert(fact.clone());
        if !crate::retention::still_holds(&self.state, &self.points[at], &facts.setup(&self.reference))? {
            return Err(crate::retention::too_old("from", &self.points[at]).into());
        }
        let stored = facts.all().iter().map(|fact| fact.json.as_str()).collect::<Vec<_>>().join("\n");
        if stored.len() > RECORD_BYTES {
            return Err(
                Invalid::new(format!("the facts of this point would pass the limit of {RECORD_BYTES} bytes")).into()
            );
        }
        self.state.put(keys::of(keys::FACTS, id), stored.into_bytes());

        let calendar = facts.calendar(&self.reference);
        let point = &mut self.points[at];
        point.has_facts = true;
        point.mark(1 << TYPES.iter().position(|(kind, _)| *kind == fact.key.kind).unwrap_or(0), now);
        for metered in known.iter().chain([fact]).filter_map(|fact| bearing_on_metering(fact, calendar)) {
            for channel in &mut point.channels {
                channel
                    .read()
                    .and_then(|read| read.within(metered))
                    .into_iter()
                    .for_each(|changed| channel.mark_changed(changed, true));
            }
        }
        if let Some(Body::Contract(contract)) = fact.body.as_ref().filter(|_| self.options.live) {
            // A meter that never speaks must have a channel for its gap to open on.
            let expected = [
                (MAIN, contract.measured_on != Some(MeasuredOn::Nothing)),
                (HOT_WATER, contract.has_hot_water_meter()),
            ];
            for (name, _) in expected.into_iter().filter(|(_, expected)| *expected) {
                point.channel_index(name, now);
            }
        }
        point.no_gap_before = now;
        let first_contract = facts.contracts().first().map(|(_, days)| calendar.start(days.from));
        let newest = point.read().map(|read| read.to - 1).or(first_contract);
        self.aim_watch(at, &facts, newest.unwrap_or(now));
        self.save_point(at)?;
        Ok(Applied::Changed)
    }

    pub(crate) fn facts_of(&self, at: usize) -> Result<PointFacts, StoreError> {
        let (point, mut facts) = (&self.points[at], PointFacts::default());
        if point.has_facts {
            let key = keys::of(keys::FACTS, &point.id);
            let stored = self
                .state
                .get(&key)?
                .and_then(|stored| String::from_utf8(stored).ok())
                .ok_or_else(|| StoreError::at(&key))?;
            for json in stored.lines() {
                facts.insert(Fact::parse(json).map_err(|_| StoreError::at(&key))?);
            }
        }
        Ok(facts)
    }

    /// Points the live watch at the contract in force at a time.
    pub(crate) fn aim_watch(&mut self, at: usize, facts: &PointFacts, time: Time) {
        let setup = facts.setup(&self.reference);
        let ((contract, holds), limits) = (facts.contract_at(time, setup.calendar), setup.limits_at(time));
        let contracted_kw = contract.and_then(contracted_kw).map(|kw| kw.fixed()).unwrap_or_default();
        let stated_step = limits.bounds.energy_step.and_then(|step| Exact::from(step).scaled(4)?.try_into().ok());
        self.points[at].watch = Watch {
            capacity: Capacity { contracted_kw, max_kw: limits.highest_kw().unwrap_or_default() },
            holds,
            gap_after: limits.gap_after(),
            hot_water_adds: limits.hot_water_meter,
            stated_step: stated_step.unwrap_or(0),
        };
    }
}

/// The time whose measurements a fact can change.
fn bearing_on_metering(fact: &Fact, calendar: Calendar) -> Option<Interval> {
    match fact.body.as_ref()? {
        Body::Contract(contract) => Some(calendar.interval(contract.days())),
        Body::MeterFault(fault) => Some(fault_time(fault, calendar)),
        Body::RegisterScale(scale) => Some(scale.interval()),
        Body::PeakProtocol(protocol) => Some(Interval::instant(protocol.time - 1)),
        _ => None,
    }
}

//! Meters a point's months when they are asked for, once each, and keeps the surveys that this needs up to date.

use super::effects::{ChannelEffect, Effects};
use super::survey::{Survey, Surveys, setup_fingerprint};
use crate::fleet::{Channel, Point, Surveyed};
use crate::storage::{Key, Loaded, Readings, State, StoreError, summaries};
use meterflow_metering::{MonthUsage, Series, Setup, meter};
use meterflow_model::{Calendar, Interval, Month, Time};
use meterflow_settlement::Meters;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) struct MeteredMonths<'a> {
    state: &'a State,
    point: &'a Point,
    setup: Setup,
    surveys: Surveys,
    metered: RefCell<BTreeMap<Month, Metered>>,
    /// Rules have no way to fail on I/O. So they get an empty month, and the failure waits here for [`Self::check`].
    failure: RefCell<Option<StoreError>>,
}

#[derive(Clone)]
struct Metered {
    usage: Rc<MonthUsage>,
    /// The time within which a new reading could change it.
    reach: Interval,
}

impl<'a> MeteredMonths<'a> {
    pub fn new(state: &'a State, point: &'a Point, setup: Setup) -> Result<Self, StoreError> {
        let mut surveys = Surveys::new();
        if point.surveyed().has_record {
            let key = Key::Surveys { point: point.id() };
            surveys = state.get_json(key)?.ok_or_else(|| key.unreadable())?;
        }
        Ok(Self { state, point, setup, surveys, metered: RefCell::default(), failure: RefCell::default() })
    }

    /// Must be called before anything that was worked out from the months is used. An error voids all of that.
    pub fn check(&self) -> Result<(), StoreError> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub fn point(&self) -> &'a Point {
        self.point
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub fn calendar(&self) -> Calendar {
        self.setup.calendar
    }

    pub(super) fn state(&self) -> &'a State {
        self.state
    }

    pub fn interval(&self, month: Month) -> Interval {
        self.setup.calendar.interval(month.days())
    }

    pub fn is_sealed(&self, month: Month) -> bool {
        self.interval(month).to <= self.point.sealed().until
    }

    // Metering.

    pub fn usage(&self, month: Month) -> Rc<MonthUsage> {
        self.metered(month).usage
    }

    /// The time within which a new reading could change a month.
    pub(super) fn reach(&self, month: Month) -> Interval {
        self.metered(month).reach
    }

    fn metered(&self, month: Month) -> Metered {
        let meter_or_note_failure = || {
            self.meter(month).unwrap_or_else(|failure| {
                self.failure.replace(Some(failure));
                Metered { usage: Rc::new(self.empty_usage(month)), reach: Interval::ALWAYS }
            })
        };
        self.metered.borrow_mut().entry(month).or_insert_with(meter_or_note_failure).clone()
    }

    fn meter(&self, month: Month) -> Result<Metered, StoreError> {
        let interval = self.interval(month);
        if interval.to <= self.point.sealed().until {
            return Ok(Metered { usage: Rc::new(self.sealed_usage(month)?), reach: interval });
        }
        let mut reach = interval;
        let mut loaded = Vec::new();
        for channel in self.point.channels() {
            let needed_until = interval.to + channel.lookback_ms();
            if channel.oldest() >= needed_until {
                // The channel begins later, so any earlier reading of it would matter.
                reach = reach.hull(Interval::new(Time::MIN, needed_until));
                continue;
            }
            let readings = self.load(channel, interval)?;
            reach = reach.hull(readings.reach);
            loaded.push((channel.name(), readings.series));
        }
        let channels: Vec<(&str, &Series)> = loaded.iter().map(|(name, series)| (*name, series)).collect();
        Ok(Metered { usage: Rc::new(meter(month, &channels, &self.setup)), reach })
    }

    /// Months before the first reading have no summary.
    fn sealed_usage(&self, month: Month) -> Result<MonthUsage, StoreError> {
        let has_summary = self.point.extent().is_some_and(|extent| extent.from < self.interval(month).to);
        if has_summary { summaries::summary(self.state, self.point.id(), month) } else { Ok(self.empty_usage(month)) }
    }

    fn empty_usage(&self, month: Month) -> MonthUsage {
        meter(month, &[], &self.setup)
    }

    /// All readings that a channel's month is metered with: its own, and the far ends of any run that crosses them.
    pub fn load(&self, channel: &'a Channel, month: Interval) -> Result<Loaded, StoreError> {
        let mut loaded = self.load_own(channel, month)?;
        if let Some(survey) = self.surveys.get(channel.name())
            && survey.has_run_across(loaded.reach)
        {
            survey.add_far_ends(&mut loaded, self.readings(channel))?;
        }
        Ok(loaded)
    }

    /// A channel's readings of a month, with their neighbours and the later ones that may report a maximum of it.
    fn load_own(&self, channel: &'a Channel, month: Interval) -> Result<Loaded, StoreError> {
        self.readings(channel).load(Interval::new(month.from, month.to + channel.lookback_ms()))
    }

    fn readings(&self, channel: &'a Channel) -> Readings<'a> {
        self.point.readings(self.state, channel)
    }

    // Surveys.

    pub(super) fn surveys(&self) -> &Surveys {
        &self.surveys
    }

    /// What the point is to remember once the surveys are up to date.
    pub(super) fn surveyed(&self) -> Surveyed {
        Surveyed { setup_fingerprint: Some(setup_fingerprint(&self.setup)), has_record: !self.surveys.is_empty() }
    }

    /// Brings the landmarks and runs up to date with the changed readings, or with all of them if the setup has
    /// changed. Months are metered rightly only after this.
    pub fn update_surveys(&mut self) -> Result<Effects<'a>, StoreError> {
        let has_setup_changed = self.point.surveyed().setup_fingerprint != Some(setup_fingerprint(&self.setup));
        let mut effects = Effects::default();
        for channel in self.point.channels() {
            let effect = ChannelEffect::find(channel, self.readings(channel))?;
            effects.channels.push(effect);
            let outdated = if has_setup_changed { channel.extent() } else { effect.affected };
            if let Some(time) = outdated.and_then(|time| time.within(self.point.unsealed_time())) {
                self.update_survey(effect, time, &mut effects)?;
            }
        }
        Ok(effects)
    }

    fn update_survey(
        &mut self,
        effect: ChannelEffect<'a>,
        time: Interval,
        effects: &mut Effects<'a>,
    ) -> Result<(), StoreError> {
        let ChannelEffect { channel, affected } = effect;
        let known: Survey = self.surveys.get(channel.name()).cloned().unwrap_or_default();
        let mut survey = known.clone();
        for month in self.calendar().days(time).months() {
            survey.set_landmarks(self.interval(month), &self.landmarks(channel, month)?);
        }
        if survey == known && !survey.has_landmark_near(time) {
            return Ok(());
        }
        survey.find_runs(channel, self.readings(channel), &self.setup)?;

        // An upgrade alone must change no bill. So in a first survey, as after format 1, a run counts as moved only if
        // a changed reading bears on one of its ends.
        let is_first_survey = self.point.surveyed().setup_fingerprint.is_none();
        let has_affected_end =
            |run: Interval| affected.is_some_and(|time| time.contains(run.from) || time.contains(run.to));
        for run in survey.runs_moved_since(&known, has_affected_end) {
            if !is_first_survey || has_affected_end(run) {
                effects.moved_runs.push(run);
            }
        }
        effects.have_landmarks_changed |= !survey.has_landmarks_of(&known);
        effects.have_surveys_changed |= survey != known;

        if !survey.has_runs_of(&known) {
            // The months so far were metered with the runs as they were.
            self.metered.get_mut().clear();
        }
        self.surveys.insert(channel.name().into(), survey);
        Ok(())
    }

    /// Runs are found from landmarks, so landmarks must not depend on runs. They rest on the month's own readings.
    fn landmarks(&self, channel: &'a Channel, month: Month) -> Result<Vec<Time>, StoreError> {
        let landmarks_in = |usage: &MonthUsage| match usage.channels.get(channel.name()) {
            Some(metered) => metered.landmarks.clone(),
            None => Vec::new(),
        };
        if let Some(survey) = self.surveys.get(channel.name())
            && survey.has_runs()
        {
            let own = self.load_own(channel, self.interval(month))?;
            if survey.has_run_across(own.reach) {
                return Ok(landmarks_in(&meter(month, &[(channel.name(), &own.series)], &self.setup)));
            }
        }
        // No run crosses the month, so its usual metering will do, and the rest of the visit needs that anyway.
        Ok(landmarks_in(&self.usage(month)))
    }
}

impl Meters for MeteredMonths<'_> {
    fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
        let Metered { usage, reach } = self.metered(month);
        (usage, reach)
    }
}

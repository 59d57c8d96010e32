//! The time that a register did not measure, and the measured months that it can be compared with.

use super::interface::Stretch;
use super::weather::DayShare;
use crate::calc::Calc;
use crate::facts::of_type;
use crate::site::MOST_NOTES;
use meterflow_metering::{Cause, Unmeasured};
use meterflow_model::{Days, Exact, Field, Interval, Month};

/// How many months back or ahead a substitute may look.
const HISTORY_MONTHS: i32 = 24;

/// Which time a substitute's formula counts, in the gap and in the months that it compares with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    AllDays,
    /// Time within a `supply_fault` or a `supply_break` is left out.
    DaysOfSupply,
}

/// The unmeasured time of one register in one stretch.
pub(crate) struct UnmeasuredTime {
    /// Each day's unmeasured share, for the days that have one.
    pub shares: Vec<DayShare>,
    /// The shares together: the formulas' D.
    pub days: Calc,
    /// Whether some of it has no other cause than that no reading came.
    pub has_mere_silence: bool,
}

impl Stretch<'_> {
    /// It is `None` if the register measured all the time that counts.
    pub fn unmeasured_time(&self, channel: &str, field: Field, counting: Counting) -> Option<UnmeasuredTime> {
        let left_out = self.time_left_out(counting);
        let all = self.site.unmeasured(channel, field, self.days);
        let mut counted = Vec::new();
        for time in &all {
            let parts = time.interval.without(&left_out);
            counted.extend(parts.into_iter().map(|interval| Unmeasured { interval, ..*time }));
        }
        if counted.is_empty() {
            return None;
        }
        let intervals: Vec<Interval> = counted.iter().map(|time| time.interval).collect();
        let shares = self.daily_shares(self.days, &intervals);
        let total: Exact = shares.iter().map(|day| day.share.clone()).sum();

        let mut days = Calc::given("D", total, "d", format!("unmeasured days of {channel}"));
        for time in counted.iter().take(MOST_NOTES) {
            days = days.noted(format!("Unmeasured from {}: {}.", self.site.show(time.interval), time.cause.describe()));
        }
        if counted.len() > MOST_NOTES {
            days = days.noted(format!("There are {} more unmeasured times.", counted.len() - MOST_NOTES));
        }
        if counted != all {
            days = days.noted("Time without supply is left out.");
        }
        let has_mere_silence = counted.iter().any(|time| time.cause == Cause::NoReading);
        Some(UnmeasuredTime { shares, days, has_mere_silence })
    }

    /// The share of each day that counts, for the days that have one.
    pub fn counted_days(&self, days: Days, counting: Counting) -> Vec<DayShare> {
        let counted = self.site.calendar.interval(days).without(&self.time_left_out(counting));
        self.daily_shares(days, &counted)
    }

    fn time_left_out(&self, counting: Counting) -> Vec<Interval> {
        match counting {
            Counting::AllDays => Vec::new(),
            Counting::DaysOfSupply => {
                of_type!(self.site.facts, SupplyFault | SupplyBreak).map(|outage| outage.interval()).collect()
            }
        }
    }

    fn daily_shares(&self, days: Days, times: &[Interval]) -> Vec<DayShare> {
        let mut shares = Vec::new();
        for date in days.iter() {
            let day = self.site.calendar.interval(Days::one(date));
            let millis: i64 = times.iter().filter_map(|time| time.within(day)).map(Interval::length).sum();
            if millis > 0 {
                shares.push(DayShare { date, share: Exact::ratio(millis, day.length()) });
            }
        }
        shares
    }

    /// Whether a month is closed, and the register measured all of it.
    pub fn is_measured_month(&self, channel: &str, field: Field, month: Month) -> bool {
        self.site.is_closed(month.days().to) && self.site.unmeasured(channel, field, month.days()).is_empty()
    }

    /// The measured months before this one, newest first. Only those that are taken become dependencies.
    pub fn earlier_measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        let earlier = (1..=HISTORY_MONTHS).map(|back| self.month - back);
        earlier.filter(move |month| self.is_measured_month(channel, field, *month))
    }

    /// The measured months after this one, as far as they are closed.
    pub fn later_measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        let later = (1..=HISTORY_MONTHS).map(|ahead| self.month + ahead);
        let closed = later.take_while(|month| self.site.is_closed(month.days().to));
        closed.filter(move |month| self.is_measured_month(channel, field, *month))
    }
}

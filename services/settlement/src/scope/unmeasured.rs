//! The time of supply that a register did not measure, and the measured months that it can be compared with.
//!
//! Time within a `supply_fault` or a `supply_break` is left out here, for every rule. Nothing is estimated for it, and
//! no line waits for its readings.

use super::interface::Stretch;
use super::weather::DayShare;
use crate::calc::Calc;
use crate::facts::of_type;
use crate::site::MOST_NOTES;
use meterflow_metering::{Cause, Unmeasured};
use meterflow_model::contract::Contract;
use meterflow_model::names::Id;
use meterflow_model::{Days, Exact, Field, Interval, Month};

/// How many months back or ahead a substitute may look.
const HISTORY_MONTHS: i32 = 24;

/// The unmeasured time of one register in one stretch.
pub(crate) struct UnmeasuredTime {
    /// Each day's unmeasured share, for the days that have one.
    pub shares: Vec<DayShare>,
    /// The shares together: the formulas' D.
    pub days: Calc,
    /// Whether some of it has no other cause than that no reading came, and no `meter_fault` covers it.
    pub has_mere_silence: bool,
}

impl Stretch<'_> {
    /// It is `None` if the register measured all the time of supply.
    pub fn unmeasured_time(&self, channel: &str, field: Field) -> Option<UnmeasuredTime> {
        let times = self.unmeasured_in_supply(channel, field, self.days);
        if times.is_empty() {
            return None;
        }
        let intervals: Vec<Interval> = times.iter().map(|time| time.interval).collect();
        let shares = self.daily_shares(self.days, &intervals);
        let total: Exact = shares.iter().map(|day| day.share.clone()).sum();

        let mut days = Calc::given("D", total, "d", format!("unmeasured days of {channel}"));
        for time in times.iter().take(MOST_NOTES) {
            days = days.noted(format!("Unmeasured from {}: {}.", self.site.show(time.interval), time.cause.describe()));
        }
        if times.len() > MOST_NOTES {
            days = days.noted(format!("There are {} more unmeasured times.", times.len() - MOST_NOTES));
        }
        if millis_of(&times) < millis_of(&self.site.unmeasured(channel, field, self.days)) {
            days = days.noted("Time without supply is left out.");
        }
        let has_mere_silence = times.iter().any(|time| time.cause == Cause::NoReading);
        Some(UnmeasuredTime { shares, days, has_mere_silence })
    }

    /// In order of time. Silence that a `meter_fault` covers has that for its cause.
    pub fn unmeasured_in_supply(&self, channel: &str, field: Field, days: Days) -> Vec<Unmeasured> {
        let all = self.site.unmeasured(channel, field, days);
        if all.is_empty() {
            return all;
        }
        let outages = self.times_without_supply(channel);
        let faults = self.site.facts.fault_times(channel, self.site.calendar);
        let mut times = Vec::new();
        for Unmeasured { interval, cause } in all {
            for part in interval.without(&outages) {
                let as_found = if cause == Cause::NoReading { part.without(&faults) } else { vec![part] };
                let failed = part.without(&as_found);
                times.extend(as_found.into_iter().map(|interval| Unmeasured { interval, cause }));
                times.extend(failed.into_iter().map(|interval| Unmeasured { interval, cause: Cause::MeterFault }));
            }
        }
        times.sort_by_key(|time| time.interval);
        times
    }

    /// The share of each day in which a channel had supply, for the days that have one.
    pub fn days_of_supply(&self, channel: &str, days: Days) -> Vec<DayShare> {
        let supplied = self.site.calendar.interval(days).without(&self.times_without_supply(channel));
        self.daily_shares(days, &supplied)
    }

    /// Those shares together.
    pub fn count_of_supply(&self, channel: &str, days: Days) -> Exact {
        self.days_of_supply(channel, days).into_iter().map(|day| day.share).sum()
    }

    /// An outage that names payers stops a meter only if it names all whom that meter serves.
    fn times_without_supply(&self, channel: &str) -> Vec<Interval> {
        let mut times = Vec::new();
        for outage in of_type!(self.site.facts, SupplyFault | SupplyBreak) {
            let Some(named) = &outage.payers else {
                times.push(outage.interval());
                continue;
            };
            for &(contract, days) in &self.site.contracts {
                if served_by(contract, channel).iter().all(|customer| named.contains(customer)) {
                    times.extend(outage.interval().within(self.site.calendar.interval(days)));
                }
            }
        }
        times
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
    fn is_measured_month(&self, channel: &str, field: Field, month: Month) -> bool {
        self.site.is_closed(month.days().to) && self.site.unmeasured(channel, field, month.days()).is_empty()
    }

    /// Whether a month is closed, and the register measured all of its time of supply, if it had any.
    pub fn is_measured_in_supply(&self, channel: &str, field: Field, month: Month) -> bool {
        self.site.is_closed(month.days().to) && self.unmeasured_in_supply(channel, field, month.days()).is_empty()
    }

    /// The same for a month that had supply.
    pub fn can_compare_with(&self, channel: &str, field: Field, month: Month) -> bool {
        self.is_measured_in_supply(channel, field, month) && self.had_supply(channel, month)
    }

    /// A month with no supply at all has no daily mean.
    pub fn had_supply(&self, channel: &str, month: Month) -> bool {
        !self.days_of_supply(channel, month.days()).is_empty()
    }

    /// The measured months with supply before this one, newest first. Only those that are taken become dependencies.
    ///
    /// If there are none, those serve that lack only time without supply, so that such time holds no line.
    pub fn earlier_measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        let earlier = (1..=HISTORY_MONTHS).map(|back| self.month - back);
        let is_whole = move |month| self.is_measured_month(channel, field, month) && self.had_supply(channel, month);
        let has_whole_month = earlier.clone().any(is_whole);
        earlier.filter(
            move |&month| if has_whole_month { is_whole(month) } else { self.can_compare_with(channel, field, month) },
        )
    }

    /// Those after this one, as far as they are closed.
    pub fn later_measured_months(&self, channel: &str, field: Field) -> impl Iterator<Item = Month> {
        let later = (1..=HISTORY_MONTHS).map(|ahead| self.month + ahead);
        let closed = later.take_while(|month| self.site.is_closed(month.days().to));
        closed.filter(move |month| self.is_measured_month(channel, field, *month) && self.had_supply(channel, *month))
    }
}

/// The payers whose sub-meter a channel is, or else all of the contract's customers.
fn served_by<'c>(contract: &'c Contract, channel: &str) -> Vec<&'c Id> {
    let is_it = |own: &Option<Id>| own.as_deref() == Some(channel);
    let owners = contract.payers().iter().filter(|payer| is_it(&payer.heat_channel) || is_it(&payer.water_channel));
    let owners: Vec<&Id> = owners.map(|payer| &payer.customer).collect();
    if owners.is_empty() { contract.customers().collect() } else { owners }
}

fn millis_of(times: &[Unmeasured]) -> i64 {
    times.iter().map(|time| time.interval.length()).sum()
}

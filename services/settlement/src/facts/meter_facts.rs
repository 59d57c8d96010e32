//! When a meter was wrong or had failed. That is a matter of the point, whichever contract's days are looked at.

use super::meaning::{billing_month, channel_or_main, fault_time};
use super::point::{PointFacts, of_type};
use meterflow_model::point_facts::{MeterError, MeterFault};
use meterflow_model::{Calendar, Date, Days, Field, Interval};

impl PointFacts {
    /// The errors of one register, on any channel. Where they overlap the last counts: one that names the register
    /// overrides one that names none, and otherwise the later id does.
    pub(crate) fn errors_of(&self, register: Field) -> impl Iterator<Item = &MeterError> {
        let naming = |named| of_type!(self, MeterError).filter(move |error| error.register == named);
        naming(None).chain(naming(Some(register)))
    }

    /// An error of unknown start runs from the previous monthly reading.
    pub(crate) fn days_of_error(&self, error: &MeterError) -> Days {
        let from = error.from.unwrap_or_else(|| self.start_of_billing_month(error.to - 1));
        Days::new(from, error.to)
    }

    /// The times of a channel's `meter_fault` facts.
    pub(crate) fn fault_times(&self, channel: &str, calendar: Calendar) -> Vec<Interval> {
        let faults = of_type!(self, MeterFault).filter(|fault| channel_or_main(&fault.channel) == channel);
        faults.map(|fault| self.time_of_fault(fault, calendar)).collect()
    }

    /// A fault of unknown start runs from the start of the billing month in which it was found.
    pub(crate) fn time_of_fault(&self, fault: &MeterFault, calendar: Calendar) -> Interval {
        let mut time = fault_time(fault, calendar);
        if fault.from.is_none()
            && let Some(found) = fault.found
        {
            time.from = calendar.start(self.start_of_billing_month(calendar.date(found)));
        }
        time
    }

    /// Of the month that holds a day, by the last contract that had begun, or else by the first.
    fn start_of_billing_month(&self, date: Date) -> Date {
        let mut contracts = of_type!(self, Contract);
        let last_begun = contracts.clone().rfind(|contract| contract.from <= date);
        let Some(contract) = last_begun.or_else(|| contracts.next()) else { return date.month().first_day() };
        let start = billing_month(contract, date.month()).from;
        if start <= date { start } else { billing_month(contract, date.month() - 1).from }
    }
}

//! What a contract or a fault means where it leaves something unsaid.

use meterflow_model::contract::{Contract, Medium};
use meterflow_model::names::Id;
use meterflow_model::point_facts::MeterFault;
use meterflow_model::quantity::Kilowatts;
use meterflow_model::reading::MAIN;
use meterflow_model::{Calendar, Date, Days, Interval, Month, Time};

/// Where a point with no return pipe meters the condensate that it hands back otherwise.
pub(crate) const CONDENSATE: &str = "condensate";

pub(crate) fn has_return_pipe(contract: &Contract) -> bool {
    contract.return_pipe != Some(false)
}

/// The contract's capacity, or that of its payers together.
pub fn contracted_kw(contract: &Contract) -> Option<Kilowatts> {
    if contract.capacity_kw.is_some() {
        return contract.capacity_kw;
    }
    let of_payers = contract.payers().iter().filter_map(|payer| payer.capacity_kw);
    of_payers.reduce(|sum, kw| Kilowatts(sum.0.saturating_add(kw.0)))
}

/// The days of a contract's month, which need not start on the 1st.
pub(crate) fn billing_month(contract: &Contract, month: Month) -> Days {
    let shift = month_shift_days(contract);
    let days = month.days();
    Days::new(days.from + shift, days.to + shift)
}

/// The contract's month that a day is in.
pub(crate) fn billing_month_of(contract: &Contract, date: Date) -> Month {
    (date - month_shift_days(contract)).month()
}

pub(crate) fn have_a_customer_in_common(one: &Contract, other: &Contract) -> bool {
    one.customers().any(|customer| other.has_customer(customer))
}

/// How many days after the calendar's month a contract's month starts.
pub(crate) fn month_shift_days(contract: &Contract) -> i32 {
    contract.month_starts_on.map_or(0, |day| day.0 - 1)
}

pub(crate) fn is_gas(contract: &Contract) -> bool {
    contract.pricing.is_some() || contract.calorific_zone.is_some() || contract.capacity_m3.is_some()
}

pub(crate) fn medium(contract: &Contract) -> Medium {
    contract.medium.unwrap_or(Medium::Water)
}

/// A fact that names no channel is about `main`.
pub(crate) fn channel_or_main(channel: &Option<Id>) -> &str {
    channel.as_deref().unwrap_or(MAIN)
}

/// A fault of unknown start runs from the start of the month in which it was found.
pub fn fault_time(fault: &MeterFault, calendar: Calendar) -> Interval {
    let from = match (fault.from, fault.found) {
        (Some(from), _) => from,
        (None, Some(found)) => calendar.start(calendar.date(found).month().first_day()),
        (None, None) => Time::MIN,
    };
    Interval::new(from, fault.to.unwrap_or(Time::MAX))
}

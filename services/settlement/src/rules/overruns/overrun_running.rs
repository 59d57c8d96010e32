//! Czech primary X.10 to X.12 and X.21: the year's peak re-prices the capacity of the whole year. The line goes out when
//! the month of the overrun closes, and a higher peak revises it.
//!
//! A quarter-hour of 500 kW and an instant of 540, against 400 kW at 960: 95 % of 540 is 513, and
//! 113 × 960 = 108,480.00. If the capacity is raised to 500 kW from July: (113 × 6 + 13 × 6) × 960 / 12 = 60,480.00.
//!
//! What else moves it:
//! - Only a proven quarter-hour counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in
//!   doubt is signalled with its cost. An instant is the meter's own `peak_kw` on `main`. No time is excused.
//! - `meter_error` corrects the peaks, which are then rounded to whole kW.
//! - It is for the customer's months on the capacity rate, each with the capacity of its first day of supply. A month
//!   that a `supply_fault` frees of the capacity charge is free of this too.
//! - The price is that of the peak's day, with the contract's `energy_price_factor`.
//! - The payers of the peak's day share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{excess, prices, standing};
use crate::scope::{Billing, Contributions, CustomerYear, Definition, Scope, WindowValue, YearOf};
use crate::terms::{Constant, Number, Rule};
use meterflow_metering::Verdict;
use meterflow_model::events::LineKind;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Exact, Interval, Month};

const INSTANT_PERCENT: Constant<Number> =
    Constant::number("instant_percent", "%", 0..=100, "how much of an instantaneous peak counts");

const RULE: Rule = Rule {
    name: "overrun_running",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "for each of the contract's months in the year: max(peak − that month's `capacity_kw`, 0) × `capacity_kw_year` × `energy_price_factor` / 12, \
              where peak = round(max(the year's quarter-hour maximum, `instant_percent` of its highest `peak_kw`))",
    constants: &[INSTANT_PERCENT.spec],
    prices: &[prices::CAPACITY_KW],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(YearOf::CalendarDays, bill),
    contributes: Contributions { bills_peaks: true, ..Contributions::NONE },
};

/// Months in a row that have one capacity.
struct MonthsAtCapacity {
    first: Month,
    count: i64,
    capacity: Calc,
}

fn bill(year: &CustomerYear<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let Some(peak) = highest_peak(year)? else { return Ok(()) };
    year.require_whole()?;
    let peak_kw = &peak.over.calc;
    let mut overrun = paid_months(year)?;
    overrun.retain(|months| peak_kw.value() > months.capacity.value());
    let Some(earliest) = overrun.first() else { return Ok(()) };
    // A peak within the capacity of its day overruns a lower, later one only once that one's month closes.
    let is_over_its_own = peak_kw.value() > peak.scope.capacity()?.value();
    let statement_month = if is_over_its_own { peak.scope.month } else { earliest.first.max(peak.scope.month) };
    if !year.closed_stretches().any(|stretch| stretch.month == statement_month) {
        return Ok(());
    }
    peak.report_doubt(output);
    output.add(line(&peak, &overrun)?.for_whole_year(year.number).on_statement_of(statement_month));
    Ok(())
}

/// In whole kW. The earliest on a tie.
fn highest_peak<'a>(year: &CustomerYear<'a>) -> Outcome<Option<excess::Excess<'a>>> {
    let mut greatest = excess::Greatest::default();
    let in_whole_kw = |peak: &Calc| peak.round(0).named("year_peak", "kW", "in whole kW");
    for &stretch in year.closed_stretches().filter(|stretch| standing::is_on_capacity(stretch.contract)) {
        for date in stretch.days.iter() {
            if let Some(quarter) = stretch.highest_quarter(date) {
                greatest.consider(stretch, quarter.with(in_whole_kw(&quarter.calc)));
            }
            if let Some(instant) = highest_instant(&stretch, date) {
                let counted = &instant.calc * stretch.get(INSTANT_PERCENT)? / 100;
                greatest.consider(stretch, instant.with(in_whole_kw(&counted)));
            }
        }
    }
    Ok(greatest.into_inner())
}

/// The customer's months of this year that bear a capacity charge, closed or not.
fn paid_months(year: &CustomerYear<'_>) -> Outcome<Vec<MonthsAtCapacity>> {
    let mut firsts: Vec<&Scope<'_>> = year.stretches().collect();
    firsts.dedup_by_key(|stretch| stretch.month);
    // Where months start late, the year opens with the last days of the December before, which is that year's month.
    if firsts.len() > 1 {
        firsts.retain(|stretch| stretch.month.year() == year.number);
    }
    let mut runs: Vec<MonthsAtCapacity> = Vec::new();
    for stretch in firsts {
        let is_freed = stretch.contribution(|rule| rule.frees_capacity).is_some_and(|(scope, frees)| frees(&scope));
        if !standing::is_on_capacity(stretch.contract) || is_freed {
            continue;
        }
        let capacity = stretch.capacity()?;
        match runs.last_mut() {
            Some(run) if run.capacity.value() == capacity.value() => run.count += 1,
            _ => runs.push(MonthsAtCapacity { first: stretch.month, count: 1, capacity }),
        }
    }
    Ok(runs)
}

fn line(peak: &excess::Excess<'_>, overrun: &[MonthsAtCapacity]) -> Outcome<Line> {
    let scope = &peak.scope;
    let price = scope.with_price_factor(standing::capacity_price(scope)?, "capacity_price");
    let mut amounts = Vec::new();
    let mut greatest_kw = Exact::ZERO;
    for months in overrun {
        let excess = (&peak.over.calc - &months.capacity).named("excess", "kW", "above what was agreed");
        let excess = scope.with_note_on_resolution(excess, peak.over.window);
        let about = format!("of this year with that capacity, from {}", months.first);
        greatest_kw = greatest_kw.max(excess.value().clone());
        amounts.push(excess * &price * Calc::given("M", months.count, "months", about) / 12);
    }
    Ok(scope.itemised_line(Calc::sum(amounts), &Calc::given("excess", greatest_kw, "kW", ""), &price))
}

fn highest_instant(scope: &Scope<'_>, date: Date) -> Option<WindowValue> {
    let usage = scope.site.usage(date.month());
    let main = usage.channels.get(MAIN)?;
    let day = usage.positions(Days::one(date)).start;
    let reading = main.instants.get(day)?.as_ref()?;
    let about = format!("the highest instantaneous power, read at {}", scope.site.calendar.show(reading.time));
    let as_read = Calc::given("peak_kw", reading.value, "kW", about)
        .citing(vec![main.cite(MAIN, reading)])
        .noted(Verdict::OwnMaximum.describe());
    let calc = scope.corrected(MAIN, Days::one(date), |_| as_read.clone());
    Some(WindowValue { calc, window: Interval::instant(reading.time), doubt: None })
}

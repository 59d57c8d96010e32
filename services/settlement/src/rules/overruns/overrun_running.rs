//! Czech primary X.10 to X.12 and X.21: the year's peak re-prices the whole year. The line goes out when the peak's
//! month closes, and a higher peak revises it.
//!
//! A quarter-hour of 500 kW and an instant of 540, against 400 kW at 960: 95 % of 540 is 513, and
//! 113 × 960 = 108,480.00.
//!
//! What else moves it:
//! - Only a proven quarter-hour counts (`meterflow_metering::proof`), or one that a `peak_protocol` confirms. One in
//!   doubt is signalled with its cost. An instant is the meter's own `peak_kw` on `main`. No time is excused.
//! - `meter_error` corrects the peaks, which are then rounded to whole kW.
//! - It is for the capacity rate only. The price has the contract's `energy_price_factor`.
//! - A contract for part of the year pays its months / 12.
//! - Payers share it by capacity, or as `shared_meter` says.

use crate::calc::Calc;
use crate::lines::RuleOutput;
use crate::missing::Outcome;
use crate::rules::common::{excess, prices, standing};
use crate::scope::{Billing, Contributions, Definition, Scope, WindowValue};
use crate::terms::{Constant, Number, Rule};
use meterflow_metering::Verdict;
use meterflow_model::events::LineKind;
use meterflow_model::reading::MAIN;
use meterflow_model::{Date, Days, Interval};

const INSTANT_PERCENT: Constant<Number> =
    Constant::number("instant_percent", "%", 0..=100, "how much of an instantaneous peak counts");

const RULE: Rule = Rule {
    name: "overrun_running",
    codes: &["capacity_overrun"],
    kind: LineKind::Overrun,
    formula: "(round(max(quarter-hour maximum, `instant_percent` of the highest `peak_kw`)) − `capacity_kw`) × `capacity_kw_year` × `energy_price_factor` \
              × the contract's months in the year / 12",
    constants: &[INSTANT_PERCENT.spec],
    prices: &[prices::CAPACITY_KW],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachYear(bill),
    contributes: Contributions { bills_peaks: true, ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let mut greatest = excess::Greatest::default();
    for stretch in scope.customer_year().into_iter().take_while(|stretch| stretch.month_is_closed()) {
        if !standing::is_on_capacity(stretch.contract) {
            continue;
        }
        for date in stretch.days.iter() {
            if let Some(quarter) = stretch.highest_quarter(date) {
                let over = over_capacity(&stretch, &quarter.calc)?;
                greatest.consider(stretch, quarter.with(stretch.with_note_on_resolution(over, quarter.window)));
            }
            if let Some(instant) = highest_instant(&stretch, date) {
                let counted = &instant.calc * stretch.get(INSTANT_PERCENT)? / 100;
                greatest.consider(stretch, instant.with(over_capacity(&stretch, &counted)?));
            }
        }
    }
    let Some(worst) = greatest.finish(output) else { return Ok(()) };
    let excess = worst.quantity("kW");
    let price = worst.scope.with_price_factor(standing::capacity_price(&worst.scope)?, "capacity_price");
    let months =
        Calc::given("M", scope.contracted_months().len() as i64, "months", "of this year that the contract touches");
    output.add(worst.scope.itemised_line(&excess * &price * months / 12, &excess, &price).for_whole_year());
    Ok(())
}

fn over_capacity(scope: &Scope<'_>, peak: &Calc) -> Outcome<Calc> {
    Ok(peak.round(0).named("year_peak", "kW", "in whole kW") - scope.capacity()?)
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

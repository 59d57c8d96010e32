//! The year's peak re-prices the whole year. It goes out when its month closes, and a higher peak revises it.

use crate::rules::prelude::*;
use meterflow_metering::Verdict;
use meterflow_model::Interval;

pub const RULE: Rule = Rule {
    name: "overrun_running",
    codes: &["capacity_overrun"],
    kind: Kind::Overrun,
    formula: "(round(max(quarter-hour maximum, `instant_percent` of the highest `peak_kw`)) − `capacity_kw`) × `capacity_kw_year` × `energy_price_factor` \
              × the contract's months in the year / 12",
    constants: &[Spec::number("instant_percent", "%", "how much of an instantaneous peak counts")],
    run: Run::Year(bill),
    reads_peaks: true,
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let mut worst = Worst::default();
    let closed = scope.in_year().into_iter().take_while(|scope| scope.site.is_closed(scope.month_days.to));
    for scope in closed.filter(|scope| scope.contract.standing == Some(Standing::Capacity)) {
        for date in scope.days.iter() {
            let excess_of = |peak: Calc| -> Outcome<Calc> {
                Ok(peak.round(0).named("year_peak", "kW", "in whole kW") - scope.capacity()?)
            };
            if let Some(quarter) = scope.highest_quarter(date) {
                let calc = scope.with_resolution(excess_of(quarter.calc.clone())?, quarter.window);
                worst.consider(scope, Drawn { calc, ..quarter });
            }
            if let Some(instant) = instant(&scope, date) {
                let calc = excess_of(&instant.calc * scope.constant("instant_percent") / 100)?;
                worst.consider(scope, Drawn { calc, ..instant });
            }
        }
    }
    let Some((day, excess)) = worst.excess("kW", sheet) else { return Ok(()) };
    let rate =
        day.with_price_factor(day.price_by("capacity_kw_year", "kW·year", Some(&day.capacity()?))?, "capacity_price");
    let months =
        Calc::given("M", scope.months_of_year().len() as i64, "months", "of this year that the contract touches");
    sheet.add([day.line(&excess * &rate * months / 12).of(&excess).at(&rate).for_year()])
}

fn instant(scope: &Scope<'_>, date: Date) -> Option<Drawn> {
    let usage = scope.site.usage(date.month());
    let main = usage.channels.get(MAIN)?;
    let mark = (*main.instants.get(usage.positions(Days::one(date)).start)?)?;
    let power = Calc::given(
        "peak_kw",
        mark.value,
        "kW",
        format!("the highest instantaneous power, read at {}", scope.site.calendar.show(mark.time)),
    );
    let power = power.citing(vec![main.cite(MAIN, &mark)]).noted(Verdict::OwnMaximum.describe());
    let calc = crate::rules::meter_error::corrected(scope, MAIN, Days::one(date), |_| power.clone());
    Some(Drawn { calc, window: Interval::instant(mark.time), doubt: None })
}

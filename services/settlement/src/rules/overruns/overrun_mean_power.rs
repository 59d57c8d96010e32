//! The month's highest mean power: of a day for water, of a clock hour for steam.

use crate::rules::instalments::{self, CAPACITY, TRANSMISSION};
use crate::rules::prelude::*;

const NO_TABLE: &str = "The power should be compared with the regulation table's for the day's weather. With no `regulation_table` in the contract, \
                        it is compared with the ordered capacity, which favours the customer.";

pub const RULE: Rule = Rule {
    name: "overrun_mean_power",
    codes: &["capacity_overrun"],
    kind: Kind::Overrun,
    formula: "`overrun_factor` × (the month's highest mean power − the power due) in MW × the monthly capacity and fixed transmission rates",
    constants: &[Spec::number("overrun_factor", "", "the multiple of the monthly rates")],
    decisions: &[NO_TABLE],
    run: Run::Month(bill),
    reads_peaks: true,
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let mut worst = Worst::default();
    for scope in scope.in_month(scope.month) {
        for (date, peak) in scope.days.iter().filter_map(|date| Some((date, peak(&scope, date)?))) {
            let due = due(&scope, date)?;
            worst.consider(scope, peak.map(|peak| (peak - due) / 1000));
        }
    }
    let Some((scope, excess)) = worst.excess("MW", sheet) else { return Ok(()) };
    let rates = instalments::monthly_rates(&scope, &[CAPACITY, TRANSMISSION])?;
    sheet.add([scope.line(scope.constant("overrun_factor") * &excess * &rates).of(&excess).at(&rates)])
}

/// In kW. A group substation is judged on `main`.
fn peak(scope: &Scope<'_>, date: Date) -> Option<Drawn> {
    if scope.contract.is_steam() {
        return scope.highest_hour(date);
    }
    let channels = if crate::rules::energy::has_own_meters(scope) { &[MAIN] } else { scope.billing_channels() };
    let main = scope.proven_day(channels.first()?, Field::Energy, date)?;
    let heat = match channels.get(1).map(|water| scope.proven_day(water, Field::Energy, date)) {
        None => main,
        Some(Some(water)) => Drawn::sum([main, water])?,
        Some(None) => scope.main_alone(main)?,
    };
    let seconds = Calc::given("seconds", scope.site.calendar.hours(date) * 3600, "s", format!("the length of {date}"));
    Some(heat.map(|heat| (heat * 1_000_000 / seconds).named("peak", "kW", format!("the mean power on {date}"))))
}

fn due(scope: &Scope<'_>, date: Date) -> Outcome<Calc> {
    let mut table: Vec<_> = scope
        .contract
        .regulation_table
        .iter()
        .flatten()
        .map(|step| (step.outdoor_c.exact(), step.share.exact()))
        .collect();
    table.sort();
    let (Some(coldest), Some(warmest)) = (table.first(), table.last()) else {
        return Ok(scope.capacity()?.decided(NO_TABLE));
    };
    let outdoor = scope.temperature_on(date)?;
    let at = outdoor.value().clamp(&coldest.0, &warmest.0);
    let (colder, warmer) = (
        table.iter().rfind(|step| step.0 <= *at).unwrap_or(coldest),
        table.iter().find(|step| step.0 >= *at).unwrap_or(warmest),
    );
    let along = (at - &colder.0).checked_div(&(&warmer.0 - &colder.0)).unwrap_or(Exact::ZERO);
    let share = Calc::given("share", &colder.1 + &(along * (&warmer.1 - &colder.1)), "", "from the regulation table")
        .along_with(&outdoor);
    Ok(scope.capacity()? * share.at_most(1))
}

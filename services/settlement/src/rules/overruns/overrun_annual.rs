//! The year's worst day, weighted by how far heating went over. Charged once, when the year closes.

use crate::rules::prelude::*;

const BOTH_METERS: &str = "With two meters, a day counts only if each of them has a quarter-hour that is evidence.";

pub const RULE: Rule = Rule {
    name: "overrun_annual",
    codes: &["capacity_overrun"],
    kind: Kind::Overrun,
    formula: "(heating maximum + hot-water maximum − `capacity_kw`) × `capacity_kw_year` × K, for the day with the greatest excess, \
              where K = min(heating maximum / `capacity_kw`, `factor_cap`)",
    constants: &[
        Spec::months("watched_months", "the months whose days count; for hot water, all do"),
        Spec::number("factor_cap", "", "the highest K"),
        EXCUSED_HOURS,
    ],
    decisions: &[BOTH_METERS],
    run: Run::Year(bill),
    reads_peaks: true,
    ..Rule::BASE
};

pub const EXCUSED_HOURS: Spec =
    Spec::number("excused_hours", "h", "how long after a supply fault a peak does not count");

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if !scope.site.is_on_trial() && !scope.year_is_closed() {
        return Ok(());
    }
    let mut worst = Worst::default();
    let mut heating_of_worst = None;
    let closed = scope.in_year().into_iter().take_while(|scope| scope.site.is_closed(scope.month_days.to));
    for scope in closed.filter(|scope| scope.contract.standing == Some(Standing::Capacity)) {
        let all_year = scope.purpose()? == Use::HotWater;
        for date in scope.days.iter().filter(|date| all_year || scope.lists("watched_months", date.month().number())) {
            let Some(heating) = scope.highest_quarter_of("peak", MAIN, date) else { continue };
            let Some(total) = with_hot_water(&scope, date, heating.clone()) else { continue };
            let capacity = scope.capacity()?;
            let excess = total.map(|total| total - capacity);
            if worst.is_beaten_by(&excess.calc) {
                worst.consider(scope, excess);
                heating_of_worst = Some(heating.calc);
            }
        }
    }
    let (Some((scope, excess)), Some(heating)) = (worst.take(sheet), heating_of_worst) else { return Ok(()) };
    let capacity = scope.capacity()?;
    let excess =
        scope.with_resolution(excess.calc.named("excess", "kW", "above the contracted capacity"), excess.window);
    let rate = scope.price_by("capacity_kw_year", "kW·year", Some(&capacity))?;
    let k = (heating / capacity).at_most(scope.constant("factor_cap")).named("K", "", "how far heating went over");
    sheet.add([scope.line(&excess * &rate * k).of(&excess).at(&rate).for_year()])
}

/// The two maxima add, wherever in the day each falls.
fn with_hot_water(scope: &Scope<'_>, date: Date, heating: Drawn) -> Option<Drawn> {
    if !scope.contract.has_hot_water_meter() {
        return Some(heating);
    }
    match scope.highest_quarter_of("peak_hot_water", HOT_WATER, date) {
        Some(water) => Some(Drawn::sum([heating, water])?.map(|total| total.decided(BOTH_METERS))),
        None => scope.main_alone(heating),
    }
}

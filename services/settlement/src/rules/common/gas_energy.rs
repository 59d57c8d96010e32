//! Gas: charges by the MWh, for measured gas and for a substitute.

pub(crate) use crate::quantities::Absence;
pub(crate) use crate::reference::{Item, Subject};
pub(crate) use crate::rules::gas_capacity::{base, ck, network_price, pricing};
use crate::rules::prelude::*;
pub(crate) use crate::rules::substitute;

pub const EARLIER_PERIOD: &str = "The price list has no substitute, and decree 108/2011 asks for a comparable earlier period. It is the mean of the last measured gas days \
                              of the same weekday, or for a meter that is not read daily, the same month a year before.";

pub use crate::rules::gas::gas_distribution::RULE as DISTRIBUTION;

pub use crate::rules::gas::gas_market_operator::RULE as MARKET_OPERATOR;

pub use crate::rules::gas::gas_substitute::RULE as SUBSTITUTE;

pub fn consumes(stretch: &Stretch<'_>) -> bool {
    stretch.contract.role.is_none_or(|role| role == Role::Consumer)
}

/// The day's own value, else its month's.
pub fn calorific_value<'a>(stretch: &Stretch<'a>, date: Date) -> Outcome<Calc> {
    let zone = stretch.need("calorific_zone", stretch.contract.calorific_zone.as_deref())?;
    let find = |subject, date| stretch.site.items(subject, zone, Days::one(date)).next().map(|(_, item)| item);
    let own = find(Subject::DailyCalorificValue, date).map(|item| (item, date.to_string()));
    match own
        .or_else(|| Some((find(Subject::MonthlyCalorificValue, date.month().first_day())?, date.month().to_string())))
    {
        Some((Item::CalorificValue(value), period)) => {
            Ok(Calc::measure("kwh_m3", *value, format!("zone {zone}, {period}")))
        }
        _ => Err(Missing(format!("the calorific value of `{zone}` for {date}"))),
    }
}

pub fn measured<'a>(stretch: &Stretch<'a>) -> Outcome<Calc> {
    let zone = stretch.need("calorific_zone", stretch.contract.calorific_zone.as_deref())?;
    stretch.site.require_one_meter(MAIN, Field::Volume, stretch.days)?;
    let own_days =
        stretch.site.items(Subject::DailyCalorificValue, zone, stretch.days).flat_map(|(date, _)| [date, date + 1]);
    let pieces = stretch.days.cut_at(own_days.chain(stretch.days.months().map(Month::first_day)));
    let volumes = pieces
        .into_iter()
        .map(|days| (days, stretch.corrected(MAIN, Field::Volume, days)))
        .filter(|(_, volume)| !volume.is_zero());
    let kilowatt_hours =
        volumes.map(|(days, volume)| Ok(volume * calorific_value(stretch, days.from)?)).collect::<Outcome<Vec<_>>>()?;
    Ok((Calc::sum(kilowatt_hours) / 1000).named("energy", "MWh", "of the measured gas"))
}

pub fn rate(scope: &Scope<'_>) -> Outcome<Calc> {
    let annual = || scope.agreed("annual_mwh", scope.contract.annual_mwh);
    match pricing(scope)? {
        Pricing::Cng if annual()?.value() > scope.constant("cng_bands_up_to_mwh").value() => {
            network_price(scope, "cng", "MWh")
        }
        Pricing::Band | Pricing::Cng => scope.price_by("band_mwh", "MWh", Some(&annual()?)),
        Pricing::Single => {
            let capacity =
                ck(scope, &base(scope)?)? / (scope.constant("single_days") * scope.constant("single_kwh_m3"));
            Ok((capacity + network_price(scope, "commodity", "MWh")?).round(2).named(
                "single_price",
                format!("{}/MWh", scope.currency()),
                "capacity included",
            ))
        }
        _ => network_price(scope, "commodity", "MWh"),
    }
}

pub fn bill_substitute(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let Some(absence) =
        scope.absence(MAIN, Field::Volume, Counting::AllDays).filter(|_| scope.contract.role != Some(Role::Producer))
    else {
        return Ok(());
    };
    let Some(volume) = substitute::estimate(scope, (MAIN, Field::Volume), Counting::AllDays, |absence, pinned| {
        earlier_period(scope, absence, pinned)
    })?
    else {
        return Ok(());
    };
    let weighted = absence
        .shares
        .iter()
        .map(|(date, share)| Ok(calorific_value(scope, *date)?.value() * share))
        .sum::<Outcome<Exact>>()?;
    let mean = weighted.checked_div(absence.days.value()).unwrap_or(Exact::ZERO);
    let energy = (volume * Calc::given("kwh_m3", mean, "kWh/m³", "the mean over the unmeasured time") / 1000).named(
        "energy",
        "MWh",
        "of the substitute",
    );
    let rates = || {
        let distribution = scope.under(scope.terms.rule(DISTRIBUTION.name)).map(|scope| rate(&scope));
        let operator = (consumes(scope) && scope.terms.rule(MARKET_OPERATOR.name).is_some())
            .then(|| scope.price("market_operator_mwh", "MWh"));
        Ok(Calc::sum(distribution.into_iter().chain(operator).collect::<Outcome<Vec<_>>>()?))
    };
    sheet.add(
        scope
            .priced(&energy, rates)?
            .map(|line| Line { provisional: substitute::is_provisional(scope, MAIN, Field::Volume), ..line }),
    )
}

pub fn earlier_period(scope: &Scope<'_>, absence: &Absence, pinned: Option<Month>) -> Outcome<Calc> {
    const WEEKS_OF_HISTORY: i32 = 104;
    if pinned.is_some() || scope.contract.metering == Some(Metering::C) {
        let month = Some(pinned.unwrap_or(scope.month - 12))
            .filter(|month| scope.is_measured_month(MAIN, Field::Volume, *month));
        return Ok((substitute::daily_volume(
            scope,
            MAIN,
            month.ok_or_else(substitute::no_measured_month)?,
            Counting::AllDays,
        ) * &absence.days)
            .decided(EARLIER_PERIOD));
    }
    let wanted =
        scope.constant("comparable_days").value().scaled(0).unwrap_or(1).clamp(1, WEEKS_OF_HISTORY.into()) as usize;
    let days = absence.shares.iter().map(|(date, share)| {
        let earlier: Vec<Calc> = (1..=WEEKS_OF_HISTORY)
            .map(|weeks| *date - 7 * weeks)
            .filter(|earlier| scope.is_measured_day(MAIN, Field::Volume, *earlier))
            .map(|earlier| scope.corrected(MAIN, Field::Volume, Days::one(earlier)))
            .take(wanted)
            .collect();
        if earlier.len() < wanted {
            return Err(Missing(format!(
                "{wanted} measured gas days of the weekday of {date}, or an agreed quantity in a `substitute_basis`"
            )));
        }
        Ok(Calc::given("share", share.clone(), "d", format!("unmeasured on {date}"))
            * (Calc::sum(earlier) / wanted as i64).named("usual", "m³", "on that weekday"))
    });
    Ok(Calc::sum(days.collect::<Outcome<Vec<_>>>()?).along_with(&absence.days).decided(EARLIER_PERIOD))
}

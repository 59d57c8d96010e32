//! Gas: capacity that is reserved for a time, overruns of all that is reserved, and the credit for interruptions.

pub(crate) use crate::rules::gas_capacity::{base, ck, historical_max, pricing};
use crate::rules::prelude::*;
pub(crate) use meterflow_model::point_facts::{GasReservation, ReservationKind};

pub const AT_ITS_START: &str = "A sliding reservation is billed whole, in the month in which it starts.";
pub const F: Spec = Spec::by_month("F", "the month's factor");

pub use crate::rules::gas::gas_monthly_capacity::RULE as MONTHLY;

pub use crate::rules::gas::gas_sliding_capacity::RULE as SLIDING;

pub use crate::rules::gas::gas_overrun::RULE as OVERRUN;

pub use crate::rules::gas::gas_curtailment_credit::RULE as CREDIT;

pub use crate::rules::gas::gas_conditions::RULE as CONDITIONS;

pub fn bookings<'a>(stretch: &Stretch<'a>, days: Days) -> impl Iterator<Item = &'a GasReservation> + use<'a> {
    of_type!(stretch.site.facts, GasReservation).filter(move |booking| booking.days().within(days).is_some())
}

pub fn booked(booking: &GasReservation) -> Calc {
    Calc::measure("reserved_m3", booking.capacity_m3, format!("reservation {}", booking.id))
}

/// Base and the reservations of these days; with `only`, those of one kind.
pub fn reserved(stretch: &Stretch<'_>, days: Days, only: Option<ReservationKind>) -> Outcome<Calc> {
    let extra = bookings(stretch, days).filter(|booking| only.is_none_or(|kind| booking.kind == kind)).map(booked);
    Ok(Calc::sum([base(stretch)?].into_iter().chain(extra)))
}

pub fn monthly(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for booking in bookings(scope, scope.month_days).filter(|booking| booking.kind == ReservationKind::Monthly) {
        let (capacity, price) = (booked(booking), ck(scope, &reserved(scope, scope.month_days, Some(booking.kind))?)?);
        sheet.add([scope
            .line(scope.by_days(&price * scope.constant_for("F", scope.month) * &capacity / 1000))
            .of(&capacity)
            .at(&price)
            .part(&booking.id)])?;
    }
    Ok(())
}

pub fn sliding(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    for booking in bookings(scope, scope.days)
        .filter(|booking| booking.kind == ReservationKind::Sliding && scope.days.contains(booking.from))
    {
        let days = booking.days();
        let weighted = days
            .months()
            .map(|month| scope.constant_for("F", month) * days.within(month.days()).map_or(0, Days::count));
        let mean = (Calc::sum(weighted) / days.count()).named("Fa", "", format!("the mean of F over {days}"));
        let highest = days
            .months()
            .map(|month| scope.constant_for("Fs", month))
            .max_by(|a, b| a.value().cmp(b.value()))
            .unwrap_or(0.into());
        let (capacity, price) = (booked(booking), ck(scope, &reserved(scope, Days::one(booking.from), None)?)?);
        sheet.add([scope
            .line((&price * mean * highest * &capacity / 1000).decided(AT_ITS_START))
            .of(&capacity)
            .at(&price)
            .part(&booking.id)])?;
    }
    Ok(())
}

/// A gas day's volume and limit, where the day is evidence and the pricing watches it.
pub fn day_and_limit(stretch: &Stretch<'_>, date: Date) -> Outcome<Option<(Drawn, Calc)>> {
    let is_watched = matches!(pricing(stretch)?, Pricing::Capacity | Pricing::Single)
        && stretch.contract.metering != Some(Metering::C);
    let Some(volume) = is_watched.then(|| stretch.proven_day(MAIN, Field::Volume, date)).flatten() else {
        return Ok(None);
    };
    let hours = Calc::given("hours", stretch.site.calendar.hours(date), "h", format!("of the gas day {date}"));
    Ok(Some((
        volume,
        (reserved(stretch, Days::one(date), None)? * hours / 24).named("limit", "m³", "all that is reserved"),
    )))
}

pub fn overrun(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let mut worst = Worst::default();
    for scope in scope.in_month(scope.month) {
        // A network behind a hand-over point pays only if it reserved less firm capacity than it has ever taken.
        let firm = scope.contract.capacity_m3.map(Measure::exact).unwrap_or(Exact::ZERO);
        if scope.contract.role == Some(Role::HandOver)
            && historical_max(&scope).is_none_or(|highest| firm >= *highest.value())
        {
            continue;
        }
        for date in scope.days.iter() {
            let Some((volume, limit)) = day_and_limit(&scope, date)? else { continue };
            let excess = volume.map(|volume| (volume - &limit).named("excess", "m³", "above the limit"));
            let free = limit * scope.constant("tolerated_percent") / 100;
            if excess.calc.value() > free.value() {
                worst.consider(scope, excess);
            }
        }
    }
    let Some((scope, Drawn { calc: excess, window, .. })) = worst.take(sheet) else { return Ok(()) };
    let date = scope.site.calendar.date(window.from);
    let price = ck(&scope, &reserved(&scope, Days::one(date), None)?)?;
    sheet.add([scope.line(scope.constant_for("Fod", scope.month) * &price * &excess / 1000).of(&excess).at(&price)])
}

pub fn credit(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let cuts: Vec<Date> = of_type!(scope.site.facts, GasCurtailment).map(|cut| cut.date).collect();
    if cuts.is_empty() || !scope.year_is_closed() {
        return Ok(());
    }
    let stretches = scope.in_year();
    // Priced on the last day of interruption that the capacity had.
    let credit = |holds: &dyn Fn(&Scope<'_>, Date) -> Option<Calc>,
                  kind: Option<ReservationKind>|
     -> Outcome<Option<Line>> {
        let days = stretches.iter().flat_map(|stretch| {
            cuts.iter()
                .filter(|date| stretch.days.contains(**date))
                .filter_map(move |date| Some((stretch, holds(stretch, *date)?)))
        });
        let (count, Some((last, capacity))) = (days.clone().count() as i64, days.last()) else { return Ok(None) };
        let share =
            (last.constant("credit_multiple") * Calc::given("days", count, "d", "gas days with an interruption") / 365)
                .at_most(1);
        let price = ck(last, &if kind.is_some() { reserved(last, last.month_days, kind)? } else { base(last)? })?;
        Ok(Some(last.line(-(share * &price * &capacity / 1000)).of(&capacity).at(&price).for_year()))
    };
    sheet
        .add(credit(&|stretch, _| stretch.agreed("interruptible_m3", stretch.contract.interruptible_m3).ok(), None)?)?;
    for booking in bookings(scope, Days::year(scope.month.year())).filter(|booking| booking.interruptible == Some(true))
    {
        sheet.add(
            credit(&|_, date| booking.days().contains(date).then(|| booked(booking)), Some(ReservationKind::Monthly))?
                .map(|line| line.part(&booking.id)),
        )?;
    }
    Ok(())
}

pub fn conditions(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let (contract, starts) = (scope.contract, scope.days.from == scope.contract.from);
    let books = bookings(scope, scope.days).next().is_some();
    let changed = scope.changed_within("pricing_holds_months", |contract| contract.pricing, true).is_some();
    let breaches = [
        ("pricing_changed_early", changed, "The pricing changes again too soon"),
        (
            "single_with_reservations",
            books && contract.pricing == Some(Pricing::Single),
            "The single price cannot be combined with reservations",
        ),
        (
            "reservations_with_metering_c",
            books && contract.metering == Some(Metering::C),
            "Reservations need metering A or B",
        ),
        (
            "band_on_high_pressure",
            starts && contract.pricing == Some(Pricing::Band) && contract.network == Some(Network::HighPressure),
            "Band prices are for the local network",
        ),
    ];
    sheet.notices.extend(
        breaches
            .into_iter()
            .filter(|breach| breach.1)
            .map(|(code, _, message)| scope.notice(code, scope.days.from, message.into())),
    );
    Ok(())
}

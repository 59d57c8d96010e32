//! The GJ that a diagram allows in the weather that came: the agreed GJ × G / G of the reference year, where G is the
//! degree-days of the heating days (`site::heating_days`). Hot water alone is not corrected.
//!
//! 2,000 GJ, with 3,300 degree-days against 3,000: 2,200 GJ.

use crate::calc::Calc;
use crate::missing::Outcome;
use crate::rules::common::diagram::{self, Piece};
use crate::scope::{DayShare, Over, Scope};
use crate::terms::{Constant, Number};
use meterflow_model::contract::HeatUse;
use meterflow_model::{Days, Exact, Month, words};

words! { ClimateCorrection { WholeYear = "whole_year", ByMonth = "by_month" } }

pub const BASE_TEMP: Constant<Number> =
    Constant::number("base_temp_c", "°C", 0..=60, "the indoor temperature of the correction");
pub const CLIMATE_CORRECTION: Constant<ClimateCorrection> = Constant::choice(
    "climate_correction",
    &[ClimateCorrection::WholeYear.name(), ClimateCorrection::ByMonth.name()],
    "by_month also leaves the hot-water part uncorrected",
);

pub const LEGEND: &str = "The scan's legend swaps the two day counts of the climate correction; they are taken as in the supplier's later terms.";

/// `last` is the last of `stretches`, whose constants apply.
pub fn heat(last: &Scope<'_>, stretches: &[Scope<'_>]) -> Outcome<Calc> {
    let correction = last.get(CLIMATE_CORRECTION)?;
    let pieces = diagram::pieces(stretches)?;
    let mut parts = Vec::new();
    for alike in pieces.chunk_by(are_corrected_alike) {
        let scope = &alike[0].scope;
        if scope.purpose()? == HeatUse::HotWater {
            parts.push(agreed(alike));
            continue;
        }
        let reference_year = scope.need("diagram.reference_year", reference_year(scope))?;
        match correction {
            ClimateCorrection::WholeYear => parts.push(as_a_whole(alike, reference_year)?),
            ClimateCorrection::ByMonth => {
                for month in by_month(alike) {
                    parts.push(of_month(month, reference_year)?.decided(LEGEND));
                }
            }
        }
    }
    Ok(Calc::sum(parts))
}

fn are_corrected_alike(one: &Piece<'_>, next: &Piece<'_>) -> bool {
    one.scope.contract.purpose == next.scope.contract.purpose
        && reference_year(&one.scope) == reference_year(&next.scope)
}

fn reference_year(scope: &Scope<'_>) -> Option<i32> {
    Some(scope.contract.diagram.as_ref()?.reference_year?.0)
}

fn by_month<'p, 'a>(pieces: &'p [Piece<'a>]) -> impl Iterator<Item = &'p [Piece<'a>]> {
    pieces.chunk_by(|one, next| one.month() == next.month())
}

fn agreed(pieces: &[Piece<'_>]) -> Calc {
    Calc::sum(by_month(pieces).map(diagram::agreed_for)).named("agreed", "GJ", "the diagram, for the customer's days")
}

fn as_a_whole(pieces: &[Piece<'_>], reference_year: i32) -> Outcome<Calc> {
    let of_year = |name: &'static str, year: i32| {
        let months = by_month(pieces).map(|month| degree_days(name, month, year));
        Ok(months.sum::<Outcome<Calc>>()?.named(name, "K·d", format!("the degree-days of those days in {year}")))
    };
    let reference = of_year("G_reference", reference_year)?;
    // A summer has no heating day, and so no weather to correct for.
    if reference.is_zero() {
        return Ok(agreed(pieces).along_with(&reference));
    }
    Ok(agreed(pieces) * of_year("G", pieces[0].month().year())? / reference)
}

fn of_month(pieces: &[Piece<'_>], reference_year: i32) -> Outcome<Calc> {
    let month = pieces[0].month();
    let agreed = diagram::agreed_for(pieces);
    let reference = degree_days("G_reference", pieces, reference_year)?;
    if reference.is_zero() {
        return Ok(agreed);
    }
    let actual = degree_days("G", pieces, month.year())?;
    let expected = if pieces[0].scope.purpose()? == HeatUse::Mixed {
        // July and August are all hot water.
        let hot_water = if matches!(month.number(), 7 | 8) { agreed.clone() } else { hot_water_part(pieces)? };
        &hot_water + (agreed - &hot_water) * actual / reference
    } else {
        agreed * actual / reference
    };
    Ok(expected.named(format!("E_{}", month.number()), "GJ", format!("expected in {month}")))
}

/// June's figure stands for a month's hot water.
fn hot_water_part(pieces: &[Piece<'_>]) -> Outcome<Calc> {
    let mut heat = Exact::ZERO;
    for piece in pieces {
        let of_june = diagram::agreed(&piece.scope)?.of(Month::new(piece.month().year(), 6));
        heat = heat + of_june * Exact::ratio(piece.days.count(), piece.month().days().count());
    }
    Ok(Calc::given("hot_water", heat, "GJ", "the diagram for June, by the month's days of supply"))
}

/// Of the same days of one month, in some year.
fn degree_days(name: &str, pieces: &[Piece<'_>], year: i32) -> Outcome<Calc> {
    let month = Month::new(year, pieces[0].month().number());
    let mut sum = Exact::ZERO;
    for piece in pieces {
        let days: Vec<DayShare> =
            moved_to(month, piece.days).iter().map(|date| DayShare { date, share: Exact::ONE }).collect();
        let climate = piece.scope.climate(&days, Over::HeatingDays)?;
        sum = sum + (piece.scope.get(BASE_TEMP)?.value() - &climate.mean_c) * climate.days;
    }
    Ok(Calc::given(format!("{name}_{}", month.number()), sum, "K·d", format!("the degree-days in {month}")))
}

/// Days that reach the end of their month reach the end of the other too, though one of the two is a leap February.
fn moved_to(month: Month, days: Days) -> Days {
    let own = days.from.month().days();
    let other = month.days();
    let from = (other.from + (days.from - own.from)).min(other.to);
    let to = if days.to == own.to { other.to } else { (other.from + (days.to - own.from)).min(other.to) };
    Days::new(from, to)
}

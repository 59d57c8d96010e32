//! The consumption diagram: the GJ agreed for each month.

use super::billed;
use crate::calc::Calc;
use crate::missing::Outcome;
use crate::scope::{Scope, Stretch};
use meterflow_model::contract::Diagram;
use meterflow_model::quantity::{Gigajoules, Measure};
use meterflow_model::{Days, Exact, Month};

/// Twelve figures from January, or none.
pub struct MonthlyGj(Vec<Exact>);

impl MonthlyGj {
    fn new(months: &[Gigajoules]) -> Self {
        Self(months.iter().map(|month| month.exact()).collect())
    }

    /// A diagram with no figures has 0 for every month.
    pub fn of(&self, month: Month) -> Exact {
        self.0.get(month.number() as usize - 1).cloned().unwrap_or(Exact::ZERO)
    }

    /// The figure for some days of one month, which is their share of the month's.
    pub fn of_days(&self, days: Days) -> Exact {
        let month = days.from.month();
        self.of(month) * Exact::ratio(days.count(), month.days().count())
    }

    /// A month's figure as an input of a formula.
    pub fn input(&self, name: impl Into<String>, month: Month) -> Calc {
        Calc::given(name.into(), self.of(month), "GJ", format!("the diagram for {month}"))
    }
}

/// A fixed-term diagram for year n is the consumption of year n − 2. One returned blank is agreed as proposed.
pub fn agreed(stretch: &Stretch<'_>) -> Outcome<MonthlyGj> {
    let diagram = stretch.need("diagram", stretch.contract.diagram.as_ref())?;
    if diagram.fixed_term == Some(true)
        && let Some(consumed) = billed::in_year(stretch, stretch.month.year() - 2)?
    {
        return Ok(MonthlyGj(consumed));
    }
    Ok(MonthlyGj::new(stretch.need("diagram.agreed_gj", figures(diagram))?))
}

fn figures(diagram: &Diagram) -> Option<&Vec<Gigajoules>> {
    [&diagram.agreed_gj, &diagram.proposed_gj].into_iter().flatten().find(|months| !months.is_empty())
}

pub fn are_alike(one: Option<&Diagram>, other: Option<&Diagram>) -> bool {
    let is_fixed_term = |diagram: &Diagram| diagram.fixed_term == Some(true);
    one.and_then(figures) == other.and_then(figures) && one.map(is_fixed_term) == other.map(is_fixed_term)
}

/// What the supplier proposed, if it did.
pub fn proposed(diagram: &Diagram) -> Option<MonthlyGj> {
    diagram.proposed_gj.as_deref().filter(|months| !months.is_empty()).map(MonthlyGj::new)
}

pub fn total(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let total: Exact = agreed(stretch)?.0.into_iter().sum();
    Ok(Calc::given("diagram_gj", total, "GJ", "the diagram's total for the year"))
}

pub const BY_DAYS: &str = "A part of a month has its days' share of the diagram's figure for that month.";

/// The days that one stretch has in one calendar month, and what its diagram agrees for them.
pub struct Piece<'a> {
    pub scope: Scope<'a>,
    pub days: Days,
    pub agreed_gj: Exact,
}

impl Piece<'_> {
    pub fn month(&self) -> Month {
        self.days.from.month()
    }
}

pub fn pieces<'a>(stretches: &[Scope<'a>]) -> Outcome<Vec<Piece<'a>>> {
    let mut pieces = Vec::new();
    for &scope in stretches {
        let diagram = agreed(&scope)?;
        for days in scope.days.cut_at(scope.days.months().map(Month::first_day)) {
            pieces.push(Piece { scope, days, agreed_gj: diagram.of_days(days) });
        }
    }
    Ok(pieces)
}

/// What is agreed for some pieces of one month, as an input of a formula.
pub fn agreed_for(pieces: &[Piece<'_>]) -> Calc {
    let Some(first) = pieces.first() else { return 0.into() };
    let month = first.month();
    let days = pieces.iter().fold(first.days, |days, piece| days.hull(piece.days));
    let about = if days == month.days() {
        format!("the diagram for {month}")
    } else {
        format!("the diagram's share for {days}")
    };
    let heat: Exact = pieces.iter().map(|piece| piece.agreed_gj.clone()).sum();
    Calc::given(format!("agreed_{}", month.number()), heat, "GJ", about).decided_if(days != month.days(), BY_DAYS)
}

//! The consumption diagram: the GJ agreed for each month.

use super::billed;
use crate::calc::Calc;
use crate::missing::Outcome;
use crate::scope::Stretch;
use meterflow_model::contract::Diagram;
use meterflow_model::quantity::{Gigajoules, Measure};
use meterflow_model::{Exact, Month};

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

    pub fn of_months(&self, months: &[Month]) -> Exact {
        months.iter().map(|month| self.of(*month)).sum()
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
    let given = [&diagram.agreed_gj, &diagram.proposed_gj].into_iter().flatten().find(|months| !months.is_empty());
    Ok(MonthlyGj::new(stretch.need("diagram.agreed_gj", given)?))
}

/// What the supplier proposed.
pub fn proposed(diagram: &Diagram) -> MonthlyGj {
    MonthlyGj::new(diagram.proposed_gj.as_deref().unwrap_or_default())
}

pub fn total(stretch: &Stretch<'_>) -> Outcome<Calc> {
    let total: Exact = agreed(stretch)?.0.into_iter().sum();
    Ok(Calc::given("diagram_gj", total, "GJ", "the diagram's total for the year"))
}

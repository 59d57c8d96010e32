//! The consumption diagram: the GJ agreed for each month.

use crate::rules::prelude::*;

/// A fixed-term diagram for year n is the consumption of year n − 2. One returned blank is agreed as proposed.
pub fn agreed(stretch: &Stretch<'_>) -> Outcome<Vec<Exact>> {
    let diagram = stretch.need("diagram", stretch.contract.diagram.as_ref())?;
    if diagram.fixed_term == Some(true)
        && let Some(consumed) = consumption(stretch, stretch.month.year() - 2)?
    {
        return Ok(consumed);
    }
    let given = [&diagram.agreed_gj, &diagram.proposed_gj].into_iter().flatten().find(|months| !months.is_empty());
    Ok(stretch.need("diagram.agreed_gj", given)?.iter().map(|month| month.exact()).collect())
}

pub fn total(stretch: &Stretch<'_>) -> Outcome<Calc> {
    Ok(Calc::given("diagram_gj", agreed(stretch)?.into_iter().sum::<Exact>(), "GJ", "the diagram's total for the year"))
}

/// The GJ billed at the point in a month, if contracts covered all of it.
pub fn billed_in(stretch: &Stretch<'_>, month: Month) -> Outcome<Option<Exact>> {
    let stretches =
        stretch.site.stretches(month).into_iter().collect::<Result<Vec<_>, _>>().map_err(|(_, missing)| missing)?;
    let covered: i64 = stretches.iter().map(|part| part.days.count()).sum();
    if !stretches
        .first()
        .is_some_and(|first| covered >= first.month_days.count() && stretch.site.is_closed(first.month_days.to))
    {
        return Ok(None);
    }
    stretches.iter().map(Stretch::billed).sum::<Outcome<Exact>>().map(Some)
}

/// Each month's billed GJ, if contracts covered the whole year.
pub fn consumption(stretch: &Stretch<'_>, year: i32) -> Outcome<Option<Vec<Exact>>> {
    Days::year(year)
        .months()
        .map(|month| billed_in(stretch, month).transpose())
        .collect::<Option<Outcome<_>>>()
        .transpose()
}

/// A month's figure; 0 where there is none.
pub fn of(figures: &[Exact], month: Month) -> Exact {
    figures.get(month.number() as usize - 1).cloned().unwrap_or(Exact::ZERO)
}

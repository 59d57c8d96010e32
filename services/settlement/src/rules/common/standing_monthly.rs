//! A standing charge that is due whole for every month that a contract touches.

use crate::rules::prelude::*;
pub(crate) use crate::rules::{diagram, standing};

pub const FIRST_DAY: &str =
    "A month that is cut is paid once, at the price and the capacity of its first day of supply.";

pub use crate::rules::charges::standing_whole_months::RULE;

pub use crate::rules::charges::left_without_notice::RULE as LEFT_WITHOUT_NOTICE;

pub fn monthly(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    let is_first =
        scope.site.stretches(scope.month).into_iter().flatten().all(|other| other.days.from >= scope.days.from);
    let on_capacity = scope.contract.standing == Some(Standing::Capacity);
    if !is_first || (on_capacity && is_interrupted(scope)) {
        return Ok(None);
    }
    let Some((size, price)) = standing::yearly(scope)? else { return Ok(None) };
    let (size, price, amount) = if on_capacity {
        let price = scope.with_price_factor(price, "capacity_price");
        (size.clone(), price.clone(), size * price / 12)
    } else {
        let agreed = Calc::given(
            "agreed",
            diagram::of(&diagram::agreed(scope)?, scope.month),
            "GJ",
            format!("the diagram for {}", scope.month),
        );
        (agreed.clone(), price.clone(), agreed * price)
    };
    Ok(Some(
        scope
            .line(amount.decided_if(scope.days.to != scope.month_days.to, FIRST_DAY))
            .of(&size)
            .at(&price)
            .shared_by(Basis::Heating),
    ))
}

pub fn is_interrupted(scope: &Scope<'_>) -> bool {
    of_type!(scope.site.facts, SupplyFault).any(|fault| {
        let (began, resumed) =
            (scope.site.calendar.date(fault.from), fault.to.map_or(Date::MAX, |to| scope.site.calendar.date(to)));
        resumed > began.plus_months(1) && began.month() < scope.month && scope.month <= resumed.month()
    })
}

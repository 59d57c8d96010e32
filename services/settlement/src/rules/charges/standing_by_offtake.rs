//! PT C II.12 A: the year's capacity charge, spread over the months in which heat is taken. The diagram says which
//! those will be. When the year closes, or the month in which the customer leaves, each is revised to those that were.
//!
//! 400 kW at 1,029.70, with eight months planned: 400 × 1,029.70 / 8 = 51,485.00. If heat was taken in nine, each
//! becomes 45,764.44.
//!
//! What else moves it:
//! - A contract for part of the year pays its months / 12 of the year's amount. A part month goes by days.
//! - A customer who took over with the same figures has one more line in their last month. It brings the point's total
//!   to what one customer would have paid.
//! - Substitute heat counts as heat taken. The price is that of the capacity's band.
//! - The quantity rate (C II.12 B) is paid in equal parts over the `heating_months` (`common::standing`).
//! - Payers share it as they share heating.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput};
use crate::missing::Outcome;
use crate::rules::common::{diagram, prices, standing};
use crate::scope::{BY_DAYS, Billing, Contributions, CustomerYear, Definition, Scope, Tenancy, YearOf};
use crate::terms::Rule;
use meterflow_model::{Exact, Month};

const PART_YEAR: &str = "A contract that covers part of a year pays the year's amount × its months / 12.";

const HAND_OVER: &str = "A hand-over with the same figures leaves the point's standing charge as it is. The leaver pays by their own months, \
                         and whoever takes over settles the difference.";

const RULE: Rule = Rule {
    name: "standing_by_offtake",
    codes: &["standing"],
    formula: "on the capacity rate, in each month with any heat: `capacity_kw` × `capacity_kw_year` × the contract's months / 12 / the months with heat, \
              as the diagram plans them until the customer's year is over, and then as they were. On the quantity rate, as `standing_seasonal`",
    constants: &[standing::HEATING_MONTHS.spec],
    prices: &[prices::CAPACITY_KW, prices::QUANTITY_GJ],
    cases: &[standing::ON_QUANTITY],
    decisions: &[PART_YEAR, HAND_OVER, BY_DAYS],
    lacks: standing::lacks,
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { planned_standing: Some(as_planned), ..Contributions::NONE },
};

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    if standing::is_on_capacity(scope.contract) {
        output.add_or_hold(as_taken(scope));
    } else {
        output.add_or_hold(standing::equal_part(scope));
    }
    // Most points have one contract, and need not look for a hand-over.
    if scope.site.contracts.len() > 1 {
        output.add_or_hold(difference_of_hand_over(scope));
    }
    Ok(())
}

fn year_of<'a>(scope: &Scope<'a>) -> CustomerYear<'a> {
    scope.customer_year(scope.month.year(), YearOf::BillingMonths)
}

fn as_taken(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if !has_heat(&scope.customer_month(scope.month))? {
        return Ok(None);
    }
    let year = year_of(scope);
    year.require_whole()?;
    let supply = Supply::of_customer(&year);
    let paying_months =
        if year.is_over() { supply.count_months_with_heat()? } else { count_planned(&supply.planned_months(scope)?) };
    supply.instalment(scope, paying_months)
}

/// What the month would pay if the year went as the diagram says.
fn as_planned(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    if !standing::is_on_capacity(scope.contract) {
        return standing::equal_part(scope);
    }
    let supply = Supply::of_customer(&year_of(scope));
    let planned = supply.planned_months(scope)?;
    if !planned.contains(&scope.month) {
        return Ok(None);
    }
    supply.instalment(scope, count_planned(&planned))
}

/// The stretches over which one year's amount is spread, oldest first.
struct Supply<'a>(Vec<Scope<'a>>);

impl<'a> Supply<'a> {
    fn of_customer(year: &CustomerYear<'a>) -> Self {
        Self(year.stretches().copied().collect())
    }

    /// As if they were one customer's.
    fn of_all(tenancies: &[Tenancy<'a>]) -> Self {
        Self(tenancies.iter().flat_map(|tenancy| tenancy.stretches.iter().copied()).collect())
    }

    fn by_month(&self) -> impl Iterator<Item = &[Scope<'a>]> {
        self.0.chunk_by(|one, next| one.month == next.month)
    }

    fn months(&self) -> Vec<Month> {
        self.by_month().map(|stretches| stretches[0].month).collect()
    }

    fn instalment(&self, scope: &Scope<'_>, paying_months: Calc) -> Outcome<Option<Line>> {
        let count = self.by_month().count() as i64;
        let contracted_months = Calc::given("M", count, "months", "of this year that the contract touches")
            .decided_if(count < 12, PART_YEAR);
        let Some(yearly) = standing::yearly(scope)? else { return Ok(None) };
        let monthly = yearly.amount() * contracted_months / 12 / paying_months;
        Ok(Some(yearly.line(scope, scope.by_days(monthly))))
    }

    /// Those for which a stretch's own diagram has heat, or all if it has none. A later diagram has no say.
    fn planned_months(&self, scope: &Scope<'_>) -> Outcome<Vec<Month>> {
        let contracted = self.months();
        if scope.contract.diagram.is_none() {
            return Ok(contracted);
        }
        let agreed = diagram::agreed(scope)?;
        let with_heat: Vec<Month> =
            contracted.iter().copied().filter(|month| agreed.of(*month).is_positive()).collect();
        Ok(if with_heat.is_empty() { contracted } else { with_heat })
    }

    fn months_with_heat(&self) -> Outcome<Vec<&[Scope<'a>]>> {
        let mut months = Vec::new();
        for stretches in self.by_month() {
            if has_heat(stretches)? {
                months.push(stretches);
            }
        }
        Ok(months)
    }

    fn count_months_with_heat(&self) -> Outcome<Calc> {
        let count = self.months_with_heat()?.len() as i64;
        Ok(Calc::given("months_with_heat", count, "months", "in which heat was billed"))
    }

    /// What the capacity rate comes to once all the months are closed, before rounding.
    fn total(&self) -> Outcome<Exact> {
        let paying_months = self.count_months_with_heat()?;
        let mut total = Exact::ZERO;
        for stretch in self.months_with_heat()?.into_iter().flatten() {
            if standing::is_on_capacity(stretch.contract)
                && let Some(line) = self.instalment(stretch, paying_months.clone())?
            {
                total = &total + line.calc.value();
            }
        }
        Ok(total)
    }
}

fn count_planned(months: &[Month]) -> Calc {
    Calc::given("planned_months", months.len() as i64, "months", "in which heat is planned")
}

/// These are the stretches of one month.
fn has_heat(stretches: &[Scope<'_>]) -> Outcome<bool> {
    // Measured heat is looked for first, so that a substitute that is held matters only where nothing was measured.
    for stretch in stretches {
        for channel in stretch.billing_channels() {
            if stretch.measured_heat(channel, stretch.days).is_ok_and(|heat| heat.is_positive()) {
                return Ok(true);
            }
        }
    }
    for stretch in stretches {
        for channel in stretch.billing_channels() {
            if stretch.delivered_heat(channel)?.is_positive() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Each customer has months and a divisor of their own, so two do not by themselves pay what one would.
fn difference_of_hand_over(scope: &Scope<'_>) -> Outcome<Option<Line>> {
    let year = year_of(scope);
    let Some(at) = year.tenancies.iter().position(|tenancy| tenancy.last().days == scope.days) else { return Ok(None) };
    let all = year.handed_down_to(at, standing::are_alike);
    let [leavers @ .., own] = all else { return Ok(None) };
    let mut stretches = all.iter().flat_map(|tenancy| &tenancy.stretches);
    if !stretches.any(|stretch| standing::is_on_capacity(stretch.contract)) {
        return Ok(None);
    }
    year.require_all_before(own)?;
    if leavers.is_empty() {
        return Ok(None);
    }
    scope.require_currency_of(leavers[0].first())?;
    // A leaver who took over has had this line too.
    let of_leavers = if let [only] = leavers { billed_to(only)? } else { Supply::of_all(leavers).total()? };
    let input = |name: &'static str, amount: Exact, about: &'static str| {
        Calc::given(name, amount, scope.currency().to_owned(), about)
    };
    let difference = input("as_one", Supply::of_all(all).total()?, "the year's capacity charge for one customer")
        - input("of_leavers", of_leavers, "what those who left pay of it")
        - input("of_own_months", billed_to(own)?, "what this customer's months come to");
    Ok(Some(scope.line(difference.decided(HAND_OVER)).with_id_part("hand_over")))
}

/// The instalments on the capacity rate, before rounding.
fn billed_to(tenancy: &Tenancy<'_>) -> Outcome<Exact> {
    let mut total = Exact::ZERO;
    for stretch in tenancy.stretches.iter().filter(|stretch| standing::is_on_capacity(stretch.contract)) {
        if let Some(line) = as_taken(stretch)? {
            total = &total + line.calc.value();
        }
    }
    Ok(total)
}

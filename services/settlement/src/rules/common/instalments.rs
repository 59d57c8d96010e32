//! Charges for ordered capacity in MW, in monthly instalments. In a group substation, each payer pays for its own.

use crate::rules::prelude::*;
pub(crate) use crate::scope::BY_DAYS;
pub(crate) use crate::shares::load;

/// A rate's name without its `_year` or `_month`, and whether every tariff must have it.
pub type Rate = (&'static str, bool);
pub const CAPACITY: Rate = ("capacity_mw", true);
pub const TRANSMISSION: Rate = ("transmission_mw", false);
pub const SERVICE: Rate = ("service_mw", false);

pub use crate::rules::charges::capacity_instalment::RULE as STANDING;

pub use crate::rules::charges::transmission_fixed::RULE as TRANSMISSION_FIXED;

pub use crate::rules::charges::customer_service::RULE as CUSTOMER_SERVICE;

pub use crate::rules::charges::capacity_term::RULE as CAPACITY_TERM;

/// One who pays, with its ordered capacity.
pub struct Party<'a> {
    pub customer: &'a str,
    pub megawatts: Calc,
}

pub fn parties<'a>(stretch: &Stretch<'a>) -> Outcome<Vec<Party<'a>>> {
    let party = |customer: &'a str, kilowatts: Calc| Party {
        customer,
        megawatts: (kilowatts / 1000).named("N", "MW", "the ordered capacity"),
    };
    match &stretch.contract.customer {
        Some(customer) => Ok(vec![party(customer, stretch.capacity()?)]),
        None => stretch
            .contract
            .payers()
            .iter()
            .map(|payer| Ok(party(&payer.customer, load(stretch, payer, "capacity_kw", payer.capacity_kw)?)))
            .collect(),
    }
}

/// What a megawatt costs a month, over those of the rates that the tariff has.
pub fn monthly_rates(stretch: &Stretch<'_>, rates: &[Rate]) -> Outcome<Calc> {
    let mut terms = Vec::new();
    for (name, required) in rates {
        let (monthly, yearly) = (format!("{name}_month"), format!("{name}_year"));
        if stretch.has_price(&yearly)? || (*required && !stretch.has_price(&monthly)?) {
            terms.push(stretch.price(&yearly, "MW·year")? / 12);
        } else if stretch.has_price(&monthly)? {
            terms.push(stretch.price(&monthly, "MW·month")?);
        }
    }
    Ok(Calc::sum(terms))
}

pub fn bill(scope: &Scope<'_>, sheet: &mut Sheet, rate: Rate) -> Outcome<()> {
    if scope.contract.measured_on == Some(MeasuredOn::Nothing) {
        return Ok(());
    }
    let rate = monthly_rates(scope, &[rate])?;
    sheet.add(parties(scope)?.iter().map(|party| {
        scope.line(scope.by_days(&party.megawatts * &rate)).of(&party.megawatts).at(&rate).to(party.customer)
    }))
}

pub fn capacity_term(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    if let Some(since) = scope.changed_within("capacity_holds_months", ordered, false) {
        sheet.notices.push(scope.notice(
            "capacity_changed_early",
            scope.days.from,
            format!("The ordered capacity changes, though it was set only on {since}"),
        ));
    }
    Ok(())
}

pub fn ordered(contract: &Contract) -> Vec<Option<meterflow_model::quantity::Kilowatts>> {
    contract.payers().iter().map(|payer| payer.capacity_kw).chain([contract.capacity_kw]).collect()
}

impl Scope<'_> {
    /// If this stretch starts a contract that changes a setting too soon, the day since which the old one held.
    /// With `after_a_change`, the customer's first setting does not count.
    pub fn changed_within<T: PartialEq>(
        &self,
        months: &'static str,
        setting: fn(&Contract) -> T,
        after_a_change: bool,
    ) -> Option<Date> {
        let theirs =
            |other: &&Contract| other.from < self.contract.from && other.customers().eq(self.contract.customers());
        let earlier: Vec<&Contract> =
            self.site.contracts.iter().rev().map(|(contract, _)| *contract).filter(theirs).collect();
        let old = Some(setting(earlier.first()?))
            .filter(|old| *old != setting(self.contract) && self.days.from == self.contract.from)?;
        let held = earlier.iter().take_while(|contract| setting(contract) == old).count();
        let since = earlier[held - 1].from;
        let months = self.constant(months).value().scaled(0)?.clamp(0, 1200) as i32;
        (self.contract.from < since.plus_months(months) && (!after_a_change || held < earlier.len())).then_some(since)
    }
}

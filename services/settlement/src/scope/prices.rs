//! The prices of a stretch's tariff, as the rules of its terms adjust them.

use super::interface::Stretch;
use crate::calc::Calc;
use crate::missing::{Missing, Outcome};
use meterflow_model::quantity::Measure;
use meterflow_model::reference_facts::Tariff;

/// The tariff's name for the price of a GJ.
pub(crate) const ENERGY_PRICE: &str = "energy_gj";

impl<'a> Stretch<'a> {
    pub fn tariff(&self) -> Outcome<&'a Tariff> {
        self.tariff
            .ok_or_else(|| Missing(format!("the tariff `{}` for {}", self.contract.tariff, self.day_of_prices())))
    }

    pub fn currency(&self) -> &'a str {
        self.tariff.map_or(&self.terms.currency, |tariff| &tariff.currency)
    }

    pub fn has_price(&self, name: &str) -> Outcome<bool> {
        Ok(self.tariff()?.prices.contains_key(name))
    }

    /// A price, in the tariff's currency `per` something. With an empty `per` it is a bare coefficient.
    pub fn price(&self, name: &str, per: &str) -> Outcome<Calc> {
        self.adjusted_price(name, per, None)
    }

    /// The first of two prices that the tariff has.
    pub fn price_or(&self, name: &str, otherwise: &str, per: &str) -> Outcome<Calc> {
        let name = if self.has_price(name)? { name } else { otherwise };
        self.price(name, per)
    }

    /// A price that may have bands, for a customer of this size.
    pub fn banded_price(&self, name: &str, per: &str, size: &Calc) -> Outcome<Calc> {
        self.adjusted_price(name, per, Some(size))
    }

    /// The price of a GJ, with the contract's factor.
    pub fn energy_price(&self) -> Outcome<Calc> {
        Ok(self.with_price_factor(self.price(ENERGY_PRICE, "GJ")?, "energy_price"))
    }

    /// A price with the contract's factor for supply at other parameters. The product is shown as `name`.
    pub fn with_price_factor(&self, price: Calc, name: &'static str) -> Calc {
        match self.agreed_if_any("energy_price_factor", self.contract.energy_price_factor) {
            Some(factor) => (&price * factor).named(name, price.unit().to_owned(), "with the contract's factor"),
            None => price,
        }
    }

    fn adjusted_price(&self, name: &str, per: &str, size: Option<&Calc>) -> Outcome<Calc> {
        debug_assert!(
            self.terms.prices().any(|spec| spec.names().any(|listed| listed == name)),
            "a rule of `{}` reads `{name}`, and must list it among its prices",
            self.terms.id,
        );
        let tariff = self.tariff()?;
        let mut price = list_price(tariff, name, per, size)?;
        for (scope, adjust) in self.contributions(|rule| rule.price_adjustment) {
            price = adjust(&scope, tariff, name, price);
        }
        Ok(price)
    }
}

fn list_price(tariff: &Tariff, name: &str, per: &str, size: Option<&Calc>) -> Outcome<Calc> {
    let source = format!("tariff {} from {}", tariff.id, tariff.from);
    let bands = tariff.prices.get(name).ok_or_else(|| Missing(format!("the price `{name}` in {source}")))?;
    let band = match size {
        Some(size) => bands.band(size.value()),
        None => bands.flat(),
    };
    let band = band.ok_or_else(|| Missing(format!("a band of `{name}` in {source} that applies")))?;
    let about = match size {
        Some(size) if bands.flat().is_none() => {
            format!("{source}, the band for {} {}", size.value().shown(), size.unit())
        }
        _ => source,
    };
    let unit = if per.is_empty() { String::new() } else { format!("{}/{per}", tariff.currency) };
    let price = Calc::given(name.to_owned(), band.price.exact(), unit, about);

    let passed_on_from = tariff.price_owners.as_ref().and_then(|owners| owners.get(name));
    Ok(match passed_on_from.or(tariff.owner.as_ref()) {
        Some(owner) => price.noted(format!("`{name}` comes from the tariff of {owner}.")),
        None => price,
    })
}

//! A price as a rule declares it, so that a tariff can be checked before anything is settled.

use meterflow_model::contract::Contract;

/// A price that a rule may read from a tariff.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct PriceSpec {
    pub name: &'static str,
    /// Another price that serves where the tariff lacks this one.
    pub alternative: Option<&'static str>,
    /// Whether the rule can choose among bands. Otherwise the price must be one number.
    pub may_have_bands: bool,
    /// Whether a contract needs the price whatever its meters show and whatever else happens.
    pub is_needed_by: fn(&Contract) -> bool,
}

impl PriceSpec {
    /// One that a tariff may leave out, or that only some events call for.
    pub(crate) const fn optional(name: &'static str) -> Self {
        Self::needed(name, |_| false)
    }

    pub(crate) const fn needed(name: &'static str, is_needed_by: fn(&Contract) -> bool) -> Self {
        Self { name, alternative: None, may_have_bands: false, is_needed_by }
    }

    pub(crate) const fn in_bands(self) -> Self {
        Self { may_have_bands: true, ..self }
    }

    pub(crate) const fn or(self, alternative: &'static str) -> Self {
        Self { alternative: Some(alternative), ..self }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.alternative)
    }
}

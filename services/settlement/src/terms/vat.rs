//! The VAT that terms put on a rule's lines.

use meterflow_model::contract::ConstantValue;
use meterflow_model::events::LineKind;
use meterflow_model::quantity::Measure;
use meterflow_model::{Exact, Fixed};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Vat {
    /// The tariff's `vat_percent`.
    OfTariff,
    None,
    Percent(Fixed),
}

impl Vat {
    /// Where the terms are silent. A fine is not a supply, and so bears none.
    pub(crate) fn usual_for(kind: LineKind) -> Self {
        if kind == LineKind::Penalty { Self::None } else { Self::OfTariff }
    }

    pub(crate) fn read(value: &ConstantValue) -> Result<Self, String> {
        match value {
            ConstantValue::Word(word) if word == "tariff" => Ok(Self::OfTariff),
            ConstantValue::Word(word) if word == "none" => Ok(Self::None),
            ConstantValue::Number(percent) if (Exact::ZERO..=100.into()).contains(&percent.exact()) => {
                Ok(Self::Percent(percent.fixed()))
            }
            _ => Err("must be \"tariff\", \"none\" or a percentage from 0 to 100, or a table of those by code".into()),
        }
    }
}

impl fmt::Display for Vat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OfTariff => write!(f, "tariff"),
            Self::None => write!(f, "none"),
            Self::Percent(percent) => write!(f, "{percent}"),
        }
    }
}

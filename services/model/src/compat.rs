//! Paths and names that a release made public, kept so that programs written against it still compile.

use crate::facts::constant::ConstantValue;
use crate::facts::contract::Contract;
use crate::numbers::fixed::Fixed;
use crate::published::signal::Signal;

pub mod contract {
    pub use crate::facts::constant::ConstantValue as Constant;
    pub use crate::facts::contract_choices::{
        AdvanceSchedule as Advance, GasMetering as Metering, GasNetwork as Network, GasPricing as Pricing,
        GasRole as Role, HeatUse as Use, StandingBasis as Standing,
    };
}

pub mod events {
    pub use crate::published::billing::LineKind as Kind;
    pub use crate::text::id::id_segment as segment;
}

pub mod fact {
    pub use crate::facts::key::FactKey as Key;
}

pub mod reading {
    pub use crate::readings::spelling::{ReadingStatus as Status, parse_bool as truth};
}

impl Contract {
    #[doc(hidden)]
    pub fn own(&self, name: &str) -> Option<ConstantValue> {
        self.own_constant(name)
    }
}

impl Signal {
    #[doc(hidden)]
    pub fn on(self, channel: &str) -> Self {
        self.with_channel(channel)
    }

    #[doc(hidden)]
    pub fn coded(self, code: impl Into<String>) -> Self {
        self.with_code(code)
    }

    #[doc(hidden)]
    pub fn measuring(self, value: Fixed, limit: Fixed, unit: &str) -> Self {
        self.with_value(value, limit, unit)
    }
}

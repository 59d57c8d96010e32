//! The orders in which a date's day, month and year are written.

use meterflow_model::words;

words! { DateOrder { Dmy = "dmy", Mdy = "mdy", Ymd = "ymd" } }

/// A set of orders, with a bit for each.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DateOrders(u8);

impl DateOrders {
    pub const NONE: Self = Self(0);
    pub const YEAR_LAST: Self = Self::only(DateOrder::Dmy).with(DateOrder::Mdy);
    pub const ANY: Self = Self::YEAR_LAST.with(DateOrder::Ymd);

    pub const fn only(order: DateOrder) -> Self {
        Self(1 << order as u8)
    }

    const fn with(self, order: DateOrder) -> Self {
        Self(self.0 | Self::only(order).0)
    }

    pub fn matching(is_member: impl Fn(DateOrder) -> bool) -> Self {
        DateOrder::ALL.iter().copied().filter(|order| is_member(*order)).fold(Self::NONE, Self::with)
    }

    pub fn contains(self, order: DateOrder) -> bool {
        self.0 & Self::only(order).0 != 0
    }

    pub fn has_several(self) -> bool {
        self.0.count_ones() > 1
    }
}

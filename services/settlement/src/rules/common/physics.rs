//! Figures of physics, as formulas show them.

use crate::calc::Calc;
use crate::terms::{Constant, Number};

pub const WATER_HEAT: Constant<Number> =
    Constant::positive("water_gj_t_k", "GJ/t·K", ..=1, "the specific heat of water");

pub const KW_PER_MW: i64 = 1000;

pub fn gj_per_mwh() -> Calc {
    Calc::literal(36, 10)
}

pub fn gj_per_kwh() -> Calc {
    Calc::literal(36, 10_000)
}

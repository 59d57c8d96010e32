//! Overruns.

pub(crate) mod diagram_excess;
pub(crate) mod diagram_review;
pub(crate) mod overrun_annual;
pub(crate) mod overrun_mean_power;
pub(crate) mod overrun_monthly;
pub(crate) mod overrun_running;

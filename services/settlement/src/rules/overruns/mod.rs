//! What a customer pays for taking more than was agreed.

pub mod diagram_excess;
pub mod diagram_review;
pub mod overrun_annual;
pub mod overrun_mean_power;
pub mod overrun_monthly;
pub mod overrun_running;

//! What a channel measured in a day or a month.

use crate::numbers::fixed::Fixed;
use crate::time::Time;
use serde::{Deserialize, Serialize};

words! { Grain { Day = "day", Month = "month" } }

// Avro writes the position, as that of the symbol in measurement.avsc.
assert_stored_order!(Grain: Day = 0, Month = 1);

/// A channel's day or month, as in measurement.avsc. A later one for the same period replaces it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Measurement {
    pub point: String,
    pub channel: String,
    pub grain: Grain,
    pub period: String,
    pub from: Time,
    pub to: Time,
    pub energy_gj: Option<Fixed>,
    pub volume_m3: Option<Fixed>,
    pub return_volume_m3: Option<Fixed>,
    pub makeup_volume_m3: Option<Fixed>,
    pub loss_m3: Option<Fixed>,
    pub loss_percent: Option<Fixed>,
    pub quarter_max_kw: Option<Fixed>,
    /// The end of the highest quarter-hour that is evidence.
    pub quarter_max_time: Option<Time>,
    /// The measured share of the time, from 0 to 1.
    pub coverage: Fixed,
    pub interpolated: Fixed,
    pub readings: i32,
    pub ignored_readings: i32,
    pub gaps: i32,
}

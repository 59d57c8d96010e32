//! A month's load curve and its gaps, as the API shows them.

use meterflow_model::{Fixed, Time};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa::openapi::{ObjectBuilder, Type};

#[derive(Serialize, ToSchema)]
pub struct Curve {
    from: Time,
    to: Time,
    // These two hold thousands of items, so an item is an array and not an object.
    /// The start and the mean kW, as read, of each quarter-hour that is evidence.
    quarters: Vec<(Time, Fixed)>,
    /// The start, end and mean kW of each longer span.
    spans: Vec<(Time, Time, Fixed)>,
    agreed: Vec<Agreed>,
    gaps: Vec<Stretch>,
    rejected: Vec<Stretch>,
    /// Readings that count, but are worth a look.
    flagged: Vec<Stretch>,
    /// The quarter-hours that are in doubt or struck. A sealed month has at most one for each day.
    doubts: Vec<JudgedWindow>,
    /// Each day's highest quarter-hour that is evidence.
    peaks: Vec<JudgedWindow>,
    /// Each day that short enough spans cover, for gas and for terms that read a day's mean.
    days: Vec<JudgedWindow>,
    /// The readings are dropped and the month keeps its summary, so there are no quarters or spans.
    sealed: bool,
}

impl From<meterflow_engine::Curve> for Curve {
    fn from(curve: meterflow_engine::Curve) -> Self {
        Self {
            from: curve.from,
            to: curve.to,
            quarters: curve.quarters,
            spans: curve.spans,
            agreed: convert_each(curve.agreed),
            gaps: convert_each(curve.gaps),
            rejected: convert_each(curve.rejected),
            flagged: convert_each(curve.flagged),
            doubts: convert_each(curve.doubts),
            peaks: convert_each(curve.peaks),
            days: convert_each(curve.days),
            sealed: curve.sealed,
        }
    }
}

fn convert_each<T, U: From<T>>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(U::from).collect()
}

/// A contract's limits, for its part of the month.
#[derive(Serialize, ToSchema)]
struct Agreed {
    from: Time,
    to: Time,
    capacity_kw: Option<Fixed>,
    /// Of gas, a day.
    capacity_m3: Option<Fixed>,
    loss_tolerance_percent: Option<Fixed>,
}

impl From<meterflow_engine::Agreed> for Agreed {
    fn from(agreed: meterflow_engine::Agreed) -> Self {
        Self {
            from: agreed.from,
            to: agreed.to,
            capacity_kw: agreed.capacity_kw,
            capacity_m3: agreed.capacity_m3,
            loss_tolerance_percent: agreed.loss_tolerance_percent,
        }
    }
}

/// A gap, or a run of rejected or flagged readings from its first to its last.
#[derive(Serialize, ToSchema)]
pub struct Stretch {
    channel: String,
    from: Time,
    to: Time,
    /// `interpolated` for a silence that the register bridged. Any other gap is unmeasured. A flagged run has `tamper`,
    /// `standstill`, `surge` or `below_witness`. The other causes are `zero`, `off_track`, `frozen`, `sentinel`,
    /// `error_status`, `register_fell`, `register_leapt`, `meter_changed`, `meter_fault`, `no_reading`, `placeholder`,
    /// `other_scale`, `register_stalled`, `register_dead`, `second_meter` and `meters_disagree`.
    cause: &'static str,
    about: String,
}

impl From<meterflow_engine::Irregularity> for Stretch {
    fn from(stretch: meterflow_engine::Irregularity) -> Self {
        Self {
            channel: stretch.channel,
            from: stretch.from,
            to: stretch.to,
            cause: stretch.cause,
            about: stretch.about,
        }
    }
}

/// A quarter-hour or a day, and whether it is evidence of a peak.
#[derive(Serialize, ToSchema)]
struct JudgedWindow {
    from: Time,
    to: Time,
    /// The mean kW of a quarter-hour; the GJ, or the m³ of gas, of a day. One step of a coarse register is taken off.
    value: Fixed,
    is_evidence: bool,
    #[schema(schema_with = verdict_schema)]
    verdict: &'static str,
    /// The verdict as a sentence.
    about: String,
}

impl From<meterflow_engine::JudgedWindow> for JudgedWindow {
    fn from(window: meterflow_engine::JudgedWindow) -> Self {
        debug_assert!(VERDICTS.contains(&window.verdict), "the API does not describe `{}`", window.verdict);
        Self {
            from: window.from,
            to: window.to,
            value: window.value,
            is_evidence: window.is_evidence,
            verdict: window.verdict,
            about: window.about,
        }
    }
}

const VERDICTS: &[&str] = &[
    "own_maximum",
    "witnessed",
    "register_alone",
    "confirmed",
    "unrecorded",
    "struck",
    "after_standstill",
    "makes_up_shortfall",
    "uneven_by_habit",
    "backlog",
    "time_came_twice",
    "off_track",
    "implausible",
    "above_witness",
    "other_channel",
    "early_readings",
];

fn verdict_schema() -> ObjectBuilder {
    let description = "The first five are evidence. `unrecorded` is from a summary that was made without proof, and \
        `confirmed` and `struck` are from a `peak_protocol`. The rest are doubts.";
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(VERDICTS.to_vec())).description(Some(description))
}

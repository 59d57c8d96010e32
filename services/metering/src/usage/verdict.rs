//! What proof says of a window. Summaries store all of it by name.

use crate::math::RawAmount;
use meterflow_model::{Exact, words};
use serde::{Deserialize, Serialize};

words! {
    /// Something other than the register that shows what flowed. Of several that agree, a verdict names the first.
    Witness { Power = "power_kw", Flow = "flow", CheckMeter = "check_meter" }
}

const _: () = assert!(matches!(Witness::ALL, [Witness::Power, Witness::Flow, Witness::CheckMeter]));

impl Witness {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Power => "the meter's `power_kw`",
            Self::Flow => "the flow and its cooling",
            Self::CheckMeter => "the check meter",
        }
    }
}

words! {
    /// The ordinary fault that could explain a window.
    Doubt {
        AfterStandstill = "after_standstill",
        MakesUpShortfall = "makes_up_shortfall",
        UnevenByHabit = "uneven_by_habit",
        Backlog = "backlog",
        TimeCameTwice = "time_came_twice",
        OffTrack = "off_track",
        Implausible = "implausible",
        AboveWitness = "above_witness",
        OtherChannel = "other_channel",
        EarlyReadings = "early_readings",
    }
}

impl Doubt {
    pub fn describe(self) -> &'static str {
        match self {
            Self::AfterStandstill => "it holds the first rise after a standstill, which may have flowed earlier",
            Self::MakesUpShortfall => "it makes up for a shortfall nearby, so a value was not as old as its time says",
            Self::UnevenByHabit => "this register falls behind and catches up by habit",
            Self::Backlog => "its readings crowd in after a silence, like a backlog that was stamped on arrival",
            Self::TimeCameTwice => "a time in it came twice with different values, as when a clock is set back",
            Self::OffTrack => "the register was off its track in it, or just beside it",
            Self::Implausible => "it is above the plausible limit",
            Self::AboveWitness => "it is much more than a witness allows",
            Self::OtherChannel => "`main` alone proves it, and the other channel has no evidence",
            Self::EarlyReadings => "its readings came early with a whole interval's draw, as when a clock loses time",
        }
    }
}

/// What proves a window, or why it does not count.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The month was summarised by format 1, which asked for no proof.
    #[default]
    Unrecorded,
    /// The meter itself registered it, and no gateway can move that in time.
    OwnMaximum,
    /// The register shows it, and a witness agrees.
    Witnessed(Witness),
    /// The register shows it, with no trace of a fault.
    RegisterAlone,
    /// By a `peak_protocol`.
    Confirmed,
    /// By a `peak_protocol`.
    Struck,
    InDoubt(Doubt),
}

impl Verdict {
    /// Whether an overrun may be billed on the window.
    pub fn is_evidence(self) -> bool {
        !matches!(self, Self::Struck | Self::InDoubt(_))
    }

    pub fn doubt(self) -> Option<Doubt> {
        match self {
            Self::InDoubt(doubt) => Some(doubt),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unrecorded => "unrecorded",
            Self::OwnMaximum => "own_maximum",
            Self::Witnessed(_) => "witnessed",
            Self::RegisterAlone => "register_alone",
            Self::Confirmed => "confirmed",
            Self::Struck => "struck",
            Self::InDoubt(doubt) => doubt.name(),
        }
    }

    /// A sentence for an explanation.
    pub fn describe(self) -> String {
        match self {
            Self::Unrecorded => "Not examined: only the summary that an earlier version made is kept.".into(),
            Self::OwnMaximum => "Proven by the meter's own maximum.".into(),
            Self::Witnessed(witness) => format!("Proven by the register, with {} as a witness.", witness.describe()),
            Self::RegisterAlone => "Proven by the register alone: no ordinary fault explains it.".into(),
            Self::Confirmed => "Proven by a protocol that confirms it.".into(),
            Self::Struck => "Struck by a protocol.".into(),
            Self::InDoubt(doubt) => format!("In doubt: {}.", doubt.describe()),
        }
    }
}

/// A verdict, with what was taken off the window before it was judged.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Judgement {
    pub verdict: Verdict,
    /// The GJ or m³ that are taken off the window, where the register moves in coarse steps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step: Option<Exact>,
}

impl Judgement {
    /// A `step` of zero means that nothing was taken off.
    pub(crate) fn new(verdict: Verdict, step: RawAmount, raw_per_unit: RawAmount) -> Self {
        Self { verdict, step: if step > 0 { Some(Exact::ratio(step, raw_per_unit)) } else { None } }
    }
}

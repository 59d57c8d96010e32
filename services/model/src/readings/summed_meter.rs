//! The meter that an import of per-interval values makes, which is known by its name.

use crate::time::Time;

const SINCE: &str = " since ";
const REVISION: &str = ", revision ";

/// Named as in `sum since 2017-01-01T00:00:00Z, revision 2`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SummedMeter {
    /// When it stood at zero.
    pub since: Time,
    pub revision: i32,
}

impl SummedMeter {
    /// `serial` is that of the real meter, or empty.
    pub fn name(self, serial: &str) -> String {
        let serial = if serial.is_empty() { "sum" } else { serial };
        match self.revision {
            0 => format!("{serial}{SINCE}{}", self.since),
            revision => format!("{serial}{SINCE}{}{REVISION}{revision}", self.since),
        }
    }

    /// `None` for the serial of a real meter.
    pub fn named(name: &str) -> Option<Self> {
        let (_, rest) = name.rsplit_once(SINCE)?;
        let (since, revision) = rest.split_once(REVISION).unwrap_or((rest, "0"));
        Some(Self { since: since.parse().ok()?, revision: revision.parse().ok()? })
    }
}

#[test]
fn a_sum_is_known_by_its_name_and_a_real_meter_is_none() {
    for revision in [0, 2] {
        let meter = SummedMeter { since: Time(1_483_228_800_000), revision };
        assert_eq!(SummedMeter::named(&meter.name("7")), Some(meter));
    }
    assert_eq!(SummedMeter::named("70110001"), None);
    assert_eq!(SummedMeter::named("broken since Monday"), None);
}

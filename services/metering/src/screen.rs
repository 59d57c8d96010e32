//! What is wrong with a reading on its own, or beside the one before it.

use crate::amounts::units;
use crate::{Cause, Limits, Row, Series};
use meterflow_model::{Field, Fixed, Sample};

/// No heat meter sees more; controllers use such numbers to say that they have no value.
const HIGHEST_POWER: Fixed = Fixed::whole(5_000_000);
const HOTTEST_SUPPLY: Fixed = Fixed::whole(600);
const HOTTEST_RETURN: Fixed = Fixed::whole(200);
pub(crate) const SENSORS: [Field; 5] =
    [Field::SupplyTemp, Field::ReturnTemp, Field::Power, Field::Peak, Field::QuarterMax];

/// A sensor's value, unless it is a sentinel. A dead temperature sensor reads 0, and flowing water never does.
#[inline]
pub(crate) fn sensor<M>(row: &Sample<M>, field: Field, limits: &Limits) -> Option<Fixed> {
    row.get(field).filter(|&value| match field {
        Field::SupplyTemp => Fixed::ZERO < value && value <= HOTTEST_SUPPLY,
        Field::ReturnTemp => Fixed::ZERO < value && value <= HOTTEST_RETURN,
        _ => Fixed::ZERO <= value && value <= limits.highest_kw().unwrap_or(HIGHEST_POWER).min(HIGHEST_POWER),
    })
}

/// A frozen link sends the same energy with the same power. A live meter that draws power moves one of them.
#[inline]
pub(crate) fn repeats(previous: &Row, row: &Row) -> bool {
    let power = row.get(Field::Power);
    power > Some(Fixed::ZERO)
        && power == previous.get(Field::Power)
        && row.get(Field::Energy).is_some()
        && units(row, Field::Energy) == units(previous, Field::Energy)
}

/// One channel's readings, and for each the reason to ignore all of it.
pub(crate) struct Screened<'a> {
    pub channel: &'a str,
    pub series: &'a Series,
    pub ignored: Vec<Option<Cause>>,
    /// The fields that any row has, as bits of `Field`.
    present: u16,
}

impl<'a> Screened<'a> {
    pub fn new(channel: &'a str, series: &'a Series) -> Self {
        let mut ignored = Vec::with_capacity(series.rows.len());
        let mut present = 0;
        let mut last_with_energy: Option<&Row> = None;
        for row in &series.rows {
            present |= row.present();
            if row.error {
                ignored.push(Some(Cause::ErrorStatus));
                continue;
            }
            let is_frozen = last_with_energy.is_some_and(|previous| repeats(previous, row));
            ignored.push(is_frozen.then_some(Cause::Frozen));
            if row.get(Field::Energy).is_some() {
                last_with_energy = Some(row);
            }
        }
        Self { channel, series, ignored, present }
    }

    pub fn has(&self, field: Field) -> bool {
        self.present & field.bit() != 0
    }

    #[inline]
    pub fn row(&self, index: u32) -> &'a Row {
        &self.series.rows[index as usize]
    }
}

//! A sound heat meter in a substation.

use crate::dice::dice;
use meterflow_model::reading::MAIN;
use meterflow_model::time::{DAY, HOUR, QUARTER_HOUR};
use meterflow_model::{EnergyUnit, Field, Fixed, Reading, Time};

const JOULES_PER_GJ: i128 = 1_000_000_000;
const MICROLITRES_PER_M3: i128 = 1_000_000_000;
/// Water that cools by 30 K gives 125.6 J for each millilitre.
const MICROLITRES_PER_JOULE: i128 = 8;
/// In tenths of a degree outside.
const HEATING_STARTS_BELOW: i64 = 130;
/// The load in percent of the day's usual, by the hour in UTC.
const DAILY_PATTERN: [i64; 24] =
    [80, 80, 80, 90, 110, 115, 110, 105, 100, 100, 95, 95, 95, 95, 100, 105, 105, 105, 100, 100, 95, 85, 80, 80];

/// It gives five values in each reading.
#[derive(Debug, Clone)]
pub struct Meter {
    pub point: String,
    pub capacity_kw: i64,
    /// How many of each 10,000 litres do not return.
    pub leak: i64,
    seed: u64,
    time: Time,
    joules: i128,
    supplied_microlitres: i128,
    returned_microlitres: i128,
}

impl Meter {
    pub fn new(point: String, capacity_kw: i64, seed: u64, start: Time) -> Self {
        let microlitres = i128::from(dice(seed, -2, 50_000)) * MICROLITRES_PER_M3;
        Self {
            point,
            capacity_kw,
            leak: dice(seed, -3, 20),
            seed,
            time: start,
            joules: i128::from(1000 + dice(seed, -1, 9000)) * JOULES_PER_GJ,
            supplied_microlitres: microlitres,
            returned_microlitres: microlitres,
        }
    }

    /// The usual load in thousandths of the capacity: hot water, heating by the weather, and a morning rise.
    #[inline]
    pub fn usual_load(&self, time: Time, tenths_outside: i64) -> i64 {
        let hot_water = 70;
        let heating = if tenths_outside < HEATING_STARTS_BELOW { (200 - tenths_outside) * 600 / 320 } else { 0 };
        let hour = (time.0.rem_euclid(DAY) / HOUR) as usize;
        let noise = dice(self.seed, time.0 / QUARTER_HOUR, 50);
        (hot_water + heating) * DAILY_PATTERN[hour] / 100 + noise
    }

    /// Runs at a load, in thousandths of the capacity, until a time, and reads the meter then.
    #[inline]
    pub fn read(&mut self, time: Time, load: i64) -> Reading<'_> {
        let watts = self.capacity_kw * load;
        self.run_until(time, watts);
        let return_tenths = 380 + load / 8 + dice(self.seed ^ 2, time.0, 20);
        let tenths_of_kw = watts / 100 + dice(self.seed ^ 3, time.0, 20);

        let mut reading = Reading { point: self.point.as_str().into(), channel: MAIN.into(), ..Reading::default() };
        let sample = &mut reading.sample;
        sample.time = time;
        sample.energy_unit = Some(EnergyUnit::Gj);
        sample.set(Field::Energy, register(self.joules));
        sample.set(Field::Volume, register(self.supplied_microlitres));
        sample.set(Field::ReturnVolume, register(self.returned_microlitres));
        sample.set(Field::ReturnTemp, Fixed::new(return_tenths.into(), 1));
        sample.set(Field::Power, Fixed::new(tenths_of_kw.into(), 1));
        reading
    }

    #[inline]
    fn run_until(&mut self, time: Time, watts: i64) {
        let elapsed_ms = (time - self.time).max(0);
        let joules = i128::from(watts * elapsed_ms / 1000);
        let microlitres = joules * MICROLITRES_PER_JOULE;
        self.time = time;
        self.joules += joules;
        self.supplied_microlitres += microlitres;
        self.returned_microlitres += microlitres * i128::from(10_000 - self.leak) / 10_000;
    }
}

/// A register shows three decimals of its unit.
#[inline]
fn register(billionths: i128) -> Fixed {
    Fixed::new(billionths / 1_000_000, 3)
}

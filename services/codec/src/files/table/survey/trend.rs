//! How a column's values move with time.
//!
//! Of any two values of a register, the later is the higher. So it is enough to compare each row with the one before
//! it in the file, in whatever order the rows are.

use meterflow_model::Fixed;

#[derive(Clone, Copy)]
pub struct TimedValue {
    /// What the row's clock showed. It only serves to tell which of two rows is the later.
    pub clock_millis: i64,
    pub value: Fixed,
}

/// How far one series has come in one column.
#[derive(Clone, Copy, Default)]
pub struct Trail {
    /// Its last value above zero.
    last: Option<TimedValue>,
    is_at_zero: bool,
}

/// Its rises and falls leave out values that are not above zero, which a register shows when its link fails.
#[derive(Clone, Copy, Default)]
pub struct Trend {
    pub values: u64,
    pub rises: u64,
    /// Rises by less than a tenth of the value.
    pub slight_rises: u64,
    /// Rises by exactly one, as a row's number makes.
    pub rises_by_one: u64,
    pub falls: u64,
    /// Falls to less than a tenth, as at the exchange of a meter.
    pub plunges: u64,
    /// Values of zero that follow a higher one in the file, with no other zero between.
    pub returns_to_zero: u64,
    lowest: Option<Fixed>,
    highest: Option<Fixed>,
}

impl Trend {
    pub fn add(&mut self, trail: &mut Trail, next: TimedValue) {
        let was_at_zero = std::mem::replace(&mut trail.is_at_zero, next.value <= Fixed::ZERO);
        if trail.is_at_zero {
            self.returns_to_zero += u64::from(!was_at_zero && trail.last.is_some());
            return;
        }
        self.values += 1;
        self.lowest = Some(self.lowest.map_or(next.value, |lowest| lowest.min(next.value)));
        self.highest = self.highest.max(Some(next.value));
        match trail.last.replace(next) {
            Some(last) if last.clock_millis < next.clock_millis => self.add_move(last.value, next.value),
            Some(last) if last.clock_millis > next.clock_millis => self.add_move(next.value, last.value),
            _ => {}
        }
    }

    fn add_move(&mut self, Fixed(earlier): Fixed, Fixed(later): Fixed) {
        if later > earlier {
            self.rises += 1;
            self.slight_rises += u64::from(later - earlier < earlier / 10);
            self.rises_by_one += u64::from(later - earlier == Fixed::ONE.0);
        } else if later < earlier {
            self.falls += 1;
            self.plunges += u64::from(later < earlier / 10);
        }
    }

    pub fn moves(&self) -> u64 {
        self.rises + self.falls
    }

    /// Whether it falls no more often than a real register does, with its faults.
    pub fn only_rises(&self) -> bool {
        self.rises > 0 && 20 * self.falls <= self.rises
    }

    /// Whether it falls too often for a register with faults.
    pub fn often_falls(&self) -> bool {
        self.falls >= 2 && 3 * self.falls >= self.rises
    }

    pub fn highest_is_twice_lowest(&self) -> bool {
        self.lowest.zip(self.highest).is_some_and(|(lowest, highest)| lowest.0 <= highest.0 / 2)
    }
}

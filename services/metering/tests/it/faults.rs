//! What meters and gateways do to readings. Each fault takes what another has left, so any two can be combined.

use crate::story::{Reading, Story};
use meterflow_model::Time;
use meterflow_model::time::{DAY, HOUR, MINUTE, QUARTER_HOUR, SECOND};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy)]
pub struct Fault {
    pub name: &'static str,
    spoil: fn(&mut Feed<'_>),
}

impl Fault {
    pub fn inject(self, story: &mut Story, from: Time, random: &mut ChaCha8Rng) {
        (self.spoil)(&mut Feed { readings: &mut story.readings, from, random });
    }
}

/// Each fault has the name of its function.
macro_rules! faults {
    ($($function:ident)*) => {
        &[$(Fault { name: stringify!($function), spoil: $function }),*]
    };
}

pub const FAULTS: &[Fault] = faults! {
    stuck_link stuck_register slow_register old_value backlog misreading other_scale clock_set_back coarse_steps
    dead_register old_meter_that_talks_on zeros silence reset constant random_values flipped_bit creeping_stall
    late_stamp
};

/// The only fault that lowers a true peak by right, as one step is taken off it.
pub const COARSE_STEPS: &str = "coarse_steps";

/// More quarter-hours than any story has.
const FOR_GOOD: i64 = 9999;

/// Readings in the order in which they arrive, and when a fault begins.
struct Feed<'a> {
    readings: &'a mut Vec<Reading>,
    from: Time,
    random: &'a mut ChaCha8Rng,
}

impl Feed<'_> {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.random).unwrap()
    }

    /// The end of a fault that lasts for one of these numbers of quarter-hours.
    fn end_after(&mut self, quarters: &[i64]) -> Time {
        self.from + self.one_of(quarters) * QUARTER_HOUR
    }

    fn during(&mut self, quarters: &[i64], mut change: impl FnMut(&mut Reading)) {
        let fault = self.from..self.end_after(quarters);
        for reading in self.readings.iter_mut().filter(|reading| fault.contains(&reading.time)) {
            change(reading);
        }
    }

    fn last_before(&self) -> Reading {
        let earlier = self.readings.iter().filter(|reading| reading.time < self.from);
        *earlier.max_by_key(|reading| reading.time).unwrap()
    }

    fn history(&self) -> History {
        let mut readings = self.readings.clone();
        readings.sort_by_key(|reading| reading.time);
        History(readings)
    }
}

/// A feed's readings before a fault, in order of time.
struct History(Vec<Reading>);

impl History {
    /// Gives a reading the values of another time.
    fn backdate(&self, reading: &mut Reading, time: Time) {
        /// A quarter-hour of 667 kW, which no story draws.
        const TORN_KJ: i64 = 600_000;
        let at = self.0.partition_point(|known| known.time <= time).clamp(1, self.0.len() - 1);
        let before = self.0[at - 1];
        let after = self.0[at];
        // Between values that another fault has torn apart, there is nothing to read.
        let is_smooth = (0..TORN_KJ).contains(&(after.kj - before.kj)) && before.time < after.time;
        let elapsed = (time - before.time).max(0);
        let between = |from: i64, to: i64| {
            if is_smooth { from + (to - from) * elapsed / (after.time - before.time) } else { from }
        };
        let flow_kj = before.flow_kj.zip(after.flow_kj).map(|(from, to)| between(from, to));
        *reading = Reading { time: reading.time, kj: between(before.kj, after.kj), flow_kj, ..before };
    }
}

fn stuck_link(feed: &mut Feed<'_>) {
    let last = feed.last_before();
    feed.during(&[1, 2, 4, 24, 96], |reading| *reading = Reading { time: reading.time, ..last });
}

fn stuck_register(feed: &mut Feed<'_>) {
    let last = feed.last_before();
    feed.during(&[1, 3, 24, 96], |reading| reading.kj = last.kj);
}

fn slow_register(feed: &mut Feed<'_>) {
    let history = feed.history();
    let renewed_every = feed.one_of(&[HOUR, DAY]);
    feed.during(&[FOR_GOOD], |reading| history.backdate(reading, reading.time.floor(renewed_every)));
}

fn old_value(feed: &mut Feed<'_>) {
    let history = feed.history();
    let age = feed.random.random_range(5..=12) * MINUTE;
    feed.during(&[1], |reading| history.backdate(reading, reading.time - age));
}

fn backlog(feed: &mut Feed<'_>) {
    let spacing = feed.one_of(&[10, 30, 60]) * SECOND;
    let mut next_arrival = feed.end_after(&[2, 4, 24, 96]) - spacing - SECOND;
    for reading in feed.readings.iter_mut() {
        if feed.from <= reading.time && reading.time < next_arrival {
            reading.time = next_arrival;
            next_arrival = next_arrival + spacing;
        }
    }
}

fn misreading(feed: &mut Feed<'_>) {
    let offset_kj = feed.one_of(&[-1, 1]) * feed.random.random_range(720_000..5_400_000);
    feed.during(&[1, 12, 13, 40, 150], |reading| reading.kj += offset_kj);
}

fn other_scale(feed: &mut Feed<'_>) {
    let (times, per) = feed.one_of(&[(10, 1), (1000, 1), (1, 10), (1, 1000), (36, 10)]);
    feed.during(&[100, FOR_GOOD], |reading| reading.kj = reading.kj * times / per);
}

fn clock_set_back(feed: &mut Feed<'_>) {
    feed.during(&[FOR_GOOD], |reading| reading.time = reading.time - HOUR);
}

fn coarse_steps(feed: &mut Feed<'_>) {
    let step_kj = feed.one_of(&[36_000, 100_000, 1_000_000]);
    for reading in feed.readings.iter_mut() {
        reading.kj -= reading.kj % step_kj;
    }
}

fn dead_register(feed: &mut Feed<'_>) {
    let last = feed.last_before();
    feed.during(&[FOR_GOOD], |reading| reading.kj = last.kj);
}

fn old_meter_that_talks_on(feed: &mut Feed<'_>) {
    let last = feed.last_before();
    for reading in feed.readings.iter_mut() {
        reading.meter = "A";
    }
    let mut of_old_meter = Vec::new();
    feed.during(&[FOR_GOOD], |reading| {
        of_old_meter.push(Reading { time: reading.time, power_kw: Some(0), meter: "A", ..last });
        reading.meter = "B";
    });
    feed.readings.extend(of_old_meter);
}

fn zeros(feed: &mut Feed<'_>) {
    feed.during(&[1, 4, 60], |reading| reading.kj = 0);
}

fn silence(feed: &mut Feed<'_>) {
    let silence = feed.from..feed.end_after(&[1, 3, 30]);
    feed.readings.retain(|reading| !silence.contains(&reading.time));
}

fn reset(feed: &mut Feed<'_>) {
    let lost_kj = feed.last_before().kj;
    feed.during(&[FOR_GOOD], |reading| reading.kj -= lost_kj);
}

fn constant(feed: &mut Feed<'_>) {
    let constant_kj = feed.one_of(&[99_999_999_000, 65_535_000]);
    feed.during(&[3, 20, 150], |reading| reading.kj = constant_kj);
}

fn random_values(feed: &mut Feed<'_>) {
    let mut random = feed.random.clone();
    feed.during(&[3, 20, 100], |reading| reading.kj = random.random_range(1..20_000_000_000));
}

fn flipped_bit(feed: &mut Feed<'_>) {
    let bit = feed.random.random_range(21..33);
    feed.during(&[1], |reading| reading.kj ^= 1 << bit);
}

fn creeping_stall(feed: &mut Feed<'_>) {
    let mut kj = feed.last_before().kj;
    feed.during(&[1, 3, 12], |reading| {
        kj += 1000;
        reading.kj = kj;
    });
}

fn late_stamp(feed: &mut Feed<'_>) {
    let delay = feed.random.random_range(3..14) * MINUTE;
    feed.during(&[1], |reading| reading.time = reading.time + delay);
}

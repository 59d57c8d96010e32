//! What meters and gateways do to readings. Each fault takes what another has left, so any two can be combined.

use crate::story::Read;
use meterflow_model::Time;
use meterflow_model::time::{DAY, HOUR, MINUTE, QUARTER_HOUR, SECOND};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// Readings in the order in which they arrive, and when a fault begins.
pub struct Feed<'a> {
    pub reads: Vec<Read>,
    pub from: Time,
    pub random: &'a mut ChaCha8Rng,
}

impl Feed<'_> {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(self.random).unwrap()
    }

    fn during(&mut self, quarters: &[i64], mut change: impl FnMut(&mut Read)) {
        let until = self.from + self.one_of(quarters) * QUARTER_HOUR;
        self.reads.iter_mut().filter(|read| self.from <= read.time && read.time < until).for_each(&mut change);
    }

    fn last_before(&self) -> Read {
        *self.reads.iter().filter(|read| read.time < self.from).max_by_key(|read| read.time).unwrap()
    }

    /// Gives a reading the values that the feed had at another time.
    fn ager(&self) -> impl Fn(&mut Read, Time) + use<> {
        let mut sorted = self.reads.clone();
        sorted.sort_by_key(|read| read.time);
        move |read, time| {
            let at = sorted.partition_point(|known| known.time <= time).clamp(1, sorted.len() - 1);
            let (before, after) = (sorted[at - 1], sorted[at]);
            // Between values that another fault has torn apart, there is nothing to read.
            let is_smooth = (0..600_000).contains(&(after.kj - before.kj)) && before.time < after.time;
            let share = |from: i64, to: i64| match is_smooth {
                true => from + (to - from) * (time - before.time).max(0) / (after.time - before.time),
                false => from,
            };
            let flow_kj = before.flow_kj.zip(after.flow_kj).map(|(from, to)| share(from, to));
            *read = Read { time: read.time, kj: share(before.kj, after.kj), flow_kj, ..before };
        }
    }
}

const FOR_GOOD: i64 = 9999;

pub type Fault = fn(&mut Feed<'_>);

pub const FAULTS: &[(&str, Fault)] = &[
    ("a stuck link", |feed| {
        let last = feed.last_before();
        feed.during(&[1, 2, 4, 24, 96], |read| *read = Read { time: read.time, ..last });
    }),
    ("a stuck register", |feed| {
        let last = feed.last_before();
        feed.during(&[1, 3, 24, 96], |read| read.kj = last.kj);
    }),
    ("a slow register", |feed| {
        let (age, every) = (feed.ager(), feed.one_of(&[HOUR, DAY]));
        feed.during(&[FOR_GOOD], |read| age(read, read.time.floor(every)));
    }),
    ("an old value", |feed| {
        let (age, by) = (feed.ager(), feed.random.random_range(5..=12) * MINUTE);
        feed.during(&[1], |read| age(read, read.time - by));
    }),
    ("a backlog", |feed| {
        let spacing = feed.one_of(&[10, 30, 60]) * SECOND;
        let mut free = feed.from + feed.one_of(&[2, 4, 24, 96]) * QUARTER_HOUR - spacing - SECOND;
        for read in feed.reads.iter_mut().filter(|read| read.time >= feed.from) {
            if read.time < free {
                read.time = free;
                free = free + spacing;
            }
        }
    }),
    ("a misreading", |feed| {
        let offset = feed.one_of(&[-1, 1]) * feed.random.random_range(720_000..5_400_000);
        feed.during(&[1, 12, 13, 40, 150], |read| read.kj += offset);
    }),
    ("another scale", |feed| {
        let (times, per) = feed.one_of(&[(10, 1), (1000, 1), (1, 10), (1, 1000), (36, 10)]);
        feed.during(&[100, FOR_GOOD], |read| read.kj = read.kj * times / per);
    }),
    ("a clock set back", |feed| feed.during(&[FOR_GOOD], |read| read.time = read.time - HOUR)),
    ("coarse steps", |feed| {
        let step = feed.one_of(&[36_000, 100_000, 1_000_000]);
        feed.reads.iter_mut().for_each(|read| read.kj -= read.kj % step);
    }),
    ("a dead register", |feed| {
        let last = feed.last_before();
        feed.during(&[FOR_GOOD], |read| read.kj = last.kj);
    }),
    ("an old meter that talks on", |feed| {
        let last = feed.last_before();
        let mut talk = Vec::new();
        feed.reads.iter_mut().for_each(|read| read.meter = "A");
        feed.during(&[FOR_GOOD], |read| {
            talk.push(Read { time: read.time, power_kw: Some(0), meter: "A", ..last });
            read.meter = "B";
        });
        feed.reads.extend(talk);
    }),
    ("zeros", |feed| feed.during(&[1, 4, 60], |read| read.kj = 0)),
    ("a silence", |feed| {
        let (from, until) = (feed.from, feed.from + feed.one_of(&[1, 3, 30]) * QUARTER_HOUR);
        feed.reads.retain(|read| read.time < from || read.time >= until);
    }),
    ("a reset", |feed| {
        let level = feed.last_before().kj;
        feed.during(&[FOR_GOOD], |read| read.kj -= level);
    }),
    ("a constant in place of the register", |feed| {
        let constant = feed.one_of(&[99_999_999_000, 65_535_000]);
        feed.during(&[3, 20, 150], |read| read.kj = constant);
    }),
    ("random values", |feed| {
        let mut random = feed.random.clone();
        feed.during(&[3, 20, 100], |read| read.kj = random.random_range(1..20_000_000_000));
    }),
    ("a flipped bit", |feed| {
        let bit = feed.random.random_range(21..33);
        feed.during(&[1], |read| read.kj ^= 1 << bit);
    }),
    ("a stall that creeps", |feed| {
        let mut last = feed.last_before();
        feed.during(&[1, 3, 12], |read| {
            last.kj += 1000;
            read.kj = last.kj;
        });
    }),
    ("a late stamp", |feed| {
        let by = feed.random.random_range(3..14) * MINUTE;
        feed.during(&[1], |read| read.time = read.time + by);
    }),
];

//! The series of single points. There are too many points for all, so only the worst few and a watch list get them.

use super::registry::Registry;
use crate::sync::lock;
use meterflow_engine::PointStatus;
use meterflow_model::time::SECOND;
use meterflow_model::{Fixed, Time};
use prometheus::{GaugeVec, Result};
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Mutex;

/// Which points get series of their own.
#[derive(Debug, Clone, Default)]
pub struct Watched {
    /// How many points get series by each measure.
    pub worst: usize,
    pub always: Vec<String>,
}

struct Measure {
    name: &'static str,
    help: &'static str,
    /// Whether a point gets series for being among the highest by it.
    ranks: bool,
    /// A point's value, in thousandths of the gauge's unit.
    thousandths: fn(&PointStatus<'_>, Time) -> Option<i128>,
}

static MEASURES: [Measure; 6] = [
    Measure {
        name: "point_load_ratio",
        help: "The higher of the last two quarter-hours, over the contracted capacity.",
        ranks: true,
        thousandths: |point, _| point.load_share(),
    },
    Measure {
        name: "point_silent_seconds",
        help: "How long a point with an open gap has been silent; 1 if it never spoke.",
        ranks: true,
        thousandths: |point, now| Some(silent_millis(point, now).into()),
    },
    Measure {
        name: "point_loss_ratio",
        help: "This month's lost share of the medium, if it is above the tolerance.",
        ranks: true,
        thousandths: |point, _| Some(point.loss_percent.map_or(0, per_mille)),
    },
    Measure {
        name: "point_held_lines",
        help: "The point's lines that wait for an input.",
        ranks: true,
        thousandths: |point, _| Some(i128::from(point.held_lines) * 1000),
    },
    Measure {
        name: "point_power_watts",
        help: "The higher of the last two quarter-hours.",
        ranks: false,
        thousandths: |point, _| point.load_kw.map(milliwatts),
    },
    Measure {
        name: "point_contracted_power_watts",
        help: "The contracted capacity.",
        ranks: false,
        thousandths: |point, _| point.contracted_kw.map(milliwatts),
    },
];

fn silent_millis(point: &PointStatus<'_>, now: Time) -> i64 {
    match point.silent_since {
        Some(since) => now - since,
        None if point.open_gaps > 0 => SECOND,
        None => 0,
    }
}

fn per_mille(percent: Fixed) -> i128 {
    percent.0 / (Fixed::ONE.0 / 10)
}

fn milliwatts(kw: Fixed) -> i128 {
    kw.0 / (Fixed::ONE.0 / 1_000_000)
}

impl Watched {
    /// The points that get series, in the order of their ids. `always` must be sorted.
    ///
    /// The worst of the partitions' worst are the worker's worst, so this serves for both.
    pub fn pick<'a>(&self, all: impl Iterator<Item = PointStatus<'a>>, now: Time) -> Vec<PointStatus<'static>> {
        let ranking_measures = MEASURES.iter().filter(|measure| measure.ranks);
        let mut rankings: Vec<Ranking<'a>> =
            ranking_measures.map(|measure| Ranking::new(measure, self.worst)).collect();
        // A point that enters a ranking may be pushed out again by a later one.
        let mut candidates = BTreeMap::new();
        for point in all {
            let mut is_candidate = self.is_always_watched(&point.point);
            for ranking in &mut rankings {
                is_candidate |= ranking.offer(&point, now);
            }
            if is_candidate {
                candidates.insert(point.point.clone(), point);
            }
        }
        candidates.retain(|id, _| self.is_always_watched(id) || rankings.iter().any(|ranking| ranking.contains(id)));
        candidates.into_values().map(PointStatus::into_owned).collect()
    }

    fn is_always_watched(&self, point: &str) -> bool {
        self.always.binary_search_by(|watched| watched.as_str().cmp(point)).is_ok()
    }
}

/// The points with the highest values of one measure so far.
struct Ranking<'a> {
    measure: &'static Measure,
    size: usize,
    /// The lowest is on top.
    entries: BinaryHeap<Reverse<Ranked<'a>>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ranked<'a> {
    value: i128,
    point: Cow<'a, str>,
}

impl<'a> Ranking<'a> {
    fn new(measure: &'static Measure, size: usize) -> Self {
        Self { measure, size, entries: BinaryHeap::new() }
    }

    /// Returns whether the point has entered it.
    fn offer(&mut self, point: &PointStatus<'a>, now: Time) -> bool {
        let Some(value) = (self.measure.thousandths)(point, now) else { return false };
        let has_room = self.entries.len() < self.size;
        let beats_the_lowest = self.entries.peek().is_some_and(|Reverse(lowest)| value > lowest.value);
        if value <= 0 || !(has_room || beats_the_lowest) {
            return false;
        }
        if !has_room {
            self.entries.pop();
        }
        self.entries.push(Reverse(Ranked { value, point: point.point.clone() }));
        true
    }

    fn contains(&self, point: &str) -> bool {
        self.entries.iter().any(|Reverse(ranked)| ranked.point == point)
    }
}

pub struct PointGauges {
    watched: Watched,
    /// In the order of `MEASURES`.
    gauges: Vec<GaugeVec>,
    /// Each partition's own pick, by its label.
    candidates: Mutex<BTreeMap<String, Vec<PointStatus<'static>>>>,
}

impl PointGauges {
    pub fn new(registry: &Registry, mut watched: Watched) -> Result<Self> {
        watched.always.sort();
        let gauges = MEASURES.iter().map(|measure| registry.float_gauges(measure.name, measure.help, &["point"]));
        Ok(Self { watched, gauges: gauges.collect::<Result<_>>()?, candidates: Mutex::default() })
    }

    pub fn set_candidates<'a>(&self, partition: &str, points: impl Iterator<Item = PointStatus<'a>>, now: Time) {
        let picked = self.watched.pick(points, now);
        lock(&self.candidates).insert(partition.to_owned(), picked);
    }

    pub fn remove(&self, partition: &str) {
        lock(&self.candidates).remove(partition);
    }

    /// Sets the gauges afresh, and calls `scrape`. No other scrape can change them until that has returned.
    pub fn refresh_for<T>(&self, now: Time, scrape: impl FnOnce() -> T) -> T {
        let candidates = lock(&self.candidates);
        let picked = self.watched.pick(candidates.values().flatten().cloned(), now);
        for (measure, gauge) in MEASURES.iter().zip(&self.gauges) {
            gauge.reset();
            for point in &picked {
                if let Some(thousandths) = (measure.thousandths)(point, now) {
                    gauge.with_label_values(&[&*point.point]).set(thousandths as f64 / 1000.0);
                }
            }
        }
        scrape()
    }
}

#[test]
fn any_number_of_points_gives_few_series() {
    let point = |number: i64| PointStatus {
        point: number.to_string().into(),
        last_reading: None,
        load_kw: Some(Fixed::whole(number * 7919 % 100_000)),
        contracted_kw: Some(Fixed::ONE),
        near_capacity: false,
        over_capacity: false,
        open_gaps: 1,
        silent_since: Some(Time(number)),
        loss_percent: None,
        held_lines: 0,
    };
    let picked = Watched { worst: 20, always: vec!["555".into()] }.pick((0..100_000).map(point), Time(200_000));
    assert_eq!(picked.len(), 41);
    assert!(["0", "19", "555"].iter().all(|name| picked.iter().any(|point| point.point == *name)));
    assert!(picked.iter().any(|point| point.load_kw == Some(Fixed::whole(99_999))));
}

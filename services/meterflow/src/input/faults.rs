//! Tells each cause of a fault once, when it is first met, and at the end how many rows had it and where.

use super::cause::Worded;
use super::location::{KeptLocation, Location};
use crate::output::note;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Further causes are told each time, and take no memory.
const MOST_CAUSES: usize = 1000;
const MOST_RUNS: usize = 10;
/// A live pipe has no end, so a cause that goes on is counted and told anew after so long.
const TOLD_AGAIN_AFTER: Duration = Duration::from_secs(600);

/// The thread that parses and the one that takes the rows share it.
#[derive(Default)]
pub struct Faults {
    tells_each: bool,
    causes: Mutex<Causes>,
}

impl Faults {
    /// Gives every fault a line of its own.
    pub fn telling_each() -> Self {
        Self { tells_each: true, ..Self::default() }
    }

    #[cold]
    pub fn report(&self, location: Location<'_>, message: impl Display) {
        if self.tells_each {
            return note(format_args!("{location}: {message}"));
        }
        for line in self.causes().add(location, &message.to_string(), Instant::now()) {
            note(line);
        }
    }

    /// Gives the count of each cause that came more than once, and forgets them all.
    pub fn sum_up(&self) {
        for line in self.causes().sum_up() {
            note(line);
        }
    }

    /// Whether a count has had more places than it could list.
    pub fn has_left_out_places(&self) -> bool {
        self.causes().has_left_out_places
    }

    fn causes(&self) -> MutexGuard<'_, Causes> {
        self.causes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
struct Causes {
    by_wording: BTreeMap<String, Occurrences>,
    has_left_out_places: bool,
}

impl Causes {
    /// Returns the lines to tell now.
    fn add(&mut self, location: Location<'_>, message: &str, now: Instant) -> Vec<String> {
        let Worded { cause, values } = Worded::new(message);
        let mut lines = Vec::new();
        if let Some(known) = self.by_wording.get_mut(&cause) {
            if now - known.told_at < TOLD_AGAIN_AFTER {
                known.add(location, &values);
                self.has_left_out_places |= known.unlisted > 0;
                return lines;
            }
            lines.extend(known.summary());
            self.by_wording.remove(&cause);
        }
        if self.by_wording.len() < MOST_CAUSES {
            self.by_wording.insert(cause, Occurrences::new(location, values, now));
        }
        lines.push(format!("{location}: {message}"));
        lines
    }

    fn sum_up(&mut self) -> Vec<String> {
        let mut causes = Vec::from_iter(std::mem::take(&mut self.by_wording).into_values());
        causes.sort_by(|one, other| one.first.cmp(&other.first));
        causes.iter().filter_map(Occurrences::summary).collect()
    }
}

/// The rows that have one cause.
struct Occurrences {
    first: KeptLocation,
    first_values: Vec<String>,
    told_at: Instant,
    count: u64,
    /// The places after the first.
    runs: Vec<Run>,
    unlisted: u64,
}

/// Rows that follow each other, and have the same message.
struct Run {
    start: KeptLocation,
    last_line: usize,
    /// Those of its values that the first row's message does not have.
    own_values: String,
}

impl Occurrences {
    fn new(location: Location<'_>, first_values: Vec<String>, told_at: Instant) -> Self {
        Self { first: location.keep(), first_values, told_at, count: 1, runs: Vec::new(), unlisted: 0 }
    }

    fn add(&mut self, location: Location<'_>, values: &[String]) {
        self.count += 1;
        if self.unlisted > 0 {
            self.unlisted += 1;
            return;
        }
        let differing = values.iter().zip(&self.first_values).filter(|(own, first)| own != first);
        let own_values = differing.map(|(own, _)| own.as_str()).collect::<Vec<_>>().join(" ");
        if let Some(run) = self.runs.last_mut()
            && run.is_continued_by(location, &own_values)
        {
            run.last_line = location.line;
        } else if self.runs.len() < MOST_RUNS {
            self.runs.push(Run { start: location.keep(), last_line: location.line, own_values });
        } else {
            self.unlisted = 1;
        }
    }

    /// `None` if the first row is the only one.
    fn summary(&self) -> Option<String> {
        if self.runs.is_empty() {
            return None;
        }
        let mut places = Vec::new();
        let mut origin = &self.first.origin;
        for run in &self.runs {
            let is_in_the_same = run.start.origin == *origin;
            let start = if is_in_the_same { run.start.line.to_string() } else { run.start.borrowed().to_string() };
            let end = if run.last_line > run.start.line { format!("-{}", run.last_line) } else { String::new() };
            let values = if run.own_values.is_empty() { String::new() } else { format!(" ({})", run.own_values) };
            places.push(format!("{start}{end}{values}"));
            origin = &run.start.origin;
        }
        let more = if self.unlisted > 0 { format!(" and {} more", self.unlisted) } else { String::new() };
        let first = self.first.borrowed();
        Some(format!("{first}: the same holds for {} rows in all, also at {}{more}", self.count, places.join(", ")))
    }
}

impl Run {
    /// The records of a batch share a line.
    fn is_continued_by(&self, location: Location<'_>, own_values: &str) -> bool {
        let is_next = (self.last_line..=self.last_line + 1).contains(&location.line);
        is_next && self.start.origin == *location.origin && self.own_values == own_values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::location::Origin;

    #[test]
    fn a_cause_that_goes_on_is_counted_and_told_anew() {
        let origin = Origin::new(0, "-".as_ref(), "");
        let start = Instant::now();
        let mut causes = Causes::default();
        let mut add = |line, now| causes.add(Location { origin: &origin, line }, "bad", now);
        assert_eq!(add(1, start), ["-:1: bad"]);
        assert!(add(2, start).is_empty());
        assert_eq!(add(3, start + TOLD_AGAIN_AFTER), ["-:1: the same holds for 2 rows in all, also at 2", "-:3: bad"]);
    }

    #[test]
    fn causes_beyond_the_limit_are_told_and_not_kept() {
        let origin = Origin::new(0, "book.xlsx".as_ref(), "sheet A");
        let mut causes = Causes::default();
        for line in 0..2 * MOST_CAUSES {
            let message = format!("unknown field `f{line}`");
            let told = causes.add(Location { origin: &origin, line }, &message, Instant::now());
            assert_eq!(told, [format!("book.xlsx, sheet A, row {line}: {message}")]);
        }
        assert_eq!(causes.by_wording.len(), MOST_CAUSES);
    }
}

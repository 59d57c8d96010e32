//! The values of one meter on one scale, and what the stages of tracking ask of them.

use crate::Cause;
use crate::amounts::Pace;
use crate::gauge::RegisterValue;
use crate::spans::Spans;
use meterflow_model::time::DAY;

/// A pace is taken over a day, since loads have a daily rhythm, but over at least and at most so many spans.
const FEWEST_SPANS_OF_A_PACE: usize = 3;
const MOST_SPANS_OF_A_PACE: usize = 100;

pub struct Leg {
    pub values: Vec<RegisterValue>,
    /// Why the time since the leg before it is not measured. The first leg has none.
    pub after: Option<Cause>,
}

/// Removes the values at the positions that are marked, and flags their rows.
pub fn remove_marked(values: &mut Vec<RegisterValue>, marked: &[bool], cause: Cause, spans: &mut Spans) {
    let mut marks = marked.iter();
    values.retain(|value| {
        let is_marked = marks.next() == Some(&true);
        if is_marked {
            spans.suspect(value.row, cause);
        }
        !is_marked
    });
}

/// The mean pace at the start of some values, up to their first fall. It is `None` if they have no span.
pub fn opening_pace(values: &[RegisterValue]) -> Option<Pace> {
    let first = values.first()?;
    let rising = values.windows(2).take_while(|pair| pair[1].units >= pair[0].units).take(MOST_SPANS_OF_A_PACE);
    let wanted = rising
        .enumerate()
        .take_while(|(count, pair)| *count < FEWEST_SPANS_OF_A_PACE || pair[0].time - first.time < DAY);
    wanted.last().map(|(_, pair)| first.pace_to(&pair[1]))
}

/// The mean pace at the end of some values, since their last fall. It is `None` if they have no span.
pub fn closing_pace(values: &[RegisterValue]) -> Option<Pace> {
    let last = values.last()?;
    let rising = values.windows(2).rev().take_while(|pair| pair[1].units >= pair[0].units).take(MOST_SPANS_OF_A_PACE);
    let wanted = rising
        .enumerate()
        .take_while(|(count, pair)| *count < FEWEST_SPANS_OF_A_PACE || last.time - pair[1].time < DAY);
    wanted.last().map(|(_, pair)| pair[0].pace_to(last))
}

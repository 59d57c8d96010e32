//! Says why an `--until` closes nothing.

use anyhow::Result;
use meterflow_engine::{Engine, Profile};
use meterflow_model::{Date, Days, Fact};
use meterflow_settlement::PointFacts;

/// To be asked before the close. It is `None` if the close ends a month of any point.
pub fn on_files(engine: &Engine, until: Date) -> Result<Option<String>> {
    if let Some(why) = already_closed(engine.closed_until(), until) {
        return Ok(Some(why));
    }
    let closed_until = engine.closed_until().unwrap_or(Date::MIN);
    let mut next: Option<(Days, &str)> = None;
    for point in engine.point_ids() {
        let Some(profile) = engine.profile(point)? else { continue };
        let Some(month) = next_month_to_close(profile, closed_until) else { continue };
        if month.to <= until {
            return Ok(None);
        }
        if next.is_none_or(|(earliest, _)| month.to < earliest.to) {
            next = Some((month, point));
        }
    }
    let Some((month, point)) = next else {
        return Ok(Some(format!(
            "--until {until} closes no month of supply: no contract or reading has one that is open"
        )));
    };
    if until == month.from {
        return Ok(Some(format!(
            "--until {until} closes no month, and only issues advances. The next period closes with --until {}",
            month.to
        )));
    }
    let cause = if until < month.from {
        "no contract or reading of an open month is before it".to_owned()
    } else if month.from != month.from.month().first_day() {
        let day = Days::new(month.from.month().first_day(), month.from + 1).count();
        format!("the months of {point} start on day {day}")
    } else {
        "it is within a month".to_owned()
    };
    Ok(Some(closes_nothing(until, &format!("{cause}. The next period closes with --until {}", month.to))))
}

/// For a caller that cannot see the contracts, whose months may start on any day.
pub fn by_calendar(closed_until: Option<Date>, until: Date) -> Option<String> {
    if let Some(why) = already_closed(closed_until, until) {
        return Some(why);
    }
    let month = until.month();
    let advice = format!("{month} closes with --until {}, unless a contract's months start later", month.days().to);
    match closed_until {
        Some(closed) if closed >= month.first_day() => {
            Some(format!("--until {until} closes no calendar month: {advice}"))
        }
        _ if until != month.first_day() => Some(format!("--until {until} is within a month: {advice}")),
        _ => None,
    }
}

fn already_closed(closed_until: Option<Date>, until: Date) -> Option<String> {
    let closed = closed_until.filter(|closed| until <= *closed)?;
    let cause = if until == closed {
        format!("all is already closed until {closed}, so only revisions follow")
    } else {
        format!("all is already closed until {closed}, and a close cannot be undone")
    };
    Some(closes_nothing(until, &cause))
}

fn closes_nothing(until: Date, cause: &str) -> String {
    format!("--until {until} closes nothing: {cause}")
}

/// That of the point's contracts, or with none left, of its readings.
fn next_month_to_close(profile: Profile, closed_until: Date) -> Option<Days> {
    let mut facts = PointFacts::default();
    for json in &profile.facts {
        // Each was accepted before.
        if let Ok(fact) = Fact::parse(&json.to_string()) {
            facts.insert(fact);
        }
    }
    let mut months = profile.months.iter().map(|month| month.days());
    facts.next_month_to_close(closed_until).or_else(|| months.find(|month| month.to > closed_until))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn said(closed_until: Option<&str>, until: &str) -> String {
        by_calendar(closed_until.map(|date| date.parse().unwrap()), until.parse().unwrap()).unwrap_or_default()
    }

    #[test]
    fn the_calendar_alone_tells_what_stays_open() {
        assert_eq!(said(Some("2017-02-01"), "2017-03-01"), "");
        assert_eq!(said(None, "2017-03-01"), "");
        assert!(said(Some("2017-02-01"), "2017-02-01").contains("already closed until 2017-02-01"));
        assert!(said(Some("2017-03-01"), "2017-02-01").contains("cannot be undone"));
        assert!(said(Some("2017-02-01"), "2017-02-28").contains("closes no calendar month: 2017-02 closes with"));
        assert!(said(None, "2017-01-31").contains("within a month: 2017-01 closes with --until 2017-02-01"));
    }
}

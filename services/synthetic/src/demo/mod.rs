//! Settles a made-up year in which a school's link drops, and tells what was billed.

mod report;
mod year;

pub use report::Report;

use anyhow::Result;
use meterflow_engine::{Engine, Output, Round};
use meterflow_model::events::BillingEvent;
use meterflow_model::time::DAY;
use meterflow_model::{Fact, Input, Month, Reading, Time};
use year::{SCHOOL, YEAR, at};

/// The engine must be empty. Storing what it holds afterwards is left to the caller.
pub fn settle(engine: &mut Engine) -> Result<Report> {
    let link_drops = at(1, 22, 0);
    let january_is_closed = at(2, 4, 0);
    let year_is_closed = at(12, 31, 0) + 4 * DAY;
    let facts = year::facts()?;
    let is_late = |reading: &Reading<'_>| reading.point == SCHOOL && reading.sample.time > link_drops;
    let (late, in_time) = year::readings(&facts).into_iter().partition(is_late);

    // An engine refuses readings from its future, so all the input arrives by the clock of the story's end.
    for fact in &facts {
        engine.apply_fact(fact, year_is_closed)?;
    }
    apply(engine, in_time, year_is_closed)?;
    let january = close(engine, Month::new(YEAR, 2), january_is_closed)?;
    apply(engine, late, year_is_closed)?;
    let year = close(engine, Month::new(YEAR + 1, 1), year_is_closed)?;
    Ok(Report { january, year })
}

fn apply(engine: &mut Engine, readings: Vec<Reading<'static>>, now: Time) -> Result<()> {
    for reading in readings {
        engine.apply(&Input::Reading(reading), now)?;
    }
    Ok(())
}

fn close(engine: &mut Engine, first_open: Month, now: Time) -> Result<Vec<BillingEvent>> {
    engine.apply_fact(&Fact::close(first_open.first_day()), now)?;
    engine.begin_round(Round { caught_up_at: now, close_until: engine.close_requested(), at_once: true });
    let mut events = Vec::new();
    while engine.points_waiting() > 0 {
        engine.visit_next(now)?;
        for output in engine.take_outputs() {
            if let Output::Billing(event) = output {
                events.push(*event);
            }
        }
    }
    Ok(events)
}

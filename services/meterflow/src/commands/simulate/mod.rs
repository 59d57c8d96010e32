//! `meterflow simulate`: makes a seeded SCADA feed, as history or live.

mod args;
mod network;
mod sink;
mod town;

pub use args::Args;

use crate::ending::Ending;
use crate::output::{note, progress};
use anyhow::Result;
use args::Part;
use meterflow_model::time::{MINUTE, SECOND};
use meterflow_model::{Calendar, Date, Interval, Month, Time};
use meterflow_synthetic::weather;
use meterflow_worker::now;
use network::Network;
use sink::Sink;
use std::time::Duration;
use town::Town;

pub fn run(args: Args) -> Result<Ending> {
    let calendar = Calendar::default();
    let today = calendar.date(now());
    let first_day = first_day(&args, today);
    let history = history(&args, first_day);
    let sends_facts = args.only != Part::Readings;
    let sends_readings = args.only != Part::Facts;

    let mut town = Town::new(&args, history);
    let mut network = Network::new(Sink::open(&args)?);
    if sends_facts {
        town.send_tariff_and_contracts(&mut network, first_day, today)?;
    }
    let bar = progress("simulating", (history.to - history.from).max(1).unsigned_abs());
    let mut time = history.from;
    let mut tick = 0;
    let mut next_weather = first_day;
    while args.live || time <= history.to.min(Time::MAX - 1) {
        if time > history.to {
            bar.finish_and_clear();
            network.flush()?;
            sleep_until(time);
        }
        // A day's mean is known when it is over.
        while sends_facts && next_weather < calendar.date(time) {
            network.send_fact(weather(args.seed, next_weather)?)?;
            next_weather = next_weather + 1;
        }
        if sends_readings {
            town.send_readings(&mut network, time, tick)?;
        }
        bar.set_position((time - history.from).unsigned_abs());
        let is_live = args.live && time >= calendar.start(today);
        time = time + if is_live { args.live_interval_sec * SECOND } else { args.interval_min * MINUTE };
        tick += 1;
    }
    network.deliver_until(i64::MAX)?;
    network.flush()?;
    bar.finish_and_clear();
    note(format_args!("simulated {} readings of {} points", network.readings_sent(), args.points));
    Ok(Ending::Done)
}

fn first_day(args: &Args, today: Date) -> Date {
    let usual_month = if args.live { today.month() - 2 } else { Month::new(2017, 1) };
    args.from.unwrap_or(usual_month.first_day())
}

/// From the first reading to the last that is not waited for.
fn history(args: &Args, first_day: Date) -> Interval {
    let calendar = Calendar::default();
    let from = calendar.start(first_day);
    let to = match args.readings {
        _ if args.live => now(),
        Some(count) => from + (i64::from(count) - 1) * args.interval_min * MINUTE,
        None => calendar.start(first_day + args.days),
    };
    Interval { from, to }
}

fn sleep_until(time: Time) {
    let ms = (time - now()).max(0);
    std::thread::sleep(Duration::from_millis(ms.unsigned_abs()));
}

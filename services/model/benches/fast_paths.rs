//! Each hand-written fast path of this crate against its plain form: `cargo bench -p meterflow-model`.
//!
//! The two take turns in many short rounds, and the best round of each counts, so a busy machine favours neither.
#![allow(clippy::unwrap_used)]

use chrono::{DateTime, SecondsFormat};
use meterflow_model::time::QUARTER_HOUR;
use meterflow_model::{Exact, Fixed, Time};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rust_decimal::Decimal;
use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

const INPUTS: i64 = 500;
const ROUNDS: usize = 400;

/// A register with three decimals has this many zeros as a `Fixed`.
const USUAL_ZEROS: u32 = 15;

fn main() {
    println!("{:<46} {:>9} {:>9} {:>12}", "", "ours, ns", "plain, ns", "plain / ours");
    let thousandths: Vec<i64> = (0..INPUTS).map(|step| 48_211_007 + step * 7_919).collect();
    exact(&thousandths);
    fixed(&thousandths);
    time();
}

/// A line's amount: a quantity, times a price, times 17 days of 31, plus a twelfth of a yearly charge.
fn exact(thousandths: &[i64]) {
    let big = |numerator: i64, denominator: i64| BigRational::new(numerator.into(), denominator.into());
    compare(
        "Exact: an amount, against BigRational",
        thousandths,
        |&quantity| {
            let energy = Exact::ratio(quantity, 1000) * Exact::ratio(31_250, 100) * Exact::ratio(17, 31);
            (energy + Exact::ratio(384_001, 12)).scaled(2)
        },
        |&quantity| {
            let energy = big(quantity, 1000) * big(31_250, 100) * big(17, 31);
            ((energy + big(384_001, 12)) * big(100, 1)).round().to_integer().to_i128()
        },
    );
}

fn fixed(thousandths: &[i64]) {
    let values: Vec<Fixed> = thousandths.iter().map(|&digits| Fixed::new(digits.into(), 3)).collect();
    let texts: Vec<String> = values.iter().map(Fixed::to_string).collect();
    compare(
        "Fixed: parsing, against rust_decimal",
        &texts,
        |text| Fixed::parse(text.as_bytes()).unwrap(),
        |text| {
            let decimal: Decimal = text.parse().unwrap();
            Fixed::new(decimal.mantissa(), decimal.scale() as i32)
        },
    );
    compare("Fixed: printing, against rust_decimal", &values, Fixed::to_string, |value| {
        Decimal::from_i128_with_scale(value.0, Fixed::DECIMALS).normalize().to_string()
    });

    // The number of zeros differs between meters, so the compiler must not take it for a constant.
    let zeros = black_box(USUAL_ZEROS);
    let divisor = 10i128.pow(zeros);
    let divided = |value: &Fixed| if value.0 % divisor == 0 { Some(value.0 / divisor) } else { None };
    compare("Fixed: without_zeros, against a division", &values, |value| value.without_zeros(zeros), divided);
    compare(
        "Fixed: short_digits, against without_zeros",
        &values,
        |value| value.short_digits(zeros),
        |value| i64::try_from(value.without_zeros(zeros)?).ok(),
    );
}

/// `Time` has no fast path: chrono reads and prints it. This shows what its own checks add.
fn time() {
    let start: Time = "2017-01-01T00:00:00+01:00".parse().unwrap();
    let times: Vec<Time> = (0..INPUTS).map(|step| start + step * QUARTER_HOUR).collect();
    let texts: Vec<String> = times.iter().map(Time::to_string).collect();
    compare(
        "Time: parsing, against chrono alone",
        &texts,
        |text| text.parse::<Time>().unwrap(),
        |text| Time(DateTime::parse_from_rfc3339(text).unwrap().timestamp_millis()),
    );
    compare("Time: printing, against chrono alone", &times, Time::to_string, |time| {
        DateTime::from_timestamp_millis(time.0).unwrap().to_rfc3339_opts(SecondsFormat::AutoSi, true)
    });
}

fn compare<I, O: PartialEq + Debug>(name: &str, inputs: &[I], ours: impl Fn(&I) -> O, plain: impl Fn(&I) -> O) {
    for input in inputs {
        assert_eq!(ours(input), plain(input), "{name}");
    }
    let mut best_of_ours = Duration::MAX;
    let mut best_of_plain = Duration::MAX;
    for _ in 0..ROUNDS {
        best_of_ours = best_of_ours.min(one_round(inputs, &ours));
        best_of_plain = best_of_plain.min(one_round(inputs, &plain));
    }
    let nanoseconds_each = |round: Duration| round.as_secs_f64() * 1e9 / inputs.len() as f64;
    println!(
        "{name:<46} {:>9.1} {:>9.1} {:>12.2}",
        nanoseconds_each(best_of_ours),
        nanoseconds_each(best_of_plain),
        best_of_plain.div_duration_f64(best_of_ours)
    );
}

fn one_round<I, O>(inputs: &[I], work: &impl Fn(&I) -> O) -> Duration {
    let start = Instant::now();
    for input in inputs {
        black_box(work(black_box(input)));
    }
    start.elapsed()
}

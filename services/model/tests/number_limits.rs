//! Holds `Exact`, `Fixed` and `Money` to `BigRational` near their limits, where a fast path gives way or overflows.
#![allow(clippy::unwrap_used)]

use meterflow_model::{Exact, Fixed, Money};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_decimal::Decimal;

const CASES: usize = 3000;

fn seeded() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(2017)
}

/// A number at or just beside a limit of some integer type, a power of ten or half of one, or else of any size.
fn integer(random: &mut ChaCha8Rng) -> i128 {
    let centre = match random.random_range(0..6) {
        0 => random.random_range(0..10),
        1 => *[i64::MAX.into(), u64::MAX.into(), i128::MAX.isqrt(), i128::MAX / 2, i128::MAX].choose(random).unwrap(),
        2 => 1 << random.random_range(0..127),
        3 => 10i128.pow(random.random_range(0..=38)),
        4 => 5 * 10i128.pow(random.random_range(0..38)),
        _ => random.random::<i128>() >> random.random_range(1..127),
    };
    let signed = if random.random() { centre } else { -centre };
    signed.saturating_add(*[-1, 0, 0, 1].choose(random).unwrap())
}

fn big(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn ten_to(exponent: i32) -> BigRational {
    big(10, 1).pow(exponent)
}

/// Half away from zero, by its definition.
fn nearest_integer(value: &BigRational) -> BigInt {
    let size = (value.abs() + big(1, 2)).floor().to_integer();
    if value.is_negative() { -size } else { size }
}

fn clamped(value: BigInt, most: i128) -> i128 {
    value.clamp((-most).into(), most.into()).to_i128().unwrap()
}

/// One value, in the form under test and in the plain one.
struct Both {
    exact: Exact,
    plain: BigRational,
}

impl Both {
    fn ratio(numerator: i128, denominator: i128) -> Self {
        Self { exact: Exact::ratio(numerator, denominator), plain: big(numerator, denominator) }
    }

    fn small(random: &mut ChaCha8Rng) -> Self {
        let numerator = integer(random);
        Self::ratio(numerator, integer(random).saturating_abs().max(1))
    }

    /// A quarter of them are products, which are often too large for the small form or not in lowest terms.
    fn any(random: &mut ChaCha8Rng) -> Self {
        let first = Self::small(random);
        if random.random_ratio(3, 4) {
            return first;
        }
        let second = Self::small(random);
        Self { exact: first.exact * second.exact, plain: first.plain * second.plain }
    }
}

/// They are compared as text, so that nothing rests on `Exact`'s own equality.
#[track_caller]
fn assert_same(exact: &Exact, plain: &BigRational, case: &str) {
    assert_eq!(exact.to_string(), plain.to_string(), "{case}");
    assert_eq!(exact.is_zero(), plain.is_zero(), "{case}");
    assert_eq!(exact.is_positive(), plain.is_positive(), "{case}");
}

#[test]
fn exact_calculates_and_compares() {
    let mut random = seeded();
    for _ in 0..CASES {
        let left = Both::any(&mut random);
        let right = Both::any(&mut random);
        let case = format!("{:?} and {:?}", left.exact, right.exact);

        assert_same(&(&left.exact + &right.exact), &(&left.plain + &right.plain), &case);
        assert_same(&(&left.exact - &right.exact), &(&left.plain - &right.plain), &case);
        assert_same(&(&left.exact * &right.exact), &(&left.plain * &right.plain), &case);
        match left.exact.checked_div(&right.exact) {
            Some(quotient) => assert_same(&quotient, &(&left.plain / &right.plain), &case),
            None => assert!(right.plain.is_zero(), "{case}"),
        }
        assert_same(&-&left.exact, &-&left.plain, &case);
        assert_same(&left.exact.abs(), &left.plain.abs(), &case);
        assert_eq!(left.exact.cmp(&right.exact), left.plain.cmp(&right.plain), "{case}");

        let there_and_back: Exact = [left.exact.clone(), right.exact.clone(), -&right.exact].into_iter().sum();
        assert_same(&there_and_back, &left.plain, &case);
        assert_eq!(there_and_back, left.exact, "{case}");
    }
}

fn assert_rounds(value: &Both, decimals: u32) {
    let case = format!("{:?} to {decimals} decimals", value.exact);
    let scale = ten_to(decimals as i32);
    let units = &value.plain * &scale;
    let nearest = nearest_integer(&units);
    assert_same(&value.exact.round(decimals), &(big(nearest.clone(), 1) / &scale), &case);
    assert_same(&value.exact.trunc(decimals), &(units.trunc() / &scale), &case);
    assert_eq!(value.exact.scaled(decimals), nearest.to_i128(), "{case}");
}

#[test]
fn exact_rounds_and_truncates() {
    let mut random = seeded();
    for _ in 0..CASES {
        assert_rounds(&Both::any(&mut random), random.random_range(0..=30));
    }
    assert_rounds(&Both::ratio(i128::MIN, 1), 0);
}

#[test]
fn exact_rounds_halves_away_from_zero_at_any_size() {
    let mut random = seeded();
    for _ in 0..CASES {
        let decimals = random.random_range(0..=30);
        let odd = integer(&mut random) | 1;
        assert_rounds(&Both::ratio(odd, 2 * 10i128.pow(decimals)), decimals);
    }
}

#[test]
fn exact_converts_from_and_to_the_other_numbers() {
    let mut random = seeded();
    for _ in 0..CASES {
        let digits = integer(&mut random);
        let case = digits.to_string();
        assert_same(&Fixed(digits).into(), &(big(digits, 1) * ten_to(-18)), &case);
        if let Ok(whole) = i64::try_from(digits) {
            assert_same(&whole.into(), &big(whole, 1), &case);
        }
        let decimals = random.random_range(0..=28);
        if let Ok(decimal) = Decimal::try_from_i128_with_scale(digits, decimals) {
            assert_same(&decimal.into(), &(big(digits, 1) / ten_to(decimals as i32)), &case);
        }

        let Both { exact, plain } = Both::any(&mut random);
        let case = format!("{exact:?}");
        assert_same(&exact.to_string().parse().unwrap(), &plain, &case);
        let to_nine_decimals = nearest_integer(&(plain * ten_to(9))) * 1_000_000_000;
        assert_eq!(exact.shown(), Fixed(clamped(to_nine_decimals, Fixed::LARGEST.0)), "{case}");
    }
}

#[test]
fn fixed_rounds_and_saturates_when_it_is_made() {
    let mut random = seeded();
    for _ in 0..CASES {
        let digits = integer(&mut random);
        let decimals = random.random_range(-25..=60);
        let expected = nearest_integer(&(big(digits, 1) * ten_to(18 - decimals)));
        // Below zero it may saturate at either of the two lowest values.
        let made = Fixed::new(digits, decimals).0.max(-i128::MAX);
        assert_eq!(made, clamped(expected, i128::MAX), "{digits} with {decimals} decimals");
    }
}

#[test]
fn fixed_is_read_as_it_is_written() {
    let mut random = seeded();
    for _ in 0..CASES {
        let fixed = Fixed(integer(&mut random)).clamp(-Fixed::LARGEST, Fixed::LARGEST);
        assert_eq!(fixed.to_string().parse(), Ok(fixed));
    }
}

#[test]
fn fixed_reads_a_number_of_any_length_to_the_nearest_value() {
    let mut random = seeded();
    for _ in 0..CASES {
        let sign = *["", "-", "+"].choose(&mut random).unwrap();
        let mut digits = |most: usize| -> String {
            let count = random.random_range(1..=most);
            (0..count).map(|_| *['0', '0', '4', '5', '9', '9'].choose(&mut random).unwrap()).collect()
        };
        let whole = digits(15);
        let fraction = digits(30);
        let exponent = *[0, 0, 0, -20, -3, 2].choose(&mut random).unwrap();
        let mut text = format!("{sign}{whole}.{fraction}");
        if exponent != 0 {
            text += &format!("e{exponent}");
        }

        let all_digits: BigInt = format!("{sign}{whole}{fraction}").parse().unwrap();
        let expected = nearest_integer(&(big(all_digits, 1) * ten_to(18 + exponent - fraction.len() as i32)));
        assert_eq!(text.parse(), Ok(Fixed(expected.to_i128().unwrap())), "{text}");
    }
}

#[test]
fn money_is_the_nearest_hundredth_below_its_limit() {
    let mut random = seeded();
    for _ in 0..CASES {
        let Both { exact, plain } = Both::any(&mut random);
        let hundredths = nearest_integer(&(plain * ten_to(2)));
        let is_below_the_limit = hundredths.abs() < 10i128.pow(19).into();
        let expected = if is_below_the_limit { hundredths.to_i128() } else { None };
        assert_eq!(Money::rounded(&exact).map(Money::hundredths), expected, "{exact:?}");
    }

    let rounded = |thousandths: i128| Money::rounded(&Exact::ratio(thousandths, 1000)).map(|money| money.to_string());
    assert_eq!(rounded(-4).unwrap(), "0.00");
    assert_eq!(rounded(-5).unwrap(), "-0.01");
    assert_eq!(rounded(10i128.pow(20) - 6).unwrap(), "99999999999999999.99");
    assert_eq!(rounded(10i128.pow(20) - 5), None);
}

#[test]
fn money_adds_exactly_and_is_read_as_it_is_written() {
    let mut random = seeded();
    let mut any_hundredths = || integer(&mut random) % 10i128.pow(19);
    let money = |hundredths: i128| Money::rounded(&Exact::ratio(hundredths, 100)).unwrap();
    for _ in 0..CASES {
        let left = any_hundredths();
        let right = any_hundredths();
        // Reading drops the zeros at the end, so the two sides differ in their number of decimals.
        let read_back: Money = money(left).to_string().parse().unwrap();
        assert_eq!(read_back, money(left));
        assert_eq!((read_back + money(right)).hundredths(), left + right);
        assert_eq!((read_back - money(right)).hundredths(), left - right);
        assert_eq!((-read_back).hundredths(), -left);
        assert_eq!(read_back.cmp(&money(right)), left.cmp(&right));
        assert_same(&read_back.into(), &big(left, 100), &left.to_string());
    }
    assert!("0.001".parse::<Money>().is_err());
}

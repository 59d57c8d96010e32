//! One value as a table shows it.

use meterflow_model::{Exact, Fixed};

/// How much of a rejected record a table shows.
const ORIGINAL_CHARS: usize = 200;
/// A quantity and a price have at least so many, so that most of a column lines up.
pub(crate) const QUANTITY_DECIMALS: u32 = 3;
const PRICE_DECIMALS: u32 = 2;

pub fn is_number(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// An absent value is an empty cell.
pub fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

/// `15 %`, or `none`.
pub fn vat_rate(percent: Option<Fixed>) -> String {
    percent.map_or_else(|| "none".into(), |percent| format!("{percent} %"))
}

/// Rounds or shortens the cell of an event's field, so that a table stays narrow. JSON and CSV have the whole value.
///
/// A quantity or a price keeps all its digits, since only [`Factors`](crate::Factors) can tell which of them count.
pub fn for_the_eye(field: &str, cell: String) -> String {
    let decimals = match field {
        "original" => return cell.chars().take(ORIGINAL_CHARS).collect(),
        "quantity" => decimals_of(&cell).max(QUANTITY_DECIMALS),
        "unit_price" => decimals_of(&cell).max(PRICE_DECIMALS),
        "coverage" | "loss_percent" | "energy_gj" | "volume_m3" | "quarter_max_kw" => 3,
        _ => return cell,
    };
    with_decimals(&cell, decimals).unwrap_or(cell)
}

fn decimals_of(number: &str) -> u32 {
    let decimals = number.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    decimals.min(Fixed::DECIMALS as usize) as u32
}

/// `None` if the text is no number.
pub(crate) fn with_decimals(text: &str, decimals: u32) -> Option<String> {
    let scaled = text.parse::<Exact>().ok()?.scaled(decimals)?;
    let sign = if scaled < 0 { "-" } else { "" };
    let one = 10i128.pow(decimals);
    let width = decimals as usize;
    Some(format!("{sign}{}.{:0width$}", scaled.abs() / one, scaled.abs() % one))
}

#[test]
fn measurements_are_rounded_and_what_is_billed_is_only_padded() {
    assert_eq!(for_the_eye("energy_gj", "-0.0126".into()), "-0.013");
    assert_eq!(for_the_eye("quantity", "-0.0126".into()), "-0.0126");
    assert_eq!(for_the_eye("unit_price", "300".into()), "300.00");
    assert_eq!(for_the_eye("quantity", String::new()), "");
    assert_eq!(for_the_eye("point", "1.23456".into()), "1.23456");
}

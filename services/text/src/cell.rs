//! One value as a table shows it.

use meterflow_model::Exact;

/// How much of a rejected record a table shows.
const ORIGINAL_CHARS: usize = 200;

pub fn is_number(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// An absent value is an empty cell.
pub fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

/// Rounds or shortens the cell of an event's field, so that a table stays narrow. JSON and CSV have the whole value.
pub fn for_the_eye(field: &str, cell: String) -> String {
    let decimals = match field {
        "original" => return cell.chars().take(ORIGINAL_CHARS).collect(),
        "unit_price" => 2,
        "quantity" | "coverage" | "loss_percent" | "energy_gj" | "volume_m3" | "quarter_max_kw" => 3,
        _ => return cell,
    };
    with_decimals(&cell, decimals).unwrap_or(cell)
}

/// `None` if the text is no number.
fn with_decimals(text: &str, decimals: u32) -> Option<String> {
    let scaled = text.parse::<Exact>().ok()?.scaled(decimals)?;
    let sign = if scaled < 0 { "-" } else { "" };
    let one = 10i128.pow(decimals);
    let width = decimals as usize;
    Some(format!("{sign}{}.{:0width$}", scaled.abs() / one, scaled.abs() % one))
}

#[test]
fn quantities_are_rounded_and_other_cells_stay() {
    assert_eq!(for_the_eye("quantity", "-0.0126".into()), "-0.013");
    assert_eq!(for_the_eye("unit_price", "300".into()), "300.00");
    assert_eq!(for_the_eye("quantity", String::new()), "");
    assert_eq!(for_the_eye("point", "1.23456".into()), "1.23456");
}

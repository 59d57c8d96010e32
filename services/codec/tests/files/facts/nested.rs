//! Diagrams, payers, bands and the other fields that have parts.

use super::*;
use serde_json::json;

fn months(cell: impl Fn(usize) -> String) -> String {
    (1..=12).map(cell).collect::<Vec<_>>().join(";")
}

#[test]
fn a_diagram_has_a_column_for_each_month() {
    let headers = months(|month| format!("diagram.agreed_gj.{month}"));
    let agreed: Vec<String> = (1..=12).map(|month| format!("{month}.5")).collect();
    assert_eq!(
        fact(contract(&headers, &months(|month| format!("{month},5"))))["diagram"],
        json!({"agreed_gj": agreed})
    );

    let without = |empty| contract(&headers, &months(|month| if month == empty { "".into() } else { "1".into() }));
    assert_rejected(without(7), &plain(), &["(column L): `diagram.agreed_gj.7` is empty"]);
    assert_rejected(without(12), &plain(), &["has 11 months"]);
}

#[test]
fn payers_are_numbered() {
    let header =
        "point;from;terms;tariff;payers.1.customer;payers.1.capacity_kw [MW];payers.2.customer;payers.2.capacity_kw";
    let file = |cells: &str| format!("{header}\nP;1.1.2017;t;A;{cells}\n");
    let payers = json!([{"customer": "a", "capacity_kw": "100"}, {"customer": "b", "capacity_kw": "50"}]);
    assert_eq!(fact(file("a;0,1;b;50"))["payers"], payers);
    assert_rejected(file("a;0,1;b;-1"), &plain(), &["`payers.2.capacity_kw` (column H): -1 is below"]);
}

#[test]
fn a_price_is_one_number_or_bands() {
    let headers = "capacity_kw_year;capacity_kw_year.1.up_to;capacity_kw_year.1.price;capacity_kw_year.2.price";
    let bands = json!([{"up_to": "500", "price": "960"}, {"price": "900"}]);
    assert_eq!(fact(tariff(headers, ";0,5 MW;960 Kč;900"))["prices"]["capacity_kw_year"], bands);
    assert_eq!(fact(tariff(headers, "960 Kč;;;"))["prices"]["capacity_kw_year"], "960");
    assert_rejected(tariff(headers, "960 Kč;500;960;900"), &plain(), &["both whole and in parts"]);
}

#[test]
fn overrides_are_numbers_words_lists_and_tables() {
    let headers = "overrides.factor_cap;overrides.fines.broken_seal;overrides.season_months.1;overrides.passed_on.1";
    let meant =
        json!({"factor_cap": "1.2", "fines": {"broken_seal": "300"}, "season_months": ["10"], "passed_on": ["damage"]});
    assert_eq!(fact(contract(headers, "1,2;300 Kč;10;damage"))["overrides"], meant);
}

#[test]
fn a_whole_field_may_be_json_in_one_cell() {
    assert_eq!(fact(contract("rollover", r#""{""energy"":""1000""}""#))["rollover"], json!({"energy": "1000"}));
    assert_rejected(contract("rollover", "1000"), &plain(), &["it has parts"]);
}

#[test]
fn a_second_row_does_not_replace_a_fact_in_silence() {
    let file = |revision: &str| contract("revision", "") + &format!("P1;pool;1.1.2017;t;heat;{revision}\n");
    assert_rejected(file(""), &plain(), &["line 3: line 2 already gives `contract/P1/2017-01-01` otherwise"]);
    assert_eq!(values(file("1"), &plain(), "customer"), ["school", "pool"]);
    assert_rejected(tariff("energy_gj", "300 Kč") + ";;280\n", &plain(), &["`id` (column A): it is empty"]);
}

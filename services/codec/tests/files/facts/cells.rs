//! Numbers, dates, choices and names in a fact's cells.

use super::*;
use meterflow_codec::files::{DateOrder, DecimalMark};

#[test]
fn a_number_in_doubt_is_settled_by_the_table_or_by_the_flag() {
    assert_refused(contract("capacity_kw", "1,234"), &plain(), "`capacity_kw` (column F): `1,234` could have");
    assert_refused(contract("capacity_kw", "1.234"), &plain(), "--decimal");
    assert_eq!(fact(contract("capacity_kw;heating_kw", "1,234;0,5"))["capacity_kw"], "1.234");
    assert_eq!(fact(contract("capacity_kw;heating_kw", "1.234;0,5"))["capacity_kw"], "1234");
    let options = Options { decimal: Some(DecimalMark::Point), ..plain() };
    assert_eq!(values(contract("capacity_kw", "1,234"), &options, "capacity_kw"), ["1234"]);
}

#[test]
fn money_and_percentages_may_have_their_signs() {
    for price in ["300 Kč", "300,- Kč", "300,00\u{a0}Kč/GJ", "CZK 300"] {
        let file = tariff("vat_percent;energy_gj", &format!("15 %;{price}"));
        assert_eq!(values(file, &plain(), "currency vat_percent prices"), [r#"CZK 15 {"energy_gj":"300"}"#], "{price}");
    }
    assert_eq!(fact(contract("energy_price_factor", "95 %"))["energy_price_factor"], "0.95");
    assert_rejected(tariff("currency;energy_gj", "CZK;12 €"), &plain(), &["it is in EUR, and the tariff in `CZK`"]);
    assert_rejected(tariff("vat_percent;energy_gj", "0,15;300 Kč"), &plain(), &["could mean 0.15 % or 15 %"]);
    for price in ["300 Kč + DPH", "300-400 Kč", "cca 300", "300 Kč 50"] {
        assert_rejected(tariff("currency;energy_gj", &format!("CZK;{price}")), &plain(), &["is not a number"]);
    }
}

#[test]
fn the_order_of_dates_is_settled_by_the_table_or_by_the_flag() {
    let file = |to: &str| format!("point,customer,from,to,terms,tariff\nP,C,03/04/2017,{to},t,heat\n");
    assert_refused(file(""), &plain(), "--date-order");
    assert_eq!(fact(file("12/25/2017"))["from"], "2017-03-04");
    assert_eq!(values(file(""), &Options { date_order: Some(DateOrder::Dmy), ..plain() }, "from"), ["2017-04-03"]);
}

#[test]
fn a_clerks_last_day_is_included_and_the_field_to_is_not() {
    for (header, cell) in [
        ("to", "1.1.2018"),
        ("last_day", "31.12.2017"),
        ("Platnost do", "31.12.2017"),
        ("Valid to", "2017-12-31 23:59:59"),
        ("Data do", "31.12.2017 24:00"),
    ] {
        assert_eq!(fact(contract(header, cell))["to"], "2018-01-01", "{header}");
    }
    assert_eq!(fact(contract("Data do", "31.12.9999"))["to"], Value::Null);
    assert_eq!(fact(contract("last_day", "1.1.2018"))["to"], "2018-01-02");
    assert_rejected(contract("Platnost do", "1.1.2018"), &plain(), &["the last day or the day after it"]);
    assert!(notes(contract("to", "31.12.2017"), &plain()).contains("2017-12-31 is not included"));
}

#[test]
fn a_time_is_local_unless_it_has_an_offset() {
    let file = |from: &str, to: &str| format!("typ;id;point;od;do\nporucha dodávky;1;P;{from};{to}\n");
    let winter = file("5.1.2017 6:00", "5.1.2017");
    assert_eq!(values(&winter, &plain(), "from to"), ["2017-01-05T05:00:00Z 2017-01-05T23:00:00Z"]);
    assert_eq!(values(&winter, &Options { zone: Some(chrono_tz::UTC), ..plain() }, "from"), ["2017-01-05T06:00:00Z"]);
    assert_eq!(fact(file("5.1.2017 6:00", "6.1.2017 0:00"))["to"], "2017-01-05T23:00:00Z");
    assert_rejected(file("29.10.2017 2:30", ""), &plain(), &["comes twice"]);
    assert_eq!(fact(file("29.10.2017 2:30 SEČ", ""))["from"], "2017-10-29T01:30:00Z");
}

#[test]
fn a_month_has_many_spellings() {
    let file = |month: &str| format!("zone;month;kwh_m3\nZ;{month};10,5\n");
    for month in ["2017-02", "2/2017", "02.2017", "2017/02", "únor 2017", "Feb-17", "1.2.2017"] {
        assert_eq!(fact(file(month))["month"], "2017-02", "{month}");
    }
    assert_rejected(file("15.2.2017"), &plain(), &["is not a period"]);
}

#[test]
fn choices_and_truths_are_read_in_three_languages() {
    let file = contract("use;medium;standing;return_pipe;billed_whole", "c.w.u.;pára;None;ne;TAK");
    assert_eq!(
        values(file, &plain(), "use medium standing return_pipe billed_whole"),
        ["hot_water steam none false true"]
    );
    assert_rejected(contract("use", "sauna"), &plain(), &["`sauna` is none of heating, hot_water, mixed"]);
}

#[test]
fn a_faulty_row_is_rejected_with_its_column() {
    let rejected = |headers, cells, cause| assert_rejected(contract(headers, cells), &plain(), &[cause]);
    rejected("weather_station", "#REF!", "line 2: `weather_station` (column F): `#REF!` is a spreadsheet's error");
    rejected("capacity_kw", "#N/A", "a spreadsheet's error");
    rejected("weather_station", "8,59182E+17", "a spreadsheet has rounded");
    rejected("Sjednaný výkon [kW]", "-5", "`Sjednaný výkon [kW]` (column F): -5 is below the least");
    rejected("capacity_kw", "400;5", "`5` stands beyond the header's last column");
    let no_terms = contract("use", "mixed").replace(";t;", ";;");
    assert_rejected(no_terms, &plain(), &["`terms` (column D): it is empty"]);
    assert_rejected(contract("use", "mixed") + "Source North;C;;t;heat\n", &plain(), &["`from` (column C)"]);
}

#[test]
fn a_withdrawal_needs_only_its_key() {
    let file = "type,point,from,revision,void\ncontract,P,2017-01-01,2,ano\n";
    assert_eq!(values(file, &plain(), "type revision void"), ["contract 2 true"]);
}

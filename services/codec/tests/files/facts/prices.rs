//! Prices with VAT, and units that are not a field's own.

use super::*;

#[test]
fn prices_that_are_said_to_include_vat_are_refused() {
    let table = tariff("Cena tepla [Kč/GJ]", "345");
    for words in ["Ceny jsou uvedeny včetně 15 % DPH", "Ceny brutto", ";;Prices incl. VAT"] {
        assert_refused(format!("{words}\n{table}"), &plain(), "must be without VAT");
        assert_refused(format!("{table}{words}\n"), &plain(), "must be without VAT");
    }
    assert_refused(tariff("Cena s DPH [Kč/GJ]", "345"), &with_columns(&["energy_gj=3"]), "must be without VAT");
    assert_eq!(fact(format!("Ceny nejsou včetně DPH\n{table}"))["prices"]["energy_gj"], "345");
    assert_eq!(fact(tariff("Cena tepla [Kč/GJ];#Cena s DPH", "300;345"))["prices"]["energy_gj"], "300");
}

#[test]
fn a_prices_unit_picks_its_field() {
    assert_eq!(fact(tariff("Stálý plat [Kč/GJ]", "120"))["prices"]["quantity_gj"], "120");
    assert_eq!(fact(tariff("Stálý plat [Kč/kW/měsíc]", "80"))["prices"]["capacity_kw_year"], "960");
    let water = tariff("Cena nośnika ciepła [zł/m3]", "18,2");
    assert_eq!(fact(&water)["prices"]["medium_t"], "18.2");
    assert!(notes(&water, &plain()).contains("a m³ as a tonne"));
    assert_refused(tariff("Cena tepla [hal/kWh]", "180"), &plain(), "Convert its values and head it `energy_gj`");
}

#[test]
fn a_capacity_takes_the_unit_that_stands_by_it() {
    assert_eq!(fact(contract("Sjednaný výkon [GJ/h]", "3,6"))["capacity_kw"], "1000");
    assert_eq!(fact(contract("capacity_kw;Jednotka", "0,4;MW"))["capacity_kw"], "400");
    assert_eq!(fact(format!(";;;;;MW\n{}", contract("capacity_kw", "0,4")))["capacity_kw"], "400");
    assert_refused(contract("Jednotka;capacity_kw", "MW;0,4"), &import(), "right after the numbers");
}

#[test]
fn an_end_is_never_dropped_in_silence() {
    assert_refused(contract("Výpověď k", "31.1.2017"), &import(), "not known: `Výpověď k`");
    assert_rejected(contract("Platnost do", "31.12.2016"), &plain(), &["it is before the start"]);
    let ended = tariff("Platnost do;Cena tepla [Kč/GJ]", "31.1.2017;300");
    assert!(notes(ended, &plain()).contains("holds until its next version"));
    let tiers = "point;customer;Platnost;;terms;tariff\n;;od;do;;\nP1;S;1.1.2017;31.1.2017;t;T\n";
    assert_eq!(values(tiers, &plain(), "from to"), ["2017-01-01 2017-02-01"]);
}

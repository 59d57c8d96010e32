//! Which field each column fills, and what becomes of one that fills none.

use super::*;
use serde_json::json;

#[test]
fn a_czech_table_is_read_among_its_titles_and_footers() {
    let file = "Přehled smluv;;\nStav ke dni:;31.1.2017\n\n\
        Č.;Odběrné místo;Odběratel;Adresa;Platnost od;Platnost do;Podmínky;Ceník;Účel;Stálý plat;Sjednaný výkon [kW]\n\
        1;0042;Škola;Dlouhá 5;1. 1. 2017;31.12.2017;veolia-2016;teplo;vytápění;výkon;1 250,5\n\
        ;;;;;;;;;;\n\
        2;0043;Bazén;Krátká 1;1. 2. 2017;na dobu neurčitou;veolia-2016;teplo;TUV;žádný;-\n\
        Celkem;;;;;;;;;;1 250,5\nVypracovala účtárna\n";
    let (bytes, ..) = encoding_rs::WINDOWS_1250.encode(file);
    let fields = "type point customer from to use standing capacity_kw";
    let meant = [
        "contract 0042 Škola 2017-01-01 2018-01-01 heating capacity 1250.5",
        "contract 0043 Bazén 2017-02-01 hot_water none",
    ];
    assert_eq!(values(&bytes, &plain(), fields), meant);
    let notes = notes(&bytes, &plain());
    assert!(notes.contains("not used: `Č.` (column A); `Adresa` (column D)"), "{notes}");
    assert!(notes.contains("passed over: 2, the first on line 8"), "{notes}");
}

#[test]
fn polish_tables_are_read_in_their_own_units() {
    let contracts = "Punkt\tOdbiorca\tData od\tWarunki\tGrupa taryfowa\tMoc zamówiona [MW]\tMoc c.w.u. (MW)\n\
                     P1\tSzkoła\t01.01.2017\tpl-2004\tA1\t0,400\t0,05\n";
    assert_eq!(values(utf16_le(contracts), &plain(), "tariff capacity_kw hot_water_kw"), ["A1 400 50"]);

    let tariffs = "Grupa taryfowa;Obowiązuje od;Obowiązuje do;Stawka VAT;Cena ciepła netto [zł/GJ];\
        Cena za zamówioną moc cieplną [zł/MW/rok];Stawka opłaty stałej za usługi przesyłowe [zł/MW/m-c]\n\
        A1;1.1.2017;31.12.2017;23%;41,07;90 977,22;3 172,87\n";
    let prices = json!({"energy_gj": "41.07", "capacity_mw_year": "90977.22", "transmission_mw_month": "3172.87"});
    let meant = json!({
        "type": "tariff", "id": "A1", "from": "2017-01-01", "currency": "PLN", "vat_percent": "23", "prices": prices
    });
    assert_eq!(fact(tariffs), meant);
}

#[test]
fn any_delimiter_parts_a_header_that_names_no_reading() {
    for delimiter in [",", ";", "\t", "|"] {
        let file = "Tarif;Platnost od;Měna;Cena tepla za GJ;Poznámka\nT;1.1.2017;Kč;300;x\n".replace(';', delimiter);
        assert_eq!(values(file, &plain(), "id currency prices"), [r#"T CZK {"energy_gj":"300"}"#]);
    }
}

#[test]
fn a_unit_is_converted_or_refused() {
    for (header, cell) in [("capacity_kw [MW]", "0,4"), ("Capacity (W)", "400000"), ("Sjednaný výkon v MW", "0,4")] {
        assert_eq!(fact(contract(header, cell))["capacity_kw"], "400", "{header}");
    }
    assert_eq!(fact(contract("Moc zamówiona", "0,4 MW"))["capacity_kw"], "400");
    assert_eq!(fact(contract("Denní kapacita [tis. m3]", "1,5"))["capacity_m3"], "1500");
    assert_eq!(fact(contract("Roční spotřeba [kWh]", "2500"))["annual_mwh"], "2.5");
    let under_the_header = "point;customer;from;terms;tariff;Moc zamówiona\n;;;;;[MW]\nP1;C;1.1.2017;t;A;0,4\n";
    assert_eq!(fact(under_the_header)["capacity_kw"], "400");

    assert_refused(contract("Moc zamówiona", "0,4"), &plain(), "`0,4` has no unit");
    assert_refused(contract("Moc zamówiona [GJ]", "4"), &plain(), "does not fit `capacity_kw`");
    assert_refused(contract("Moc zamówiona [Gcal/h]", "4"), &import(), "head it `capacity_kw`, which is in kW");
    assert_rejected(contract("capacity_kw", "4 GJ"), &plain(), &["does not fit `capacity_kw`"]);
    assert_rejected(contract("capacity_kw", "4 W"), &plain(), &["is not a number with a known unit"]);
}

#[test]
fn a_price_is_converted_only_if_that_is_exact() {
    assert_eq!(fact(tariff("Cena tepla [Kč/MWh]", "1080"))["prices"]["energy_gj"], "300");
    assert_eq!(fact(tariff("Cena za výkon [Kč/MW/rok]", "960 000"))["prices"]["capacity_kw_year"], "960");
    assert_rejected(tariff("Cena tepla [Kč/MWh]", "1000"), &plain(), &["has no exact value"]);
    assert_refused(tariff("Cena za moc [zł/MW]", "9000"), &plain(), "does not fit");
    assert_refused(tariff("Cena tepla s DPH [Kč/GJ]", "345"), &import(), "must be without VAT");
}

#[test]
fn an_unknown_column_is_never_dropped_in_silence() {
    for options in [plain(), import()] {
        assert_refused(contract("capacty_kw", "400"), &options, "(column F), which may mean `capacity_kw`");
        assert_refused(tariff("currency;enrgy_gj", "CZK;300"), &options, "which may mean `energy_gj`");
        assert_refused(tariff("energy_gj;Příplatek", "300 Kč;12"), &options, "`Příplatek` (column D)");
    }
    assert_refused(contract("Středisko", "7"), &plain(), "not known: `Středisko` (column F)");
    assert_refused(contract(";use", "7;mixed"), &plain(), "not known: column F");
    assert!(notes(contract("Středisko", "7"), &import()).contains("not used: `Středisko`"));
    assert_eq!(notes(contract("#Středisko", "7"), &plain()), "not used: `#Středisko` (column F)");
    assert_eq!(fact(contract("Středisko", ""))["point"], "P1");
}

#[test]
fn two_columns_for_one_field_are_refused_unless_one_is_a_spare() {
    let file = contract("Odběratel", "C2");
    assert_refused(&file, &plain(), "both `customer` (column B) and `Odběratel` (column F)");
    assert_eq!(values(&file, &with_columns(&["customer=6"]), "customer"), ["C2"]);
    assert_eq!(fact(contract("Název zákazníka", "Škola"))["customer"], "school");
}

#[test]
fn import_maps_a_foreign_table_of_contracts() {
    let file = "Objekt,Kunde,Beginn,Ende,Leistung MW,Aktiv\nP1,C1,1.1.2017,30.6.2017,0.4,ja\nP2,C2,1.1.2017,,1,nein\n";
    let columns =
        ["point=Objekt", "customer=2", "from=Beginn", "last_day=Ende", "capacity_kw=5", "terms==t", "tariff==heat"];
    let options = Options { filters: flags(&["Aktiv=ja"]), ..with_columns(&columns) };
    let fields = "point customer from to terms tariff capacity_kw";
    assert_eq!(values(file, &options, fields), ["P1 C1 2017-01-01 2017-07-01 t heat 400"]);
    assert_refused(file, &with_columns(&[&columns[..], &["use=Zweck"]].concat()), "unknown column `Zweck`");
    assert_refused(file, &with_columns(&[&columns[..], &["usee=6"]].concat()), "did you mean `use`");
}

#[test]
fn a_table_with_no_header_loses_no_row() {
    let options = with_columns(&["point=1", "customer=2", "from=3", "terms==t", "tariff==heat"]);
    assert_eq!(values("P1;C;1.1.2017\nP2;C;1.1.2017\n", &options, "point"), ["P1", "P2"]);
}

#[test]
fn a_header_may_give_its_empty_cells_a_value() {
    let file = "point,customer,from,tariff,terms=t\nP1,C,2017-01-01,heat,\nP2,C,2017-01-01,heat,other\n";
    assert_eq!(values(file, &plain(), "terms"), ["t", "other"]);
}

#[test]
fn the_flag_for_the_point_fills_it_in_or_picks_it() {
    assert_eq!(values("customer,from,terms,tariff\nC,2017-01-01,t,heat\n", &import_point(), "point"), ["P"]);
    let two = contract("use", "mixed") + "P;pool;1.1.2017;t;heat;heating\n";
    assert_eq!(values(two, &import_point(), "customer"), ["pool"]);
    assert_refused(contract("use", "mixed"), &import_point(), "no row has");
}

#[test]
fn a_second_table_below_the_first_is_refused() {
    let file = contract("Capacity [kW]", "400") + &contract("Capacity [MW]", "0,4");
    assert_refused(file, &plain(), "line 3: another table starts here");
    assert_eq!(values(contract("use", "mixed").repeat(2), &plain(), "point"), ["P1", "P1"]);
}

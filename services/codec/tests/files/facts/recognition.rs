//! Facts are never read as readings, nor readings or weather as facts.

use super::*;
use meterflow_codec::files::IntervalStamp;

#[test]
fn a_table_of_contracts_that_is_partly_known_is_refused_by_name() {
    for (header, row, words) in [
        (
            "Punkt;Odbiorca;Data od;Grupa taryfowa;Moc zamówiona [MW]",
            "P1;S;01.01.2017;A1;0,400",
            "no column for `terms`",
        ),
        ("Punkt;Data;Moc zamówiona [MW]", "P1;01.01.2017;0,400", "`Data` (column B)"),
        ("Punkt;Odbiorca;Data od;Moc [MW]", "P1;S;01.01.2017;0,400", "`Moc [MW]` (column D)"),
        ("Místo;Zákazník;Platnost od;Teplo [GJ]", "P1;S;1.1.2017;900", "`Teplo [GJ]` (column D)"),
        ("Odběrné místo;Datum;Sjednané množství [GJ]", "P1;1.1.2017;900", "`Sjednané množství [GJ]` (column C)"),
        ("point;customer;from;terms;tariff;date;energy [GJ]", "P1;S;1.1.2017;t;T;2.1.2017;5", "not known"),
    ] {
        assert_refused(format!("{header}\n{row}\n"), &plain(), words);
    }
}

#[test]
fn readings_may_have_columns_of_a_contract() {
    for (header, row) in [
        ("Odběrné místo;Zákazník;Tarif;Sjednaný výkon [kW];Datum odečtu;Stav [GJ]", "P1;S;T;400;1.1.2017;5"),
        ("point;id;time;energy_gj", "P1;7;1.1.2017;5"),
        ("Point;Tariff;From;To;Meter reading [GJ]", "P1;T;1.12.2016;1.1.2017;5"),
        ("point;time;energy;energy_unit;type", "P1;1.1.2017;5;GJ;reading"),
        ("Point;Time;Heat [GJ];Typ", "P1;1.1.2017;5;Smlouva"),
        (
            "Zákazník;Tarif;Platnost od;Sjednaný výkon [kW]\nS;T;1.1.2010;400\n\nOdběrné místo;Datum;Teplo [GJ]",
            "P1;1.1.2017;5",
        ),
    ] {
        assert_eq!(values(format!("{header}\n{row}\n"), &plain(), "type point energy"), ["P1 5"], "{header}");
    }
    assert_eq!(values("point,time,revision,void\nP1,2017-01-01,1,true\n", &plain(), "type void"), ["true"]);
}

#[test]
fn the_flags_of_readings_make_a_table_one_of_readings() {
    let file = "Místo;Zákazník;Tarif;Od;Teplo [GJ]\nP1;S;T;1.1.2017;5\nP1;S;T;2.1.2017;6\n";
    assert_refused(file, &plain(), "--column energy=HEADER");
    let options = Options { intervals: Some(IntervalStamp::None), ..with_columns(&["energy=5", "point=1"]) };
    assert_eq!(values(file, &options, "energy"), ["5", "6"]);
}

#[test]
fn weather_stays_with_its_own_reader() {
    let file = "station,date,mean_temp_c\nprague,2017-01-05,-3.4\nprague,2017-01-06,\n";
    assert_eq!(values(file, &import(), "type mean_temp_c"), ["weather -3.4"]);
}

#[test]
fn a_type_column_may_mix_types() {
    let header = "type,id,point,customer,from,terms,tariff,currency,energy_gj,station,date,mean_temp_c";
    let file = format!(
        "{header}\ntariff,heat,,,2017-01-01,,,CZK,300,,,\nSmlouva,,P1,C,2017-01-01,t,heat,,,,,\n\
         weather,,,,,,,,,prague,2017-01-05,-3.4\n"
    );
    assert_eq!(values(&file, &plain(), "type"), ["tariff", "contract", "weather"]);
    let faulty = file + "contract,,P2,C,2017-01-01,t,heat,,300,,,\ntarrif,x,,,2017-01-01,,,CZK,1,,,\n";
    assert_rejected(faulty, &plain(), &["(column I): the type `contract` has no such field", "did you mean `tariff`"]);
}

#[test]
fn a_header_that_fits_several_types_is_refused() {
    let outage = "id,point,from,to\n1,P,2017-01-01,2017-01-02\n";
    assert_refused(outage, &plain(), "`supply_fault`, `supply_delay`, `supply_break`");
    assert_eq!(values(outage, &with_columns(&["type==supply_break"]), "type"), ["supply_break"]);
    let list = "ID;Odběrné místo;Zákazník;Od;Do\n1;P;C;1.1.2017;31.12.2017\n";
    assert_refused(list, &plain(), "`contract`, `contract_breach`");
}

#[test]
fn a_close_is_never_guessed() {
    assert!(rows("until\n2017-02-01\n", &plain()).is_err());
    assert_eq!(values("type,until\nclose,2017-02-01\n", &plain(), "type until"), ["close 2017-02-01"]);
}

//! A constant out of range is refused when it is new, and holds the lines that use it when it is stored.

use meterflow_metering::{MonthUsage, Setup, meter};
use meterflow_model::events::Signal;
use meterflow_model::{Body, Fact, Interval, Month, Period};
use meterflow_settlement::rules::CATALOGUE;
use meterflow_settlement::{Meters, PointFacts, Reference, Settlement, Site, Terms};
use serde_json::{Value, json};
use std::rc::Rc;

const VEOLIA: &str = include_str!("../terms/veolia-2016.toml");
const POLAND: &str = include_str!("../terms/pl-2004.toml");

#[cfg(test)]
mod refused_when_new {
    use super::{given::*, *};

    fn fault_of_override(terms: &str, overrides: Value) -> Option<String> {
        let fact = contract(json!({"overrides": overrides}));
        let Some(Body::Contract(contract)) = &fact.body else { panic!("not a contract") };
        let faults = Terms::parse(terms).unwrap().faults_of(contract);
        faults.iter().map(ToString::to_string).find(|fault| fault.contains("overrides"))
    }

    #[test]
    fn a_file_of_terms_is_refused_with_the_line_the_constant_the_value_and_the_range() {
        let text = edited(VEOLIA, "factor_cap = 3", "factor_cap = -3");
        let (line, fault) = Terms::parse(&text).unwrap_err();
        assert_eq!(text.lines().nth(line - 1), Some("factor_cap = -3"));
        assert_eq!(
            fault.to_string(),
            "field `rule[3].factor_cap`: -3 is out of range; it must be a number from 0 to 1000"
        );
    }

    #[test]
    fn a_fact_with_such_terms_is_refused() {
        let fact = terms_fact(&edited(VEOLIA, "factor_cap = 3", "factor_cap = -3"));
        let fault = Reference::default().insert(&fact, 1).unwrap_err();
        assert!(fault.cause.contains("-3 is out of range"), "{fault}");
    }

    #[test]
    fn an_override_without_sense_is_a_fault() {
        let cases = [
            (VEOLIA, json!({"factor_cap": -0.01}), "-0.01 is out of range"),
            (VEOLIA, json!({"heating_area_percent": 100.5}), "100.5 is out of range"),
            (VEOLIA, json!({"return_share_percent": 0}), "0 is out of range; it must be a number above 0"),
            (VEOLIA, json!({"monthly_due_day": 32}), "32 is out of range; it must be a whole number from 1 to 31"),
            (VEOLIA, json!({"annual_due_day": 32}), "32 is out of range"),
            (VEOLIA, json!({"design_temp_c": 12}), "12 is out of range"),
            (VEOLIA, json!({"dispute_months": 1.5}), "1.5 is not a whole number"),
            (VEOLIA, json!({"heating_months": [1, 11, 11]}), "`11` is listed twice"),
            (VEOLIA, json!({"heating_months": []}), "the list is empty"),
            (VEOLIA, json!({"heating_months": [13]}), "must be a list of months from 1 to 12"),
            (VEOLIA, json!({"heating_load_shares": [65, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}), "65 is out of range"),
            (VEOLIA, json!({"fines": {"access_denied": -1}}), "for `access_denied`, -1 is out of range"),
            (VEOLIA, json!({"fines": {"meter_stolen": {"stem": 1}}}), "`stem` is an unknown key"),
            (VEOLIA, json!({"factor_cap": "high"}), "must be a number"),
            (POLAND, json!({"power_tolerance_percent": {"oil": 5}}), "`oil` is an unknown key"),
            (POLAND, json!({"power_tolerance_percent": {"water": {"hot": 5}}}), "a table stands in place of a number"),
        ];
        for (terms, overrides, expected) in cases {
            let fault = fault_of_override(terms, overrides.clone());
            assert!(fault.as_ref().is_some_and(|fault| fault.contains(expected)), "{overrides} gave {fault:?}");
        }
    }

    #[test]
    fn the_ends_of_a_range_are_allowed() {
        let overrides = json!({
            "factor_cap": 0, "heating_area_percent": 100, "monthly_due_day": 31, "annual_due_day": 1,
            "watched_months": [], "fines": {"meter_stolen": {"steam": 0}},
        });
        assert_eq!(fault_of_override(VEOLIA, overrides), None);
    }

    #[test]
    fn a_field_of_the_contract_that_is_a_constant_has_its_range() {
        let fact = contract(json!({"return_share_percent": 0}));
        let Some(Body::Contract(contract)) = &fact.body else { panic!("not a contract") };
        let faults = Terms::parse(VEOLIA).unwrap().faults_of(contract);
        assert!(faults.iter().any(|fault| fault.field.as_deref() == Some("return_share_percent")), "{faults:?}");
    }

    #[test]
    fn more_than_ten_years_to_pay_is_a_fault() {
        assert!(Terms::parse(&edited(VEOLIA, "payment_days = 15", "payment_days = 3650")).is_ok());
        let (_, fault) = Terms::parse(&edited(VEOLIA, "payment_days = 15", "payment_days = 3651")).unwrap_err();
        assert_eq!(fault.field.as_deref(), Some("payment_days"));

        let fact = contract(json!({"payment_days": 3651}));
        let Some(Body::Contract(contract)) = &fact.body else { panic!("not a contract") };
        assert!(Terms::parse(VEOLIA).unwrap().faults_of(contract).contains(&fault));
    }

    /// An override applies in every rule that has a constant of its name.
    #[test]
    fn constants_of_one_name_have_one_range() {
        let constants = || CATALOGUE.iter().flat_map(|rule| rule.constants);
        for one in constants() {
            for other in constants().filter(|other| other.name == one.name) {
                assert_eq!(one.range(), other.range(), "{}", one.name);
            }
        }
    }
}

#[cfg(test)]
mod held_when_stored {
    use super::{given::*, *};

    fn stored(terms: &str) -> Reference {
        let mut reference = Reference::default();
        reference.insert_stored(&tariff(), 1).unwrap();
        reference.insert_stored(&terms_fact(terms), 2).unwrap();
        reference
    }

    fn january() -> Period {
        Period::Month(Month::new(2017, 1))
    }

    fn cause_of_hold<'a>(settlement: &'a Settlement, code: &str) -> Option<&'a str> {
        settlement.holds.iter().find(|hold| hold.covers("school", code)).map(|hold| hold.missing.as_str())
    }

    fn amount(settlement: &Settlement, code: &str) -> Option<String> {
        settlement.lines.iter().find(|line| line.code == code).map(|line| line.amount.to_string())
    }

    fn month_twice() -> Reference {
        stored(&edited(VEOLIA, "heating_months = [1, 2,", "heating_months = [1, 1, 2,"))
    }

    #[test]
    fn the_line_that_uses_the_constant_is_held_and_the_others_go_out() {
        let incident = fact(json!({
            "type": "incident", "id": "i", "point": "P", "time": "2017-01-10T10:00:00Z", "kind": "access_denied",
        }));
        let settlement = settle(&month_twice(), [contract(json!({})), incident], january());
        assert_eq!(amount(&settlement, "standing"), None);
        assert_eq!(
            cause_of_hold(&settlement, "standing"),
            Some(
                "a usable `heating_months` for the rule `standing_seasonal`: `1` is listed twice; \
                 it must be one or more months from 1 to 12, each listed once"
            )
        );
        assert_eq!(amount(&settlement, "penalty").as_deref(), Some("7000.00"));
    }

    #[test]
    fn a_contract_under_other_terms_goes_on() {
        let settlement = settle(&month_twice(), [contract(json!({"terms": "veolia-2016"}))], january());
        assert_eq!(amount(&settlement, "standing").as_deref(), Some("48000.00"));
    }

    #[test]
    fn a_contract_that_overrides_the_constant_soundly_goes_on() {
        let overriding = contract(json!({"overrides": {"heating_months": [1, 2]}}));
        let settlement = settle(&month_twice(), [overriding], january());
        assert_eq!(amount(&settlement, "standing").as_deref(), Some("192000.00"));
    }

    #[test]
    fn an_override_out_of_range_holds_its_contract() {
        let settlement = settle(&stored(VEOLIA), [contract(json!({"overrides": {"factor_cap": -3}}))], january());
        assert!(settlement.lines.is_empty());
        let cause = cause_of_hold(&settlement, "standing").unwrap();
        assert!(cause.contains("`overrides.factor_cap`: -3 is out of range"), "{cause}");
    }

    #[test]
    fn hours_that_metering_cannot_use_hold_the_overrun() {
        let reference = stored(&edited(VEOLIA, "excused_hours = 5", "excused_hours = -5"));
        let supply_fault = fact(json!({
            "type": "supply_fault", "id": "f", "point": "P", "from": "2017-01-10T10:00:00Z", "to": "2017-01-10T12:00:00Z",
        }));
        let settlement = settle(&reference, [contract(json!({})), supply_fault], Period::Year(2017));
        let cause = cause_of_hold(&settlement, "capacity_overrun").unwrap();
        assert!(cause.contains("`excused_hours`"), "{cause}");
    }

    #[test]
    fn a_rule_with_no_lines_gives_a_notice_instead() {
        let reference = stored(&edited(POLAND, "capacity_holds_months = 12", "capacity_holds_months = -12"));
        let changed = contract(json!({"from": "2017-01-15", "capacity_kw": 300}));
        let settlement = settle(&reference, [contract(json!({})), changed], january());
        let names_it = |notice: &Signal| notice.message.contains("`capacity_holds_months`: -12 is out of range");
        assert!(settlement.notices.iter().any(names_it), "{:?}", settlement.notices);
    }
}

#[cfg(test)]
mod given {
    use super::*;

    pub fn edited(terms: &str, old: &str, new: &str) -> String {
        assert!(terms.contains(old), "the terms have no `{old}`");
        terms.replace(old, new)
    }

    pub fn fact(json: Value) -> Fact {
        Fact::parse(&json.to_string()).unwrap()
    }

    pub fn terms_fact(toml: &str) -> Fact {
        fact(json!({"type": "terms", "id": "own", "from": "2016-01-01", "toml": toml}))
    }

    pub fn tariff() -> Fact {
        let prices = json!({"energy_gj": 300, "capacity_kw_year": 960});
        fact(json!({"type": "tariff", "id": "T", "from": "2016-01-01", "currency": "CZK", "prices": prices}))
    }

    /// 400 kW for heating under the terms of [`terms_fact`], but for these fields.
    pub fn contract(fields: Value) -> Fact {
        let mut contract = json!({
            "type": "contract", "point": "P", "customer": "school", "from": "2017-01-01", "terms": "own", "tariff": "T",
            "use": "heating", "standing": "capacity", "capacity_kw": 400,
        });
        contract.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        fact(contract)
    }

    struct NoReadings(Setup);

    impl Meters for NoReadings {
        fn month(&self, month: Month) -> (Rc<MonthUsage>, Interval) {
            (Rc::new(meter(month, &[], &self.0)), Interval::ALWAYS)
        }
    }

    /// With all of 2017 closed.
    pub fn settle(reference: &Reference, of_point: impl IntoIterator<Item = Fact>, period: Period) -> Settlement {
        let mut facts = PointFacts::default();
        for fact in of_point {
            facts.insert(fact);
        }
        let meters = NoReadings(facts.setup(reference));
        Site::new("P", &facts, reference, &meters, Month::new(2018, 1).first_day()).settle(period)
    }
}

//! The facts that state a year.

use super::year::*;
use meterflow_model::time::HOUR;
use meterflow_model::{Date, Days, Fixed, Month};
use serde_json::{Map, Value, json};

pub const USUAL_ENERGY_PRICE: i32 = 300;

/// The tariff, the contract and the events. An absent field is left out.
pub fn facts(year: &Year) -> Vec<Value> {
    let mut facts: Vec<Value> = year.price_lists.iter().map(|list| tariff(year.terms, list)).collect();
    facts.extend(year.indexed_on.map(price_index));
    facts.extend(year.versions_in_force().into_iter().map(|(version, days)| contract(year, version, days)));
    facts.extend(year.events.iter().map(|event| event_fact(year, event)));
    for fact in &mut facts {
        fact.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    }
    facts
}

/// The weather, or the calorific values. A day has the same in every year that is drawn.
pub fn surroundings(year: &Year) -> Vec<Value> {
    if year.terms == Terms::Gas {
        let months = metered_days().months();
        return months.map(calorific_value).collect();
    }
    let needs_reference_year = year.versions.iter().any(|version| version.standing == "quantity");
    let from = if needs_reference_year { Days::year(YEAR - 1).from } else { metered_days().from };
    Days::new(from, metered_days().to).iter().map(weather).collect()
}

fn calorific_value(month: Month) -> Value {
    let kwh = Fixed::new((1050 + month.number()).into(), 2);
    json!({"type": "calorific_value", "zone": "Z", "month": month, "kwh_m3": kwh})
}

/// The year is a degree warmer than the one before, which is the diagram's reference year.
fn weather(date: Date) -> Value {
    let usual = [-3, -1, 4, 8, 11, 17, 19, 18, 11, 7, 3, -2][date.month().number() as usize - 1];
    let celsius = usual + date.0 % 3 - 1 + i32::from(date.year() >= YEAR);
    json!({"type": "weather", "station": "town", "date": date, "mean_temp_c": celsius, "heating": usual < 13})
}

fn tariff(terms: Terms, list: &PriceList) -> Value {
    let usual: &[(&str, i32)] = match terms {
        Terms::Gas => &[
            ("commodity_local", 76),
            ("a_local", 301),
            ("least_capacity_price", 40_000),
            ("band_capacity_price", 110_000),
            ("cng_local", 220),
            ("market_operator_mwh", 1),
        ],
        Terms::Polish => &[
            ("energy_gj", USUAL_ENERGY_PRICE),
            ("capacity_mw_year", 60_000),
            ("transmission_mw_year", 24_000),
            ("transmission_gj", 10),
            ("service_mw_year", 1200),
            ("medium_t", 12),
        ],
        _ => &[("energy_gj", USUAL_ENERGY_PRICE), ("capacity_kw_year", 960), ("quantity_gj", 150), ("medium_t", 60)],
    };
    let price = |usual: i32| json!(Fixed::new((usual * list.percent).into(), 2));
    let listed = if list.has_energy_price { usual } else { &usual[1..] };
    let mut prices: Map<String, Value> = listed.iter().map(|&(name, usual)| (name.into(), price(usual))).collect();
    if terms == Terms::Gas {
        prices.insert("b".into(), json!("-6.5753"));
        prices.insert("band_mwh".into(), json!([{"up_to": 63, "price": price(230)}, {"price": price(200)}]));
        prices.insert("band_month".into(), json!([{"up_to": 63, "price": price(330)}]));
    }
    let currency = if terms == Terms::Polish { "PLN" } else { "CZK" };
    json!({
        "type": "tariff", "id": "T", "from": list.from, "currency": currency, "vat_percent": list.vat_percent,
        "prices": prices,
    })
}

/// Half of the price follows an input that rises by a fifth.
fn price_index(date: Date) -> Value {
    let gas = json!({"name": "gas", "weight": "0.5", "old": 100, "new": 120});
    json!({"type": "price_index", "id": "T", "date": date, "inputs": [gas]})
}

fn contract(year: &Year, version: &Version, days: Days) -> Value {
    let mut contract = json!({
        "type": "contract", "point": "P", "from": days.from, "to": (days.to != Date::MAX).then_some(days.to),
        "terms": year.terms.id(), "tariff": "T", "reading_interval_min": 31 * 1440,
        "month_starts_on": year.month_starts_on, "payment_days": version.payment_days,
    });
    if year.site.is_shared {
        contract["payers"] = version.customers.iter().map(|customer| payer(year, version, customer)).collect();
    } else {
        contract["customer"] = json!(version.customers[0].name);
    }
    match year.terms {
        Terms::Gas => with(contract, gas_figures(version)),
        Terms::Polish => with(with(contract, heat_figures(year, version)), json!({"base_load_gj_day": 4})),
        _ => with(with(contract, heat_figures(year, version)), czech_figures(year, version)),
    }
}

fn payer(year: &Year, version: &Version, customer: &Customer) -> Value {
    let flat = &FLATS[customer.flat];
    let mut payer = json!({
        "customer": customer.name,
        "heat_channel": format!("heat_{}", customer.flat), "water_channel": format!("water_{}", customer.flat),
    });
    if year.terms == Terms::Polish {
        payer["capacity_kw"] = json!(version.capacity_kw * flat.capacity_percent / 100);
        payer["heating_kw"] = json!(2 * flat.capacity_percent);
    } else {
        payer["floor_area_m2"] = json!(flat.area_m2);
    }
    payer
}

fn gas_figures(version: &Version) -> Value {
    json!({
        "pricing": version.gas_pricing, "network": "local", "metering": "A", "calorific_zone": "Z",
        "capacity_m3": version.capacity_kw * 12, "interruptible_m3": version.capacity_kw * 4,
        "annual_mwh": 9600, "annual_m3": 910_000,
    })
}

fn heat_figures(year: &Year, version: &Version) -> Value {
    json!({
        "use": year.site.purpose, "capacity_kw": version.capacity_kw, "heating_kw": 250, "hot_water_kw": 50,
        "weather_station": "town", "hot_water_meter": year.site.has_hot_water_meter, "volumes": "mass",
    })
}

fn czech_figures(year: &Year, version: &Version) -> Value {
    let diagram = |percent: i32| USUAL_LOAD.map(|load| load * 720 * percent / 10_000);
    let figures = json!({
        "standing": version.standing, "advance": version.advance, "advances": agreed_advances(year, version),
        "diagram": {
            "agreed_gj": diagram(version.diagram_percent), "proposed_gj": diagram(110), "reference_year": YEAR - 1,
        },
    });
    let medium = match year.site.medium {
        Medium::NotMetered => json!({}),
        Medium::Water => json!({"makeup_delta_k": 50}),
        Medium::Steam => json!({"medium": "steam"}),
        Medium::Condensate => json!({
            "medium": "steam", "measured_on": "condensate", "return_share_percent": 90, "steam_enthalpy_gj_t": "2.748",
        }),
    };
    with(figures, medium)
}

/// They follow the capacity, so that a new version agrees other amounts.
fn agreed_advances(year: &Year, version: &Version) -> Option<Value> {
    if !year.site.has_agreed_advances {
        return None;
    }
    if version.advance? == "annual" {
        return Some(json!([{"period": YEAR.to_string(), "amount": version.capacity_kw * 300}]));
    }
    let months = Days::year(YEAR).months();
    Some(months.map(|month| json!({"period": month, "amount": version.capacity_kw * 100})).collect())
}

fn event_fact(year: &Year, event: &Event) -> Value {
    let Event { id, kind, days, customer } = event;
    let month = year.month_of(days.from);
    let times = year.calendar().interval(*days);
    let by_dates = |fields: Value| with(fields, json!({"from": days.from, "to": days.to}));
    let by_times = |fields: Value| with(fields, json!({"from": times.from, "to": times.to}));
    let fields = match kind {
        EventKind::Incident => json!({
            "type": "incident", "time": times.from + 10 * HOUR, "kind": "meter_test_unfounded", "amount": 2500,
            "customer": customer,
        }),
        EventKind::Waiver { code, line } => json!({
            "type": "waiver", "period": month, "code": code, "line": line, "reason": "goodwill", "customer": customer,
        }),
        EventKind::Dispute => json!({"type": "dispute", "period": month, "filed": days.to + 10, "customer": customer}),
        EventKind::SpoiledMedium => by_dates(json!({"type": "spoiled_medium", "network_t": 200})),
        EventKind::Breach => by_dates(json!({"type": "contract_breach", "customer": customer})),
        EventKind::Delay => by_times(json!({"type": "supply_delay", "payers": customer.as_ref().map(|name| [name])})),
        EventKind::Curtailment => by_dates(json!({"type": "curtailment", "due_kw": 300, "delivered_kw": 220})),
        EventKind::Deviation(kind) => {
            by_dates(json!({"type": "deviation", "kind": kind, "agreed_flow_m3_h": "1.5", "agreed_temp_c": 30}))
        }
        EventKind::GasReservation(kind) => {
            by_dates(json!({"type": "gas_reservation", "kind": kind, "capacity_m3": 500}))
        }
        EventKind::GasCurtailment => json!({"type": "gas_curtailment", "id": null, "date": days.from}),
        EventKind::SupplyFault => by_times(json!({"type": "supply_fault"})),
        EventKind::SupplyBreak => by_times(json!({"type": "supply_break"})),
        EventKind::MeterFault { channel } => by_times(json!({"type": "meter_fault", "channel": channel})),
        EventKind::MeterError(Misreading { channel, register, percent, .. }) => {
            by_dates(json!({"type": "meter_error", "channel": channel, "register": register, "percent": percent}))
        }
        EventKind::AgreedQuantity { channel, quantity } => {
            json!({"type": "substitute_basis", "period": month, "channel": channel, "quantity": quantity})
        }
    };
    with(json!({"type": null, "point": "P", "id": id}), fields)
}

/// `base` with the fields of `more`.
pub fn with(mut base: Value, more: Value) -> Value {
    let Value::Object(fields) = more else { panic!("{more} has no fields") };
    base.as_object_mut().unwrap().extend(fields);
    base
}

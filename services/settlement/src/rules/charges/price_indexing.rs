//! Veolia 9.4 b and 11.1, PT C I §1(4) and (5): the energy price follows the prices of its inputs.
//!
//! Gas weighs 0.8 in a price of 300, and a `price_index` has it rise from 100 to 110:
//! 300 × (0.8 × 110 / 100 + 0.2) = 324.00.
//!
//! It has no lines of its own. It changes `energy_gj` for every rule that uses that price, before the contract's
//! `energy_price_factor`. Each index builds on the one before, and one within a month cuts it into two stretches. A
//! version of the tariff with another `energy_gj` starts afresh.

use crate::calc::Calc;
use crate::scope::{Billing, Contributions, Definition, ENERGY_PRICE, Scope};
use crate::terms::Rule;
use meterflow_model::quantity::Measure;
use meterflow_model::reference_facts::{PriceIndex, Tariff};
use meterflow_model::{Date, Days, Exact};

const ROUNDED: &str = "An indexed price is a list price, and so is rounded to 0.01. A version of the tariff with another `energy_gj` starts afresh.";

/// Years of monthly indexes would bury the explanation, so every twelfth starts from the price reached.
const MOST_STEPS_EXPLAINED: usize = 12;

const RULE: Rule = Rule {
    name: "price_indexing",
    formula: "new `energy_gj` = round(old × (Σ weight × new input / old input + the unindexed share), 2), from the `date` of each `price_index`",
    decisions: &[ROUNDED],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::Never,
    contributes: Contributions { price_adjustment: Some(indexed), ..Contributions::NONE },
};

fn indexed(scope: &Scope<'_>, tariff: &Tariff, name: &str, list_price: Calc) -> Calc {
    if name != ENERGY_PRICE {
        return list_price;
    }
    let unit = list_price.unit().to_owned();
    let since_listed = Days::new(listed_since(scope, tariff), scope.day_of_prices() + 1);
    let mut price = list_price;
    for (step, index) in (1..).zip(scope.site.price_indexes(&tariff.id, since_listed)) {
        let date = index.date;
        if step % MOST_STEPS_EXPLAINED == 0 {
            price = Calc::given(ENERGY_PRICE, price.value().clone(), unit.clone(), format!("as indexed before {date}"));
        }
        let new_price = (price * factor(index)).round(2).decided(ROUNDED);
        price = new_price.named("indexed_price", unit.clone(), format!("from {date} ({})", scope.clause));
    }
    price
}

/// A version that leaves the list price as it was, say to change the VAT, must not undo the indexes before it.
fn listed_since(scope: &Scope<'_>, tariff: &Tariff) -> Date {
    let has_same_price = |earlier: &&Tariff| {
        earlier.currency == tariff.currency && earlier.prices.get(ENERGY_PRICE) == tariff.prices.get(ENERGY_PRICE)
    };
    let mut since = tariff.from;
    while let Some(earlier) = scope.site.tariff(&tariff.id, since - 1).filter(has_same_price) {
        since = earlier.from;
    }
    since
}

fn factor(index: &PriceIndex) -> Calc {
    let given = |what: &str, input: &str, value: Exact| {
        Calc::given(format!("{what}_{input}"), value, "", format!("price index of {}", index.date))
    };
    let mut shares = Vec::new();
    let mut unindexed = Exact::ONE;
    for input in &index.inputs {
        let weight = given("weight", &input.name, input.weight.exact());
        let new = given("new", &input.name, input.new.exact());
        let old = given("old", &input.name, input.old.exact());
        shares.push(weight * new / old);
        unindexed = unindexed - input.weight.exact();
    }
    shares.push(given("weight", "unindexed", unindexed));
    Calc::sum(shares)
}

//! The energy price follows the prices of its inputs.

use crate::reference::{Item, Subject};
use crate::rules::prelude::*;
use meterflow_model::reference_facts::Tariff;

pub const INDEXED_PRICE: &str = "energy_gj";
const ROUNDED: &str =
    "An indexed price is a list price, and so is rounded to 0.01. A new version of the tariff starts afresh.";

pub const RULE: Rule = Rule {
    name: "price_indexing",
    formula: "new `energy_gj` = round(old × (Σ weight × new input / old input + the unindexed share), 2), from the `date` of each `price_index`",
    decisions: &[ROUNDED],
    ..Rule::BASE
};

pub fn indexed<'a>(stretch: &Stretch<'a>, tariff: &'a Tariff, list_price: Calc) -> Calc {
    let Some(picked) = stretch.terms.rule(RULE.name) else { return list_price };
    let since = stretch.site.items(Subject::PriceIndex, &tariff.id, Days::new(tariff.from, stretch.days.from + 1));
    let mut price = list_price;
    for (step, (date, item)) in since.enumerate() {
        let Item::PriceIndex(index) = item else { continue };
        let unit = price.unit().unwrap_or_default().to_owned();
        // Years of monthly steps would bury the explanation, so every twelfth starts from the price reached.
        if step % 12 == 11 {
            price =
                Calc::given(INDEXED_PRICE, price.value().clone(), unit.clone(), format!("as indexed before {date}"));
        }
        let given = |what: &str, name: &str, value: Exact| {
            Calc::given(format!("{what}_{name}"), value, "", format!("price index of {date}"))
        };
        let indexed: Exact = index.inputs.iter().map(|input| input.weight.exact()).sum();
        let terms = index.inputs.iter().map(|input| {
            given("weight", &input.name, input.weight.exact()) * given("new", &input.name, input.new.exact())
                / given("old", &input.name, input.old.exact())
        });
        let factor = Calc::sum(terms.chain([given("weight", "unindexed", Exact::ONE - indexed)]));
        price = (price * factor).round(2).decided(ROUNDED).named(
            "indexed_price",
            unit,
            format!("from {date} ({})", picked.clause),
        );
    }
    price
}

//! How a line that builds up over several stretches falls to their contracts, whose payers may differ.

use crate::calc::Calc;
use crate::lines::Portion;
use crate::scope::Scope;
use meterflow_model::Exact;

/// Takes stretches in order, each with its weight in `unit`. Where no contract has payers, it gives none.
pub fn by_contract<'a>(weighed: impl IntoIterator<Item = (&'a Scope<'a>, Exact)>, unit: &'static str) -> Vec<Portion> {
    let weighed: Vec<(&Scope<'_>, Exact)> = weighed.into_iter().collect();
    if weighed.iter().all(|(stretch, _)| stretch.contract.payers().is_empty()) {
        return Vec::new();
    }
    let mut portions = Vec::new();
    for run in weighed.chunk_by(|(one, _), (next, _)| one.contract.from == next.contract.from) {
        let day = run[0].0.days.from;
        let weight: Exact = run.iter().map(|(_, weight)| weight.clone().max(Exact::ZERO)).sum();
        portions.push(Portion { day, weight: Calc::given("portion", weight, unit, format!("from {day}")) });
    }
    portions
}

pub fn by_days<'a>(stretches: &'a [Scope<'a>]) -> Vec<Portion> {
    by_contract(stretches.iter().map(|stretch| (stretch, stretch.days.count().into())), "d")
}

//! What a fact's fields must satisfy together. What needs the terms too is checked in the settlement.

use super::body::Body;
use super::contract::{AgreedAdvance, Contract, RegisterStep};
use super::point_facts::{Curtailment, MeterError, MeterFault, RegisterScale, SubstituteBasis, UnauthorisedOfftake};
use super::reference_facts::{CalorificValue, PriceIndex};
use crate::limits::{FIRST_YEAR, LAST_YEAR};
use crate::numbers::exact::Exact;
use crate::numbers::quantity::{Factor, Measure, Whole};
use crate::readings::field::Field;
use crate::text::invalid::Invalid;
use std::collections::BTreeSet;

const MOST_PAYERS: usize = 400;
const MOST_INDEX_INPUTS: usize = 100;

type Checked = Result<(), Invalid>;

/// Gives the first fault that it finds.
pub fn check(body: &Body) -> Checked {
    match body {
        Body::Contract(contract) => check_contract(contract),
        Body::MeterFault(fault) => check_meter_fault(fault),
        Body::SupplyFault(outage) | Body::SupplyDelay(outage) | Body::SupplyBreak(outage) => {
            require_order(outage.from, outage.interval().to)
        }
        Body::Curtailment(curtailment) => check_curtailment(curtailment),
        Body::GasReservation(reservation) => require_order(reservation.from, reservation.to),
        Body::SpoiledMedium(spoiled) => require_order(spoiled.from, spoiled.to),
        Body::ContractBreach(breach) => require_order(breach.from, breach.to),
        Body::Deviation(deviation) => require_order(deviation.from, deviation.to),
        Body::MeterError(error) => check_meter_error(error),
        Body::RegisterScale(scale) => check_register_scale(scale),
        Body::SubstituteBasis(basis) => check_substitute_basis(basis),
        Body::UnauthorisedOfftake(offtake) => check_unauthorised_offtake(offtake),
        Body::CalorificValue(value) => check_calorific_value(value),
        Body::PriceIndex(index) => check_price_index(index),
        Body::Incident(_)
        | Body::Waiver(_)
        | Body::GasCurtailment(_)
        | Body::Dispute(_)
        | Body::Connection(_)
        | Body::PeakProtocol(_)
        | Body::Tariff(_)
        | Body::Terms(_)
        | Body::Weather(_)
        | Body::Close(_)
        | Body::Resettle(_) => Ok(()),
    }
}

fn require(condition: bool, field: &str, otherwise: &str) -> Checked {
    if condition { Ok(()) } else { Err(Invalid::field(field, otherwise)) }
}

fn require_order<T: Ord>(from: T, to: T) -> Checked {
    require(from < to, "to", "must be after `from`, as it is not included")
}

fn check_contract(contract: &Contract) -> Checked {
    require_order(contract.from, contract.days().to)?;
    if let Some(diagram) = &contract.diagram {
        check_diagram_months("diagram.agreed_gj", diagram.agreed_gj.as_deref())?;
        check_diagram_months("diagram.proposed_gj", diagram.proposed_gj.as_deref())?;
    }
    check_customers(contract)?;
    check_agreed_advances(contract.agreed_advances())?;
    if let Some(step) = &contract.register_step {
        check_register_step(step)?;
    }
    if let Some(minutes) = contract.reading_interval_min {
        require(!minutes.0.is_zero(), "reading_interval_min", "must be above 0")?;
    }
    if let Some(Whole(day)) = contract.month_starts_on {
        require((1..=28).contains(&day), "month_starts_on", "must be from 1 to 28")?;
    }
    if let Some(diagram) = &contract.diagram
        && let Some(Whole(year)) = diagram.reference_year
    {
        require((FIRST_YEAR..=LAST_YEAR).contains(&year), "diagram.reference_year", "is not a year")?;
    }
    Ok(())
}

/// An empty list counts as none.
fn check_diagram_months<T>(field: &str, months: Option<&[T]>) -> Checked {
    match months.map(<[T]>::len) {
        None | Some(0 | 12) => Ok(()),
        Some(count) => Err(Invalid::field(field, format!("has {count} months, not 12"))),
    }
}

fn check_customers(contract: &Contract) -> Checked {
    let payers = contract.payers();
    if payers.is_empty() {
        return require(contract.customer.is_some(), "customer", "is missing, and there are no `payers`");
    }
    require(contract.customer.is_none(), "payers", "stands in place of `customer`, not beside it")?;
    if payers.len() > MOST_PAYERS {
        return Err(Invalid::field("payers", format!("has more than the limit of {MOST_PAYERS}")));
    }
    let customers: BTreeSet<_> = payers.iter().map(|payer| &payer.customer).collect();
    require(customers.len() == payers.len(), "payers", "names one customer twice")
}

fn check_agreed_advances(advances: &[AgreedAdvance]) -> Checked {
    let mut periods = BTreeSet::new();
    for AgreedAdvance { period, amount, .. } in advances {
        if !periods.insert(period) {
            return Err(Invalid::field("advances", format!("lists {period} twice")));
        }
        if amount.exact().round(2) != amount.exact() {
            return Err(Invalid::field("advances", format!("the amount for {period} has more than two decimals")));
        }
    }
    Ok(())
}

fn check_register_step(step: &RegisterStep) -> Checked {
    let steps = [step.energy, step.volume];
    let has_one = steps.iter().any(Option::is_some);
    let has_a_zero = steps.iter().flatten().any(|Factor(step)| step.is_zero());
    require(has_one && !has_a_zero, "register_step", "needs an `energy` or a `volume` above 0")
}

fn check_meter_fault(fault: &MeterFault) -> Checked {
    let has_a_start = fault.from.is_some() || fault.found.is_some();
    require(has_a_start, "from", "is missing; if the start is unknown, give `found`")?;
    match (fault.from, fault.to) {
        (Some(from), Some(to)) => require_order(from, to),
        _ => Ok(()),
    }
}

fn check_curtailment(curtailment: &Curtailment) -> Checked {
    require_order(curtailment.from, curtailment.to)?;
    require(curtailment.delivered_kw <= curtailment.due_kw, "delivered_kw", "must not be above `due_kw`")
}

fn check_register_scale(scale: &RegisterScale) -> Checked {
    require_order(scale.from, scale.interval().to)?;
    require(scale.factor.exact().is_positive(), "factor", "must be above 0")?;
    require_register(scale.register)
}

fn check_meter_error(error: &MeterError) -> Checked {
    if let Some(from) = error.from {
        require_order(from, error.to)?;
    }
    require_register(error.register)
}

fn require_register(field: Option<Field>) -> Checked {
    let names_a_register = field.is_none_or(|field| field.is_register());
    require(names_a_register, "register", "must be energy, volume, return_volume or makeup_volume")
}

fn check_substitute_basis(basis: &SubstituteBasis) -> Checked {
    let has_just_one = basis.comparable_month.is_some() != basis.quantity.is_some();
    require(has_just_one, "quantity", "give this or `comparable_month`, but not both")
}

fn check_unauthorised_offtake(offtake: &UnauthorisedOfftake) -> Checked {
    let has_a_size = offtake.input_kw.is_some() || offtake.metered_gj.is_some();
    require(has_a_size, "input_kw", "is missing, and so is `metered_gj`")?;
    let starts_before_discovery = offtake.from.is_none_or(|from| from < offtake.discovered);
    require(starts_before_discovery, "from", "must be before `discovered`")
}

fn check_calorific_value(value: &CalorificValue) -> Checked {
    let has_just_one = value.date.is_some() != value.month.is_some();
    require(has_just_one, "month", "give this or `date`, but not both")
}

fn check_price_index(index: &PriceIndex) -> Checked {
    let inputs = &index.inputs;
    if inputs.len() > MOST_INDEX_INPUTS {
        return Err(Invalid::field("inputs", format!("has more than the limit of {MOST_INDEX_INPUTS}")));
    }
    require(inputs.iter().all(|input| !input.old.0.is_zero()), "inputs", "an `old` value must be above 0")?;
    let weights: Exact = inputs.iter().map(|input| input.weight.exact()).sum();
    require(weights <= Exact::ONE, "inputs", "the weights add up to more than 1")
}

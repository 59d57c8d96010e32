//! Veolia 12.9, PT C II.8, Czech primary X.17: water or condensate that did not come back.
//!
//! 2,000 t were supplied, 1,975 came back, and 10 are billed as make-up water. At 60 a tonne: 15 × 60 = 900.00.
//! With `bill_medium_losses: "excess"` and 0.5 % tolerated, 10 of the 15 t are free: 300.00.
//!
//! What else moves it:
//! - `scope::mass` says how a m³ becomes a tonne. If the contract has no `volumes`, a loss that the shrinking of water
//!   explains is held (`common::shrinking`).
//! - What came back during a `spoiled_medium` counts as lost. Make-up water is taken off if `makeup_water` bills it.
//! - For steam that is measured on its condensate, `steam_from_condensate` gives the supply.
//! - There is no substitute: a gap in time of supply holds the line, and the time of a `meter_fault` is left out. Only
//!   channel `condensate` gets one, and only where a `substitute_basis` calls for it.
//! - `meter_error` corrects each register.
//! - A customer's month is judged as a whole: more coming back in one stretch offsets a loss in another.
//! - Payers share it by capacity, or as `shared_meter` says.
//!
//! A loss above the tolerance is also signalled during the month, whether or not it is billed.

use crate::calc::Calc;
use crate::facts::{CONDENSATE, has_return_pipe};
use crate::lines::RuleOutput;
use crate::missing::{Missing, Outcome};
use crate::rules::common::{measured_part, medium, prices, running_loss, shrinking};
use crate::scope::{Billing, Contributions, Definition, Scope};
use crate::terms::{Constant, Number, PriceSpec, Rule, Terms};
use meterflow_model::contract::{Contract, LossesBilled};
use meterflow_model::events::{Signal, SignalKind};
use meterflow_model::{Exact, Field};

const WATER_TOLERANCE: Constant<Number> =
    Constant::number("water_tolerance_percent", "%", 0..=100, "the tolerated loss of water");
const STEAM_TOLERANCE: Constant<Number> =
    Constant::number("steam_tolerance_percent", "%", 0..=100, "the tolerated loss of condensate");
const LOSSES_BILLED: Constant<LossesBilled> = Constant::choice(
    "bill_medium_losses",
    &[LossesBilled::All.name(), LossesBilled::Excess.name()],
    "whether the tolerated loss is billed too",
);

const BILL_ALL: &str = "All that is not returned is billed, as the billing clause says, though another clause tolerates some loss. \
                        `bill_medium_losses: \"excess\"` bills only what is beyond the tolerance.";

// Its cases.
const NO_RETURN_PIPE: &str = "no_return_pipe";
/// Only the loss beyond the tolerance is billed.
const EXCESS: &str = "excess";
/// Nothing is lost but what came back in bad quality.
const SPOILED: &str = "spoiled";

const RULE: Rule = Rule {
    name: "unreturned_medium",
    codes: &["unreturned_medium"],
    formula: "max(supplied − returned − make-up billed on its own, 0) × `medium_t`, or for steam `condensate_t` where the tariff has it. \
              With `volumes: \"as_metered\"`, each m³ is weighed at its own temperature. Medium of bad quality counts as not returned. With no return pipe, only what was agreed or metered on channel `condensate`",
    constants: &[WATER_TOLERANCE.spec, STEAM_TOLERANCE.spec, LOSSES_BILLED.spec],
    prices: &[PriceSpec::needed("medium_t", has_agreed_tonnes).or("condensate_t"), prices::CONDENSATE],
    cases: &[NO_RETURN_PIPE, EXCESS, SPOILED],
    decisions: &[BILL_ALL],
    ..Rule::BASE
};

pub const DEFINITION: Definition = Definition {
    rule: &RULE,
    billing: Billing::EachStretch(bill),
    contributes: Contributions { watch: Some(watch), ..Contributions::NONE },
};

/// The loss that a contract's terms tolerate, in percent of the supply, if they say.
pub fn loss_tolerance_percent(terms: &Terms, contract: &Contract) -> Option<Exact> {
    let percent = tolerance_for(contract).get(terms.rule(RULE.name)?, contract).ok()?;
    Some(percent.value().clone())
}

fn has_agreed_tonnes(contract: &Contract) -> bool {
    contract.return_pipe == Some(false) && contract.agreed_condensate_t.is_some()
}

fn tolerance_for(contract: &Contract) -> Constant<Number> {
    if contract.is_steam() { STEAM_TOLERANCE } else { WATER_TOLERANCE }
}

fn bill(scope: &Scope<'_>, output: &mut RuleOutput) -> Outcome<()> {
    let tonnes = if has_return_pipe(scope.contract) { lost(scope)? } else { without_return_pipe(scope)? };
    let tonnes = tonnes.named("unreturned", "t", "medium that did not come back");
    if let Some(line) = in_its_case(scope, &tonnes)?.priced_line(&tonnes, || medium::price(scope))? {
        output.add(line);
    }
    Ok(())
}

fn in_its_case<'a>(scope: &Scope<'a>, unreturned: &Calc) -> Outcome<Scope<'a>> {
    if !has_return_pipe(scope.contract) {
        return Ok(scope.in_case(NO_RETURN_PIPE));
    }
    let mut spoiled = Vec::new();
    for channel in scope.billing_channels().iter().filter(|channel| has_both_ends(scope, channel)) {
        spoiled.extend(medium::spoiled_tonnes(scope, channel, scope.days)?);
    }
    if Calc::sum(spoiled).value() >= unreturned.value() {
        return Ok(scope.in_case(SPOILED));
    }
    Ok(match scope.get(LOSSES_BILLED)? {
        LossesBilled::All => *scope,
        LossesBilled::Excess => scope.in_case(EXCESS),
    })
}

fn without_return_pipe(scope: &Scope<'_>) -> Outcome<Calc> {
    if scope.site.has_register(CONDENSATE, Field::Volume, scope.days) {
        return metered_condensate(scope);
    }
    Ok(match scope.agreed_if_any("agreed_condensate_t", scope.contract.agreed_condensate_t) {
        Some(monthly) => scope.by_days(monthly),
        None => 0.into(),
    })
}

fn metered_condensate(scope: &Scope<'_>) -> Outcome<Calc> {
    if scope.substitute_basis(CONDENSATE, Field::Volume).is_none() {
        return all_of_register(scope, CONDENSATE, Field::Volume);
    }
    let substitute = scope.estimate(CONDENSATE, Field::Volume, |gap| scope.like_latest_month(gap))?;
    Ok(Calc::sum([scope.tonnes(CONDENSATE, Field::Volume, scope.days)?].into_iter().chain(substitute)))
}

fn lost(scope: &Scope<'_>) -> Outcome<Calc> {
    let mut losses = Vec::new();
    for channel in scope.billing_channels() {
        if has_both_ends(scope, channel) {
            losses.push(share_of_months_loss(scope, channel)?);
        } else if scope.site.has_register(channel, Field::MakeupVolume, scope.days) && !is_makeup_billed(scope) {
            // With no return meter, make-up water is the only witness of a loss.
            losses.push(all_of_register(scope, channel, Field::MakeupVolume)?);
        }
    }
    Ok(Calc::sum(losses))
}

fn all_of_register(scope: &Scope<'_>, channel: &str, field: Field) -> Outcome<Calc> {
    let measured = measured_part::MeasuredPart::of(scope, channel, &[field])?;
    Ok(measured.with_note(measured.tonnes(field)?))
}

/// Whether it is known both what was supplied and what came back.
fn has_both_ends(scope: &Scope<'_>, channel: &str) -> bool {
    let has = |field| scope.site.has_register(channel, field, scope.days);
    has_return_pipe(scope.contract)
        && has(Field::ReturnVolume)
        && (has(Field::Volume) || is_measured_on_condensate(scope, channel))
}

/// The stretches that have a loss share what the others leave of it.
fn share_of_months_loss(scope: &Scope<'_>, channel: &str) -> Outcome<Calc> {
    let own = supplied_less_returned(scope, channel)?.at_least(0);
    if own.is_zero() || scope.days == scope.month_days {
        return Ok(own);
    }
    let mut losses = Exact::ZERO;
    let mut surpluses = Exact::ZERO;
    for stretch in scope.customer_month(scope.month).iter().filter(|stretch| has_both_ends(stretch, channel)) {
        match supplied_less_returned(stretch, channel) {
            Ok(lost) if lost.is_positive() => losses = &losses + lost.value(),
            Ok(lost) => surpluses = &surpluses - lost.value(),
            // That stretch holds its own line, and revises this one when it is known.
            Err(_) => {}
        }
    }
    if surpluses.is_zero() {
        return Ok(own);
    }
    let losses = Calc::given("month_losses", losses, "t", "of the month's stretches that have a loss");
    let surpluses = Calc::given("month_surpluses", surpluses, "t", "by which the month's other stretches had none");
    Ok(own * (&losses - surpluses).at_least(0) / losses)
}

/// Less what is tolerated, if that is free. It is below zero where more came back.
fn supplied_less_returned(scope: &Scope<'_>, channel: &str) -> Outcome<Calc> {
    let on_condensate = is_measured_on_condensate(scope, channel);
    let deducts_makeup = scope.site.has_register(channel, Field::MakeupVolume, scope.days) && is_makeup_billed(scope);
    let mut registers = vec![Field::ReturnVolume];
    if !on_condensate {
        registers.push(Field::Volume);
    }
    if deducts_makeup {
        registers.push(Field::MakeupVolume);
    }
    let measured = measured_part::MeasuredPart::of(scope, channel, &registers)?;

    let returned = measured.tonnes(Field::ReturnVolume)?;
    let supplied = if on_condensate { scope.steam_of(&returned)? } else { measured.tonnes(Field::Volume)? };
    let mut lost = &supplied - returned;
    if deducts_makeup {
        lost = lost - measured.tonnes(Field::MakeupVolume)?;
    }
    if scope.contract.volumes.is_none() && !scope.contract.is_steam() {
        let subtracted: Vec<Field> = registers.into_iter().filter(|field| *field != Field::Volume).collect();
        shrinking::require_real_loss(scope, &measured, &subtracted, lost.value())?;
    }
    for days in &measured.days {
        if let Some(spoiled) = medium::spoiled_tonnes(scope, channel, *days)? {
            lost = lost + spoiled;
        }
    }
    billed_part(scope, measured.with_note(lost), supplied)
}

fn billed_part(scope: &Scope<'_>, lost: Calc, supplied: Calc) -> Outcome<Calc> {
    match scope.get(LOSSES_BILLED)? {
        LossesBilled::All => Ok(lost.decided(BILL_ALL)),
        LossesBilled::Excess => {
            let tolerated = supplied * scope.in_case(EXCESS).get(tolerance_for(scope.contract))? / 100;
            Ok(lost - tolerated)
        }
    }
}

fn is_measured_on_condensate(scope: &Scope<'_>, channel: &str) -> bool {
    scope.heat_register(channel) == Field::ReturnVolume
}

fn is_makeup_billed(scope: &Scope<'_>) -> bool {
    scope.any_rule(|rule| rule.bills_makeup)
}

fn watch(scope: &Scope<'_>) -> Vec<Signal> {
    match scope.get(tolerance_for(scope.contract)) {
        Ok(tolerance) => {
            let channels = scope.billing_channels().iter();
            channels.filter_map(|channel| signal_of_loss(scope, channel, tolerance.value())).collect()
        }
        Err(Missing(what)) => {
            let message = format!("Losses are not watched, for want of {what}");
            vec![scope.notice("constant_out_of_range", scope.days.from, &message)]
        }
    }
}

fn signal_of_loss(scope: &Scope<'_>, channel: &str, tolerance_percent: &Exact) -> Option<Signal> {
    let mut loss = running_loss::so_far(scope, channel)?;
    if !is_makeup_billed(scope) {
        loss.lost = &loss.lost + &loss.makeup;
    }
    let percent = loss.percent()?;
    if percent <= *tolerance_percent {
        return None;
    }
    let percent = percent.round(3).shown();
    let tolerance = tolerance_percent.shown();
    let tonnes = loss.lost.round(3).shown();
    let message =
        format!("{tonnes} t, or {percent} % of the medium, was lost in {}; {tolerance} % is tolerated", scope.month);
    let start = scope.site.calendar.start(scope.days.from);
    let signal = Signal::new(SignalKind::LossesAboveTolerance, scope.site.point, start, message);
    Some(signal.with_channel(channel).with_value(percent, tolerance, "%"))
}

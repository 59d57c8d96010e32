//! Water or condensate that did not come back, in tonnes. `crate::mass` says how a m³ becomes one.

use crate::Terms;
use crate::rules::condensate;
use crate::rules::prelude::*;
use meterflow_model::Interval;

const BILL_ALL: &str = "All that is not returned is billed, as the billing clause says, though another clause tolerates some loss. \
                        `bill_medium_losses: \"excess\"` bills only what is beyond the tolerance.";

pub const RULE: Rule = Rule {
    name: "unreturned_medium",
    codes: &["unreturned_medium"],
    formula: "max(supplied − returned − make-up billed on its own, 0) × `medium_t`, or for steam `condensate_t` where the tariff has it. \
              With `volumes: \"as_metered\"`, each m³ is weighed at its own temperature. Medium of bad quality counts as not returned. With no return pipe, only what was agreed or metered on channel `condensate`",
    constants: &[
        Spec::number("water_tolerance_percent", "%", "the tolerated loss of water"),
        Spec::number("steam_tolerance_percent", "%", "the tolerated loss of condensate"),
        Spec::word("bill_medium_losses", &["all", "excess"], "whether the tolerated loss is billed too"),
    ],
    decisions: &[BILL_ALL],
    run: Run::Stretch(bill),
    ..Rule::BASE
};

/// Where a point with no return pipe meters the condensate that it hands back otherwise.
const CONDENSATE_CHANNEL: &str = "condensate";

fn tolerance_name(contract: &Contract) -> &'static str {
    if contract.is_steam() { "steam_tolerance_percent" } else { "water_tolerance_percent" }
}

pub fn loss_tolerance_percent(terms: &Terms, contract: &Contract) -> Option<Exact> {
    match terms.constant(tolerance_name(contract), contract)? {
        Constant::Number(percent) => Some(percent.exact()),
        _ => None,
    }
}

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let losses = match scope.contract.return_pipe {
        Some(false) => without_return_pipe(scope)?.into_iter().collect(),
        _ => scope
            .billing_channels()
            .iter()
            .filter_map(|channel| lost(scope, channel).transpose())
            .collect::<Outcome<Vec<_>>>()?,
    };
    let tonnes = Calc::sum(losses).named("unreturned", "t", "medium that did not come back");
    sheet.add(scope.priced(&tonnes, || price(scope))?)
}

pub fn price(stretch: &Stretch<'_>) -> Outcome<Calc> {
    if stretch.contract.is_steam() {
        stretch.price_or("condensate_t", "medium_t", "t")
    } else {
        stretch.price("medium_t", "t")
    }
}

fn without_return_pipe(scope: &Scope<'_>) -> Outcome<Option<Calc>> {
    if scope.site.is_read(CONDENSATE_CHANNEL, Field::Volume, scope.days) {
        let measured = MeasuredPart::of(scope, CONDENSATE_CHANNEL, &[Field::Volume])?;
        return Ok(Some(measured.noting(measured.tonnes(Field::Volume)?)));
    }
    Ok(scope
        .agreed("agreed_condensate_t", scope.contract.agreed_condensate_t)
        .ok()
        .map(|monthly| scope.by_days(monthly)))
}

fn lost(scope: &Scope<'_>, channel: &str) -> Outcome<Option<Calc>> {
    let is_read = |field| scope.site.is_read(channel, field, scope.days);
    let on_condensate = scope.heat_register(channel) == Field::ReturnVolume;
    let makeup_is_billed = scope.terms.rule_for("makeup_water").is_some();
    if !is_read(Field::ReturnVolume) || !(is_read(Field::Volume) || on_condensate) {
        // With no return meter, make-up water is the only witness of a loss.
        if !is_read(Field::MakeupVolume) || makeup_is_billed {
            return Ok(None);
        }
        let measured = MeasuredPart::of(scope, channel, &[Field::MakeupVolume])?;
        return Ok(Some(measured.noting(measured.tonnes(Field::MakeupVolume)?)));
    }
    let deducts_makeup = is_read(Field::MakeupVolume) && makeup_is_billed;
    let mut fields = vec![Field::ReturnVolume];
    fields.extend((!on_condensate).then_some(Field::Volume));
    fields.extend(deducts_makeup.then_some(Field::MakeupVolume));
    let measured = MeasuredPart::of(scope, channel, &fields)?;

    let returned = measured.tonnes(Field::ReturnVolume)?;
    let supplied =
        if on_condensate { condensate::steam_of(scope, &returned)? } else { measured.tonnes(Field::Volume)? };
    let mut lost = &supplied - returned;
    if deducts_makeup {
        lost = lost - measured.tonnes(Field::MakeupVolume)?;
    }
    if scope.contract.volumes.is_none() && !scope.contract.is_steam() {
        measured.require_more_than_shrinking(lost.value(), deducts_makeup)?;
    }
    for days in &measured.days {
        if let Some(spoiled) = condensate::spoiled(scope, channel, *days)? {
            lost = lost + spoiled;
        }
    }
    let lost = measured.noting(lost);
    Ok(Some(match scope.word_is("bill_medium_losses", "excess") {
        true => (lost - supplied * scope.constant(tolerance_name(scope.contract)) / 100).at_least(0),
        false => lost.at_least(0).decided(BILL_ALL),
    }))
}

/// Whether a loss in m³ is about what shrinking would give: by mass, under half of the difference remains.
pub fn is_shrinking(by_volume: &Exact, by_mass: &Exact) -> bool {
    let shrinking = by_volume - by_mass;
    by_volume.is_positive() && by_mass.abs() <= shrinking * Exact::ratio(1, 2)
}

/// The days of a stretch on which some registers measured the same time, so that they can be subtracted.
struct MeasuredPart<'a> {
    scope: &'a Scope<'a>,
    channel: &'a str,
    days: Vec<Days>,
    /// The first time that a meter fault leaves out.
    left_out: Option<Interval>,
}

impl<'a> MeasuredPart<'a> {
    /// Readings that are merely missing may still come, so they hold the line. Those of a faulty meter never will.
    fn of(scope: &'a Scope<'a>, channel: &'a str, fields: &[Field]) -> Outcome<Self> {
        let site = scope.site;
        let mut left_out = None;
        for field in fields {
            for time in site.unmeasured(channel, *field, scope.days).into_iter().map(|time| time.interval) {
                if !site.is_at_fault(channel, time) || time == site.calendar.interval(scope.days) {
                    return Err(Missing(format!("readings of `{field}` on {channel} from {}", site.show(time))));
                }
                left_out = left_out.or(Some(time));
            }
        }
        if left_out.is_none() {
            return Ok(Self { scope, channel, days: vec![scope.days], left_out });
        }
        let times = |field: &Field, date| {
            site.unmeasured(channel, *field, Days::one(date)).into_iter().map(|time| time.interval).collect::<Vec<_>>()
        };
        let is_comparable =
            |date: &Date| fields.windows(2).all(|pair| times(&pair[0], *date) == times(&pair[1], *date));
        let mut days: Vec<Days> = Vec::new();
        for date in scope.days.iter().filter(is_comparable) {
            match days.last_mut() {
                Some(run) if run.to == date => run.to = date + 1,
                _ => days.push(Days::one(date)),
            }
        }
        Ok(Self { scope, channel, days, left_out })
    }

    fn tonnes(&self, field: Field) -> Outcome<Calc> {
        let parts = self.days.iter().map(|days| self.scope.tonnes(self.channel, field, *days));
        Ok(Calc::sum(parts.collect::<Outcome<Vec<_>>>()?))
    }

    fn noting(&self, lost: Calc) -> Calc {
        let Some(time) = self.left_out else { return lost };
        let shown = self.scope.site.show(time);
        lost.noted(format!("Only the measured part is billed: a meter fault hides any loss from {shown}."))
    }

    /// Nobody has said whether the registers count m³ or tonnes, and the answer decides the whole line.
    fn require_more_than_shrinking(&self, by_volume: &Exact, deducts_makeup: bool) -> Outcome<()> {
        let Some(shrinking) = self.shrinking(deducts_makeup) else { return Ok(()) };
        if !is_shrinking(by_volume, &(by_volume - &shrinking)) {
            return Ok(());
        }
        Err(Missing(format!(
            "`volumes` in the contract from {}: the {} m³ that did not come back on {} are about what water shrinks by \
             as it cools. Say `as_metered`, or `mass` if the registers count tonnes",
            self.scope.contract.from,
            by_volume.round(3).shown(),
            self.channel
        )))
    }

    /// The m³ that shrinking alone would seem to lose. The days that have both temperatures speak for the rest.
    fn shrinking(&self, deducts_makeup: bool) -> Option<Exact> {
        let (scope, channel) = (self.scope, self.channel);
        let volume = |field, days| scope.site.quantity(channel, field, days);
        let excess_over_mass = |field, days| Some(volume(field, days) - scope.weighed(channel, field, days)?);
        let of_day = |date: Date| {
            let day = Days::one(date);
            let makeup = if deducts_makeup { excess_over_mass(Field::MakeupVolume, day)? } else { Exact::ZERO };
            let shrunk = excess_over_mass(Field::Volume, day)? - excess_over_mass(Field::ReturnVolume, day)? - makeup;
            Some((shrunk, volume(Field::Volume, day)))
        };
        let (shrunk, weighed): (Vec<Exact>, Vec<Exact>) =
            self.days.iter().flat_map(|days| days.iter()).filter_map(of_day).unzip();
        let share = shrunk.into_iter().sum::<Exact>().checked_div(&weighed.into_iter().sum())?;
        Some(share * self.days.iter().map(|days| volume(Field::Volume, *days)).sum::<Exact>())
    }
}

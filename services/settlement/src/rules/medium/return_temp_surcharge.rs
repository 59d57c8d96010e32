//! A surcharge on heat taken while the water came back too warm.

use crate::rules::prelude::*;

pub const RULE: Rule = Rule {
    name: "return_temp_surcharge",
    codes: &["return_temp_surcharge"],
    formula: "`surcharge_percent` × the list price `energy_gj` × the GJ of spans of at most 80 minutes whose closing `return_temp_c` \
              is above the contract's `return_temp_limit_c`",
    constants: &[Spec::number("surcharge_percent", "%", "the surcharge on the list price")],
    run: Run::Stretch(bill),
    ..Rule::BASE
};

fn bill(scope: &Scope<'_>, sheet: &mut Sheet) -> Outcome<()> {
    let Some(limit) = scope.contract.return_temp_limit_c else { return Ok(()) };
    let channels = scope.billing_channels().iter().map(|channel| {
        let about = |days| format!("GJ of {channel} in short spans that ended above {limit} °C, {days}");
        let too_warm = |days| {
            Calc::given("too_warm", scope.site.total(channel, days, |usage| usage.too_warm.as_ref()), "GJ", about(days))
        };
        crate::rules::meter_error::corrected(scope, channel, scope.days, too_warm).along_with(&scope.site.register(
            channel,
            Field::Energy,
            scope.days,
        ))
    });
    let heat = Calc::sum(channels).named("surcharged", "GJ", "heat taken with the return too warm");
    let rate = || {
        let list = scope.price("energy_gj", "GJ")?;
        Ok((scope.constant("surcharge_percent") / 100 * &list).named(
            "surcharge",
            list.unit().unwrap_or_default().to_owned(),
            "for each GJ",
        ))
    };
    sheet.add(scope.priced(&heat, rate)?.map(|line| line.shared_by(Basis::Heating)))
}

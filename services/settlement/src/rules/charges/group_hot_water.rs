//! The rule `group_hot_water`.

use crate::rules::prelude::*;
use crate::rules::transmission::*;

pub const RULE: Rule = Rule {
    name: "group_hot_water",
    codes: &["hot_water_energy"],
    formula: "in a group substation, the `hot_water` channel's GJ × `energy_gj`, shared by the payers' water volumes. Each payer's heating goes by its own meter; \
              with `billed_whole`, the substation's meter is billed instead, and shared by capacity",
    lacks: |contract| {
        lacking([(
            "payers.heat_channel",
            contract.billed_whole != Some(true) && contract.payers().iter().any(|payer| payer.heat_channel.is_none()),
        )])
    },
    run: Run::Stretch(|scope, sheet| {
        sheet.add(
            scope
                .priced(&group_hot_water(scope)?, || scope.energy_price())?
                .map(|line| line.shared_by(Basis::HotWater)),
        )
    }),
    ..Rule::BASE
};

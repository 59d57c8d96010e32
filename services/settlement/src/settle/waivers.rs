//! Takes out of a settlement the lines and the holds that the supplier has waived.

use crate::lines::Settlement;
use crate::site::Site;

pub(super) fn apply(site: &Site<'_>, settlement: &mut Settlement) {
    settlement.lines.retain(|line| site.facts.waiver(line.period, line.code, &line.customer).is_none());
    settlement.holds.retain_mut(|hold| {
        let holds_every_code = hold.codes.is_empty();
        // Only a waiver for all customers lifts a hold that is anybody's.
        let customer = hold.customer.as_deref().unwrap_or_default();
        hold.codes.retain(|code| site.facts.waiver(hold.period, code, customer).is_none());
        holds_every_code || !hold.codes.is_empty()
    });
}

//! Takes out of a settlement the lines and the holds that the supplier has waived.
//!
//! Lines are shared out first, so waiving one payer's share leaves the others' as they are.

use crate::lines::Settlement;
use crate::site::Site;

pub(super) fn apply(site: &Site<'_>, settlement: &mut Settlement) {
    settlement.lines.retain(|line| {
        let mut waivers = site.facts.waivers(line.period, line.code, &line.customer);
        !waivers.any(|waiver| waiver.extends_to(&line.id, &line.currency))
    });
    settlement.holds.retain_mut(|hold| {
        let holds_every_code = hold.codes.is_empty();
        // Only a waiver for all customers lifts a hold that is anybody's. One for a single line lifts none, as the hold
        // may be on others too.
        let customer = hold.customer.as_deref().unwrap_or_default();
        hold.codes.retain(|code| site.facts.waiver(hold.period, code, customer).is_none());
        holds_every_code || !hold.codes.is_empty()
    });
}

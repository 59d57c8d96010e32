//! What invoicing books of a line, and in which of it two versions of the line differ.

use meterflow_model::events::BillingEvent;
use meterflow_model::{Fixed, Money};
use meterflow_text::vat_rate;

/// The default is that of a line with no revision.
#[derive(Clone, Copy, Default)]
pub struct Booked {
    pub amount: Money,
    vat_percent: Option<Fixed>,
    provisional: bool,
}

impl Booked {
    pub fn of(event: &BillingEvent) -> Self {
        Self { amount: event.amount, vat_percent: event.vat_percent, provisional: event.provisional }
    }
}

/// One finding for each field that differs.
pub fn differences(published: Booked, afresh: Booked) -> Vec<String> {
    let mut findings = Vec::new();
    if published.amount != afresh.amount {
        findings.push("the amounts differ".into());
    }
    // A withdrawn line keeps its last rate, which books nothing.
    if published.amount.is_zero() || afresh.amount.is_zero() {
        return findings;
    }
    if published.vat_percent != afresh.vat_percent {
        let rates = format!("{} published, {} afresh", vat_rate(published.vat_percent), vat_rate(afresh.vat_percent));
        findings.push(format!("the VAT rates differ: {rates}"));
    }
    if published.provisional != afresh.provisional {
        let marks = format!("{} published, {} afresh", published.provisional, afresh.provisional);
        findings.push(format!("`provisional` differs: {marks}"));
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;

    fn booked(amount: &str, vat_percent: &str, provisional: bool) -> Booked {
        Booked { amount: amount.parse().unwrap(), vat_percent: vat_percent.parse().ok(), provisional }
    }

    #[test]
    fn each_field_that_differs_is_named() {
        let against = |published| differences(published, booked("100.00", "15", false));
        assert!(against(booked("100.00", "15.0", false)).is_empty());
        assert_eq!(against(booked("100.01", "15", false)), ["the amounts differ"]);
        assert_eq!(against(booked("100.00", "21", false)), ["the VAT rates differ: 21 % published, 15 % afresh"]);
        assert_eq!(against(booked("100.00", "", false)), ["the VAT rates differ: none published, 15 % afresh"]);
        assert_eq!(against(booked("100.00", "15", true)), ["`provisional` differs: true published, false afresh"]);
        assert_eq!(against(booked("100.01", "21", true)).len(), 3);
    }

    #[test]
    fn a_withdrawn_line_agrees_with_none() {
        assert!(differences(booked("0.00", "15", false), Booked::default()).is_empty());
        assert_eq!(differences(booked("100.00", "15", true), Booked::default()), ["the amounts differ"]);
    }
}

//! A line's quantity and price in a table: as short as they can be and still multiply out.

use crate::cell::{QUANTITY_DECIMALS, for_the_eye, or_blank, with_decimals};
use meterflow_model::{Exact, Fixed, Money};

/// Two cells. An absent value is an empty one.
#[derive(Debug)]
pub struct Factors {
    pub quantity: String,
    pub unit_price: String,
}

impl Factors {
    /// The price keeps all its digits. The quantity keeps those that show in the product, to 0.01.
    pub fn of(quantity: Option<Fixed>, unit_price: Option<Fixed>) -> Self {
        let quantity_decimals = match (quantity, unit_price) {
            (Some(quantity), Some(price)) => decimals_that_count(&quantity.into(), &price.into()),
            _ => QUANTITY_DECIMALS,
        };
        Self {
            quantity: with_decimals(&or_blank(quantity), quantity_decimals).unwrap_or_else(|| or_blank(quantity)),
            unit_price: for_the_eye("unit_price", or_blank(unit_price)),
        }
    }
}

/// Whether the amount is the product, but for a credit's sign. Other lines have more steps, such as a month's part of a
/// yearly price.
pub fn multiplies_out(quantity: Fixed, unit_price: Fixed, amount: Money) -> bool {
    let product = Money::rounded(&(Exact::from(quantity) * Exact::from(unit_price)));
    product.is_some_and(|product| product.hundredths().abs() == amount.hundredths().abs())
}

fn decimals_that_count(quantity: &Exact, price: &Exact) -> u32 {
    let product = Money::rounded(&(quantity * price));
    let keeps_the_product = |decimals: &u32| Money::rounded(&(&quantity.round(*decimals) * price)) == product;
    (QUANTITY_DECIMALS..Fixed::DECIMALS).find(keeps_the_product).unwrap_or(Fixed::DECIMALS)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(quantity: &str, price: &str) -> [String; 2] {
        let factors = Factors::of(quantity.parse().ok(), price.parse().ok());
        [factors.quantity, factors.unit_price]
    }

    #[test]
    fn a_quantity_keeps_the_decimals_that_its_price_needs() {
        assert_eq!(cells("500", "300"), ["500.000", "300.00"]);
        // 33.333333333 × 300 = 10,000.00, where 33.3333 would give 9,999.99.
        assert_eq!(cells("33.333333333", "300"), ["33.33333", "300.00"]);
        assert_eq!(cells("33.333333333", ""), ["33.333", ""]);
    }

    #[test]
    fn a_price_is_never_rounded() {
        assert_eq!(cells("", "0.0045"), ["", "0.0045"]);
    }

    #[test]
    fn a_credit_multiplies_out_and_a_part_of_a_year_does_not() {
        let check = |amount: &str| multiplies_out(Fixed::whole(400), Fixed::whole(960), amount.parse().unwrap());
        assert!(check("-384000.00"));
        assert!(!check("32000.00"));
    }
}

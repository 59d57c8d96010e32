//! The changes that a contract or a tariff can go through, from any day on.

use super::dice::Dice;
use super::year::{Customer, FLATS, Terms, Year};
use meterflow_model::{Date, Days};

pub const STANDING_BASES: [&str; 5] = ["capacity", "capacity", "quantity", "quantity", "none"];
pub const ADVANCES: [Option<&str>; 5] = [Some("monthly"), Some("monthly"), Some("annual"), Some("annual"), None];
pub const GAS_PRICINGS: [&str; 8] =
    ["capacity", "capacity", "capacity", "single", "trial", "historical_max", "band", "cng"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// The customer, or one payer, hands over to another with the same figures.
    HandOver,
    /// A payer comes or goes.
    Payers,
    PayerOrder,
    Capacity,
    Diagram,
    /// What the standing charge is paid on, or the pricing of gas.
    Basis,
    KindOfAdvance,
    Price,
    Index,
    Vat,
}

use Change::*;

impl Change {
    pub const OF_CUSTOMERS: [Self; 3] = [HandOver, Payers, PayerOrder];
    pub const OF_PRICES: [Self; 3] = [Price, Index, Vat];
    pub const OF_FIGURES_AND_PRICES: [Self; 7] = [Capacity, Diagram, Basis, KindOfAdvance, Price, Index, Vat];
    pub const ALL: [Self; 10] =
        [HandOver, Payers, PayerOrder, Capacity, Diagram, Basis, KindOfAdvance, Price, Index, Vat];

    pub fn can_befall(self, year: &Year) -> bool {
        match self {
            Payers | PayerOrder => year.site.is_shared,
            Diagram | KindOfAdvance => year.terms.is_czech_heat(),
            Basis => year.terms != Terms::Polish,
            Index => Terms::SECONDARY.contains(&year.terms) && year.indexed_on.is_none(),
            HandOver | Capacity | Price | Vat => true,
        }
    }

    /// One of `changes` that the year can have. There must be one.
    pub fn draw(changes: &[Self], year: &Year, dice: &mut Dice) -> Self {
        let possible: Vec<Self> = changes.iter().copied().filter(|change| change.can_befall(year)).collect();
        dice.pick(&possible)
    }

    pub fn apply(self, year: &mut Year, day: Date, dice: &mut Dice) {
        match self {
            HandOver => hand_over(year, day, dice),
            Payers => let_a_payer_come_or_go(year, day, dice),
            PayerOrder => year.amend(day, |version| version.customers.rotate_left(1)),
            Capacity => {
                let step = dice.pick(&[-40, -20, 30, 70]);
                year.amend(day, |version| version.capacity_kw = (version.capacity_kw + step).clamp(300, 500));
            }
            Diagram => {
                let step = dice.pick(&[-10, -5, 10, 30]);
                year.amend(day, |version| version.diagram_percent += step);
            }
            Basis => {
                let standing = dice.pick(&STANDING_BASES);
                let pricing = dice.pick(&GAS_PRICINGS);
                year.amend(day, |version| version.standing = standing);
                year.amend(day, |version| version.gas_pricing = pricing);
            }
            KindOfAdvance => {
                let advance = dice.pick(&ADVANCES);
                year.amend(day, |version| version.advance = advance);
            }
            Price => {
                let rise = dice.number(5..=30);
                year.reprice(day, |list| list.percent += rise);
            }
            Index => year.indexed_on = Some(day),
            Vat => {
                let rise = dice.number(1..=6);
                year.reprice(day, |list| list.vat_percent += rise);
            }
        }
    }
}

/// A day of the year after the contract's first.
pub fn day_of_change(year: &Year, dice: &mut Dice) -> Date {
    let days = year.supplied_days();
    dice.day(Days::new(days.from + 1, days.to))
}

/// Applies `count` of the changes, each on a day of its own choosing.
pub fn apply_some(changes: &[Change], count: i32, year: &mut Year, dice: &mut Dice) {
    for _ in 0..count {
        let day = day_of_change(year, dice);
        Change::draw(changes, year, dice).apply(year, day, dice);
    }
}

/// The newcomer is sometimes the first customer of that flat, who returns.
fn hand_over(year: &mut Year, day: Date, dice: &mut Dice) {
    let leaver = dice.pick(&year.version_on(day).customers);
    let first = year.versions[0].customers.iter().find(|first| first.flat == leaver.flat && **first != leaver);
    let newcomer = match first {
        Some(first) if dice.one_in(3) => first.clone(),
        _ => Customer { name: unused_name(year), flat: leaver.flat },
    };
    year.amend(day, |version| {
        if let Some(customer) = version.customers.iter_mut().find(|customer| **customer == leaver) {
            *customer = newcomer.clone();
        }
    });
}

fn let_a_payer_come_or_go(year: &mut Year, day: Date, dice: &mut Dice) {
    let present = &year.version_on(day).customers;
    let vacant = (0..FLATS.len()).find(|flat| present.iter().all(|payer| payer.flat != *flat));
    if let Some(flat) = vacant {
        let newcomer = Customer { name: unused_name(year), flat };
        year.amend(day, |version| {
            if version.customers.iter().all(|payer| payer.flat != flat) {
                version.customers.push(newcomer.clone());
            }
        });
    } else {
        let leaver = dice.pick(present);
        year.amend(day, |version| {
            if version.customers.len() > 1 {
                version.customers.retain(|payer| *payer != leaver);
            }
        });
    }
}

fn unused_name(year: &Year) -> String {
    let is_unused = |name: &String| year.versions.iter().all(|version| !version.supplies(name));
    ('A'..='Z').map(String::from).find(is_unused).unwrap()
}

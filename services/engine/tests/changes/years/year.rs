//! A plain description of one point's year, 2017: who is supplied, at what prices, what flows and what happens.

use meterflow_model::{Calendar, Date, Days, Month};
use std::collections::{BTreeMap, BTreeSet};

pub const YEAR: i32 = 2017;

/// The days that the meters count. They start early, so that the year has months to compare with, and end when
/// December has ended on whatever day months start.
pub fn metered_days() -> Days {
    Days::new(Month::new(YEAR - 1, 11).first_day(), Month::new(YEAR + 1, 1).first_day() + 27)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Terms {
    Veolia,
    Prague,
    Primary,
    Polish,
    Gas,
}

impl Terms {
    pub const ALL: [Self; 5] = [Self::Veolia, Self::Prague, Self::Primary, Self::Polish, Self::Gas];
    pub const HEAT: [Self; 4] = [Self::Veolia, Self::Prague, Self::Primary, Self::Polish];
    pub const CZECH_HEAT: [Self; 3] = [Self::Veolia, Self::Prague, Self::Primary];
    /// They charge a diagram's excess, index their prices and have a formula for advances.
    pub const SECONDARY: [Self; 2] = [Self::Veolia, Self::Prague];

    pub fn id(self) -> &'static str {
        match self {
            Self::Veolia => "veolia-2016",
            Self::Prague => "pt-2008",
            Self::Primary => "cz-primary",
            Self::Polish => "pl-2004",
            Self::Gas => "eon-gas-2011",
        }
    }

    pub fn is_czech_heat(self) -> bool {
        Self::CZECH_HEAT.contains(&self)
    }
}

#[derive(Debug, Clone)]
pub struct Year {
    pub terms: Terms,
    pub site: Site,
    pub month_starts_on: i32,
    /// By date. Each ends the one before.
    pub versions: Vec<Version>,
    pub end: Option<Date>,
    /// By date.
    pub price_lists: Vec<PriceList>,
    /// From this day a `price_index` raises the energy price by a tenth, until a price list has another.
    pub indexed_on: Option<Date>,
    /// The hundredths of a GJ in each hour of a day without a peak. Every register counts in proportion to it.
    pub load: BTreeMap<Date, i32>,
    /// Days that draw so many kW throughout.
    pub peaks: BTreeMap<Date, i32>,
    /// Channels that send nothing after the start of a day.
    pub silences: BTreeMap<String, Date>,
    pub misreading: Option<Misreading>,
    pub events: Vec<Event>,
}

/// What no version of the contract changes.
#[derive(Debug, Clone)]
pub struct Site {
    pub purpose: &'static str,
    /// Whether the customers are payers, each with sub-meters.
    pub is_shared: bool,
    pub has_hot_water_meter: bool,
    pub medium: Medium,
    pub has_agreed_advances: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    NotMetered,
    Water,
    Steam,
    /// Steam of which only the condensate is measured.
    Condensate,
}

/// One version of the contract. Each set of terms reads the figures that it knows.
#[derive(Debug, Clone)]
pub struct Version {
    pub from: Date,
    pub customers: Vec<Customer>,
    pub capacity_kw: i32,
    pub standing: &'static str,
    /// The agreed diagram, as a percentage of the usual load.
    pub diagram_percent: i32,
    pub advance: Option<&'static str>,
    pub gas_pricing: &'static str,
    pub payment_days: Option<i32>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Customer {
    pub name: String,
    /// Which of the building's [`FLATS`] a payer has.
    pub flat: usize,
}

pub struct Flat {
    pub area_m2: i32,
    pub capacity_percent: i32,
    pub heat_percent: i32,
    pub water_percent: i32,
}

pub const FLATS: [Flat; 3] = [
    Flat { area_m2: 700, capacity_percent: 50, heat_percent: 45, water_percent: 20 },
    Flat { area_m2: 300, capacity_percent: 20, heat_percent: 35, water_percent: 50 },
    Flat { area_m2: 500, capacity_percent: 30, heat_percent: 20, water_percent: 30 },
];

#[derive(Debug, Clone)]
pub struct PriceList {
    pub from: Date,
    /// Every price is this percentage of its usual one.
    pub percent: i32,
    pub vat_percent: i32,
    /// Without it, the lines that need it are held.
    pub has_energy_price: bool,
}

/// A meter that counts too much or too little.
#[derive(Debug, Clone)]
pub struct Misreading {
    pub channel: String,
    /// With none, all its registers.
    pub register: Option<&'static str>,
    pub percent: i32,
    pub days: Days,
}

/// Something that the back office files as a fact.
#[derive(Debug, Clone)]
pub struct Event {
    pub id: String,
    pub kind: EventKind,
    pub days: Days,
    /// The customer that it names.
    pub customer: Option<String>,
}

#[derive(Debug, Clone)]
pub enum EventKind {
    Incident,
    Waiver { code: String, line: Option<String> },
    Dispute,
    SpoiledMedium,
    Breach,
    Delay,
    Curtailment,
    Deviation(&'static str),
    GasReservation(&'static str),
    GasCurtailment,
    SupplyFault,
    SupplyBreak,
    MeterFault { channel: String },
    MeterError(Misreading),
    AgreedQuantity { channel: String, quantity: String },
}

/// The usual load of each month, in hundredths of a GJ an hour. The highest is 244 kW.
pub const USUAL_LOAD: [i32; 12] = [88, 79, 67, 50, 33, 25, 25, 25, 33, 50, 67, 83];

impl Year {
    pub fn calendar(&self) -> Calendar {
        Calendar { day_starts_at: if self.terms == Terms::Gas { 6 } else { 0 }, ..Calendar::default() }
    }

    pub fn start(&self) -> Date {
        self.versions[0].from
    }

    /// The days of 2017 that have a contract.
    pub fn supplied_days(&self) -> Days {
        Days::new(self.start(), self.end.unwrap_or(Date::MAX)).within(Days::year(YEAR)).unwrap()
    }

    pub fn billing_month(&self, month: Month) -> Days {
        let shift = self.month_starts_on - 1;
        Days::new(month.first_day() + shift, (month + 1).first_day() + shift)
    }

    /// The billing month that a day falls in.
    pub fn month_of(&self, day: Date) -> Month {
        (day - (self.month_starts_on - 1)).month()
    }

    /// Each version, with the days on which it is in force.
    pub fn versions_in_force(&self) -> Vec<(&Version, Days)> {
        let end = self.end.unwrap_or(Date::MAX);
        let ends = self.versions.iter().skip(1).map(|next| next.from.min(end)).chain([end]);
        let all = self.versions.iter().zip(ends).map(|(version, to)| (version, Days::new(version.from, to)));
        all.filter(|(_, days)| days.count() > 0).collect()
    }

    pub fn version_on(&self, day: Date) -> &Version {
        self.versions.iter().rfind(|version| version.from <= day).unwrap()
    }

    pub fn price_list_on(&self, day: Date) -> &PriceList {
        self.price_lists.iter().rfind(|list| list.from <= day).unwrap()
    }

    pub fn customers(&self) -> BTreeSet<String> {
        self.customers_of(Days::new(Date::MIN, Date::MAX))
    }

    /// Those who are supplied on any of the days.
    pub fn customers_of(&self, days: Days) -> BTreeSet<String> {
        let versions = self.versions_in_force().into_iter().filter(|(_, own)| own.within(days).is_some());
        versions.flat_map(|(version, _)| &version.customers).map(|customer| customer.name.clone()).collect()
    }

    /// The days of each version that supplies a customer.
    pub fn days_of(&self, name: &str) -> Vec<Days> {
        let versions = self.versions_in_force().into_iter();
        versions.filter(|(version, _)| version.supplies(name)).map(|(_, days)| days).collect()
    }

    /// In hundredths of a GJ an hour. A kW is 0.36 of them.
    pub fn load_on(&self, day: Date) -> i32 {
        self.peaks.get(&day).map_or(self.load[&day], |kw| kw * 36 / 100)
    }

    /// Starts a version on a day, and amends it and all later ones.
    pub fn amend(&mut self, day: Date, mut amend: impl FnMut(&mut Version)) {
        if self.version_on(day).from != day {
            self.versions.push(Version { from: day, ..self.version_on(day).clone() });
            self.versions.sort_by_key(|version| version.from);
        }
        for version in self.versions.iter_mut().filter(|version| version.from >= day) {
            amend(version);
        }
    }

    /// Starts a price list on a day, and amends it and all later ones.
    pub fn reprice(&mut self, day: Date, mut amend: impl FnMut(&mut PriceList)) {
        if self.price_list_on(day).from != day {
            self.price_lists.push(PriceList { from: day, ..self.price_list_on(day).clone() });
            self.price_lists.sort_by_key(|list| list.from);
        }
        for list in self.price_lists.iter_mut().filter(|list| list.from >= day) {
            amend(list);
        }
    }

    pub fn file(&mut self, kind: EventKind, days: Days, customer: Option<String>) {
        self.events.push(Event { id: format!("f{}", self.events.len()), kind, days, customer });
    }
}

impl Version {
    pub fn supplies(&self, name: &str) -> bool {
        self.customers.iter().any(|customer| customer.name == name)
    }
}

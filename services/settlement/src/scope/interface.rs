//! The interface between a rule and all else: the [`Scope`] that it is handed, and the [`Definition`] that it declares.
//!
//! No rule calls another. One that changes what others bill, such as the indexing of a price, declares that as a
//! contribution. The scope asks the rules of its terms for contributions, and applies those that it gets.

use crate::calc::Calc;
use crate::lines::{Line, RuleOutput, SharedBy};
use crate::missing::{Missing, Outcome};
use crate::site::Site;
use crate::terms::{Rule, RuleUse, Terms};
use meterflow_model::contract::Contract;
use meterflow_model::events::Signal;
use meterflow_model::point_facts::UnauthorisedOfftake;
use meterflow_model::reference_facts::Tariff;
use meterflow_model::{Date, Days, Exact, Month};
use std::ops::Deref;

/// Some days of a month under one contract, one version of its terms and one set of prices.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub site: &'a Site<'a>,
    pub catalogue: Catalogue,
    pub contract: &'a Contract,
    pub terms: &'a Terms,
    pub tariff: Option<&'a Tariff>,
    pub month: Month,
    /// The whole billing month.
    pub month_days: Days,
    pub days: Days,
    /// The day whose prices apply, where that is not the first of `days`.
    pub priced_on: Option<Date>,
    /// Only in a plan, which knows nothing of what takes effect later.
    pub plan: Option<Plan>,
}

/// A contract that cannot be settled on some days: its terms are unknown, or its overrides are faulty.
pub(crate) struct HeldContract<'a> {
    pub contract: &'a Contract,
    pub days: Days,
    pub missing: Missing,
}

/// The rest of a year as it looks on one day: that day's contract, terms and prices, as if they held to its end.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub made_on: Date,
    /// The customer's first day in the year.
    pub supplied_from: Date,
}

/// A stretch as one rule sees it: with that rule's clause and constants.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub stretch: Stretch<'a>,
    pub picked: &'a RuleUse,
    /// What its lines and constants cite.
    pub clause: &'a str,
}

impl<'a> Scope<'a> {
    pub fn new(stretch: Stretch<'a>, picked: &'a RuleUse) -> Self {
        Self { stretch, picked, clause: &picked.clause }
    }

    /// The same in one of the rule's `cases`, for which the terms may have a clause of its own.
    pub fn in_case(&self, case: &str) -> Self {
        Self { clause: self.picked.clause_for(case), ..*self }
    }
}

impl<'a> Deref for Scope<'a> {
    type Target = Stretch<'a>;
    fn deref(&self) -> &Stretch<'a> {
        &self.stretch
    }
}

/// Where a year begins for a contract whose months do not start on the 1st. For any other, the two are the same.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum YearOf {
    /// On 1 January. What the terms charge once a year goes by this.
    CalendarDays,
    /// With its billing month of January. Instalments and advances go by this.
    BillingMonths,
}

/// An unbroken run of stretches in one year, each of which has a customer of the one before. It has at least one.
#[derive(Clone)]
pub(crate) struct Tenancy<'a> {
    pub stretches: Vec<Scope<'a>>,
}

/// Who was supplied when in one year, and under which figures, as one rule sees it for one customer. Payers who come
/// and go behind one meter count as one customer.
pub(crate) struct CustomerYear<'a> {
    pub number: i32,
    pub year_of: YearOf,
    /// Everybody's at the point, oldest first.
    pub tenancies: Vec<Tenancy<'a>>,
    /// The positions of this customer's among them.
    pub own: Vec<usize>,
    /// The customer's last stretch, whether or not its terms have the rule.
    pub last: Stretch<'a>,
    /// Anybody's. Their days are in no tenancy, so a rule that they could bear on must wait for them.
    pub held: Vec<HeldContract<'a>>,
}

/// A rule with its code.
pub(crate) struct Definition {
    pub rule: &'static Rule,
    pub billing: Billing,
    pub contributes: Contributions,
}

/// An error holds all the lines that the rule has not added by then.
pub(crate) type Bill = fn(&Scope<'_>, &mut RuleOutput) -> Outcome<()>;
pub(crate) type BillYear = fn(&CustomerYear<'_>, &mut RuleOutput) -> Outcome<()>;

/// When a rule is run for lines and notices of its own.
#[derive(Clone, Copy)]
pub(crate) enum Billing {
    /// For each stretch of a closed month.
    EachStretch(Bill),
    /// Once for each customer and closed month. The scope is their first stretch, and `customer_month` gives them all.
    EachMonth(Bill),
    /// Once for each customer and year, from the day it begins. The rule itself asks what is closed.
    EachYear(YearOf, BillYear),
    /// For each `unauthorised_offtake` that names these terms.
    EachOfftake(fn(&Scope<'_>, &UnauthorisedOfftake) -> Outcome<Line>),
    /// It only contributes.
    Never,
}

/// What a rule does to the work of others. Each function is handed the scope of the rule that declares it.
pub(crate) struct Contributions {
    // To prices.
    pub price_adjustment: Option<AdjustPrice>,
    /// The yearly price of 1000 m³ of gas a day, for a customer with this much capacity.
    pub gas_capacity_price: Option<Convert>,
    /// One of the rates that a MWh of gas pays, and that its substitute therefore pays too.
    pub gas_rate: Option<Provide<Option<Calc>>>,
    /// Lines at the tariff's prices, beside those for capacity and heat, that a breach of the contract multiplies too.
    pub multiplied_in_breach: Option<Bill>,

    // To quantities.
    /// Its clause is the one that the correction of a meter's error cites.
    pub corrects_meters: bool,
    /// A channel's GJ in the time that it did not measure.
    pub substitute: Option<EstimateHeat>,
    /// Whether a substitute for mere silence is provisional.
    pub is_silence_provisional: Option<Provide<bool>>,
    /// The GJ that are credited, and so do not count as billed.
    pub returned_heat: Option<Provide<Option<Calc>>>,
    /// The tonnes of steam that some tonnes of condensate stand for.
    pub steam_from_condensate: Option<Convert>,
    /// A daily capacity of gas that follows from past consumption, in place of an agreed one.
    pub assigned_gas_capacity: Option<Provide<Option<Calc>>>,
    /// A day's peak in kW, less what a flow or a temperature beyond the agreed one caused or has paid for.
    pub power_as_agreed: Option<CorrectPower>,
    /// Make-up water is billed on a line of its own, and so is no lost medium.
    pub bills_makeup: bool,

    // To who pays.
    /// One weight for each payer of the contract.
    pub payer_weights: Option<WeighPayers>,
    /// Each payer's heating is billed by its own meter.
    pub meters_each_payer: bool,
    /// A customer who left without notice is billed until the next one comes.
    pub bills_after_leaving: bool,

    // To plans.
    /// The standing charge of a stretch, if the year goes as agreed.
    pub planned_standing: Option<Provide<Option<Line>>>,
    pub monthly_plan: Option<Provide<MonthlyPlan>>,
    /// Whether a stretch's month is free of the charge for capacity.
    pub frees_capacity: Option<fn(&Scope<'_>) -> bool>,

    // To metering and signals.
    /// For how many hours after a supply fault a peak does not count.
    pub excused_hours: Option<ExcusedHours>,
    /// Whole days are billed as windows, so each needs a verdict.
    pub judges_days: bool,
    /// The rule bills the greatest of some windows, so one in doubt is priced and signalled.
    pub bills_peaks: bool,
    /// What operators should hear of during the month.
    pub watch: Option<fn(&Scope<'_>) -> Vec<Signal>>,
}

type Provide<T> = fn(&Scope<'_>) -> Outcome<T>;
type Convert = fn(&Scope<'_>, &Calc) -> Outcome<Calc>;
type AdjustPrice = fn(&Scope<'_>, tariff: &Tariff, name: &str, list_price: Calc) -> Calc;
type CorrectPower = fn(&Scope<'_>, Date, peak_kw: &Calc, due_kw: &Calc) -> Outcome<Calc>;
type EstimateHeat = fn(&Scope<'_>, channel: &str) -> Outcome<Option<Calc>>;
type WeighPayers = fn(&Scope<'_>, SharedBy) -> Outcome<Vec<Calc>>;
type ExcusedHours = fn(&RuleUse, &Contract) -> Outcome<Calc>;

/// What a contract is expected to pay a month, and the limit above which its customer must agree advances.
pub(crate) struct MonthlyPlan {
    pub payment: Exact,
    pub limit: Exact,
}

impl Contributions {
    pub const NONE: Self = Self {
        price_adjustment: None,
        gas_capacity_price: None,
        gas_rate: None,
        multiplied_in_breach: None,
        corrects_meters: false,
        substitute: None,
        is_silence_provisional: None,
        returned_heat: None,
        steam_from_condensate: None,
        assigned_gas_capacity: None,
        power_as_agreed: None,
        bills_makeup: false,
        payer_weights: None,
        meters_each_payer: false,
        bills_after_leaving: false,
        planned_standing: None,
        monthly_plan: None,
        frees_capacity: None,
        excused_hours: None,
        judges_days: false,
        bills_peaks: false,
        watch: None,
    };
}

/// All the rules there are. It is handed down from above, so that the scope need not import any.
#[derive(Clone, Copy)]
pub(crate) struct Catalogue(pub &'static [&'static Definition]);

impl Catalogue {
    /// The rules that some terms pick, in the order of their file.
    pub fn picked_by(self, terms: &Terms) -> impl Iterator<Item = (&RuleUse, &'static Definition)> {
        terms.rules.iter().filter_map(move |picked| {
            let definition = self.0.iter().find(|definition| definition.rule.name == picked.rule.name);
            debug_assert!(definition.is_some(), "every `Rule` comes from the catalogue");
            Some((picked, *definition?))
        })
    }

    /// The contributions of one kind under some terms, in the order of the catalogue.
    pub fn contributions<T>(
        self,
        terms: &Terms,
        kind: fn(&Contributions) -> Option<T>,
    ) -> impl Iterator<Item = (&RuleUse, T)> {
        self.0.iter().filter_map(move |definition| {
            let contribution = kind(&definition.contributes)?;
            Some((terms.rule(definition.rule.name)?, contribution))
        })
    }

    pub fn any_rule(self, terms: &Terms, declares: fn(&Contributions) -> bool) -> bool {
        self.0.iter().any(|definition| declares(&definition.contributes) && terms.rule(definition.rule.name).is_some())
    }
}

impl<'a> Stretch<'a> {
    /// The contributions of one kind, each with the scope to hand it.
    pub fn contributions<T>(
        &self,
        kind: fn(&Contributions) -> Option<T>,
    ) -> impl Iterator<Item = (Scope<'a>, T)> + use<'a, T> {
        let stretch = *self;
        let contributions = self.catalogue.contributions(self.terms, kind);
        contributions.map(move |(picked, contribution)| (Scope::new(stretch, picked), contribution))
    }

    /// For a kind of which terms have at most one.
    pub fn contribution<T>(&self, kind: fn(&Contributions) -> Option<T>) -> Option<(Scope<'a>, T)> {
        self.contributions(kind).next()
    }

    pub fn any_rule(&self, declares: fn(&Contributions) -> bool) -> bool {
        self.catalogue.any_rule(self.terms, declares)
    }
}

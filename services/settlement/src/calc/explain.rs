//! Writes a calculation out as a formula and its inputs.

use super::figures::show_enough_decimals;
use super::redo::Listing;
use super::tree::{Calc, Operator, Remark, Rounding, Step};
use meterflow_model::Exact;
use meterflow_model::events::{ExplainedInput, Explanation};
use std::collections::HashMap;

/// How tightly a piece of a formula holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Default)]
struct Writer {
    explanation: Explanation,
    listing: Listing,
    rows_by_name: HashMap<String, usize>,
}

pub(crate) fn explain(amount: &Calc) -> Explanation {
    let mut writer = Writer::default();
    let formula = writer.write(amount, Binding::Sum);
    let mut explanation = Explanation { formula, ..writer.explanation };
    show_enough_decimals(amount, &writer.listing, &mut explanation);
    explanation.readings.sort();
    explanation.readings.dedup();
    explanation
}

impl Writer {
    /// The formula of a value, in brackets if it binds less tightly than `needed`.
    fn write(&mut self, calc: &Calc, needed: Binding) -> String {
        let (text, binding) = match &calc.0.step {
            Step::Literal => literal(calc.value()),
            Step::Named { name, unit, about, from } => {
                (self.input(calc, name, unit, about, from.as_ref()), Binding::Atom)
            }
            Step::Operation(left, operator, right) => self.operation(left, *operator, right),
            Step::Sum(terms) => (self.list(terms, " + "), Binding::Sum),
            Step::Negated(inner) => (format!("-{}", self.write(inner, Binding::Atom)), Binding::Sum),
            Step::Least(one, other) => self.call("min", [one, other]),
            Step::Greatest(one, other) => self.call("max", [one, other]),
            Step::Rounded(inner, rounding, decimals) => {
                let function = match rounding {
                    Rounding::HalfAwayFromZero => "round",
                    Rounding::TowardsZero => "trunc",
                };
                self.call(function, [inner, &i64::from(*decimals).into()])
            }
            Step::Logarithm(inner) => self.call("ln", [inner]),
            Step::Remarked(inner, remark) => {
                let text = self.write(inner, needed);
                self.remark(remark);
                return text;
            }
        };
        if binding < needed { format!("({text})") } else { text }
    }

    fn operation(&mut self, left: &Calc, operator: Operator, right: &Calc) -> (String, Binding) {
        // a - (b + c) and a / (b × c) need their brackets, where a + (b + c) and a × (b × c) do not.
        let (sign, binding, needed_on_the_right) = match operator {
            Operator::Add => ('+', Binding::Sum, Binding::Sum),
            Operator::Sub => ('-', Binding::Sum, Binding::Product),
            Operator::Mul => ('×', Binding::Product, Binding::Product),
            Operator::Div => ('/', Binding::Product, Binding::Atom),
        };
        let left = self.write(left, binding);
        let right = self.write(right, needed_on_the_right);
        (format!("{left} {sign} {right}"), binding)
    }

    fn call<'c>(&mut self, function: &str, arguments: impl IntoIterator<Item = &'c Calc>) -> (String, Binding) {
        (format!("{function}({})", self.list(arguments, ", ")), Binding::Atom)
    }

    fn list<'c>(&mut self, calcs: impl IntoIterator<Item = &'c Calc>, separator: &str) -> String {
        calcs.into_iter().map(|calc| self.write(calc, Binding::Sum)).collect::<Vec<_>>().join(separator)
    }

    /// Lists an input, under a name that no other has, and returns that name.
    fn input(&mut self, calc: &Calc, name: &str, unit: &str, about: &str, from: Option<&Calc>) -> String {
        // A result that is used twice is written once.
        if let Some(row) = self.listing.row_of(calc) {
            return self.explanation.inputs[row].name.clone();
        }
        let value = calc.value().shown();
        let is_shown_exactly = Exact::from(value) == *calc.value();
        let formula = from.map(|from| self.write(from, Binding::Sum));
        let row = self.list_input(ExplainedInput {
            name: name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect(),
            value,
            unit: unit.into(),
            about: about.into(),
            formula,
            exact: if is_shown_exactly { None } else { Some(calc.value().to_string()) },
        });
        self.listing.add(calc, row);
        self.explanation.inputs[row].name.clone()
    }

    /// Returns its row. Equal inputs are listed once. Different ones of one name are numbered: `q`, `q_2`, `q_3`.
    fn list_input(&mut self, mut input: ExplainedInput) -> usize {
        let inputs = &mut self.explanation.inputs;
        let stem = input.name.clone();
        let mut number = 1;
        while let Some(row) = self.rows_by_name.get(&input.name).copied() {
            if inputs[row] == input {
                return row;
            }
            number += 1;
            input.name = format!("{stem}_{number}");
        }
        self.rows_by_name.insert(input.name.clone(), inputs.len());
        inputs.push(input);
        inputs.len() - 1
    }

    fn remark(&mut self, remark: &Remark) {
        match remark {
            Remark::Decision(decision) => add_once(&mut self.explanation.decisions, decision),
            Remark::Note(note) => add_once(&mut self.explanation.notes, note),
            Remark::Readings(readings) => self.explanation.readings.extend_from_slice(readings),
            Remark::Background(calc) => {
                // Writing a value lists its inputs. Its formula is not wanted.
                self.write(calc, Binding::Sum);
            }
        }
    }
}

/// A figure in a formula is never rounded: one that has no short decimal form is written as a division.
fn literal(value: &Exact) -> (String, Binding) {
    let decimal = value.shown();
    let (text, binding) = if Exact::from(decimal) == *value {
        (decimal.to_string(), Binding::Atom)
    } else {
        (value.to_string().replace('/', " / "), Binding::Product)
    };
    if *value < Exact::ZERO { (text, Binding::Sum) } else { (text, binding) }
}

fn add_once(list: &mut Vec<String>, text: &str) {
    if !list.iter().any(|known| known == text) {
        list.push(text.to_owned());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_and_names_leave_no_doubt() {
        let given = |value: i64| Calc::given("q", value, "GJ", "heat");
        let third = (given(1) / 3).named("k", "", "a third");
        let explanation = explain(&(given(1) - (given(2) + 1) / (&third * &third)));
        assert_eq!(explanation.formula, "q - (q_2 + 1) / (k × k)");
        assert_eq!(explanation.inputs.len(), 3);
        assert_eq!(explanation.inputs[2].exact.as_deref(), Some("1/3"));
    }

    #[test]
    fn a_figure_in_a_formula_is_not_rounded() {
        let heat = Calc::given("q", 1, "GJ", "heat");
        assert_eq!(explain(&(&heat / Calc::literal(1, 3))).formula, "q / (1 / 3)");
        assert_eq!(explain(&(&heat * Calc::literal(-36, 10))).formula, "q × (-3.6)");
    }

    fn values(amount: &Calc) -> Vec<String> {
        explain(amount).inputs.iter().map(|input| input.value.to_string()).collect()
    }

    fn thirds(count: i64) -> Calc {
        Calc::given("q", Exact::ratio(count, 3), "GJ", "heat")
    }

    #[test]
    fn inputs_get_more_decimals_only_if_the_amount_needs_them() {
        assert_eq!(values(&(thirds(1) * 300)), ["0.333333333"]);
        // A third of 30 million is 10,000,000.00, where nine decimals would give 9,999,999.99.
        assert_eq!(values(&(thirds(1) * 30_000_000)), ["0.333333333333"]);
    }

    #[test]
    fn a_rounding_on_the_way_comes_out_the_same_too() {
        let whole = (thirds(1) * 30_000_000).round(2).named("whole", "CZK", "the amount to share");
        assert_eq!(values(&(whole / 1000)), ["0.333333333333", "10000000"]);
    }

    #[test]
    fn an_amount_on_half_a_hundredth_is_reached_from_above() {
        // 1/3 × 0.015 = 0.005, which rounds to 0.01. With any number of threes it would round to 0.00.
        let amount = thirds(1) * Calc::literal(15, 1000);
        assert_eq!(values(&amount), ["0.333333334"]);
        assert_eq!(values(&-amount.clone()), ["0.333333334"]);
        assert!(explain(&amount).notes[0].contains("last digit"));
    }

    #[test]
    fn a_share_that_is_cut_exactly_at_a_hundredth_keeps_it() {
        // 100 × (1/3) / (2/3) = 50.00, where 0.333333333 / 0.666666667 would be cut to 49.99.
        let share = (Calc::from(100) * thirds(1) / thirds(2)).trunc(2);
        assert_eq!(values(&share), ["0.333333334", "0.666666666"]);
    }

    #[test]
    fn where_no_decimals_will_do_a_note_gives_the_fractions() {
        // 10^18 / 3 has more digits than the inputs can show.
        let explanation = explain(&(thirds(1) * 1_000_000_000_000_000_000));
        assert!(explanation.notes[0].ends_with("q = 1/3."), "{:?}", explanation.notes);
    }
}

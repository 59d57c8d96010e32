//! Writes a calculation out as a formula and its inputs.

use super::tree::{Calc, Node, Operator, Remark, Step};
use meterflow_model::Exact;
use meterflow_model::events::{ExplainedInput, Explanation};
use std::collections::BTreeMap;
use std::rc::Rc;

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
    /// A result that is used twice is written once.
    written: BTreeMap<*const Node, String>,
}

pub(crate) fn explain(amount: &Calc) -> Explanation {
    let mut writer = Writer::default();
    let formula = writer.write(amount, Binding::Sum);
    let mut explanation = Explanation { formula, ..writer.explanation };
    explanation.readings.sort();
    explanation.readings.dedup();
    explanation
}

impl Writer {
    /// The formula of a value, in brackets if it binds less tightly than `needed`.
    fn write(&mut self, calc: &Calc, needed: Binding) -> String {
        let (text, binding) = match &calc.0.step {
            Step::Literal => (calc.value().shown().to_string(), Binding::Atom),
            Step::Named { name, unit, about, from } => {
                (self.input(calc, name, unit, about, from.as_ref()), Binding::Atom)
            }
            Step::Operation(left, operator, right) => self.operation(left, *operator, right),
            Step::Sum(terms) => (self.list(terms, " + "), Binding::Sum),
            Step::Negated(inner) => (format!("-{}", self.write(inner, Binding::Atom)), Binding::Sum),
            Step::Call(name, arguments) => (format!("{name}({})", self.list(arguments, ", ")), Binding::Atom),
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

    fn list(&mut self, calcs: &[Calc], separator: &str) -> String {
        calcs.iter().map(|calc| self.write(calc, Binding::Sum)).collect::<Vec<_>>().join(separator)
    }

    /// Lists an input, under a name that no other has, and returns that name.
    fn input(&mut self, calc: &Calc, name: &str, unit: &str, about: &str, from: Option<&Calc>) -> String {
        if let Some(known) = self.written.get(&Rc::as_ptr(&calc.0)) {
            return known.clone();
        }
        let value = calc.value().shown();
        let is_shown_exactly = Exact::from(value) == *calc.value();
        let formula = from.map(|from| self.write(from, Binding::Sum));
        let listed_name = self.list_input(ExplainedInput {
            name: name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect(),
            value,
            unit: unit.into(),
            about: about.into(),
            formula,
            exact: if is_shown_exactly { None } else { Some(calc.value().to_string()) },
        });
        self.written.insert(Rc::as_ptr(&calc.0), listed_name.clone());
        listed_name
    }

    /// Equal inputs are listed once. Different ones of one name are numbered: `q`, `q_2`, `q_3`.
    fn list_input(&mut self, mut input: ExplainedInput) -> String {
        let stem = input.name.clone();
        let mut number = 1;
        while let Some(known) = self.explanation.inputs.iter().find(|known| known.name == input.name) {
            if *known == input {
                return input.name;
            }
            number += 1;
            input.name = format!("{stem}_{number}");
        }
        let name = input.name.clone();
        self.explanation.inputs.push(input);
        name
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
}

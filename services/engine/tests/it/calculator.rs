//! Redoes a line's sum from the text of its explanation alone, as a customer with a calculator would.

use meterflow_model::events::BillingEvent;
use meterflow_model::{Exact, Money};
use std::collections::BTreeMap;

/// Panics unless the amount follows from the exact inputs, and from their `value`s alone.
pub fn recompute(event: &BillingEvent) {
    let BillingEvent { id, explanation, amount, .. } = event;
    let mut known = BTreeMap::new();
    let mut rows = Vec::new();
    for input in &explanation.inputs {
        let shown = Exact::from(input.value);
        let value = input.exact.as_ref().map_or(shown.clone(), |exact| exact.parse().unwrap());
        assert!((&value - &shown).abs() < Exact::ratio(1, 1_000_000_000), "{id}: {}", input.name);
        if let Some(formula) = &input.formula {
            assert_eq!(evaluate(formula, &known), value, "{id}: {} = {formula}", input.name);
        }
        let earlier = known.insert(input.name.as_str(), value);
        assert!(earlier.is_none(), "{id}: {} is given twice", input.name);
        rows.push(Row { name: &input.name, value: shown, formula: input.formula.as_deref() });
    }
    assert_eq!(Money::rounded(&evaluate(&explanation.formula, &known)), Some(*amount), "{id}");
    assert_rows_give(*amount, &explanation.formula, &rows, id);
    assert!(!explanation.terms.is_empty(), "{id}");
    assert!(!explanation.clause.is_empty(), "{id}");
}

/// An input as it is shown.
pub struct Row<'a> {
    pub name: &'a str,
    pub value: Exact,
    pub formula: Option<&'a str>,
}

/// Both for a reader who takes each value as it stands, and for one who works out each that has a formula.
pub fn assert_rows_give(amount: Money, formula: &str, rows: &[Row<'_>], context: &str) {
    let mut as_shown = BTreeMap::new();
    let mut worked_out = BTreeMap::new();
    for row in rows {
        let value = row.formula.map_or(row.value.clone(), |formula| evaluate(formula, &worked_out));
        worked_out.insert(row.name, value);
        as_shown.insert(row.name, row.value.clone());
    }
    assert_eq!(Money::rounded(&evaluate(formula, &as_shown)), Some(amount), "as shown: {context}");
    assert_eq!(Money::rounded(&evaluate(formula, &worked_out)), Some(amount), "worked out: {context}");
}

fn evaluate(formula: &str, known: &BTreeMap<&str, Exact>) -> Exact {
    let mut spaced = formula.to_owned();
    for sign in ["(", ")", ",", "-"] {
        spaced = spaced.replace(sign, &format!(" {sign} "));
    }
    let mut calculator = Calculator { words: spaced.split_whitespace().rev().collect(), known };
    let value = calculator.sum();
    assert!(calculator.words.is_empty(), "{formula}");
    value
}

struct Calculator<'a> {
    /// Those that are left, with the next one last.
    words: Vec<&'a str>,
    known: &'a BTreeMap<&'a str, Exact>,
}

impl Calculator<'_> {
    /// Moves past the next word, if it is this one.
    fn take(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| *next == word).is_some()
    }

    fn sum(&mut self) -> Exact {
        let mut value = self.product();
        loop {
            if self.take("+") {
                value = value + self.product();
            } else if self.take("-") {
                value = value - self.product();
            } else {
                return value;
            }
        }
    }

    fn product(&mut self) -> Exact {
        let mut value = self.atom();
        loop {
            if self.take("×") {
                value = value * self.atom();
            } else if self.take("/") {
                value = value.checked_div(&self.atom()).unwrap();
            } else {
                return value;
            }
        }
    }

    fn atom(&mut self) -> Exact {
        let word = self.words.pop().unwrap();
        if word == "-" {
            return -&self.atom();
        }
        if word == "(" {
            let value = self.sum();
            assert!(self.take(")"));
            return value;
        }
        if self.take("(") {
            return self.call(word);
        }
        match self.known.get(word) {
            Some(value) => value.clone(),
            None => word.parse().unwrap(),
        }
    }

    fn call(&mut self, function: &str) -> Exact {
        let mut arguments = vec![self.sum()];
        while self.take(",") {
            arguments.push(self.sum());
        }
        assert!(self.take(")"));
        let count = |places: &Exact| places.scaled(0).unwrap() as u32;
        match (function, &arguments[..]) {
            ("min", [one, other]) => one.min(other).clone(),
            ("max", [one, other]) => one.max(other).clone(),
            ("round", [value, places]) => value.round(count(places)),
            ("trunc", [value, places]) => value.trunc(count(places)),
            ("ln", [value]) => value.ln().unwrap(),
            _ => panic!("unknown function {function} of {} arguments", arguments.len()),
        }
    }
}

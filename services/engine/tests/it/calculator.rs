//! Redoes a line's sum from the text of its explanation alone, as a customer with a calculator would.

use meterflow_model::events::BillingEvent;
use meterflow_model::{Exact, Money};
use std::collections::BTreeMap;

/// Panics unless each input follows from its formula, and the amount from the inputs.
pub fn recompute(event: &BillingEvent) {
    let BillingEvent { id, explanation, amount, .. } = event;
    let mut known = BTreeMap::new();
    for input in &explanation.inputs {
        let value: Exact = match &input.exact {
            Some(exact) => exact.parse().unwrap(),
            None => input.value.into(),
        };
        assert_eq!(value.shown(), input.value, "{id}: {}", input.name);
        if let Some(formula) = &input.formula {
            assert_eq!(evaluate(formula, &known), value, "{id}: {} = {formula}", input.name);
        }
        let earlier = known.insert(input.name.as_str(), value);
        assert!(earlier.is_none(), "{id}: {} is given twice", input.name);
    }
    assert_eq!(Money::rounded(&evaluate(&explanation.formula, &known)), Some(*amount), "{id}");
    assert!(!explanation.terms.is_empty(), "{id}");
    assert!(!explanation.clause.is_empty(), "{id}");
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

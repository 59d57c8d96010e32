//! A value together with how it was reached.
//!
//! Rules calculate with these, so the explanation cannot drift from the amount.

use meterflow_model::Exact;
use meterflow_model::events::CitedReading;
use meterflow_model::quantity::Measure;
use std::borrow::Cow;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

type Text = Cow<'static, str>;

#[derive(Debug, Clone)]
pub(crate) struct Calc(pub(super) Rc<Node>);

#[derive(Debug)]
pub(super) struct Node {
    value: Exact,
    /// False after a division by zero. Such a line is held.
    defined: bool,
    /// True of a provisional estimate, and of whatever is worked out from one.
    provisional: bool,
    pub step: Step,
}

/// How a value follows from others.
#[derive(Debug)]
pub(super) enum Step {
    Literal,
    /// A given input, or a named result of `from`.
    Named {
        name: Text,
        unit: Text,
        about: Text,
        from: Option<Calc>,
    },
    Operation(Calc, Operator, Calc),
    Sum(Vec<Calc>),
    Negated(Calc),
    Least(Calc, Calc),
    Greatest(Calc, Calc),
    /// To so many decimals.
    Rounded(Calc, Rounding, u32),
    Logarithm(Calc),
    Remarked(Calc, Remark),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
}

impl Operator {
    /// `None` for a division by zero.
    pub fn apply(self, left: &Exact, right: &Exact) -> Option<Exact> {
        match self {
            Self::Add => Some(left + right),
            Self::Sub => Some(left - right),
            Self::Mul => Some(left * right),
            Self::Div => left.checked_div(right),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Rounding {
    HalfAwayFromZero,
    TowardsZero,
}

impl Rounding {
    pub fn apply(self, value: &Exact, decimals: u32) -> Exact {
        match self {
            Self::HalfAwayFromZero => value.round(decimals),
            Self::TowardsZero => value.trunc(decimals),
        }
    }
}

/// What an explanation says beside its formula. A remark changes no value.
#[derive(Debug)]
pub(super) enum Remark {
    /// How an unclear clause was read.
    Decision(&'static str),
    Note(Text),
    Readings(Vec<CitedReading>),
    /// A value whose inputs are listed, though the formula does not use it.
    Background(Calc),
}

impl Calc {
    /// With no `value` the result is undefined. It then counts as 0, and makes all that uses it undefined too.
    fn new(value: Option<Exact>, operands: &[&Calc], step: Step) -> Self {
        let defined = value.is_some() && operands.iter().all(|operand| operand.is_defined());
        let provisional = operands.iter().any(|operand| operand.is_provisional());
        Self(Rc::new(Node { value: value.unwrap_or(Exact::ZERO), defined, provisional, step }))
    }

    /// An input: a value that the explanation lists with its unit and its source.
    pub fn given(
        name: impl Into<Text>,
        value: impl Into<Exact>,
        unit: impl Into<Text>,
        about: impl Into<Text>,
    ) -> Self {
        let step = Step::Named { name: name.into(), unit: unit.into(), about: about.into(), from: None };
        Self::new(Some(value.into()), &[], step)
    }

    /// An input whose type tells its unit.
    pub fn measure<M: Measure>(name: impl Into<Text>, value: M, about: impl Into<Text>) -> Self {
        Self::given(name, value.exact(), M::UNIT, about)
    }

    /// A figure of physics or of the calendar, such as 3.6, as `digits` / `per`.
    pub fn literal(digits: i64, per: i64) -> Self {
        Self::new(Some(Exact::ratio(digits, per)), &[], Step::Literal)
    }

    /// Shows this result as an input of its own in the formulas that use it.
    pub fn named(&self, name: impl Into<Text>, unit: impl Into<Text>, about: impl Into<Text>) -> Self {
        self.wrapped(Step::Named {
            name: name.into(),
            unit: unit.into(),
            about: about.into(),
            from: Some(self.clone()),
        })
    }

    /// Records that the value rests on a reading of an unclear clause.
    pub fn decided(&self, decision: &'static str) -> Self {
        self.wrapped(Step::Remarked(self.clone(), Remark::Decision(decision)))
    }

    /// Marks an estimate that the terms do not provide for. The decision says why.
    pub fn provisional(&self, decision: &'static str) -> Self {
        let step = Step::Remarked(self.clone(), Remark::Decision(decision));
        Self(Rc::new(Node { value: self.value().clone(), defined: self.is_defined(), provisional: true, step }))
    }

    pub fn decided_if(&self, applies: bool, decision: &'static str) -> Self {
        if applies { self.decided(decision) } else { self.clone() }
    }

    pub fn noted(&self, note: impl Into<Text>) -> Self {
        self.wrapped(Step::Remarked(self.clone(), Remark::Note(note.into())))
    }

    pub fn citing(&self, readings: Vec<CitedReading>) -> Self {
        self.wrapped(Step::Remarked(self.clone(), Remark::Readings(readings)))
    }

    /// Lists another value's inputs and evidence too, though the formula does not use it.
    pub fn along_with(&self, background: &Calc) -> Self {
        self.wrapped(Step::Remarked(self.clone(), Remark::Background(background.clone())))
    }

    fn wrapped(&self, step: Step) -> Self {
        Self::new(Some(self.value().clone()), &[self], step)
    }

    pub fn value(&self) -> &Exact {
        &self.0.value
    }

    pub fn is_defined(&self) -> bool {
        self.0.defined
    }

    pub fn is_provisional(&self) -> bool {
        self.0.provisional
    }

    pub fn is_positive(&self) -> bool {
        self.value().is_positive()
    }

    pub fn is_zero(&self) -> bool {
        self.is_defined() && self.value().is_zero()
    }

    /// The unit of an input or of a named result. Any other value has none, which is the empty text.
    pub fn unit(&self) -> &str {
        match &self.0.step {
            Step::Named { unit, .. } => unit,
            Step::Remarked(inner, _) => inner.unit(),
            _ => "",
        }
    }

    /// The sum of one term is that term, with its name and unit.
    pub fn sum(terms: impl IntoIterator<Item = Calc>) -> Self {
        let terms: Vec<Calc> = terms.into_iter().collect();
        match terms.as_slice() {
            [] => 0.into(),
            [only] => only.clone(),
            all => {
                let defined = all.iter().all(Self::is_defined);
                let provisional = all.iter().any(Self::is_provisional);
                let value = if defined { all.iter().map(|term| term.value().clone()).sum() } else { Exact::ZERO };
                Self(Rc::new(Node { value, defined, provisional, step: Step::Sum(terms) }))
            }
        }
    }

    pub fn at_most(&self, limit: impl Into<Calc>) -> Self {
        let limit = limit.into();
        let least = self.value().min(limit.value()).clone();
        Self::new(Some(least), &[self, &limit], Step::Least(self.clone(), limit.clone()))
    }

    pub fn at_least(&self, limit: impl Into<Calc>) -> Self {
        let limit = limit.into();
        let greatest = self.value().max(limit.value()).clone();
        Self::new(Some(greatest), &[self, &limit], Step::Greatest(self.clone(), limit.clone()))
    }

    pub fn round(&self, decimals: u32) -> Self {
        self.rounded(Rounding::HalfAwayFromZero, decimals)
    }

    pub fn trunc(&self, decimals: u32) -> Self {
        self.rounded(Rounding::TowardsZero, decimals)
    }

    pub fn ln(&self) -> Self {
        Self::new(self.value().ln(), &[self], Step::Logarithm(self.clone()))
    }

    fn rounded(&self, rounding: Rounding, decimals: u32) -> Self {
        let value = rounding.apply(self.value(), decimals);
        Self::new(Some(value), &[self], Step::Rounded(self.clone(), rounding, decimals))
    }

    fn operate(&self, operator: Operator, right: &Calc) -> Self {
        let value = operator.apply(self.value(), right.value());
        Self::new(value, &[self, right], Step::Operation(self.clone(), operator, right.clone()))
    }
}

impl Sum for Calc {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        Calc::sum(terms)
    }
}

impl From<i64> for Calc {
    fn from(whole: i64) -> Self {
        Self::literal(whole, 1)
    }
}

impl From<&Calc> for Calc {
    fn from(calc: &Calc) -> Self {
        calc.clone()
    }
}

/// Implements an operator for `Calc` and `&Calc`, with a `Calc` or a whole number on its right.
macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl<R: Into<Calc>> $operator<R> for &Calc {
            type Output = Calc;
            fn $method(self, right: R) -> Calc {
                self.operate(Operator::$operator, &right.into())
            }
        }
        impl<R: Into<Calc>> $operator<R> for Calc {
            type Output = Calc;
            fn $method(self, right: R) -> Calc {
                self.operate(Operator::$operator, &right.into())
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Calc {
    type Output = Calc;
    fn neg(self) -> Calc {
        Calc::new(Some(-self.value()), &[&self], Step::Negated(self.clone()))
    }
}

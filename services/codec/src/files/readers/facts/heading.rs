//! One cell of a header, and the field that it names in each type of fact.

use super::schema::{Kind, RecordType};
use super::target::Target;
use super::units::{Unit, words_in};
use super::vocabulary::{self, Meaning};
use crate::files::values::folding::MAX_CHARACTERS;
use crate::files::values::number::starts_with_digit;

/// No name of the vocabulary has more.
const MAX_NAME_WORDS: usize = 8;
/// A header that starts with it marks a column for people alone.
pub const REMARK_MARK: char = '#';

#[derive(Default)]
pub struct Heading {
    pub text: String,
    /// What may be a field's own name or path: the text before any bracket.
    name: String,
    /// What the empty cells below hold, from a header such as `terms=pl-2004`.
    pub default: Option<String>,
    /// `None` if its brackets hold something that is no unit.
    unit_in_brackets: Option<Unit>,
    /// What clerks' names it begins with, the longest first.
    labels: Vec<Label>,
    /// Whether `--column` gave it its field.
    pub is_given: bool,
}

struct Label {
    meaning: Meaning,
    /// `None` if the words that follow are no unit.
    unit: Option<Unit>,
}

/// How a column came by its field, from the least sure to the surest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Spare,
    Usual,
    Own,
    Given,
}

#[derive(Clone)]
pub struct Named {
    pub target: Target,
    pub naming: Naming,
    /// The unit in the header, which may be empty or may not fit the field.
    pub unit: Unit,
}

impl Heading {
    pub fn new(text: &str) -> Self {
        let nameless = Self { text: text.to_owned(), ..Self::default() };
        // A text that ends in a colon is a title's label, with its value beside it.
        let can_be_name = !text.starts_with(REMARK_MARK) && !text.ends_with(':') && !starts_with_digit(text);
        if text.is_empty() || text.len() > MAX_CHARACTERS || !can_be_name {
            return nameless;
        }
        let (title, default) = match text.split_once('=') {
            Some((title, default)) => (title, Some(default.trim().to_owned())),
            None => (text, None),
        };
        let (name, brackets) = split_at_brackets(title);
        Self {
            name: name.trim_matches([' ', '*']).to_owned(),
            default,
            unit_in_brackets: Unit::of_words(&words_in(brackets)),
            labels: labels_of(&words_in(title)),
            ..nameless
        }
    }

    /// A column that `--column` gives a field. A unit in its header still counts.
    pub fn given(text: &str, path: &str) -> Self {
        let words = words_in(text);
        let at_end = (1..words.len()).find_map(|start| Unit::of_words(&words[start..]));
        let unit = match text.rfind(['[', '(']) {
            Some(start) => Unit::of_words(&words_in(&text[start..])),
            None => Some(at_end.unwrap_or_default()),
        };
        Self { text: text.to_owned(), name: path.to_owned(), unit_in_brackets: unit, is_given: true, ..Self::default() }
    }

    /// A column that is not in the file, with one value in every row.
    pub fn constant(path: &str, value: &str) -> Self {
        Self { text: format!("{path}={value}"), default: Some(value.to_owned()), ..Self::given("", path) }
    }

    /// A column that a flag leaves out.
    pub fn left_out(text: &str) -> Self {
        Self { text: text.to_owned(), is_given: true, ..Self::default() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn is_left_out(&self) -> bool {
        self.name.is_empty() && (self.is_given || self.text.starts_with(REMARK_MARK))
    }

    pub fn in_type(&self, fact_type: &'static RecordType) -> Option<Named> {
        if self.name.is_empty() {
            return None;
        }
        if let Some(target) = Target::find(fact_type, &self.name)
            && let Some(unit) = self.own_unit(&target)
        {
            let naming = if self.is_given { Naming::Given } else { Naming::Own };
            return Some(Named { target, naming, unit });
        }
        // One name may stand for several fields, such as a price for a year and for a month. Its unit picks one.
        let candidates = self.labels.iter().filter_map(|label| label.in_type(fact_type));
        candidates.min_by_key(|named| match named.target.unit.conversion_from(&named.unit) {
            Some(conversion) if conversion.changes_nothing() => UnitFit::Same,
            Some(_) => UnitFit::Convertible,
            None => UnitFit::Other,
        })
    }

    /// `None` if its brackets say something that is not understood, and may matter.
    fn own_unit(&self, target: &Target) -> Option<Unit> {
        let has_no_unit = !target.holds(&Kind::Number) && !target.holds(&Kind::Constant);
        self.unit_in_brackets.clone().or_else(|| (self.is_given && has_no_unit).then(Unit::default))
    }

    /// A field whose name it begins with, though the rest is not understood.
    pub fn begins_like(&self, fact_type: &'static RecordType) -> Option<Target> {
        let by_label = || self.labels.iter().find_map(|label| label.target_in(fact_type));
        Target::find(fact_type, self.name.split('.').next()?).or_else(by_label)
    }

    /// Whether it is a clerk's name for the end of a fact, whatever the type.
    pub fn names_an_end(&self) -> bool {
        self.labels.iter().any(|label| label.meaning.field == "to" && label.unit.is_some())
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum UnitFit {
    Same,
    Convertible,
    Other,
}

impl Label {
    fn target_in(&self, fact_type: &'static RecordType) -> Option<Target> {
        let is_for_it = self.meaning.fact_type.is_none_or(|only| only == fact_type.name);
        Target::find(fact_type, self.meaning.field).filter(|_| is_for_it)
    }

    fn in_type(&self, fact_type: &'static RecordType) -> Option<Named> {
        let unit = self.unit.clone()?;
        let mut target = self.target_in(fact_type)?;
        // "Valid until 31 December" includes that day.
        target.is_last_day = target.field() == "to";
        Some(Named { target, naming: if self.meaning.is_spare { Naming::Spare } else { Naming::Usual }, unit })
    }
}

fn split_at_brackets(text: &str) -> (&str, &str) {
    text.split_at(text.find(['[', '(']).unwrap_or(text.len()))
}

fn labels_of(words: &[String]) -> Vec<Label> {
    let mut labels = Vec::new();
    for length in (1..=words.len().min(MAX_NAME_WORDS)).rev() {
        let (name, rest) = words.split_at(length);
        for &meaning in vocabulary::meanings_of(name) {
            labels.push(Label { meaning, unit: Unit::of_words(rest) });
        }
    }
    labels
}

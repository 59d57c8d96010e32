//! Numbers as people write them.

use super::unit::Unit;
use meterflow_model::reading::means_absent;
use meterflow_model::{Fixed, words};

words! {
    /// What stands between a number's whole part and its decimals.
    DecimalMark { Point = "point", Comma = "comma" }
}

/// What may stand between groups of three digits.
const GROUP_SEPARATORS: [char; 8] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// More than any number within the limits has. A huge cell must not cost memory.
const MAX_GROUPS: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    Sure {
        value: Fixed,
        /// The decimal mark that its spelling proves, if any.
        proves: Option<DecimalMark>,
    },
    /// Such as `1,234`, whose mark could also be one of thousands.
    Doubtful { as_decimals: Fixed, mark: DecimalMark },
}

/// A cell's number, and the unit that follows it there.
pub struct WrittenNumber {
    pub number: Number,
    pub unit: Option<Unit>,
}

impl Number {
    /// `None` if it depends on the decimal mark, and that is not known.
    #[inline]
    pub fn value(self, decimal_mark: Option<DecimalMark>) -> Option<Fixed> {
        match self {
            Self::Sure { value, .. } => Some(value),
            Self::Doubtful { as_decimals, mark } if mark == decimal_mark? => Some(as_decimals),
            Self::Doubtful { as_decimals, .. } => Some(Fixed(as_decimals.0 * 1000)),
        }
    }

    fn parse(text: &str) -> Option<Self> {
        let (sign, unsigned) = match text.strip_prefix(['-', '−', '–']) {
            Some(rest) => ("-", rest),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let (digits, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
        let Digits { whole, decimals, mark } = Digits::split(digits);

        let groups: Vec<&str> = whole.split(GROUP_SEPARATORS).take(MAX_GROUPS).collect();
        let is_ungrouped = groups.len() == 1;
        let fits_thousands = (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3);
        let has_only_digits =
            groups.iter().chain([&decimals]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
        if !has_only_digits || !(is_ungrouped || fits_thousands) {
            return None;
        }
        let value = Fixed::parse(format!("{sign}{}.{decimals}{exponent}", groups.concat()).as_bytes())?;

        let could_be_thousands =
            is_ungrouped && fits_thousands && decimals.len() == 3 && exponent.is_empty() && !whole.starts_with('0');
        Some(match mark {
            Some(mark) if could_be_thousands => Self::Doubtful { as_decimals: value, mark },
            _ => Self::Sure { value, proves: mark },
        })
    }
}

impl WrittenNumber {
    pub fn parse(text: &str) -> Option<Self> {
        // A spreadsheet marks text with an apostrophe.
        let text = text.strip_prefix('\'').unwrap_or(text);
        if let Some(number) = Number::parse(text) {
            return Some(Self { number, unit: None });
        }
        let (digits, unit) = text.split_at(text.find(|c: char| c.is_alphabetic() || c == '°')?);
        Some(Self { number: Number::parse(digits.trim_end())?, unit: Some(Unit::parse(unit)?) })
    }
}

/// A number with no sign or exponent, cut at its decimal mark.
struct Digits<'a> {
    whole: &'a str,
    decimals: &'a str,
    mark: Option<DecimalMark>,
}

impl<'a> Digits<'a> {
    /// The last point or comma is the decimal mark. One that comes twice marks thousands, and so proves the other.
    fn split(digits: &'a str) -> Self {
        let Some(last) = digits.rfind(['.', ',']) else { return Self { whole: digits, decimals: "", mark: None } };
        let before = &digits[..last];
        let after = &digits[last + 1..];
        match &digits[last..=last] {
            "." if before.contains('.') => Self { whole: digits, decimals: "", mark: Some(DecimalMark::Comma) },
            "," if before.contains(',') => Self { whole: digits, decimals: "", mark: Some(DecimalMark::Point) },
            "." => Self { whole: before, decimals: after, mark: Some(DecimalMark::Point) },
            _ => Self { whole: before, decimals: after, mark: Some(DecimalMark::Comma) },
        }
    }
}

/// A number with no thousands, whose decimal mark is a point or a comma.
pub fn parse_ungrouped(text: &str) -> Option<Fixed> {
    Fixed::parse(text.replace(',', ".").as_bytes())
}

/// The last two are Home Assistant's words.
pub fn says_no_value(text: &str) -> bool {
    text.is_empty() || means_absent(text) || matches!(text, "unavailable" | "unknown")
}

pub fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str, mark: Option<DecimalMark>) -> Option<String> {
        WrittenNumber::parse(text).unwrap().number.value(mark).map(|value| value.to_string())
    }

    #[test]
    fn one_number_has_many_spellings() {
        for text in ["1234,5", "1 234,5", "1\u{a0}234.5", "1.234,5", "1,234.5", "1'234.5", "1,2345E+3", "1234,5 GJ"] {
            assert_eq!(value(text, None).unwrap(), "1234.5", "{text}");
        }
    }

    #[test]
    fn only_one_mark_before_three_digits_is_in_doubt() {
        assert_eq!(value("−1,234", None), None);
        assert_eq!(value("−1,234", Some(DecimalMark::Comma)).unwrap(), "-1.234");
        assert_eq!(value("−1,234", Some(DecimalMark::Point)).unwrap(), "-1234");
        assert_eq!(value("0,123", None).unwrap(), "0.123");
        assert_eq!(value("1.234.567", None).unwrap(), "1234567");
        assert_eq!(value("1 234,567", None).unwrap(), "1234.567");
    }

    #[test]
    fn stray_marks_and_words_make_no_number() {
        for text in ["1.2.3", "12 34", "1,23,456", ",", "5 apples", "--1"] {
            assert!(WrittenNumber::parse(text).is_none(), "{text}");
        }
    }
}

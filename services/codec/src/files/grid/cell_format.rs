//! What the format of a workbook's cell adds to the meaning of its number.

use crate::files::values::folding::folded;
use crate::files::values::unit::Unit;

/// A spreadsheet allows no longer code.
const MAX_CODE_BYTES: usize = 255;
const CURRENCIES: [&str; 8] = ["kc", "czk", "zl", "pln", "eur", "euro", "usd", "gbp"];

pub enum Shown {
    AsItIs,
    /// 0.15 is shown as 15 %.
    Percent,
    /// With this unit or currency.
    InUnit(String),
    /// As a name such as `OM0042`.
    InPattern(Pattern),
    /// A date with no time of day.
    Day,
}

/// Places for digits, with text between them.
pub struct Pattern(Vec<Token>);

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Code(char),
    Literal(char),
}

const DIGIT: Token = Token::Code('0');

impl Shown {
    pub fn by(format_code: &str) -> Self {
        if format_code.len() > MAX_CODE_BYTES {
            return Self::AsItIs;
        }
        let tokens = tokens_of(format_code);
        let has = |codes: &str| tokens.iter().any(|token| matches!(token, Token::Code(code) if codes.contains(*code)));
        if has("%") {
            Self::Percent
        } else if has("dy") && !has("h") {
            Self::Day
        } else if let Some(unit) = unit_in(&tokens) {
            Self::InUnit(unit)
        } else {
            Pattern::of(tokens).map_or(Self::AsItIs, Self::InPattern)
        }
    }
}

impl Pattern {
    fn of(tokens: Vec<Token>) -> Option<Self> {
        /// With fewer, text after the digits is a word such as "pieces", and no part of a name.
        const LEAST_DIGITS_BEFORE_TEXT: usize = 3;
        let has_only_digits = tokens.iter().all(|token| *token == DIGIT || matches!(token, Token::Literal(_)));
        let digits = tokens.iter().filter(|token| **token == DIGIT).count();
        let is_name = digits >= LEAST_DIGITS_BEFORE_TEXT || tokens.last() == Some(&DIGIT);
        (has_only_digits && is_name).then_some(Self(tokens))
    }

    /// The first place takes all the digits that the others have no room for.
    pub fn filled_with(&self, whole_number: f64) -> String {
        let places = self.0.iter().filter(|token| **token == DIGIT).count();
        let padded = format!("{whole_number:0places$.0}");
        let mut digits = padded.chars();
        let mut surplus = padded.len() - places;
        let mut text = String::new();
        for token in &self.0 {
            match token {
                Token::Literal(character) => text.push(*character),
                Token::Code(_) => text.extend(digits.by_ref().take(1 + std::mem::take(&mut surplus))),
            }
        }
        text
    }
}

/// The section for positive numbers, without its colours, locales and padding.
fn tokens_of(format_code: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut characters = format_code.chars();
    while let Some(character) = characters.next() {
        match character {
            ';' => break,
            '"' => tokens.extend(characters.by_ref().take_while(|c| *c != '"').map(Token::Literal)),
            '[' => {
                // A currency is written as `[$Kč-405]`.
                let inside: String = characters.by_ref().take_while(|c| *c != ']').collect();
                let currency = inside.strip_prefix('$').unwrap_or("");
                tokens.extend(currency.chars().take_while(|c| *c != '-').map(Token::Literal));
            }
            '\\' => tokens.extend(characters.next().map(Token::Literal)),
            '_' | '*' => _ = characters.next(),
            ' ' | '-' | '€' | '£' => tokens.push(Token::Literal(character)),
            other => tokens.push(Token::Code(other.to_ascii_lowercase())),
        }
    }
    tokens
}

fn unit_in(tokens: &[Token]) -> Option<String> {
    let mut text = String::new();
    let mut last_code = None;
    for token in tokens {
        match token {
            Token::Literal(character) => text.push(*character),
            Token::Code(code) => last_code = Some(*code),
        }
    }
    // A last comma shows thousands, so the unit is not that of the stored number.
    if last_code == Some(',') {
        return None;
    }
    let text = text.trim_matches(|c: char| c.is_whitespace() || ",-".contains(c));
    let is_money = text.contains(['€', '£']) || folded(text).split(' ').any(|word| CURRENCIES.contains(&word));
    // Degrees and per cent leave no choice of size.
    let is_measure = text.starts_with(char::is_alphabetic) && text.split('/').next().and_then(Unit::parse).is_some();
    (is_money || is_measure).then(|| text.to_owned())
}

//! Parts a message into its cause, which many rows may share, and the values of one row.

/// A name that follows this says what is wrong, as in "missing field `tariff`", and so belongs to the cause.
const BEFORE_A_NAME: &str = "field ";
const GAP: char = '_';

pub struct Worded {
    /// The message with a gap for each value.
    pub cause: String,
    /// What it quotes, and its words that have a digit.
    pub values: Vec<String>,
}

impl Worded {
    pub fn new(message: &str) -> Self {
        let mut worded = Self { cause: String::new(), values: Vec::new() };
        for (index, piece) in message.split('`').enumerate() {
            let is_quoted = index % 2 == 1;
            if !is_quoted {
                worded.add_words(piece);
            } else if worded.cause.ends_with(BEFORE_A_NAME) {
                worded.cause.push_str(piece);
            } else {
                worded.add_value(format!("`{piece}`"));
            }
        }
        worded
    }

    fn add_words(&mut self, text: &str) {
        for word in text.split_inclusive(' ') {
            if word.bytes().any(|byte| byte.is_ascii_digit()) {
                self.add_value(word.trim_end_matches([' ', ',', ';', ':']).to_owned());
            } else {
                self.cause.push_str(word);
            }
        }
    }

    fn add_value(&mut self, value: String) {
        self.cause.push(GAP);
        self.values.push(value);
    }
}

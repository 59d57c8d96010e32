//! Running text, wrapped under its label.

use meterflow_model::invalid::printable;
use std::io::{Result, Write};

const LINE_CHARS: usize = 112;

/// The first line starts with `label`, and the others are indented as far.
pub fn write_paragraph(out: &mut impl Write, label: &str, text: &str) -> Result<()> {
    let indent = label.chars().count();
    let mut line = label.to_owned();
    for word in printable(text).split_whitespace() {
        let used = line.chars().count();
        let has_a_word = used > indent;
        if has_a_word && used + word.chars().count() >= LINE_CHARS {
            writeln!(out, "{}", line.trim_end())?;
            line = " ".repeat(indent);
        }
        line.push_str(word);
        line.push(' ');
    }
    writeln!(out, "{}", line.trim_end())
}

//! Holds the splitter to the `csv` crate.

use super::row::Row;
use super::splitter::Splitter;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::io::Read;

#[derive(Debug, Default, PartialEq)]
struct Split {
    lines: Vec<usize>,
    rows: Vec<Vec<String>>,
}

fn split(source: impl Read) -> Split {
    let mut splitter = Splitter::new(source, b';');
    let mut row = Row::default();
    let mut split = Split::default();
    while splitter.read(&mut row).unwrap().is_some() {
        split.lines.push(splitter.line());
        split.rows.push(row.raw_cells().map(str::to_owned).collect());
    }
    split
}

fn rows_by_csv_crate(text: &str) -> Vec<Vec<String>> {
    let ended = format!("{text}\n");
    let reader =
        csv::ReaderBuilder::new().delimiter(b';').has_headers(false).flexible(true).from_reader(ended.as_bytes());
    reader.into_records().map(|row| row.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[test]
fn any_text_is_cut_as_the_csv_crate_cuts_it_wherever_the_buffer_ends() {
    let all_pieces = [";", ";", ";", "12.5", "a rather long name", "ž", ":", "»", " ", "\n", "\""];
    for seed in 0..500 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        // A third of the texts have no quotes, and another third no line ends either.
        let pieces = &all_pieces[..all_pieces.len() - seed as usize % 3];
        let text: String = (0..60).map(|_| pieces[random.random_range(0..pieces.len())]).collect();

        let whole = split(text.as_bytes());
        assert_eq!(whole.rows, rows_by_csv_crate(&text), "seed {seed}");
        let (head, rest) = text.as_bytes().split_at(random.random_range(0..text.len()));
        assert_eq!(split(head.chain(rest)), whole, "seed {seed}");
    }
}

#[test]
fn a_row_is_known_by_its_first_line() {
    assert_eq!(split(&b"a\r\n\r\n\"b\rb\";c\n\nd"[..]).lines, [1, 3, 6]);
}

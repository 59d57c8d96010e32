//! Tables and explanations, laid out for people. Users' text in them cannot steer a terminal or a page.

mod cell;
mod explanation;
mod factors;
mod paragraph;
mod table;

pub use cell::{for_the_eye, is_number, or_blank, vat_rate};
pub use explanation::write_explanation;
pub use factors::{Factors, multiplies_out};
pub use paragraph::write_paragraph;
pub use table::{Table, html_escaped};

//! Has `--station` and `--point` pick among a zip's files, as they do among the rows of one file.
//!
//! On its own, each file has one station or meter, which the flag would rename. So all files are first asked for theirs.

use crate::files::error::FileError;
use crate::files::options::Options;
use crate::files::sink::Listener;
use crate::files::values::folding::folded;
use meterflow_model::invalid::quoted;
use std::cell::RefCell;

/// Hears whose rows one file has.
pub struct Owners<'a> {
    wanted: &'a str,
    found: RefCell<Owner>,
}

#[derive(Default, PartialEq)]
pub enum Owner {
    #[default]
    Unnamed,
    /// The first, where none is the wanted one.
    Other(String),
    Wanted,
}

impl<'a> Owners<'a> {
    pub fn new(wanted: &'a str) -> Self {
        Self { wanted, found: RefCell::default() }
    }

    pub fn finish(self) -> Owner {
        self.found.into_inner()
    }
}

impl Listener for Owners<'_> {
    fn belongs_to(&self, own_name: &str) {
        let mut found = self.found.borrow_mut();
        if is_same(own_name, self.wanted) {
            *found = Owner::Wanted;
        } else if *found == Owner::Unnamed && !own_name.is_empty() {
            *found = Owner::Other(own_name.into());
        }
    }
}

/// One meter may follow another at a point, but two stations never make one.
pub fn check_renaming(owners: &[Owner], options: &Options) -> Result<(), FileError> {
    let mut names = owners.iter().filter_map(|owner| if let Owner::Other(name) = owner { Some(name) } else { None });
    if options.station.is_some()
        && let Some(first) = names.next()
        && let Some(second) = names.find(|name| !is_same(name, first))
    {
        let cause = format!(
            "its files are of several stations, such as {} and {}, and --station names none of them; \
             name one, or pick a file with --sheet NAME",
            quoted(first),
            quoted(second)
        );
        return Err(std::io::Error::other(cause).into());
    }
    Ok(())
}

/// Numbers are padded with zeros, which a person leaves out.
fn is_same(one: &str, other: &str) -> bool {
    folded(one).trim_start_matches('0') == folded(other).trim_start_matches('0')
}

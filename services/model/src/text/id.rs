//! The names of points, customers, tariffs and the like.

use super::as_text::from_text;
use super::invalid::quoted;
use crate::limits::ID_BYTES;
use serde::{Deserialize, Deserializer, Serialize};
use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

/// A name that `check_id` accepts, with no space around it.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Id(String);

impl Id {
    pub fn new(text: &str) -> Result<Self, String> {
        let name = text.trim();
        check_id(name)?;
        Ok(Self(name.to_owned()))
    }
}

impl Deref for Id {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, Id::new)
    }
}

/// A name has 1 to `ID_BYTES` bytes, and no control character.
#[inline]
pub fn check_id(text: &str) -> Result<(), String> {
    let is_valid = (1..=ID_BYTES).contains(&text.len()) && !text.bytes().any(|byte| byte.is_ascii_control());
    if is_valid { Ok(()) } else { Err(why_invalid(text)) }
}

#[cold]
fn why_invalid(text: &str) -> String {
    match text.len() {
        0 => "must not be empty".into(),
        1..=ID_BYTES => format!("{} contains a control character", quoted(text)),
        _ => format!("{} is longer than the limit of {ID_BYTES} bytes", quoted(text)),
    }
}

/// A name as one part of a `/`-separated id. It is escaped, so that no two ids can be confused.
pub fn id_segment(name: &str) -> Cow<'_, str> {
    if name.contains(['%', '/', '#']) {
        name.replace('%', "%25").replace('/', "%2F").replace('#', "%23").into()
    } else {
        name.into()
    }
}

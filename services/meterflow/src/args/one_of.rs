//! A flag whose value is one of some words.

/// Parses one of a `words!` enum's values, and lists them in the help.
macro_rules! one_of {
    ($kind:ty) => {
        clap::builder::TypedValueParser::try_map(
            clap::builder::PossibleValuesParser::new(<$kind>::ALL.iter().map(|value| value.name())),
            |word| word.parse::<$kind>(),
        )
    };
}
pub(crate) use one_of;

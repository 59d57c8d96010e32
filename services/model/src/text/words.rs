//! Enums whose values are written as words.

/// Declares enums, each with `ALL`, `name`, `Display`, `FromStr` and serde. A word is read in any case.
#[macro_export]
macro_rules! words {
    ($($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal),+ $(,)? })+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name { $($(#[$variant_doc])* $variant),+ }

        impl $name {
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }
        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }
        impl std::str::FromStr for $name {
            type Err = String;
            fn from_str(text: &str) -> ::std::result::Result<Self, String> {
                let found = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text));
                found.copied().ok_or_else(|| $crate::invalid::unknown("value", text, [$($word),+]))
            }
        }
        $crate::serde_as_text!($name);
    )+};
}

/// Fails the build unless a `words!` enum begins with these variants, in this order. It is for enums that are stored
/// by position, where any other order would misread what is already on disk.
macro_rules! assert_stored_order {
    ($name:ident: $($variant:ident = $position:literal),+ $(,)?) => {
        const _: () = {
            $(assert!($name::$variant as usize == $position, "the position is stored, so add variants at the end");)+
        };
    };
}

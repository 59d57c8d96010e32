//! The units of a fact's numbers, such as `MW` or `Kč/kW/rok`, and exact conversion between them.

use crate::files::values::folding::{MAX_CHARACTERS, folded};
use meterflow_model::Fixed;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dimension {
    Power,
    Energy,
    Volume,
    Mass,
    Length,
    Area,
    Celsius,
    Kelvin,
    Ratio,
    Duration,
    // Days, months and years differ in length, so each is a dimension of its own.
    Day,
    Month,
    Year,
}

/// One word of a unit, with its size in the least unit of its dimension.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Term {
    dimension: Dimension,
    size: i128,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Unit {
    pub currency: Option<&'static str>,
    /// A quantity is its first term for each of the others. A price is money for each of them all.
    terms: Vec<Term>,
}

/// The unit that a field's numbers are kept in.
#[derive(Clone, Default)]
pub struct FieldUnit {
    unit: Unit,
    /// As messages show it.
    pub name: &'static str,
    pub is_money: bool,
}

/// What a number is multiplied by.
#[derive(Clone, Copy)]
pub struct Conversion {
    times: i128,
    divided_by: i128,
}

/// No unit has more, and so no product of their sizes overflows.
const MAX_TERMS: usize = 3;
/// The unit of a factor or a share, where 1 is the whole.
const WHOLE: &str = "fraction";

/// The first ending that a field's name has gives its unit.
const UNITS_BY_ENDING: &[(&str, &str)] = &[
    ("_kw", "kW"),
    ("_gj_day", "GJ/day"),
    ("_gj_t", "GJ/t"),
    ("_gj", "GJ"),
    ("_mwh", "MWh/year"),
    ("annual_m3", "m3/year"),
    ("kwh_m3", "kWh/m3"),
    ("_m3_day", "m3/day"),
    ("_m3_h", "m3/h"),
    ("_m3", "m3/day"),
    ("_m2", "m2"),
    ("_c", "°C"),
    ("_k", "K"),
    ("_t", "t"),
    ("_min", "min"),
    ("_hours", "h/day"),
    ("hours_per_day", "h/day"),
    ("_days", "days"),
    ("metres", "m"),
    ("percent", "%"),
    ("factor", WHOLE),
    ("share", WHOLE),
    ("weight", WHOLE),
];
const MONEY_FIELDS: [&str; 3] = ["amount", "old", "new"];

/// Prepositions, and hints such as `(dd.mm.rrrr)` or `ano/ne`.
const FILLERS: &str = "za v ve w na pro dla in of the per for dd mm rrrr yyyy hh ano ne tak nie yes required";
/// Abbreviations that folding cuts up, and what says only that a price is without VAT, as all are.
const REWRITTEN: [(&str, &str); 10] = [
    (" m c ", " month "),
    (" c w u ", " cwu "),
    (" c o ", " co "),
    (" bez dph ", " "),
    (" bez vat ", " "),
    (" without vat ", " "),
    (" excl vat ", " "),
    (" netto ", " "),
    (" net ", " "),
    (" per cent ", " percent "),
];

/// The words of a header or a unit that say something, folded.
pub fn words_in(text: &str) -> Vec<String> {
    let text: String = text.chars().take(MAX_CHARACTERS).collect();
    // A bare W is a Polish preposition.
    let text = text.replace("[W]", " watt ").replace("(W)", " watt ");
    let spelled = text.replace('/', " ").replace('%', " percent ").replace('€', " eur ").replace('²', "2");
    let mut padded = format!(" {} ", folded(&spelled));
    for (written, meant) in REWRITTEN {
        padded = padded.replace(written, meant);
    }
    let is_filler = |word: &str| FILLERS.split(' ').any(|filler| filler == word);
    padded.split_whitespace().filter(|word| !is_filler(word)).map(str::to_owned).collect()
}

/// The code of the currency that a folded word names.
pub fn currency_named(word: &str) -> Option<&'static str> {
    match word {
        "kc" | "czk" => Some("CZK"),
        "zl" | "pln" => Some("PLN"),
        "eur" | "euro" => Some("EUR"),
        _ => None,
    }
}

fn term_named(word: &str) -> Option<Term> {
    use Dimension::*;
    let (dimension, size) = match word {
        "watt" => (Power, 1),
        "kw" | "kwt" => (Power, 1000),
        "mw" | "mwt" => (Power, 1_000_000),
        "mj" => (Energy, 10),
        "kwh" => (Energy, 36),
        "gj" => (Energy, 10_000),
        "mwh" => (Energy, 36_000),
        // In Windows-1250, the byte of ³ is ł.
        "m3" | "nm3" | "ml" => (Volume, 1),
        "t" | "tunu" | "tone" | "tonne" => (Mass, 1),
        "m" | "mb" => (Length, 1),
        "km" => (Length, 1000),
        "m2" => (Area, 1),
        "c" => (Celsius, 1),
        "k" => (Kelvin, 1),
        "percent" | "proc" => (Ratio, 1),
        WHOLE => (Ratio, 100),
        "min" | "minut" | "minutes" => (Duration, 1),
        "h" | "hod" | "hodin" | "godz" | "hours" => (Duration, 60),
        "d" | "day" | "days" | "den" | "dny" | "dni" | "dnu" | "dnech" | "dzien" | "doba" | "dobe" => (Day, 1),
        "month" | "mes" | "mesic" | "mesicne" | "mc" | "mies" | "miesiac" | "miesiecznie" => (Month, 1),
        "year" | "yr" | "r" | "rok" | "rocne" | "rocznie" => (Year, 1),
        _ => return None,
    };
    Some(Term { dimension, size })
}

impl Unit {
    /// `None` if a word is not of a unit. No words make the empty unit.
    pub fn of_words(words: &[String]) -> Option<Self> {
        let mut unit = Self::default();
        let mut is_in_thousands = false;
        for word in words {
            if matches!(word.as_str(), "tis" | "tys" | "1000" | "thousand") && !is_in_thousands {
                is_in_thousands = true;
            } else if let Some(currency) = currency_named(word)
                && unit.currency.is_none()
                && !is_in_thousands
            {
                unit.currency = Some(currency);
            } else {
                let mut term = term_named(word)?;
                if std::mem::take(&mut is_in_thousands) {
                    term.size *= 1000;
                }
                unit.terms.push(term);
            }
        }
        (!is_in_thousands && unit.terms.len() <= MAX_TERMS).then_some(unit)
    }

    /// Whether it says more than a currency.
    pub fn has_terms(&self) -> bool {
        !self.terms.is_empty()
    }

    fn dimensions(&self) -> Vec<Dimension> {
        self.terms.iter().map(|term| term.dimension).collect()
    }
}

impl FieldUnit {
    pub fn of_field(name: &str) -> Self {
        match UNITS_BY_ENDING.iter().find(|(ending, _)| name.ends_with(ending)) {
            Some((_, unit)) => Self::quantity(unit),
            None => Self { is_money: MONEY_FIELDS.contains(&name), ..Self::default() },
        }
    }

    pub fn quantity(name: &'static str) -> Self {
        let unit = Unit::of_words(&words_in(name));
        debug_assert!(unit.is_some(), "{name} is no unit");
        Self { unit: unit.unwrap_or_default(), name, is_money: false }
    }

    pub fn money_per(name: &'static str) -> Self {
        Self { is_money: true, ..Self::quantity(name) }
    }

    pub fn is_percent(&self) -> bool {
        self.name == "%"
    }

    /// Whether offices differ in the unit that they leave unsaid: kW or MW, GJ or MWh.
    pub fn must_be_stated(&self) -> bool {
        self.unit.terms.iter().any(|term| matches!(term.dimension, Dimension::Power | Dimension::Energy))
    }

    /// `None` if what is written measures something else.
    pub fn conversion_from(&self, written: &Unit) -> Option<Conversion> {
        if written.currency.is_some() && !self.is_money {
            return None;
        }
        let mut conversion = Conversion::NONE;
        if !written.has_terms() {
            return Some(conversion);
        }
        if !self.has_dimensions_of(written) {
            return self.conversion_across_dimensions(written);
        }
        for (index, term) in written.terms.iter().enumerate() {
            let own = self.unit.terms.iter().find(|own| own.dimension == term.dimension)?;
            let is_divisor = self.is_money || index > 0;
            conversion.times *= if is_divisor { own.size } else { term.size };
            conversion.divided_by *= if is_divisor { term.size } else { own.size };
        }
        Some(conversion)
    }

    /// Whether a price per m³ stands for one per tonne, as tariffs price water.
    pub fn takes_volume_for_mass(&self, written: &Unit) -> bool {
        self.is_money && self.unit.dimensions() == [Dimension::Mass] && written.dimensions() == [Dimension::Volume]
    }

    fn conversion_across_dimensions(&self, written: &Unit) -> Option<Conversion> {
        use Dimension::*;
        const MONTHS_IN_YEAR: i128 = 12;
        let size = |word| term_named(word).map(|term| term.size);
        let own = self.unit.terms.first()?;
        let first = written.terms.first()?;
        match (&self.unit.dimensions()[..], &written.dimensions()[..]) {
            _ if self.takes_volume_for_mass(written) => Some(Conversion { times: own.size, divided_by: first.size }),
            // A price per MW has a monthly field of its own.
            ([Power, Year], [Power, Month]) if self.is_money && Some(own.size) == size("kw") => {
                Some(Conversion { times: own.size * MONTHS_IN_YEAR, divided_by: first.size })
            }
            ([Power], [Energy, Duration]) if !self.is_money => Some(Conversion {
                times: first.size * size("kw")? * size("h")?,
                divided_by: own.size * size("kwh")? * written.terms.last()?.size,
            }),
            _ => None,
        }
    }

    fn has_dimensions_of(&self, written: &Unit) -> bool {
        let mut own = self.unit.dimensions();
        let mut theirs = written.dimensions();
        if self.is_money {
            own.sort();
            theirs.sort();
            return own == theirs;
        }
        // A daily capacity is often headed just `m³`.
        let leaves_time_unsaid = matches!(own[..], [first, last] if theirs == [first] && last >= Dimension::Duration);
        own == theirs || leaves_time_unsaid
    }

    /// For a message, after "is".
    pub fn describe(&self) -> String {
        match (self.name, self.is_money) {
            ("", true) => "a sum of money".into(),
            ("" | WHOLE, _) => "a bare number".into(),
            (name, true) => format!("a price per {name}"),
            (name, false) => format!("in {name}"),
        }
    }
}

impl Conversion {
    pub const NONE: Self = Self { times: 1, divided_by: 1 };

    pub fn changes_nothing(self) -> bool {
        self.times == self.divided_by
    }

    /// `None` if the result is too large, or has no end of decimals.
    pub fn apply(self, value: Fixed) -> Option<Fixed> {
        if self.changes_nothing() {
            return Some(value);
        }
        let product = value.0.checked_mul(self.times)?;
        (product % self.divided_by == 0).then(|| Fixed(product / self.divided_by))
    }
}

//! Which of a reading's numbers a column's name speaks of. `Phrase` explains the patterns.

use super::qualifiers::{self, CONSUMPTION, COUNTERS, ENDS, STARTS, TOTALS};
use super::role::Role;
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::BaseUnit;
use meterflow_model::Field;

const TEMPERATURES: &str = "temp* teplot* tavg tmean vorlauft* rucklauft* ruecklauft*";
const POWERS: &str = "power vykon moc leistung *leistung";
const VOLUMES: &str = "volume* vol objem* objetosc* *volumen";
const GAS: &str = "gas plyn* gaz gazu";
const ENERGIES: &str = "energ* heat teplo tepla ciepl* warme* waerme* *warme *waerme";
const RETURN_PIPE: &str = "ret return* back outlet t2 zpat* vrat* powr* ruckl* rueckl* rl";
const MAKEUP: &str = "makeup make dopln* uzupel* nachspeis*";
/// What is weighed in a heat network.
const MEDIA: &str = "mass hmotnost* masa masse water vod* wod* wasser steam para pary dampf condens* kondenz* nosnik*";

/// Whether it has no more than the letter of a formula to go by, such as `e` or `P`.
pub fn is_only_a_letter(name: &Phrase) -> bool {
    name.unit.is_none() && ![TEMPERATURES, POWERS, VOLUMES, GAS, ENERGIES].iter().any(|words| name.has(words))
}

pub fn role_of(name: &Phrase) -> Option<Role> {
    match name.unit {
        // A unit overrides the words.
        Some(unit) => match unit.base {
            BaseUnit::Celsius | BaseUnit::Fahrenheit | BaseUnit::Kelvin => temperature_role(name),
            BaseUnit::Kilowatt => power_role(name),
            BaseUnit::CubicMetre => volume_role(name),
            BaseUnit::Tonne if name.has(MEDIA) || name.has(VOLUMES) => volume_role(name),
            BaseUnit::Energy(_) => Some(Role::Field(Field::Energy)),
            BaseUnit::Tonne | BaseUnit::Other => None,
        },
        None => role_by_words(name).or_else(|| role_by_letter(name)),
    }
}

fn role_by_words(name: &Phrase) -> Option<Role> {
    if name.has(TEMPERATURES) {
        temperature_role(name)
    } else if name.has(POWERS) {
        power_role(name)
    } else if name.has(VOLUMES) {
        volume_role(name)
    } else if name.has(ENERGIES) {
        Some(Role::Field(Field::Energy))
    } else if name.has(GAS) {
        volume_role(name)
    } else {
        None
    }
}

/// A `p` may as well be a pressure, or mark the primary side, so a letter counts only with little else beside it.
fn role_by_letter(name: &Phrase) -> Option<Role> {
    let is_alone = |letters: &str| name.has(letters) && name.has_only(&format!("{letters} prim* sec sek total"));
    if name.has("t") {
        temperature_role(name)
    } else if is_alone("p pe") {
        power_role(name)
    } else if is_alone("e") {
        Some(Role::Field(Field::Energy))
    } else {
        None
    }
}

fn temperature_role(name: &Phrase) -> Option<Role> {
    if qualifiers::names_the_secondary_circuit(name) {
        None
    } else if name.has(RETURN_PIPE) {
        Some(Role::Field(Field::ReturnTemp))
    } else if name.has("sup supply flow forward inlet t1 privod* vstup* zasil* vorl* vl") {
        Some(Role::Field(Field::SupplyTemp))
    } else if name.has("avg average mean tavg tmean prum* sred* mittel* tagesmittel*") {
        Some(Role::MeanTemp)
    } else {
        None
    }
}

fn power_role(name: &Phrase) -> Option<Role> {
    // A false peak costs dearly, so only the user can name a column of maxima.
    if name.has("max* maks* peak spick* szczyt* spitze*") { None } else { Some(Role::Field(Field::Power)) }
}

fn volume_role(name: &Phrase) -> Option<Role> {
    let is_a_rate_of_flow = name.unit.is_none() && name.has("flow prutok* przeplyw* *strom");
    if is_a_rate_of_flow {
        None
    } else if name.has(MAKEUP) {
        Some(Role::Field(Field::MakeupVolume))
    } else if name.has(RETURN_PIPE) {
        Some(Role::Field(Field::ReturnVolume))
    } else {
        Some(Role::Field(Field::Volume))
    }
}

/// Whether it says that it is a volume. Gas alone may as well be given in kWh.
pub fn names_a_volume(name: &Phrase) -> bool {
    name.has(VOLUMES)
}

/// Whether all its words are those of a meter's volume, so that none can be a unit or make another thing of it.
pub fn names_nothing_but_a_volume(name: &Phrase) -> bool {
    const BESIDE: &str = "meter meridl* licznik* zahler net prim* supply forward up natural zemn* ziemn* value \
                          corrected converted prepoc* skoryg*";
    let words = [VOLUMES, GAS, MEDIA, RETURN_PIPE, MAKEUP, COUNTERS, TOTALS, CONSUMPTION, STARTS, ENDS, BESIDE];
    name.has_only(&words.join(" "))
}

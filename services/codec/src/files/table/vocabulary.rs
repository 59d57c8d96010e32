//! What a column's name says it holds, in English, Czech, Polish or German. `Phrase` explains the patterns.

use super::qualifiers::{self, ENDS, HOURS, STARTS};
use super::quantity_names;
use super::role::Role;
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;

/// How sure a role is. Of the columns that fit a role that is no number, the surest gets it.
pub type Certainty = u8;

/// A name that only hints at the role.
const HINTED: Certainty = 3;
/// A usual name for the role.
pub const USUAL: Certainty = 5;
/// The role's own name, which is beyond doubt.
pub const EXACT: Certainty = 9;
/// `--column` says so.
pub const GIVEN: Certainty = 10;

#[derive(Clone, Copy)]
pub struct Guess {
    pub role: Role,
    pub certainty: Certainty,
}

/// Other media, money, targets, agreed figures, earlier values and the like, whose names also have a quantity's words.
const OF_NO_USE: &str = "cool* chlad* chlod* kalte* electr* elektr* solar pv \
                         price cena cost* koszt* preis* fee fees charge poplat* oplat* castka kwota \
                         target setpoint soll* ref forecast predict* limit \
                         contracted ordered reserved rated nominal installed capacity sjednan* rezerv* smluvn* \
                         zamowion* umown* prev* last caloric calorific spaln* brennwert diff* rozdil* roznica \
                         rate factor pressure tlak cisnienie druck";

const TIMES: &str =
    "time timestamp datetime ts dt cas casu czas godzina zeit uhrzeit zeitstempel zeitpunkt tijd tijdstip";

pub const UNITS: &str = "unit units uom jednotk* jednostk* einheit eenheid enhed enhet";

/// Roles with the words that a name must consist of. The first that fits counts.
const WHOLE_NAMES: [(Role, &str); 14] = [
    (
        Role::Point,
        "point metering delivery supply odberne odberneho misto mista om punkt poboru ppe messstelle zahlpunkt \
         messlokation ean eic substation wezel site",
    ),
    (Role::Meter, "meter serial sn meridl* meric* vyrobni licznik* seryjny zahler zahlernummer seriennummer"),
    (Role::Channel, "kanal"),
    (Role::Unit, UNITS),
    (Role::Year, "rok jahr"),
    (Role::Month, "mesic miesiac monat"),
    (Role::Day, "den dzien tag"),
    (Role::Time, HOURS),
    (Role::Minute, "minuta"),
    (Role::Station, "station stanice stacj*"),
    (Role::Element, "prvek"),
    (Role::Quality, "kvalita"),
    (
        Role::Value,
        "val value hodnota wartosc wert messwert stav stan odecet odczyt wskazanie reading zahlerstand consumption \
         spotreba zuzycie verbrauch verbruik usage",
    ),
    (Role::Value, "meter reading stav meridla meridel stan licznika"),
];

/// Whether it is plainly of something that no field holds.
pub fn is_of_no_use(name: &Phrase) -> bool {
    name.has(OF_NO_USE) || name.unit == Some(Unit::OTHER)
}

/// The role whose own name it is, whatever its case and spacing.
pub fn exact_role(name: &Phrase) -> Option<Role> {
    let word = name.as_one_word();
    Role::all().find(|role| role.name().bytes().filter(|byte| *byte != b'_').eq(word.bytes()))
}

pub fn guess_role(name: &Phrase) -> Option<Guess> {
    if let Some(role) = exact_role(name) {
        return Some(Guess { role, certainty: EXACT });
    }
    if is_of_no_use(name) {
        return None;
    }
    // With a unit, a column holds some quantity.
    if name.unit.is_none()
        && let Some(guess) = guess_by_whole_name(name).or_else(|| guess_time(name))
    {
        return Some(guess);
    }
    let role = quantity_names::role_of(name)?;
    Some(Guess { role, certainty: HINTED + Certainty::from(name.unit.is_some()) })
}

fn guess_by_whole_name(name: &Phrase) -> Option<Guess> {
    // These name a point only together with another word.
    if name.has_only("supply delivery") || name.has_only("hours") {
        return None;
    }
    let (role, _) = WHOLE_NAMES.iter().find(|(_, words)| name.has_only(words))?;
    Some(Guess { role: *role, certainty: USUAL })
}

fn guess_time(name: &Phrase) -> Option<Guess> {
    let is_no_moment = name.has("zone pasmo strefa operating provoz* pracy max* betrieb*");
    let is_of_another_event =
        name.has("export* import* created updated received install* montaz* overeni legaliz* einbau*");
    if is_no_moment || is_of_another_event {
        None
    } else if qualifiers::names_a_gas_day(name) {
        Some(Guess { role: Role::Date, certainty: USUAL })
    } else if name.has(TIMES) {
        Some(Guess { role: Role::Time, certainty: USUAL })
    } else if name.has("date datum data dato fecha") {
        Some(Guess { role: Role::Date, certainty: USUAL })
    } else if name.has_only(&format!("{STARTS} {ENDS} {HOURS} interval period"))
        && name.has(&format!("{STARTS} {ENDS}"))
    {
        Some(Guess { role: Role::Time, certainty: HINTED })
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use meterflow_model::Field;

    /// `names` have `|` between them.
    #[track_caller]
    fn assert_role(role: Option<Role>, names: &str) {
        for name in names.split('|') {
            assert_eq!(guess_role(&Phrase::new(name)).map(|guess| guess.role), role, "{name}");
        }
    }

    #[test]
    fn usual_headers_are_known_in_four_languages() {
        assert_role(Some(Role::Time), "Timestamp (UTC)|Datum a čas|Czas|Zeitstempel|time_rounded|From (time)");
        assert_role(Some(Role::Point), " POINT |Odběrné místo|Punkt poboru|Zählpunkt|EAN code");
        assert_role(Some(Role::Meter), "meter_id|Číslo měřidla|Nr licznika|Zählernummer");
        assert_role(
            Some(Role::Field(Field::Energy)),
            "Teplo [GJ]|Energia cieplna (MWh)|Wärmemenge in kWh|totalEnergy_kWh|p_heat_energy|Gas energy|Stav měřidla GJ",
        );
        assert_role(Some(Role::Field(Field::Volume)), "Objem m³|volume_flow_m3|Total gas used|Objętość [m3]");
        assert_role(
            Some(Role::Field(Field::ReturnTemp)),
            "Teplota zpátečky °C|Temperatura powrotu|Rücklauftemperatur|t_ret_prim|returnTempC",
        );
    }

    #[test]
    fn what_no_field_holds_has_no_role() {
        assert_role(
            None,
            "Průtok [m3/h]|inlet_flow_energy_m3xC|Max power kW|Cooling energy kWh|Cena Kč|Meter type|t_amb",
        );
        assert_role(None, "Gas fee|Moc zamówiona [MW]|Electricity [kWh]|CO2 [kg]|p_net_meter_flow|t_ret_sec");
    }
}

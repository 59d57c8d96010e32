//! What a column's name says it holds, in English, Czech, Polish or German. `Phrase` explains the patterns.

use super::role::Role;
use crate::files::values::phrase::Phrase;
use crate::files::values::unit::Unit;
use meterflow_model::Field;

/// How sure a role is. Of the columns that fit a role, the surest gets it.
pub type Certainty = u8;

/// A name that only hints at the role.
const HINTED: Certainty = 3;
/// A usual name for the role.
const USUAL: Certainty = 5;
/// The role's own name, which is beyond doubt.
pub const EXACT: Certainty = 9;
/// `--column` says so.
pub const GIVEN: Certainty = 10;

#[derive(Clone, Copy)]
pub struct Guess {
    pub role: Role,
    pub certainty: Certainty,
}

/// Cooling, money, targets, earlier values and the like, whose names also have the words of a register.
const OF_NO_USE: &str = "cool* chlad* chlod* kalte* price cena cost* koszt* preis* target prev* last caloric calorific \
                         spaln* brennwert diff* rozdil* roznica setpoint ref rate factor";

/// Roles with the words that a name must consist of. The first that fits counts.
const WHOLE_NAMES: [(Role, &str); 14] = [
    (
        Role::Point,
        "point metering delivery supply odberne odberneho misto mista om punkt poboru ppe messstelle zahlpunkt \
         messlokation ean eic substation wezel site",
    ),
    (Role::Meter, "meter serial sn meridl* meric* vyrobni licznik* seryjny zahler zahlernummer seriennummer"),
    (Role::Channel, "kanal"),
    (Role::Unit, "units jednotk* jednostk* einheit"),
    (Role::Year, "rok jahr"),
    (Role::Month, "mesic miesiac monat"),
    (Role::Day, "den dzien tag"),
    (Role::Time, "hour hodina stunde"),
    (Role::Minute, "minuta"),
    (Role::Station, "station stanice stacj*"),
    (Role::Element, "prvek"),
    (Role::Quality, "kvalita"),
    (
        Role::Value,
        "val value hodnota wartosc wert messwert stav stan odecet odczyt wskazanie reading zahlerstand consumption \
         spotreba zuzycie verbrauch usage",
    ),
    (Role::Value, "meter reading stav meridla meridel stan licznika"),
];

pub fn names_a_start(name: &Phrase) -> bool {
    name.has("from start od von begin* zacat* pocat* poczat*")
}

pub fn names_an_end(name: &Phrase) -> bool {
    name.has("until to end do bis konec koniec ende")
}

/// Whether a time's name says that it is in UTC, or is when the meter was read.
pub fn names_a_reading_time(name: &Phrase) -> bool {
    name.has("utc gmt reading measure* odect* mereni odczyt* pomiar* ablese*")
}

/// Whether it speaks of what a meter shows.
pub fn names_a_register(name: &Phrase) -> bool {
    name.has("total* cumul* kumul* celk* stav stan reading register odecet odczyt wskazanie zahlerstand")
}

/// Whether it speaks of what was used, which is seldom a register.
pub fn names_consumption(name: &Phrase) -> bool {
    name.has("consum* usage spotreb* odber zuzyci* *verbrauch") && !names_a_register(name)
}

/// The role whose own name it is, whatever its case and spacing.
pub fn exact_role(name: &Phrase) -> Option<Role> {
    let word = name.as_one_word();
    Role::all().find(|role| role.name().replace('_', "") == word)
}

pub fn guess_role(name: &Phrase) -> Option<Guess> {
    if let Some(role) = exact_role(name) {
        return Some(Guess { role, certainty: EXACT });
    }
    if name.has(OF_NO_USE) || name.unit == Some(Unit::OTHER) {
        return None;
    }
    // With a unit, a column holds some quantity.
    if name.unit.is_none()
        && let Some(guess) = guess_by_whole_name(name).or_else(|| guess_time(name))
    {
        return Some(guess);
    }
    guess_quantity(name)
}

fn guess_by_whole_name(name: &Phrase) -> Option<Guess> {
    // These name a point only together with another word.
    if name.has_only("supply delivery") {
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
    } else if name.has("time timestamp datetime ts dt cas casu czas godzina zeit uhrzeit zeitstempel zeitpunkt") {
        Some(Guess { role: Role::Time, certainty: USUAL })
    } else if name.has("date datum data") {
        Some(Guess { role: Role::Date, certainty: USUAL })
    } else if name.has_only("from start od von begin until to end do bis") {
        Some(Guess { role: Role::Time, certainty: HINTED })
    } else {
        None
    }
}

fn guess_quantity(name: &Phrase) -> Option<Guess> {
    // A unit overrides the words.
    let is_like = |field: Field, words: &str| match name.unit {
        Some(unit) => unit.fits(field),
        None => name.has(words),
    };
    let role = if is_like(Field::SupplyTemp, "t temp* teplot* tavg tmean vorlauft* rucklauft* ruecklauft*") {
        temperature_role(name)?
    } else if is_like(Field::Power, "p pe power vykon moc leistung") {
        power_role(name)?
    } else if is_like(Field::Volume, "volume* objem* objetosc* gas plyn* gaz gazu") {
        volume_role(name)?
    } else if is_like(Field::Energy, "e energ* heat teplo tepla ciepl* warme* waerme*") {
        Role::Field(Field::Energy)
    } else {
        return None;
    };

    let mut certainty = HINTED;
    if name.unit.is_some() {
        certainty += 1;
    }
    // A substation is billed by the totals of its primary circuit, and not by the secondary.
    if name.has("total celk* stav stan prim*") {
        certainty += 1;
    }
    if name.has("sec* sek* wtorn*") {
        certainty -= 2;
    }
    Some(Guess { role, certainty })
}

fn names_the_return_pipe(name: &Phrase) -> bool {
    name.has("ret return* back outlet t2 zpat* vrat* powr* ruckl* rueckl* rl")
}

fn temperature_role(name: &Phrase) -> Option<Role> {
    if names_the_return_pipe(name) {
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
    } else if name.has("makeup make dopln* uzupel* nachspeis*") {
        Some(Role::Field(Field::MakeupVolume))
    } else if names_the_return_pipe(name) {
        Some(Role::Field(Field::ReturnVolume))
    } else {
        Some(Role::Field(Field::Volume))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            "Teplo [GJ]|Energia cieplna (MWh)|Wärmemenge in kWh|totalEnergy_kWh|Stav měřidla GJ",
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
    }
}

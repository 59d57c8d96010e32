//! Which column holds the temperature of the air outside, by its name in English, Czech, Polish or German.

use crate::files::table::header::Header;
use crate::files::table::role::Role;
use crate::files::values::phrase::Phrase;

const TEMPERATURE: &str = "t temp* teplot* *temperatur *temp tavg tmean tair tamb tout t2m tmk tt";
const DEGREES: &str = "c degc celsius f degf fahrenheit kelvin";
const OUTSIDE: &str = "air amb ambient out outdoor* outside external ext 2m tair tamb tout t2m tt dry \
                       venk* vnejsi vzduch* zew* powietrz* otoczeni* aussen* ausen* luft*";
const MEAN: &str = "avg average mean tavg tmean tmk prum* sred* mittel* tagesmittel*";
/// Extremes, long-term normals, what is not the air outside, and what only describes a temperature.
const OF_SOMETHING_ELSE: &str = "max* min* maks* tmax tmin tempmax tempmin *maximum *minimum high low \
    ground soil grass surface sea grun* *boden* prizem* pudy \
    dew* rosn* rosy taupunkt* wet zwilz* vlhk* feucht* apparent feel* chill index pocit* odczuw* gefuhl* \
    indoor* inside room vnitr* wewn* innen* raum* water vod* wod* *wasser* \
    sup supply flow inlet outlet ret return privod* zpat* vrat* zasil* powr* vorl* ruckl* rueckl* \
    normal* norma norm dlouhodob* wieloletn* langjahr* longterm long climat* anomal* deviation odchyl* abweich* \
    ref set* diff* forecast status attributes source flag quality";

pub fn names_a_mean(name: &str) -> bool {
    Phrase::new(name).has(MEAN)
}

/// Whether it names the temperature outside, or a plain one, and besides that only `other_words`.
pub fn fits_with(name: &Phrase, other_words: &str) -> bool {
    let words = format!("{TEMPERATURE} {DEGREES} {OUTSIDE} {other_words}");
    name.has(TEMPERATURE) && name.has_only(&words) && !name.has(OF_SOMETHING_ELSE)
}

/// Those that say "outside" or "mean", or else those that say only "temperature".
pub fn candidates(header: &Header) -> Vec<usize> {
    let phrases: Vec<Phrase> = header.names.iter().map(|name| Phrase::new(name)).collect();
    let those = |fits: &dyn Fn(&Phrase) -> bool| -> Vec<usize> {
        let is_candidate = |column: &usize| fits(&phrases[*column]) && !phrases[*column].has(OF_SOMETHING_ELSE);
        (0..phrases.len()).filter(is_candidate).collect()
    };
    if let Some(own_name) = header.names.iter().position(|name| name == Role::MeanTemp.name()) {
        return vec![own_name];
    }
    let named = those(&|name| (name.has(TEMPERATURE) || name.has(DEGREES)) && (name.has(OUTSIDE) || name.has(MEAN)));
    if !named.is_empty() {
        return named;
    }
    let plain_words = format!("{TEMPERATURE} {DEGREES} k deg in 0 1");
    those(&|name| name.has(TEMPERATURE) && name.has_only(&plain_words))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::options::Options;

    /// `names` have `|` between them.
    fn candidates_among(names: &str) -> Vec<usize> {
        candidates(&Header::new(1, names.split('|').map(String::from).collect(), &Options::default()))
    }

    #[test]
    fn the_air_outside_is_known_in_four_languages_and_by_the_names_of_weather_services() {
        let names = "Outdoor temperature|Venkovní teplota [°C]|Temperatura zewnętrzna|Außentemperatur|Lufttemperatur|\
                     Teplota vzduchu|Temp. powietrza|t_amb|Air [°C]|temperature_2m (°C)|temperature_2m_mean (°F)|temp|\
                     tavg|TT_TU|TT_10|TMK|HourlyDryBulbTemperature|Teplota (°C)|Tagesmitteltemperatur";
        for name in names.split('|') {
            assert_eq!(candidates_among(name), [0], "{name}");
        }
    }

    #[test]
    fn no_other_temperature_is_taken_for_it() {
        let names = "temperature_2m_max (°C)|TMIN|Mean dew point °C|Średnia temperatura gruntu|soil_temperature_0cm|\
                     apparent_temperature_mean|Average supply temperature|Průměrná vnitřní teplota|t_ref|TXK|\
                     Air pressure|Boiler [°C]|TEMP_ATTRIBUTES|Status pomiaru TEMP";
        assert_eq!(candidates_among(names), [0; 0]);
    }

    #[test]
    fn a_name_that_says_outside_comes_before_a_plain_one() {
        assert_eq!(candidates_among("Temperature|Outside temperature"), [1]);
    }
}

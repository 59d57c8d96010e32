//! What a column's name says beside its quantity: which end of a period, which circuit, a total or a difference.
//!
//! `Phrase` explains the patterns.

use crate::files::values::phrase::Phrase;

pub const STARTS: &str = "from start starting od von begin* zacat* pocat* poczat* opening anfang* van vanaf debut fra";
pub const ENDS: &str = "until to end ending do bis konec konecn* koniec koncow* ende closing endstand tot fin til";
/// Of what a meter shows, and of nothing else.
pub const COUNTERS: &str = "cumul* kumul* stav stan reading register index counter odecet odczyt wskazanie \
                            zahlerstand meterstand* ytd narast*";
/// A total may be a register, or the sum of a row's other columns.
pub const TOTALS: &str = "total* celk*";
pub const CONSUMPTION: &str = "consum* usage used spotreb* odber zuzyci* *verbrauch verbruik forbrug delta";
pub const HOURS: &str = "hour hours hr hod hodina godz godzina stunde hora heure uur ora tund";

pub fn names_a_start(name: &Phrase) -> bool {
    name.has(STARTS)
}

pub fn names_an_end(name: &Phrase) -> bool {
    name.has(ENDS)
}

/// Whether a time's name says that it is in UTC, or is when the meter was read.
pub fn names_a_reading_time(name: &Phrase) -> bool {
    name.has("utc gmt reading measure* odect* mereni odczyt* pomiar* ablese*")
}

/// Whether its dates are gas days, which start at 06:00.
pub fn names_a_gas_day(name: &Phrase) -> bool {
    let has_both_words = name.has("gas plyn* gazow* gaziere") && name.has("day den dne doba dzien journee");
    has_both_words || name.has("gasday gastag gasdag")
}

pub fn names_a_counter(name: &Phrase) -> bool {
    name.has(COUNTERS) || (name.has("pocatku zacatku poczatku since") && name.has("roku year"))
}

/// Whether it speaks of what a meter shows.
pub fn names_a_register(name: &Phrase) -> bool {
    names_a_counter(name) || name.has(TOTALS)
}

/// Whether it speaks of what was used, which is seldom a register.
pub fn names_consumption(name: &Phrase) -> bool {
    name.has(CONSUMPTION) && !names_a_register(name)
}

/// A substation is billed by its primary circuit, and not by the building's own.
pub fn names_the_secondary_circuit(name: &Phrase) -> bool {
    name.has("sec secondary sek sekund* wtorn*") || name.starts_with("s")
}

/// Gas as the meter counted it, at the pipe's own pressure and temperature.
pub fn names_uncorrected_gas(name: &Phrase) -> bool {
    const UNCORRECTED: &str = "uncorr* unconv* uncomp* unkorr* neprepoc* nekorig* nieskoryg* niekoryg* nieprzelicz* \
                               betriebsvol* betriebskubik* vm dvm vmt am3 acm acf";
    let is_of_a_volume = name.has("volume* objem* objetosc* gas plyn* gaz gazu conditions podmink* warunk*");
    let is_at_the_meter =
        name.has("conditions podmink* warunk*") && name.has("measur* line flowing actual pomiar* meren*");
    let is_at_the_pipe = is_at_the_meter || name.has("operating metering provozn* rzeczywist* roboczych brut");
    let is_negated = name.has("not non un bez") && name.has("correct* convert* korekc* prepoc*");
    name.has(UNCORRECTED) || is_negated || (is_of_a_volume && is_at_the_pipe)
}

/// Gas at reference conditions. `Vb` is not among the words: it is the base volume in English, and the uncorrected
/// one in German.
pub fn names_corrected_gas(name: &Phrase) -> bool {
    const CORRECTED: &str = "corrected converted converti korrigiert* prepoc* korig* skoryg* przelicz* standard* \
                             normal* normvol* nm3 sm3 smc scf vn dvn";
    name.has(CORRECTED) && !names_uncorrected_gas(name)
}

/// Whether its values could tell one meter, or one quantity, from another.
pub fn names_an_identity(name: &Phrase) -> bool {
    const THINGS: &str = "entity sensor* device* meter serial building* house object objekt* obiekt* budov* budyn* \
                          location address adres* account customer mpr mprn mpan pce tag variable parameter metric";
    name.has(THINGS) && !name.has("type status state")
}

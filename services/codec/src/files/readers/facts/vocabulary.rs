//! What clerks call the types of fact, their fields and their choices, in English, Czech and Polish.
//!
//! Names are folded and have `|` between them. The order of a name's words does not count, nor do prepositions. A
//! field's own name needs no entry here.

use super::schema::{RecordType, fact_types};
use super::units::words_in;
use crate::files::values::folding::folded;
use crate::files::values::phrase::Phrase;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Stands for `to`, as the last day that is included.
pub const LAST_DAY: &str = "last_day";

const TYPE_NAMES: &[(&str, &str)] = &[
    ("contract", "smlouva|smlouvy|seznam smluv|umowa|umowy|lista umow|wykaz umow"),
    ("tariff", "price list|price lists|prices|tarif|tarify|cenik|ceniky|ceny|taryfa|taryfy|cennik|cenniki"),
    ("meter_fault", "porucha meridla|poruchy meridel|poruchy meridla|awaria licznika|awarie licznikow"),
    ("supply_fault", "porucha dodavky|poruchy dodavky|poruchy dodavek|awaria dostawy|awarie dostaw"),
    ("supply_delay", "zpozdeni dodavky|zpozdeni dodavek|opoznienie dostawy|opoznienia dostaw"),
    ("supply_break", "preruseni odberu|przerwa odbiorze|przerwy odbiorze"),
    ("incident", "incidenty|udalost|udalosti|incydent|incydenty|zdarzenie|zdarzenia"),
    ("waiver", "prominuti|umorzenie|umorzenia"),
    ("curtailment", "omezeni dodavky|omezeni dodavek|ograniczenie mocy|ograniczenia mocy"),
    ("gas_reservation", "rezervace kapacity|rezervace plynu|rezerwacja gazu|rezerwacje gazu"),
    ("gas_curtailment", "omezeni plynu|ograniczenie gazu|ograniczenia gazu"),
    ("substitute_basis", "substitute bases|nahradni vypocet|nahradni vypocty|podstawa szacunku|podstawy szacunku"),
    ("meter_error", "chyba meridla|chyby meridel|blad licznika|bledy licznikow"),
    ("spoiled_medium", "spoiled media|znehodnocene medium|znehodnocena media|zanieczyszczony nosnik"),
    ("dispute", "reklamace|reklamacja|reklamacje"),
    ("unauthorised_offtake", "neopravneny odber|neopravnene odbery|nielegalny pobor|nielegalne pobory"),
    ("contract_breach", "poruseni smlouvy|poruseni smluv|naruszenie umowy|naruszenia umow|naruszenia umowy"),
    ("connection", "pripojka|pripojky|przylacze|przylacza"),
    ("deviation", "odchylka|odchylky|odchylenie|odchylenia"),
    ("price_index", "price indices|cenovy index|cenove indexy|indeks cen|indeksy cen"),
    ("terms", "dodaci podminky|warunki dostawy"),
    ("weather", "pocasi|pogoda"),
    ("calorific_value", "spalne teplo|spalna tepla|cieplo spalania"),
    ("close", "uzaverka|uzaverky|zamkniecie|zamkniecia"),
    ("peak_protocol", "protokol spicky|protokoly spicek|protokol szczytu|protokoly szczytow"),
    ("register_scale", "nasobitel|nasobitele|mnozna|mnozne"),
    ("resettle", "prepocet|prepocty|przeliczenie|przeliczenia"),
];

/// A field is of every type that has it, unless it is written as `TYPE:FIELD`.
const FIELD_NAMES: &[(&str, &str)] = &[
    (
        "point",
        "point id|metering point|supply point|delivery point|site|odberne misto|cislo odberneho mista|\
         kod odberneho mista|om|cislo om|kod om|id om|misto|punkt|punkt poboru|punkt odbioru|punkt pomiarowy|nr punktu|\
         numer punktu|kod punktu|nr punktu poboru|numer punktu poboru|ppe|wezel|wezel cieplny|nr wezla|numer wezla",
    ),
    (
        "from",
        "start|start date|date from|valid from|effective from|first day|od|datum od|platnost od|plati od|platny od|\
         platna od|platne od|ucinnost od|smlouva od|zacatek|pocatek|zahajeni|datum zahajeni|zahajeni dodavky|\
         zacatek platnosti|zacatek smlouvy|data od|od dnia|obowiazuje od|wazna od|wazny od|wazne od|umowa od|\
         poczatek|poczatek umowy|data rozpoczecia|data obowiazywania od",
    ),
    (
        "to",
        "end|end date|date to|valid to|valid until|until|through|to inclusive|do|do vcetne|datum do|platnost do|\
         platnost do vcetne|plati do|platny do|platna do|platne do|ucinnost do|smlouva do|konec|ukonceni|\
         datum ukonceni|ukonceni dodavky|konec platnosti|konec smlouvy|data do|do dnia|do wlacznie|obowiazuje do|\
         wazna do|wazny do|wazne do|umowa do|koniec|koniec umowy|data zakonczenia|data obowiazywania do",
    ),
    (
        "customer",
        "customer id|customer number|client|zakaznik|odberatel|cislo zakaznika|cislo odberatele|kod zakaznika|\
         id zakaznika|zakaznicke cislo|odbiorca|klient|kontrahent|nr odbiorcy|numer odbiorcy|kod odbiorcy|nr klienta",
    ),
    (
        "terms",
        "supply terms|podminky|dodaci podminky|obchodni podminky|smluvni podminky|warunki|warunki umowy|\
         warunki dostawy|ogolne warunki|owu",
    ),
    ("tariff", TARIFF),
    ("tariff:id", TARIFF),
    ("price_index:id", TARIFF),
    ("id", "number|cislo|oznaceni|kod|cislo protokolu|identifikator|nr|numer|nr protokolu|identyfikator|symbol"),
    (
        "use",
        "purpose|ucel|ucel odberu|druh odberu|typ odberu|pouziti|vyuziti|cel|przeznaczenie|rodzaj odbioru|potrzeby",
    ),
    ("medium", "teplonosna latka|teplonosne medium|nosic|nosnik|nosnik ciepla|czynnik|czynnik grzewczy"),
    ("standing", "standing charge|staly plat|stala platba|stala slozka|zaklad staleho platu|oplata stala"),
    (
        "capacity_kw",
        "capacity|contracted capacity|ordered capacity|agreed capacity|contracted power|sjednany vykon|\
         sjednany tepelny vykon|smluvni vykon|rezervovany vykon|sjednany prikon|sjednana kapacita|\
         rezervovana kapacita|moc zamowiona|zamowiona moc cieplna|moc umowna",
    ),
    ("heating_kw", "heating load|vykon vytapeni|vykon ut|prikon vytapeni|prikon ut|moc co|moc zamowiona co"),
    ("hot_water_kw", "hot water load|vykon tuv|vykon tv|vykon teplou vodu|prikon tuv|moc cwu|moc zamowiona cwu"),
    (
        "weather_station",
        "meteostanice|meteorologicka stanice|klimaticka stanice|stacja pogodowa|stacja meteo|stacja meteorologiczna",
    ),
    ("hot_water_meter", "meridlo tuv|meridlo teple vody|licznik cwu"),
    ("reading_interval_min", "reading interval|interval odectu|interwal odczytu"),
    ("payment_days", "splatnost|doba splatnosti|termin platnosci"),
    ("advance", "zaloha|zalohy|zaliczka|zaliczki"),
    ("indoor_temp_c", "indoor temperature|vnitrni teplota|temperatura wewnetrzna"),
    ("return_temp_limit_c", "return temperature limit|limit teploty zpatecky|limit temperatury powrotu"),
    ("residential_percent", "residential share|podil bytu|bytovy podil|udzial mieszkan"),
    ("floor_area_m2", "floor area|plocha|podlahova plocha|vytapena plocha|powierzchnia|powierzchnia ogrzewana"),
    ("pricing", "typ ceny|druh ceny|rodzaj ceny"),
    ("network", "sit|soustava|tlakova uroven|siec"),
    ("metering", "typ mereni|typ pomiaru"),
    ("role", "rola"),
    ("calorific_zone", "zona|zona kvality|strefa|obszar rozliczeniowy"),
    ("zone", "zona|zona kvality|strefa|obszar rozliczeniowy"),
    ("capacity_m3", "capacity|kapacita|denni kapacita|rezervovana kapacita|denni rezervovana kapacita|moc umowna"),
    ("interruptible_m3", "interruptible capacity|prerusitelna kapacita|moc przerywana"),
    ("annual_mwh", ANNUAL_CONSUMPTION),
    ("annual_m3", ANNUAL_CONSUMPTION),
    ("currency", "mena|waluta"),
    ("vat_percent", "vat|vat rate|dph|sazba dph|stawka vat|podatek vat"),
    ("owner", "vlastnik|wlasciciel"),
    ("energy_gj", "energy price|heat price|cena tepla|cena teplo|cena energie|cena tepelne energie|cena ciepla"),
    ("energy_gj", "cena odebrane teplo|cena odebrane mnozstvi|cena cieplo|cena energii"),
    ("capacity_kw_year", "capacity price|cena vykon|cena vykonu|cena sjednany vykon|plat vykon|plat sjednany vykon"),
    ("capacity_kw_year", "staly plat|stala platba|stala slozka"),
    (
        "quantity_gj",
        "quantity price|cena sjednane mnozstvi|plat sjednane mnozstvi|staly plat|stala platba|stala slozka",
    ),
    ("capacity_mw_year", POLISH_CAPACITY_PRICE),
    ("capacity_mw_month", POLISH_CAPACITY_PRICE),
    ("transmission_mw_year", FIXED_TRANSMISSION),
    ("transmission_mw_month", FIXED_TRANSMISSION),
    (
        "transmission_gj",
        "stawka oplaty zmiennej uslugi przesylowe|stawka oplat zmiennych uslugi przesylowe|\
         oplata zmienna uslugi przesylowe|oplata przesylowa zmienna|oplata zmienna przesyl|przesyl zmienny",
    ),
    ("medium_t", "cena teplonosne latky|cena media|cena nosnika|cena nosnika ciepla"),
    ("condensate_t", "cena kondenzatu|cena nevraceny kondenzat|cena kondensatu|cena skroplin"),
    ("makeup_t", "cena doplnovaci vody|cena wody uzupelniajacej"),
    ("water_m3", "cena vody|cena wody"),
    ("connection_m", "stawka oplaty przylaczenie|oplata przylaczeniowa"),
    ("channel", "kanal"),
    ("time", "cas|datum|datum a cas|date|czas|data|data i godzina|data i czas"),
    ("date", "datum|den|plynarensky den|data|dzien|doba gazowa"),
    ("price_index:date", "from|valid from|od|platnost od|obowiazuje od"),
    ("month", "mesic|miesiac"),
    ("period", "month|obdobi|mesic|okres|miesiac"),
    ("comparable_month", "srovnatelny mesic|srovnatelne obdobi|miesiac porownywalny|okres porownywalny"),
    ("quantity", "mnozstvi|ilosc"),
    ("found", DISCOVERY),
    ("discovered", DISCOVERY),
    ("kind", "druh|typ|rodzaj"),
    ("amount", "cost|castka|naklady|kwota|koszt"),
    ("reason", "duvod|oduvodneni|powod|przyczyna|uzasadnienie"),
    ("waiver:code", "polozka|kod polozky|pozycja|kod pozycji"),
    ("line", "radek|linia"),
    ("percent", "error|chyba|odchylka|blad"),
    ("register", "registr|rejestr"),
    ("factor", "nasobitel|koeficient|mnozna|wspolczynnik"),
    ("verdict", "verdikt|rozhodnuti|decyzja"),
    ("filed", "podano|datum podani|zlozono|data zlozenia"),
    ("due", "due date|splatnost|datum splatnosti|termin platnosci"),
    ("resolved", "vyreseno|vyrizeno|rozpatrzona|rozstrzygnieta"),
    ("completed", "dokonceno|datum dokonceni|ukonczono|data wykonania"),
    ("metres", "length|delka|dlugosc"),
    ("due_kw", "power due|pozadovany vykon|moc nalezna"),
    ("delivered_kw", "power delivered|dodany vykon|moc dostarczona"),
    ("input_kw", "instalovany prikon|moc zainstalowana"),
    ("interruptible", "prerusitelna|przerywana"),
    ("kwh_m3", "calorific value|spalne teplo|cieplo spalania"),
    ("revision", "revize|oprava|rewizja|korekta"),
    ("void", "storno|anulowano"),
];

const TARIFF: &str = "tariff|tariff id|price list|tarif|cenik|sazba|kod tarifu|kod sazby|cenova lokalita|taryfa|\
                      grupa taryfowa|symbol grupy taryfowej|cennik";
const ANNUAL_CONSUMPTION: &str = "annual consumption|rocni spotreba|rocni odber|roczne zuzycie";
const POLISH_CAPACITY_PRICE: &str =
    "capacity price|cena zamowiona moc cieplna|cena moc zamowiona|cena mocy|cena moc|cena mocy zamowionej";
const FIXED_TRANSMISSION: &str = "stawka oplaty stalej uslugi przesylowe|stawka oplat stalych uslugi przesylowe|\
                                  oplata stala uslugi przesylowe|oplata przesylowa stala|oplata stala przesyl|przesyl staly";
const DISCOVERY: &str = "zjisteno|datum zjisteni|stwierdzono|data stwierdzenia|wykryto|data wykrycia";

/// These stand for a field only where no other column does.
const SPARE_NAMES: &[(&str, &str)] = &[
    ("point", "ean|eic|kod ean|kod eic|nazev odberneho mista"),
    ("customer", "customer name|nazev zakaznika|nazev odberatele|jmeno zakaznika|nazwa odbiorcy|nazwa klienta"),
    ("tariff:id", "name|tariff name|nazev|nazev tarifu|nazev ceniku|nazwa|nazwa taryfy"),
];

const CHOICE_NAMES: &[(&str, &str)] = &[
    ("heating", "vytapeni|topeni|ut|ustredni vytapeni|ustredni topeni|ogrzewanie|centralne ogrzewanie|co"),
    ("hot_water", "tepla voda|ohrev vody|tv|tuv|tepla uzitkova voda|ciepla woda|ciepla woda uzytkowa|cwu|cw"),
    ("mixed", "smiseny|smisene|kombinovany|ut tuv|ut tv|ut a tuv|ut a tv|mieszany|mieszane|co cwu|co i cwu"),
    ("water", "voda|horka voda|tepla voda|woda|goraca woda"),
    ("steam", "para|para wodna"),
    ("capacity", "vykon|sjednany vykon|vykonu|kapacita|kapacitni|moc|moc zamowiona"),
    ("quantity", "mnozstvi|sjednane mnozstvi|ilosc"),
    ("none", "zadny|zadna|bez|neni|brak"),
    ("monthly", "mesicni|mesicne|miesieczna|miesieczne|miesiecznie"),
    ("annual", "yearly|rocni|rocne|roczna|roczne|rocznie"),
    ("default", "vychozi|domyslna|domyslne"),
    ("all", "vse|vsechny|wszystko|wszystkie"),
    ("excess", "nadlimitni|nad toleranci|nadwyzka"),
    ("printed", "tistena|drukowana"),
    ("physical", "fyzikalni|fizyczna"),
    ("energy", "energie|teplo|energia|cieplo"),
    ("volume", "objem|objetosc"),
    ("return_volume", "vraceny objem|objetosc powrotu"),
    ("makeup_volume", "doplnovani|uzupelnianie"),
    ("condensate", "kondenzat|kondensat|skropliny"),
    ("nothing", "nic|bez mereni|bez pomiaru|ryczalt"),
    ("mass", "hmotnost|masa"),
    ("as_metered", "objem|objetosc"),
    ("high_pressure", "vtl|vysokotlak|dalkovod|wysokie cisnienie"),
    ("local", "mistni|mistni sit|lokalna"),
    ("consumer", "odberatel|zakaznik|odbiorca"),
    ("producer", "vyrobce|wytworca|producent"),
    ("hand_over", "predavaci misto|punkt przekazania"),
    ("band", "pasmo|pasmova|przedzial"),
    ("single", "jednoslozkova|jednoskladnikowa"),
    ("trial", "zkusebni provoz|rozruch"),
    ("historical_max", "historicke maximum|maksimum historyczne"),
    ("sliding", "klouzava|kroczaca"),
    ("confirmed", "potvrzeno|potvrzena|potwierdzony|potwierdzono"),
    ("struck", "vyrazeno|vyskrtnuto|odrzucony|odrzucono"),
];

/// Words of a column that describes a row for people, and bills nothing. `Phrase` explains the patterns.
const DESCRIPTIVE_WORDS: &str = "address street city town postcode zip phone email mail contact remark* comment* note* \
    description name signed adresa ulice mesto obec psc telefon tel kontakt* poznamk* pozn komentar popis nazev jmeno \
    ico ic dic podpis* uzavreni adres ulica miasto miejscowosc pocztowy uwag* opis nazwa nip regon zawarcia";
/// The same for whole names, which have words of fields in them.
const DESCRIPTIVE_NAMES: &str = "id|no|nr|c|lp|l p|por|por c|poradi|contract|contract id|contract number|contract no|\
    smlouva|cislo smlouvy|c smlouvy|umowa|nr umowy|numer umowy|objekt|obiekt|building|budova|budynek|\
    meter|meter number|cislo meridla|nr licznika|numer licznika|variabilni symbol|cislo uctu|nr konta";
/// Words of a figure that was agreed, and not measured.
const AGREED_WORDS: &str = "contracted contractual agreed ordered reserved capacity planned sjednan* smluv* nasmlouv* \
    rezerv* objednan* planovan* zamow* zamaw* umown* planowan*";
/// Words of a date from which something applies, as no reading does.
const VALIDITY_WORDS: &str = "valid effective plat* ucinn* smlouv* obowiaz* wazn* umow*";
/// A contract's end that is none.
const OPEN_END_WORDS: &str = "indefinite* unlimited open neurcit* neomezen* nieokreslon* bezterminow* nadal";

/// A field that a name can stand for.
#[derive(Clone, Copy)]
pub struct Meaning {
    /// `None` for any type that has the field.
    pub fact_type: Option<&'static str>,
    pub field: &'static str,
    pub is_spare: bool,
}

pub fn meanings_of(words: &[String]) -> &'static [Meaning] {
    static BY_NAME: LazyLock<BTreeMap<String, Vec<Meaning>>> = LazyLock::new(|| {
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        for (table, is_spare) in [(FIELD_NAMES, false), (SPARE_NAMES, true)] {
            for (field, names) in table {
                let meaning = match field.split_once(':') {
                    Some((fact_type, field)) => Meaning { fact_type: Some(fact_type), field, is_spare },
                    None => Meaning { fact_type: None, field, is_spare },
                };
                for name in names.split('|') {
                    by_name.entry(in_any_order(&words_in(name))).or_default().push(meaning);
                }
            }
        }
        by_name
    });
    BY_NAME.get(&in_any_order(words)).map_or(&[], Vec::as_slice)
}

fn in_any_order(words: &[String]) -> String {
    let mut sorted = words.to_vec();
    sorted.sort();
    sorted.join(" ")
}

fn is_among(names: &str, name: &str) -> bool {
    names.split('|').any(|known| known == name)
}

fn is_name_in(table: &[(&str, &str)], own_name: &str, name: &str) -> bool {
    table.iter().any(|(own, names)| *own == own_name && is_among(names, name))
}

/// The type that a sheet's name or a `type` cell names. Numbers, as in `Smlouvy 2017`, do not count.
pub fn type_named(text: &str) -> Option<&'static RecordType> {
    let mut words = words_in(text);
    words.retain(|word| word.contains(char::is_alphabetic));
    let name = words.join(" ");
    let own_name = words.join("_");
    fact_types().iter().find(|fact_type| {
        let is_own = matches!(own_name.strip_prefix(fact_type.name), Some("" | "s" | "es"));
        is_own || is_name_in(TYPE_NAMES, fact_type.name, &name)
    })
}

pub fn choice_named<'a>(text: &str, choices: &'a [String]) -> Option<&'a String> {
    let name = words_in(text).join(" ");
    choices.iter().find(|choice| folded(choice) == name || is_name_in(CHOICE_NAMES, choice, &name))
}

pub fn names_the_type_column(header: &str) -> bool {
    is_among("type|typ|typ zaznamu|typ rekordu", &folded(header))
}

pub fn names_a_column_of_units(header: &str) -> bool {
    is_among("unit|units|uom|jednotka|jednotky|merna jednotka|mj|m j|jednostka|jednostka miary|jm|j m", &folded(header))
}

pub fn is_descriptive(header: &str) -> bool {
    is_among(DESCRIPTIVE_NAMES, &folded(header)) || Phrase::new(header).has(DESCRIPTIVE_WORDS)
}

pub fn names_an_agreed_figure(header: &Phrase) -> bool {
    header.has(AGREED_WORDS)
}

pub fn names_validity(header: &Phrase) -> bool {
    header.has(VALIDITY_WORDS)
}

pub fn names_an_open_end(cell: &str) -> bool {
    Phrase::new(cell).has(OPEN_END_WORDS) && !cell.contains(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::super::prices;
    use super::super::schema::{Form, Kind};
    use super::*;

    #[test]
    fn every_type_has_its_czech_and_polish_names() {
        for fact_type in fact_types() {
            let (_, names) = TYPE_NAMES.iter().find(|(name, _)| *name == fact_type.name).expect(fact_type.name);
            for name in names.split('|') {
                assert_eq!(type_named(name).map(|named| named.name), Some(fact_type.name), "{name}");
            }
        }
    }

    #[test]
    fn every_name_is_of_a_field_or_a_choice_that_exists() {
        let fields = || fact_types().iter().flat_map(|fact_type| &fact_type.fields);
        for (field, _) in FIELD_NAMES.iter().chain(SPARE_NAMES) {
            let name = field.rsplit(':').next().unwrap();
            assert!(prices::named(name).is_some() || fields().any(|field| field.name == name), "{name}");
        }
        for (choice, _) in CHOICE_NAMES {
            let has_it = |form: &Form| matches!(form, Form::Single(Kind::Choice(words)) if words.iter().any(|word| word == choice));
            assert!(fields().any(|field| has_it(&field.form)), "{choice}");
        }
    }
}

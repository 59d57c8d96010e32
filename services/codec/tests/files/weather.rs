//! Tables of daily temperatures.

use crate::support::*;
use meterflow_codec::files::Options;

const FIELDS: &str = "station date mean_temp_c";

#[test]
fn chmi_gives_a_mean_or_its_three_terms() {
    let file = "STATION,ELEMENT,DT,VALUE,FLAG,QUALITY,\n\
                S,T,2017-01-01T06:00Z,1,,0,\n\
                S,T,2017-01-01T13:00Z,2,,0,\n\
                S,T,2017-01-01T20:00Z,3,,0,\n\
                S,T,2017-01-02T00:00Z,9,,4,\n\
                S,T,2017-01-03T00:00Z,-1.5,,0,\n\
                S,SRA,2017-01-03T00:00Z,7,,0,\n";
    assert_eq!(values(file, &import(), FIELDS), ["S 2017-01-01 2.25", "S 2017-01-03 -1.5"]);
}

#[test]
fn chmi_may_have_a_month_in_a_row() {
    let days: String = (1..=31).map(|day| format!(";{day}.")).collect();
    let february = ";-0,5".repeat(28);
    let file = format!("Průměrná denní teplota vzduchu\nstanice: S\nrok;měsíc{days}\n2017;02{february}\n");
    let means = values(file, &import(), FIELDS);
    assert_eq!(means.len(), 28);
    assert_eq!(means[27], "S 2017-02-28 -0.5");
}

#[test]
fn imgw_has_no_header_and_several_stations() {
    let text = r#""100000001","ŁĄKA","2023","01","01",1.0,"",1.0,"",-.5,"",1.0,"",1.0,""
"100000001","ŁĄKA","2023","01","02",1.0,"",1.0,"",.0,"8",1.0,"",1.0,""
"100000002","GÓRA","2023","01","01",1.0,"",1.0,"",3.5,"",1.0,"",1.0,""
"#;
    let (file, ..) = encoding_rs::WINDOWS_1250.encode(text);
    assert_eq!(values(&file, &import(), FIELDS), ["GÓRA 2023-01-01 3.5", "ŁĄKA 2023-01-01 -0.5"]);
    let one_station = Options { station: Some("Łąka".into()), ..import() };
    assert_eq!(values(&file, &one_station, FIELDS), ["Łąka 2023-01-01 -0.5"]);
}

#[test]
fn an_hourly_mean_is_not_taken_for_the_days() {
    let file = "Datum;Čas;Průměrná teplota\n1.1.2017;00:00;1\n1.1.2017;01:00;5\n";
    assert_refused(file, &import(), "--station");
    assert_refused(file, &Options { station: Some("S".into()), ..import() }, "more than one mean");
}

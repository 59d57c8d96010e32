//! The prices that have a column in a table of tariffs. A test of the command line holds them to those of the rules.

/// The field of a tariff that holds them.
pub const FIELD: &str = "prices";

pub struct Price {
    pub name: &'static str,
    /// What it is the price of, such as `kW/year`. Empty if it is a term of a formula.
    pub per: &'static str,
    /// The unit of its bands' limits, if it may have bands.
    pub bands_by: Option<&'static str>,
    pub help: &'static str,
}

const fn price(name: &'static str, per: &'static str, help: &'static str) -> Price {
    Price { name, per, bands_by: None, help }
}

impl Price {
    const fn in_bands(self, unit: &'static str) -> Self {
        Self { bands_by: Some(unit), ..self }
    }
}

pub const ALL: &[Price] = &[
    price("energy_gj", "GJ", "Heat"),
    price("capacity_kw_year", "kW/year", "Czech heat: the contracted capacity").in_bands("kW"),
    price("quantity_gj", "GJ", "Czech heat: the diagram's quantity").in_bands("GJ/year"),
    price("medium_t", "t", "Water or steam that does not come back"),
    price("condensate_t", "t", "Condensate that does not come back"),
    price("makeup_t", "t", "Make-up water"),
    price("makeup_energy_gj", "GJ", "The heat in make-up water"),
    price("water_m3", "m3", "The water of hot water"),
    price("capacity_mw_year", "MW/year", "Polish heat: the ordered capacity"),
    price("capacity_mw_month", "MW/month", "Polish heat: the ordered capacity"),
    price("transmission_mw_year", "MW/year", "Polish heat: the fixed rate of transmission"),
    price("transmission_mw_month", "MW/month", "Polish heat: the fixed rate of transmission"),
    price("transmission_gj", "GJ", "Polish heat: the variable rate of transmission"),
    price("service_mw_year", "MW/year", "Polish heat: customer service"),
    price("service_mw_month", "MW/month", "Polish heat: customer service"),
    price("flat_mw_month", "MW/month", "Polish heat with no meter: the rate of every month"),
    price("seasonal_mw_month", "MW/month", "Polish heat with no meter: the rate of the heating season"),
    price("flat_m2_month", "m2/month", "Polish heat with no meter: the rate of every month"),
    price("seasonal_m2_month", "m2/month", "Polish heat with no meter: the rate of the heating season"),
    price("connection_m", "m", "Polish heat: a new connection"),
    price("band_mwh", "MWh", "Gas: distribution, by the annual consumption").in_bands("MWh/year"),
    price("band_month", "month", "Gas: the monthly fee, by the annual consumption").in_bands("MWh/year"),
    price("band_capacity_price", "1000 m3/year", "Gas: capacity, in the bands that have no monthly fee"),
    price("commodity_local", "MWh", "Gas: distribution on the local network"),
    price("commodity_high_pressure", "MWh", "Gas: distribution on the high-pressure network"),
    price("cng_local", "MWh", "Gas: a CNG station on the local network"),
    price("cng_high_pressure", "MWh", "Gas: a CNG station on the high-pressure network"),
    price("a_local", "", "Gas: the term a of the capacity price, on the local network"),
    price("a_high_pressure", "", "Gas: the term a of the capacity price, on the high-pressure network"),
    price("b", "", "Gas: the term b of the capacity price"),
    price("least_capacity_price", "1000 m3/year", "Gas: the least price of capacity"),
    price("producer_capacity_price", "1000 m3/year", "Gas: a producer's capacity"),
    price("market_operator_mwh", "MWh", "Gas: the market operator's fee"),
];

pub fn named(name: &str) -> Option<&'static Price> {
    ALL.iter().find(|price| price.name == name)
}

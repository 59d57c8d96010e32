//! The contracts and prices that stories start from. Every sum that names no other figure uses these.

use super::story::Story;
use super::times::days;
use serde_json::json;

/// 1,200 GJ in the eight months of the heating season.
pub const HEATING_DIAGRAM: [u32; 12] = [300, 200, 100, 100, 100, 0, 0, 0, 0, 100, 100, 200];

impl Story {
    pub fn veolia() -> Self {
        Self::czech("veolia-2016")
    }

    pub fn pt() -> Self {
        Self::czech("pt-2008")
    }

    pub fn primary() -> Self {
        Self::czech("cz-primary")
    }

    /// The year's standing charge is 400 × 960 = 384,000.
    fn czech(terms: &str) -> Self {
        let contract = json!({
            "terms": terms, "from": "2017-01-01", "use": "heating", "weather_station": "town",
            "standing": "capacity", "capacity_kw": 400, "heating_kw": 300, "hot_water_kw": 100,
        });
        let prices = json!({"energy_gj": 300, "capacity_kw_year": 960, "quantity_gj": 140, "medium_t": 60});
        Self::new(contract).tariff(json!({"currency": "CZK", "vat_percent": 15, "prices": prices}))
    }

    /// On the heating diagram, whose year costs 1,200 × 140 = 168,000.
    pub fn on_quantity_rate(self) -> Self {
        self.contract(json!({"standing": "quantity", "diagram": {"agreed_gj": HEATING_DIAGRAM}}))
    }

    /// The latest contract ends on a day, and another customer takes over with the same figures.
    pub fn handed_over(self, day: &str, customer: &str) -> Self {
        self.contract(json!({"to": day})).next_contract(json!({"from": day, "customer": customer}))
    }

    /// A and B share the meter by equal floor areas. From a day on, D has B's part.
    pub fn with_a_payer_replaced(self, day: &str) -> Self {
        let with =
            |other: &str| json!([{"customer": "A", "floor_area_m2": 500}, {"customer": other, "floor_area_m2": 500}]);
        self.contract(json!({"customer": null, "payers": with("B")}))
            .next_contract(json!({"from": day, "payers": with("D")}))
    }

    /// With transmission, a MW costs 5,000 + 2,000 = 7,000 a month, and a GJ 30 + 10 = 40.
    pub fn polish() -> Self {
        let contract = json!({
            "terms": "pl-2004", "from": "2017-01-01", "use": "heating", "weather_station": "town", "capacity_kw": 500,
        });
        let prices = json!({
            "capacity_mw_year": 60_000, "transmission_mw_year": 24_000,
            "energy_gj": 30, "transmission_gj": 10, "medium_t": 15,
        });
        Self::new(contract).tariff(json!({"currency": "PLN", "vat_percent": 22, "prices": prices}))
    }

    /// A substation that A and B share, with what its sub-meters counted in January.
    pub fn polish_group() -> Self {
        let payers = json!([
            {
                "customer": "A", "capacity_kw": 300, "heating_kw": 200,
                "heat_channel": "heat_a", "water_channel": "water_a",
            },
            {
                "customer": "B", "capacity_kw": 200, "heating_kw": 50,
                "heat_channel": "heat_b", "water_channel": "water_b",
            },
        ]);
        Self::polish()
            .contract(json!({"customer": null, "capacity_kw": null, "use": "mixed", "payers": payers}))
            .heat_on("heat_a", "2017-01", 100)
            .heat_on("heat_b", "2017-01", 50)
            .heat_on("hot_water", "2017-01", 40)
            .volume_on("water_a", "2017-01", 60)
            .volume_on("water_b", "2017-01", 40)
    }

    /// On the built-in price list, with 10 kWh in each m³. The price of capacity, CK, is
    /// (301.2829 − 6.5753 × ln m³) × 1000:
    ///
    /// | m³ a day | CK             |
    /// |----------|----------------|
    /// | 4,000    | 246,747.035401 |
    /// | 10,000   | 240,722.148952 |
    /// | 12,000   | 239,523.330020 |
    /// | 13,000   | 238,997.025204 |
    pub fn gas() -> Self {
        let mut story = Self::new(json!({
            "terms": "eon-gas-2011", "tariff": "eon-2011", "from": "2011-01-01", "calorific_zone": "south",
            "pricing": "capacity", "network": "local", "metering": "A", "capacity_m3": 10_000,
        }));
        for month in days("2011").months() {
            story = story.record(json!({"type": "calorific_value", "zone": "south", "month": month, "kwh_m3": 10}));
        }
        story
    }
}

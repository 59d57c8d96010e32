//! The fields of a contract that take one of a few words.

words! {
    /// What the heat is for: the field `use`.
    HeatUse { Heating = "heating", HotWater = "hot_water", Mixed = "mixed" }

    /// What carries the heat.
    Medium { Water = "water", Steam = "steam" }

    /// What the standing charge goes by.
    StandingBasis { Capacity = "capacity", Quantity = "quantity", None = "none" }

    /// Which advances the customer pays.
    AdvanceSchedule { Monthly = "monthly", Annual = "annual", Default = "default" }

    /// Whether all lost medium is billed, or only what is beyond the tolerance.
    LossesBilled { All = "all", Excess = "excess" }

    /// How a cold day changes the allowed power.
    ColdCorrection { Printed = "printed", Physical = "physical" }

    /// What the point's meter measures. `Nothing` is for a point with no meter.
    MeasuredOn { Energy = "energy", Condensate = "condensate", Nothing = "nothing" }

    /// Whether the volume registers count tonnes, or m³ at their own temperatures.
    Volumes { Mass = "mass", AsMetered = "as_metered" }

    /// The gas network that the point is on.
    GasNetwork { HighPressure = "high_pressure", Local = "local" }

    /// The type of a gas point's metering.
    GasMetering { A = "A", B = "B", C = "C" }

    /// What the customer is to the gas network.
    GasRole { Consumer = "consumer", Producer = "producer", HandOver = "hand_over" }

    /// Which of the tariff's ways of pricing gas applies.
    GasPricing {
        Band = "band",
        Capacity = "capacity",
        Single = "single",
        Trial = "trial",
        HistoricalMax = "historical_max",
        Cng = "cng",
    }
}

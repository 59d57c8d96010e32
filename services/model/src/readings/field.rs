//! The numbers that a reading can hold, and the units of its energy.

words! {
    /// The numbers of a reading. The first four are cumulative registers.
    Field {
        Energy = "energy",
        Volume = "volume",
        ReturnVolume = "return_volume",
        MakeupVolume = "makeup_volume",
        SupplyTemp = "supply_temp_c",
        ReturnTemp = "return_temp_c",
        Power = "power_kw",
        Peak = "peak_kw",
        QuarterMax = "quarter_max_kw",
    }
}

// The journal and the blocks store a sample's values in this order, with `bit` to say which are there.
assert_stored_order!(Field:
    Energy = 0,
    Volume = 1,
    ReturnVolume = 2,
    MakeupVolume = 3,
    SupplyTemp = 4,
    ReturnTemp = 5,
    Power = 6,
    Peak = 7,
    QuarterMax = 8,
);
const _: () = assert!(Field::COUNT == 9, "a stored sample has its unit in the bits right after those of the fields");

impl Field {
    pub const COUNT: usize = Self::ALL.len();
    pub const REGISTERS: [Self; 4] = [Self::Energy, Self::Volume, Self::ReturnVolume, Self::MakeupVolume];

    pub fn is_register(self) -> bool {
        self <= Self::MakeupVolume
    }

    /// Its bit in `Sample::present`.
    pub const fn bit(self) -> u16 {
        1 << self as u16
    }
}

words! { EnergyUnit { Gj = "GJ", Mj = "MJ", Kwh = "kWh", Mwh = "MWh" } }

// A stored sample has three bits for its unit: 0 for none, or else the position plus 1. Avro writes the position.
assert_stored_order!(EnergyUnit: Gj = 0, Mj = 1, Kwh = 2, Mwh = 3);
const _: () = assert!(EnergyUnit::ALL.len() < 1 << 3, "a stored sample has three bits for its unit");

impl EnergyUnit {
    /// 100 kJ is the largest amount that all four units are whole multiples of.
    pub const fn in_hundred_kilojoules(self) -> i128 {
        match self {
            Self::Gj => 10_000,
            Self::Mj => 10,
            Self::Kwh => 36,
            Self::Mwh => 36_000,
        }
    }
}

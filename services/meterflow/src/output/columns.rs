//! Which fields of each kind of event a table and a CSV show.

pub struct Columns {
    pub always: &'static [&'static str],
    /// These would make a table too wide.
    pub csv_only: &'static [&'static str],
}

/// The columns of any CSV that hold a number with decimals.
pub const NUMBERS: [&str; 17] = [
    "quantity",
    "unit_price",
    "amount",
    "delta",
    "vat_percent",
    "value",
    "limit",
    "energy_gj",
    "volume_m3",
    "loss_percent",
    "quarter_max_kw",
    "coverage",
    "return_volume_m3",
    "makeup_volume_m3",
    "loss_m3",
    "published",
    "afresh",
];

pub const BILLING: Columns = Columns {
    always: &[
        "point",
        "customer",
        "period",
        "code",
        "revision",
        "quantity",
        "unit",
        "unit_price",
        "amount",
        "delta",
        "currency",
        "reason",
    ],
    csv_only: &["id", "line", "kind", "from", "to", "vat_percent", "provisional", "issued_at", "due"],
};

pub const SIGNALS: Columns = Columns {
    always: &["time", "point", "kind", "message"],
    csv_only: &["id", "channel", "to", "period", "code", "value", "limit", "unit", "raised_at"],
};

pub const MEASUREMENTS: Columns = Columns {
    always: &[
        "point",
        "channel",
        "period",
        "energy_gj",
        "volume_m3",
        "loss_percent",
        "quarter_max_kw",
        "quarter_max_time",
        "coverage",
        "readings",
    ],
    csv_only: &[
        "grain",
        "from",
        "to",
        "return_volume_m3",
        "makeup_volume_m3",
        "loss_m3",
        "interpolated",
        "ignored_readings",
        "gaps",
    ],
};

pub const REJECTED: Columns = Columns {
    always: &["topic", "partition", "offset", "cause", "original"],
    csv_only: &["key", "encoding", "rejected_at"],
};

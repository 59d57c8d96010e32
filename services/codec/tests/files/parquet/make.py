"""Writes the Parquet files beside it. It needs pyarrow and pandas."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
TIMES = [dt.datetime(2017, 1, 13, 6, 15), dt.datetime(2017, 1, 25, 14, 30)]


def write(name, columns, **options):
    pq.write_table(pa.table(columns), HERE / f"{name}.parquet", store_schema=False, write_statistics=False, **options)


def typed():
    """A column of each type, each packed in its own way. The tests pick them with --column."""
    columns = {
        "ms": pa.array(TIMES, pa.timestamp("ms")),
        "us": pa.array(TIMES, pa.timestamp("us", "UTC")),
        "ns": pa.array(TIMES, pa.timestamp("ns")),
        "d": [time.date() for time in TIMES],
        "t32": pa.array([time.time() for time in TIMES], pa.time32("ms")),
        "t64": pa.array([time.time() for time in TIMES], pa.time64("ns")),
        "f32": pa.array([1.234, 1234.56], pa.float32()),
        "f64": [0.1 + 0.2, float("nan")],
        "d9": pa.array([Decimal("1.234"), None], pa.decimal128(9, 3)),
        "d38": pa.array([Decimal("123456789012.123456789"), Decimal("-0.05")], pa.decimal128(38, 9)),
        "u32": pa.array([4_000_000_000, 1], pa.uint32()),
        "u64": pa.array([2**63 + 1, 7], pa.uint64()),
        "yes": [True, False],
        "tags": [["a", "b"], []],
        "place": [{"x": 1}, {"x": 2}],
    }
    codecs = {"ms": "snappy", "us": "gzip", "ns": "zstd", "f32": "lz4", "f64": "brotli"}
    write("typed", columns, compression=codecs, store_decimal_as_integer=True)


def encoded():
    """300 hours in the other encodings, over several pages and groups. Every seventh hour has no volume."""
    hours = range(300)
    columns = {
        "point": [f"P{hour // 100}{'x' * (hour % 3)}" for hour in hours],
        "meter": [f"M{hour % 11}" for hour in hours],
        "time": pa.array([(1483228800 + 3600 * hour) * 1000 for hour in hours], pa.timestamp("ms", "UTC")),
        "energy_gj": [hour / 4 for hour in hours],
        "volume": pa.array([hour * hour if hour % 7 else None for hour in hours], pa.int32()),
        "tamper": [hour % 50 == 0 for hour in hours],
    }
    encodings = {
        "point": "DELTA_BYTE_ARRAY",
        "meter": "DELTA_LENGTH_BYTE_ARRAY",
        "time": "DELTA_BINARY_PACKED",
        "energy_gj": "BYTE_STREAM_SPLIT",
        "volume": "DELTA_BINARY_PACKED",
    }
    pages = {"data_page_version": "2.0", "row_group_size": 200, "max_rows_per_page": 150}
    write("encoded", columns, use_dictionary=False, column_encoding=encodings, compression="zstd", **pages)


def main():
    typed()
    encoded()
    plain = {"point": ["P1", "P1"], "time": TIMES, "volume": ["1234.5", "oops"]}
    write("plain", plain, compression="none", use_dictionary=False, write_page_checksum=True)
    write("int96", {"time": TIMES, "volume": [1, 2]}, use_deprecated_int96_timestamps=True)
    frame = pd.DataFrame({"volume": [1, 2]}, index=pd.DatetimeIndex(TIMES))
    frame.to_parquet(HERE / "indexed.parquet", use_deprecated_int96_timestamps=True)
    hours = pd.to_timedelta([6, 14], unit="h")
    frame = pd.DataFrame({"date": [time.date() for time in TIMES], "time": hours, "volume": [1, 2]})
    frame.to_parquet(HERE / "duration.parquet")
    write("bomb", {"time": TIMES[:1], "volume": [1], "note": ["x" * 30_000_000]}, compression="zstd")


main()

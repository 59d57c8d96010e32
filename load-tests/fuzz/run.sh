#!/usr/bin/env bash
# run.sh [SECONDS [TARGET...]] fuzzes each reader for ten minutes, or for SECONDS. A find is left in the cache folder.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/../../deploy/scripts/common.sh"

PATH=$PATH:$CACHE/bin
command -v cargo-fuzz >/dev/null || cargo install --root "$CACHE" cargo-fuzz
fuzz=$ROOT/load-tests/fuzz targets=("${@:2}")
[ ${#targets[@]} -gt 0 ] || targets=(avro json csv facts elvaco parquet zip)
cp "$ROOT/Cargo.lock" "$fuzz"
for target in "${targets[@]}"; do
  mkdir -p "$CACHE/fuzz/$target"
  # Tracing each comparison would take most of the time, as the readers compare many short words.
  FUZZ_TARGET=$target cargo fuzz run --fuzz-dir "$fuzz" --target-dir "$CACHE/fuzz/build" --sanitizer none \
    --no-trace-compares --codegen-units 16 readers \
    "$CACHE/fuzz/$target" "$fuzz/seeds/$target" -- \
    -max_total_time="${1:-600}" -max_len=4096 -timeout=20 -rss_limit_mb=1024 -artifact_prefix="$CACHE/fuzz/$target-"
done

#!/usr/bin/env bash
# run.sh COMMIT writes services/meterflow/tests/released/COMMIT.rs: a program that uses every public item of that release.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

commit=${1:?usage: run.sh COMMIT}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git -C "$ROOT" archive "$commit" | tar -x -C "$work"
make -s -C "$work" rocksdb

# rustdoc's JSON is not stable yet. RUSTC_BOOTSTRAP lets a stable toolchain write it.
target=${CARGO_TARGET_DIR:-$work/target}
ROCKSDB_LIB_DIR=$("$work/deploy/scripts/rocksdb.sh" dir) RUSTC_BOOTSTRAP=1 \
  RUSTDOCFLAGS="-Z unstable-options --output-format json" \
  cargo doc --locked --workspace --lib --no-deps --manifest-path "$work/Cargo.toml" --target-dir "$target"
cd "$ROOT"
python3 -m deploy.public_api.generate "$target/doc" >"$work/program.rs"
mv "$work/program.rs" "services/meterflow/tests/released/$commit.rs"

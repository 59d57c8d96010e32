#!/usr/bin/env bash
# Builds an earlier release from git's history into the cache, once, and prints the path of its binary.
#
#   released.sh COMMIT
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

commit=${1:?usage: released.sh COMMIT}
binary=$CACHE/meterflow-$commit
if [ ! -x "$binary" ]; then
  git -C "$ROOT" cat-file -e "$commit^{commit}" || die "this checkout lacks $commit; it needs the whole history"
  say "Building release $commit into $binary. This happens once, and takes some minutes."
  mkdir -p "$CACHE"
  work=$(mktemp -d "$CACHE/release.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  git -C "$ROOT" archive "$commit" | tar -x -C "$work"
  make -s -C "$work" rocksdb >&2
  ROCKSDB_LIB_DIR=$("$work/deploy/scripts/rocksdb.sh" dir) ROCKSDB_STATIC=1 \
    cargo build --locked --bin meterflow --manifest-path "$work/Cargo.toml" --target-dir "$work/target" >&2
  mv "$work/target/debug/meterflow" "$binary"
fi
echo "$binary"

#!/usr/bin/env bash
# Compiles RocksDB once per version into the cache, for every cargo profile.
# Its 343 files mostly parse the same headers, so eight large units build five times faster.
#
#   rocksdb.sh [build]   compiles it, unless it is there
#   rocksdb.sh dir       prints where the library goes
#   rocksdb.sh header    prints the path of its C header
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

manifest=$ROOT/deploy/rocksdb/source/Cargo.toml
version=$(sed -n '/^name = "librocksdb-sys"/{n;s/version = "\(.*\)"/\1/p;}' "${manifest%.toml}.lock")
out="$CACHE/rocksdb-$version"

# Prints the folder of a crate's source, which cargo fetches if it must.
source_of() {
  local paths
  paths=$("${CARGO:-cargo}" metadata --locked --format-version 1 --manifest-path "$manifest") || exit
  dirname "$(grep -o "\"manifest_path\":\"[^\"]*/$1-[^\"]*" <<<"$paths" | cut -d'"' -f4)"
}

case ${1:-build} in
  build) [ ! -f "$out/librocksdb.a" ] || exit 0 ;;
  dir) echo "$out"; exit ;;
  header) src=$(source_of librocksdb-sys); echo "$src/rocksdb/include/rocksdb/c.h"; exit ;;
  *) die "usage: rocksdb.sh [build|dir|header]" ;;
esac

say "Compiling RocksDB ${version#*+} into $out. This happens once, and takes about five minutes on two cores."
src=$(source_of librocksdb-sys)
lz4=$(source_of lz4-sys)/liblz4/lib

mkdir -p "$out"
work=$(mktemp -d "$out/build.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
{ grep -v '^util/build_version.cc$' "$src/rocksdb_lib_sources.txt" | grep .; echo ../build_version.cc; } |
  sed 's/.*/#include "&"/' >all
split -n l/8 -d --additional-suffix=.cc all unit

# The defines are those of the crate's build script.
flags=(-std=c++20 -O2 -fPIC -w -ffunction-sections -fdata-sections -include cstdint
  -I"$src/rocksdb" -I"$src/rocksdb/include" -I"$src/rocksdb/third-party/gtest-1.8.1/fused-src" -I"$src" -I"$lz4"
  -DNDEBUG=1 -DLZ4=1 -DHAVE_ALIGNED_NEW -DHAVE_UINT128_EXTENSION -DROCKSDB_PLATFORM_POSIX -DROCKSDB_LIB_IO_POSIX)
case $(uname) in
  Darwin) flags+=(-DOS_MACOSX) ;;
  *) flags+=(-DOS_LINUX -DROCKSDB_SCHED_GETCPU_PRESENT -DROCKSDB_AUXV_GETAUXVAL_PRESENT -DROCKSDB_FALLOCATE_PRESENT -DROCKSDB_RANGESYNC_PRESENT) ;;
esac
printf '%s\n' unit*.cc | xargs -P "$(getconf _NPROCESSORS_ONLN)" -n 1 "${CXX:-c++}" "${flags[@]}" -c
ar rcs librocksdb.a unit*.o
mv librocksdb.a "$out/"

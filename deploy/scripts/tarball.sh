#!/usr/bin/env bash
# tarball.sh BINARY [FOLDER] packs a meterflow binary and its manual into FOLDER, by default dist/, and prints the
# archive's path. It runs from wherever it is unpacked, with no installation.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

[[ $# == [12] ]] || die "usage: tarball.sh BINARY [FOLDER]"
[[ -f $1 && -x $1 ]] || die "$1 is not a program; \`make build\` builds one"

out=${2:-$ROOT/dist}
mkdir -p "$out"
umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

install -m 755 -s "$1" "$work/meterflow"
version=$("$work/meterflow" --version)
name=meterflow-${version##* }-$(uname -m)-linux
tree=$work/$name
mkdir -p "$tree/completions"
mv "$work/meterflow" "$tree/"
"$tree/meterflow" manual man >"$tree/meterflow.1"
for shell in bash zsh fish; do
  "$tree/meterflow" manual "$shell" >"$tree/completions/meterflow.$shell"
done
cp -R "$ROOT"/{README.md,LICENSE,docs,schemas} "$tree/"

tar -C "$work" --owner=0 --group=0 --sort=name -czf "$work/archive" "$name"
mv "$work/archive" "$out/$name.tar.gz"
echo "$out/$name.tar.gz"

#!/usr/bin/env bash
# Compiles the example ledger into the cache, when it has changed, and runs it. See docs/invoicing.md.
#
#   run.sh sync|follow|show|journal|send [OPTION...]   `run.sh help` lists the options
#   run.sh lint                                        compile, and run Checkstyle
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$(realpath "$0")")/../scripts/common.sh"

here=$ROOT/deploy/ledger
sources=("$here"/src/meterflow/ledger/*.java)
java=(java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Dfile.encoding=UTF-8)
jars=$(maven_jars "$here")
classes=$CACHE/ledger-classes-$(cat "$here/pom.xml" "${sources[@]}" | cksum | cut -d' ' -f1)

if [ ! -d "$classes" ]; then
  if ! javac --release 17 -encoding UTF-8 -Xlint:all -Werror -cp "$jars/*" -d "$classes.$$" "${sources[@]}" >&2; then
    rm -rf "$classes.$$"
    die "the ledger does not compile"
  fi
  mv -T "$classes.$$" "$classes" 2>/dev/null || rm -rf "$classes.$$"
fi

if [ "${1:-}" = lint ]; then
  checkstyle=$(maven_jars "$here/lint")
  exec "${java[@]}" -cp "$checkstyle/*" com.puppycrawl.tools.checkstyle.Main -c "$here/lint/checkstyle.xml" "${sources[@]}"
fi
# The schemas are read from the class path.
exec "${java[@]}" -Dorg.slf4j.simpleLogger.defaultLogLevel=error -cp "$classes:$ROOT/schemas:$jars/*" meterflow.ledger.Main "$@"

#!/usr/bin/env bash
# A policy that makes a broker refuse what managed clusters refuse.
#
#   run.sh build DIR   compile it into DIR, for kafka.sh's KAFKA_CLASSES
#   run.sh lint        run Checkstyle
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/../../deploy/scripts/common.sh"

policy=$ROOT/load-tests/policy/ManagedPolicy.java
case ${1:-} in
  build) exec javac --release 17 -Xlint:all,-path -Werror -cp "$(maven_jars "$ROOT/deploy/kafka")/*" -d "$2" "$policy" ;;
  lint)
    rules=$ROOT/deploy/ledger/lint
    exec java -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$(maven_jars "$rules")/*" com.puppycrawl.tools.checkstyle.Main \
      -c "$rules/checkstyle.xml" "$policy"
    ;;
  *) die "usage: run.sh build DIR | lint" ;;
esac

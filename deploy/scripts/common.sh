# shellcheck shell=bash
# Paths and helpers that the other scripts share.
set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${METERFLOW_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/meterflow}
export ROOT CACHE

say() { printf '%s\n' "$*" >&2; }
die() { say "error: $*"; exit 1; }

# Fetches the dependencies of the POM in a folder, once, and prints where they are.
maven_jars() {
  local jars
  jars="$CACHE/jars-$(basename "$1")-$(cksum <"$1/pom.xml" | cut -d' ' -f1)"
  if [ ! -d "$jars" ]; then
    say "Fetching the jars of ${1#"$ROOT"/} from Maven Central into $jars."
    mkdir -p "$CACHE"
    mvn -q -B -f "$1/pom.xml" dependency:copy-dependencies -DoutputDirectory="$jars.$$" >&2 || die "Maven could not fetch them"
    mv -T "$jars.$$" "$jars" 2>/dev/null || rm -rf "$jars.$$"
  fi
  echo "$jars"
}

is_listening() { (exec 3<>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

# Prints so many loopback ports that are free, from below the range that the kernel hands out.
free_ports() {
  local ports=" " port
  while [ "$(wc -w <<<"$ports")" -lt "$1" ]; do
    port=$((12000 + RANDOM % 20000))
    if [[ $ports != *" $port "* ]] && ! is_listening "$port"; then ports+="$port "; fi
  done
  echo "$ports"
}

# Ends the process in a pid file, if it is still the one that was started, and waits for it.
stop_process() {
  local pid tries
  pid=$(cat "$1" 2>/dev/null) || return 0
  if grep -qaF -- "$2" "/proc/$pid/cmdline" 2>/dev/null; then
    kill "-${3:-TERM}" "$pid" 2>/dev/null || true
    for ((tries = 0; tries < 150; tries++)); do
      grep -qaF -- "$2" "/proc/$pid/cmdline" 2>/dev/null || break
      sleep 0.1
    done
  fi
  rm -f "$1"
}

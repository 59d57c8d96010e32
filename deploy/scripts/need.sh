#!/usr/bin/env bash
# Makes sure of the system packages for some purposes: demo, build, broker, monitor, python, test, package, lint.
# On Debian it installs what is missing, and says so. Elsewhere it names it.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

missing=()
has() { command -v "$1" >/dev/null; }
want() { "${@:2}" >/dev/null 2>&1 || missing+=("$1"); }
has_header() { echo "#include <$1>" | cc -E -; }
has_libclang() { [ -n "${LIBCLANG_PATH:-}" ] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' || compgen -G '/usr/lib*/libclang.so*'; }
has_jdk() { javac -version 2>&1 | grep -E 'javac (1[7-9]|[2-9][0-9])'; }

has cargo || die "Rust is missing; get it from https://rustup.rs"
for purpose in "$@"; do
  case $purpose in
    demo)
      want gcc has cc
      want libc6-dev has_header stdio.h
      ;;
    build)
      want g++ has g++
      want pkg-config has pkg-config
      want libclang-dev has_libclang
      want libssl-dev has_header openssl/ssl.h
      want zlib1g-dev has_header zlib.h
      # Without it, librdkafka builds all the same, and lacks OAUTHBEARER with OIDC.
      want libcurl4-openssl-dev has_header curl/curl.h
      ;;
    broker)
      want default-jdk-headless has_jdk
      want maven has mvn
      ;;
    monitor)
      want prometheus has promtool
      ;;
    test)
      want openssl has openssl
      want chromium has chromium
      want npm has npm
      want systemd has systemd-analyze
      ;;
    package)
      want dpkg-dev has dpkg-shlibdeps
      ;;
    python)
      want python3-venv python3 -c "import ensurepip"
      ;;
    lint)
      want shellcheck has shellcheck
      want npm has npm
      ;;
    *) die "unknown purpose: $purpose" ;;
  esac
done
[ ${#missing[@]} -gt 0 ] || exit 0

has apt-get || die "these are missing (by their Debian names): ${missing[*]}"
as_root=()
if [ "$(id -u)" != 0 ]; then
  has sudo || die "these are missing; install them as root: apt-get install ${missing[*]}"
  as_root=(sudo)
fi
say "Installing with apt-get: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null

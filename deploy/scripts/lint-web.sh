#!/usr/bin/env bash
# Lints and type-checks the evidence page, and checks that its uPlot is the one that the lock file pins.
# shellcheck source=deploy/scripts/common.sh
source "$(dirname "$0")/common.sh"

cd "$ROOT/services/console/web"
command -v npm >/dev/null || die "npm is missing, and the page's linters need it"
if ! cmp -s package-lock.json node_modules/installed-lock.json; then
  say "Installing the packages of services/console/web/package-lock.json."
  npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  cp package-lock.json node_modules/installed-lock.json
fi

node_modules/.bin/eslint --max-warnings 0 .
node_modules/.bin/tsc --checkJs --strict --noEmit
cmp vendor/uplot.js node_modules/uplot/dist/uPlot.iife.min.js
cmp vendor/uplot.css node_modules/uplot/dist/uPlot.min.css

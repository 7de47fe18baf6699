#!/usr/bin/env bash
# A whole year through `vested serve` in headless Chromium, against the command line.
set -euo pipefail
source .ci/lib.sh
need_debian chromium fonts-liberation
need_python playwright
python tests/campaigns/browser.py target/debug/vested

#!/usr/bin/env bash
# Members of the Texas plan are valued as an independent model values them.
set -euo pipefail
python3 tests/test_lives.py target/debug/vested

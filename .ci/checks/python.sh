#!/usr/bin/env bash
# Lints and types of the Python in the repository.
set -euo pipefail
source .ci/lib.sh
need_python ruff mypy blake3 zstandard cryptography numpy
mapfile -t everything < <(git ls-files '*.py')
mapfile -t outside_tests < <(git ls-files '*.py' ':!tests')
ruff check "${everything[@]}"
ruff format --check "${everything[@]}"
MYPYPATH=tests/campaigns mypy --strict "${outside_tests[@]}"

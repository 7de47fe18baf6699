#!/usr/bin/env bash
# A seeded sample of the campaigns in docs/integrity.md.
set -euo pipefail
source .ci/lib.sh
need_debian strace gcc libc6-dev
need_python

cargo build --workspace --locked --example open_crash_states
python tests/campaigns/run.py kills faults power-cuts damage writers read-only two-users no-sync

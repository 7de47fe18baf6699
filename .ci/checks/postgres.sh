#!/usr/bin/env bash
# The store's tests and a seeded sample of the campaigns in docs/postgresql.md, on throwaway clusters.
set -euo pipefail
source .ci/lib.sh
need_debian postgresql openssl
need_python

python tests/campaigns/cluster.py cargo test --workspace --test stores on_postgres
python tests/campaigns/run.py postgres-{writers,failover,tampering,commits,roles,schemas,replicas,parameters,tls}

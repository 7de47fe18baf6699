"""Runs campaigns against the built program, which VESTED may name: a sample, or the full counts."""

import argparse
import random
import tempfile
import time
from pathlib import Path

from access import postgres_roles, postgres_schemas
from connecting import postgres_parameters
from crashes import faults, kills
from damage import damage, read_only
from postgres import (
    postgres_commits,
    postgres_failover,
    postgres_tampering,
    postgres_writers,
)
from power import power_cuts
from replicas import postgres_replicas
from sharing import no_sync, two_users
from tls import postgres_tls
from verifier import verifier
from writers import writers

CAMPAIGNS = {
    "kills": kills,
    "faults": faults,
    "power-cuts": power_cuts,
    "two-users": two_users,
    "no-sync": no_sync,
    "damage": damage,
    "writers": writers,
    "read-only": read_only,
    "verifier": verifier,
    "postgres-writers": postgres_writers,
    "postgres-failover": postgres_failover,
    "postgres-tampering": postgres_tampering,
    "postgres-commits": postgres_commits,
    "postgres-roles": postgres_roles,
    "postgres-schemas": postgres_schemas,
    "postgres-replicas": postgres_replicas,
    "postgres-parameters": postgres_parameters,
    "postgres-tls": postgres_tls,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaigns", nargs="+", choices=CAMPAIGNS)
    parser.add_argument(
        "--full", action="store_true", help="the counts that the manual states"
    )
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name in arguments.campaigns:
        started = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="vested-campaign-") as directory:
            chance = random.Random(arguments.seed)
            outcomes = CAMPAIGNS[name](Path(directory), chance, arguments.full)
        print(f"{name}: passed in {time.monotonic() - started:.0f} s")
        for outcome, count in sorted(outcomes.items()):
            print(f"{count:8} {outcome}", flush=True)


if __name__ == "__main__":
    main()

"""What "recorded" means when there is a replica, and one URL that follows a failover."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cluster import Cluster
from connecting import Client
from fund import payroll, require, run, start_fund, succeed, verified_state
from postgres import wait_for

WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
# How a server, a role or a URL can ask not to wait, or not to be told.
LAX = [
    "-c synchronous_commit=local",
    "-c synchronous_commit=off",
    "-c synchronous_commit=remote_write",
    "-c client_min_messages=error",
]


def choose_hosts(client: Client, primary: Cluster, replica: Cluster) -> None:
    for wanted, on_primary, on_replica in (
        ("any", True, True),
        ("read-write", True, False),
        ("read-only", False, True),
        ("primary", True, False),
        ("standby", False, True),
        ("prefer-standby", True, True),
    ):
        for accepted, server in ((on_primary, primary), (on_replica, replica)):
            client.like_psql(
                accepted, f"port={server.port} target_session_attrs={wanted}"
            )


def postgres_replicas(
    directory: Path, chance: random.Random, _full: bool
) -> Counter[str]:
    files = [
        payroll(directory, f"payroll{at}", 5, chance) for at in range(len(LAX) + 3)
    ]
    with (
        Cluster() as primary,
        Cluster(replica_of=primary) as replica,
        ThreadPoolExecutor(1) as pool,
    ):
        primary.configure(synchronous_standby_names="*")
        primary.control("reload")
        wait_for(primary, "SELECT sync_state FROM pg_stat_replication", "sync")
        hosts = f"127.0.0.1:{replica.port},127.0.0.1:{primary.port}"
        either = f"postgres://admin@{hosts}/postgres?target_session_attrs="
        url, client = either + "read-write", Client(primary, directory)
        opening = start_fund(url, directory)
        wait_for(
            replica, "SELECT count(*) FROM pg_tables WHERE tablename ~ '^vested'", "2"
        )
        wait_for(replica, "SELECT count(*) FROM vested_commits", "2")
        choose_hosts(client, primary, replica)
        refused = run(either + "prefer-standby", "append", files[0].path)
        require("target_session_attrs=read-write" in refused.stderr, refused)

        def interrupt(file: Path, options: str, *signals: str) -> None:
            """Each signal ends one wait for the absent replica."""
            appending = pool.submit(
                run, url, "append", file, env={"PGOPTIONS": options}
            )
            ended = "0"
            for signal in signals:
                wait_for(primary, f"SELECT count(*) {WAITING} AND pid <> {ended}", "1")
                ended = primary.sql(f"SELECT pid {WAITING} AND pid <> {ended}")
                primary.sql(f"SELECT pg_{signal}_backend({ended})")
            done = appending.result()
            require(done.returncode == 2 and not done.stdout, done)
            require("no replica has confirmed" in done.stderr, done)
            client.outcomes["not called recorded without the replica"] += 1

        replica.control("stop", "--mode=fast")
        for options, file in zip(LAX, files, strict=False):
            interrupt(file.path, options, "cancel")
        interrupt(files[-3].path, "", "terminate", "cancel")
        # Its rows are now on the primary, so this finds nothing new.
        interrupt(files[-3].path, "", "cancel")
        late = run(url + "&connect_timeout=1", "append", files[-2].path, "--wait", "0")
        require(late.returncode == 2 and "again is safe" in late.stderr, late)

        replica.control("start")
        wait_for(primary, f"SELECT count(*) {WAITING}", "0")
        succeed(url, "append", files[-2].path)
        primary.control("stop", "--mode=immediate")
        replica.control("promote")
        succeed(url, "append", files[-1].path)
        require(verified_state(url) == opening.after(files))
        client.outcomes["failovers with the same URL"] += 1

        replica.configure(fsync="off")
        replica.control("restart")
        risky = run(url + "&fund=risky", "init")
        require(risky.returncode == 0 and "fsync = off" in risky.stderr, risky)
    return client.outcomes

"""PostgreSQL's roles, passwords and schemas, set up as the manual says."""

import random
import re
from collections import Counter
from pathlib import Path

from cluster import Cluster
from connecting import PASSWORD
from fund import VALUE, payroll, require, run, start_fund, state_in, succeed

MANUAL = Path(__file__).parents[2] / "docs" / "postgresql.md"


def grant_as_the_manual_says(cluster: Cluster, first: str = "") -> None:
    grants = re.findall(r"```sql\n(.*?)```", MANUAL.read_text(), re.DOTALL)[0]
    passwords = (f"ALTER ROLE {it} PASSWORD '{PASSWORD}';" for it in ("ann", "audrey"))
    cluster.sql(first + grants + "".join(passwords))


def postgres_roles(directory: Path, chance: random.Random, _full: bool) -> Counter[str]:
    rows, passwords = payroll(directory, "payroll", 5, chance), directory / "pgpass"
    known = {"PGPASSWORD": PASSWORD}
    with Cluster() as cluster:
        start_fund(cluster.url(), directory)
        grant_as_the_manual_says(cluster)
        clerk, auditor = cluster.url(user="ann"), cluster.url(user="audrey")

        refused = run(auditor, "append", rows.path, env=known)
        require(
            refused.returncode == 2 and "permission denied" in refused.stderr, refused
        )
        succeed(clerk, "append", rows.path, env=known)
        succeed(cluster.url("second", user="ann"), "init", env=known)
        for report in (VALUE, ("verify",), ("export", "-o", str(directory / "backup"))):
            succeed(auditor, *report, env=known)
        for table in ("vested_commits", "vested_blocks"):
            rights = f"SELECT has_table_privilege('ann', '{table}', 'UPDATE, DELETE, TRUNCATE')"
            require(cluster.sql(rights) == "f")

        passwords.write_text(f"127.0.0.1:{cluster.port}:*:audrey:{PASSWORD}\n")
        for mode, status in ((0o644, 2), (0o600, 0)):
            passwords.chmod(mode)
            require(
                run(auditor, "log", env={"PGPASSFILE": str(passwords)}).returncode
                == status
            )

        in_url = cluster.url(user=f"ann:{PASSWORD}")
        cases: list[tuple[str, list[str], int]] = [
            (in_url, ["verify"], 0),
            (in_url, ["append", str(rows.path)], 0),
            (in_url, ["--help"], 0),
            (in_url, ["init"], 2),
            (in_url, ["log", in_url], 2),
            (in_url, ["append", in_url], 2),
            (in_url, ["restore", in_url], 2),
            (in_url + "?fund=third", ["log"], 2),
            (in_url + "?fund=third", ["init"], 0),
            (in_url + "?fund=fourth", ["restore", str(directory / "backup")], 0),
            (in_url + "_missing", ["log"], 2),
            (in_url.replace("@", "-wrong@"), ["log"], 2),
        ]
        for url, arguments, status in cases:
            done = run(url, *arguments, env={"VESTED_LEDGER": url})
            require(
                done.returncode == status and PASSWORD not in done.stdout + done.stderr,
                done,
            )
    return Counter({"commands that kept the password to themselves": len(cases)})


def postgres_schemas(
    directory: Path, chance: random.Random, _full: bool
) -> Counter[str]:
    rows, known = payroll(directory, "payroll", 5, chance), {"PGPASSWORD": PASSWORD}
    with Cluster() as cluster:
        cluster.sql('CREATE SCHEMA "Pension Books"')
        opening = start_fund(cluster.url() + "?schema=Pension%20Books", directory)
        grant_as_the_manual_says(cluster, 'SET search_path = "Pension Books";')
        cluster.sql("CREATE SCHEMA AUTHORIZATION ann")
        succeed(cluster.url(user="ann"), "append", rows.path, env=known)
        seen = succeed(cluster.url(user="audrey"), *VALUE, env=known)
        require(state_in(seen) == opening.after([rows]))

    with Cluster() as cluster:
        for name in ("ann", "bob"):
            cluster.sql(f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
            cluster.sql(f"CREATE SCHEMA AUTHORIZATION {name}")
        ann, bob = cluster.url(user="ann"), cluster.url(user="bob")
        succeed(ann, "init", env=known)
        for command in ("init", "log"):
            done = run(bob, command, env=known)
            require(done.returncode == 2 and "schema=ann" in done.stderr, done)
        require(cluster.sql("SELECT to_regclass('bob.vested_commits')") == "")

        succeed(bob + "?schema=bob", "init", env=known)
        for url in (ann, bob):
            done = run(url, "log", env=known)
            require(done.returncode == 0 and "schema=NAME" in done.stderr, done)
        require(not run(ann + "?schema=ann", "log", env=known).stderr)
        cluster.sql("CREATE SCHEMA fire")
        succeed(cluster.url(), "init", env={"PGOPTIONS": "-c search_path=fire"})
    return Counter({"ledgers shared outside public": 1, "second ledgers refused": 1})

"""libpq's parameters on a real server. Where both can run, psql must come to the same end."""

import os
import random
import socket
import subprocess
from collections import Counter
from pathlib import Path

from cluster import Cluster, program
from fund import Done, require, run, succeed

PASSWORD = "pencil-sharpener"


class Client:
    """Connects with no files but the test's own, and to no server but the test's own."""

    def __init__(self, cluster: Cluster, home: Path) -> None:
        self.outcomes = Counter[str]()
        self.environment = {
            "HOME": str(home),
            "PGSYSCONFDIR": str(home),
            "PGHOST": "127.0.0.1",
            "PGPORT": str(cluster.port),
            "PGUSER": "admin",
            "PGDATABASE": "postgres",
        }

    def log(self, settings: str, **environment: str) -> Done:
        return run(settings, "log", env=self.environment | environment)

    def like_psql(self, accepted: bool, settings: str, **environment: str) -> Done:
        peer = subprocess.run(
            [program("psql"), "-Xw", "-c", "SELECT 1", "-d", settings],
            env=os.environ | self.environment | environment,
            capture_output=True,
            text=True,
            check=False,
        )
        require((peer.returncode == 0) == accepted, peer)
        done = self.log(settings, **environment)
        require(done.returncode == (0 if accepted else 2), done)
        require(accepted or "cannot connect" in done.stderr, done)
        self.outcomes[f"{'accepted' if accepted else 'refused'}, as by psql"] += 1
        return done

    def refuses(self, words: str, settings: str, **environment: str) -> None:
        done = self.log(settings, **environment)
        require(done.returncode == 2 and words in done.stderr, words, done)
        self.outcomes["refused by name"] += 1


UNSUPPORTED = [
    ("gssencmode", "PGGSSENCMODE", "require"),
    ("require_auth", "PGREQUIREAUTH", "scram-sha-256"),
    ("sslcertmode", "PGSSLCERTMODE", "require"),
    ("sslnegotiation", "PGSSLNEGOTIATION", "direct"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", "TLSv1.1"),
    ("channel_binding", "PGCHANNELBINDING", "required"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS", "master"),
    ("service", "PGSERVICE", "undefined"),
]


def services(client: Client, home: Path, good: int, closed: int) -> None:
    (home / ".pg_service.conf").write_text(
        f"# ours\n[closed]\nport={closed}\n\n[books]\nport={good}\nport={closed}\n"
    )
    (home / "pg_service.conf").write_text(
        f"[books]\nport={closed}\n[shared]\nport={good}\n[strict]\nsslmode=require\n"
    )
    (home / "other.conf").write_text(f"[books]\nport={closed}\n[bad]\nprot=1\n")
    other = str(home / "other.conf")
    client.like_psql(True, "service=books", PGPORT=str(closed))
    client.like_psql(True, "postgres://?service=shared", PGPORT=str(closed))
    client.like_psql(False, "postgres://", PGSERVICE="closed")
    client.like_psql(True, f"port={good}", PGSERVICE="closed")
    client.like_psql(False, "service=strict", PGSSLMODE="disable")
    client.like_psql(False, "service=books", PGSERVICEFILE=other)
    client.refuses("line 4", "service=bad", PGSERVICEFILE=other)


def passwords(client: Client, home: Path, cluster: Cluster) -> None:
    cluster.sql(f"CREATE ROLE ann LOGIN SUPERUSER PASSWORD '{PASSWORD}'")
    on_socket = f"host={cluster.directory} user=ann"

    def keep(host: str) -> None:
        (home / ".pgpass").write_text(f"{host}:{cluster.port}:*:ann:{PASSWORD}\n")
        (home / ".pgpass").chmod(0o600)

    keep(str(cluster.directory))
    client.like_psql(True, on_socket)
    client.like_psql(False, "user=ann")
    client.refuses("requirepeer", on_socket, PGREQUIREPEER="postgres")
    keep("localhost")
    require(client.log(on_socket).returncode == 0)
    keep("db.invalid")
    client.like_psql(False, on_socket)
    client.like_psql(True, "host=db.invalid hostaddr=127.0.0.1 user=ann password=''")


def postgres_parameters(
    directory: Path, _chance: random.Random, _full: bool
) -> Counter[str]:
    with Cluster() as cluster, socket.socket() as deaf, socket.socket() as silent:
        for end in (deaf, silent):
            end.bind(("127.0.0.1", 0))
        silent.listen()
        closed, mute = deaf.getsockname()[1], silent.getsockname()[1]
        client, good = Client(cluster, directory), cluster.port

        keywords = f"host=127.0.0.1 port = {good} dbname='postgres' user=admin"
        succeed(keywords, "init")
        require(not Path(keywords).exists(), "a folder was made")
        succeed(cluster.url(), "verify")

        three = f"127.0.0.1:{closed},127.0.0.1:{mute},127.0.0.1:{good}"
        client.like_psql(True, f"postgres://{three}/postgres?connect_timeout=2")
        client.like_psql(False, f"host=127.0.0.1,127.0.0.1 port={closed}")
        client.like_psql(True, "host=db.invalid", PGHOSTADDR="127.0.0.1")
        client.like_psql(False, "postgres://", PGREQUIRESSL="1")
        client.like_psql(True, "postgres://", PGREQUIRESSL="1", PGSSLMODE="prefer")
        client.like_psql(False, "postgres://?ssl=true")
        client.like_psql(False, "postgres://", PGCHANNELBINDING="require")
        client.like_psql(True, "gssencmode=disable keepalives_count=3 sslsni=0")
        for name, variable, value in UNSUPPORTED:
            client.refuses(name, f"{name}={value}")
            client.refuses(variable, "postgres://", **{variable: value})
        services(client, directory, good, closed)
        passwords(client, directory, cluster)
    return client.outcomes

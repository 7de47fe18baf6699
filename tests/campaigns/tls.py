"""Each sslmode, kind of certificate and revocation list, on a real server and beside psql."""

import random
import subprocess
from collections import Counter
from pathlib import Path

from cluster import Cluster
from connecting import PASSWORD, Client
from fund import require, succeed

HOST = "db.invalid"
AUTHORITY = """
[ca]
default_ca = office
[office]
database = index
crlnumber = number
default_md = sha256
default_crl_days = 1
[root]
basicConstraints = critical, CA:TRUE
[leaf]
subjectAltName = DNS:db.invalid
[misnamed]
subjectAltName = DNS:other.invalid
[unnamed]
basicConstraints = CA:FALSE
"""


class Certificates:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        for name, text in (("ca.cnf", AUTHORITY), ("index", ""), ("number", "01\n")):
            (directory / name).write_text(text)

    def openssl(self, line: str) -> None:
        command = ["openssl", *line.split()]
        subprocess.run(command, cwd=self.directory, check=True, capture_output=True)

    def issue(
        self, name: str, subject: str, signer: str, kind: str = "", days: int = 1
    ) -> Path:
        """With no kind it has no extensions, as in PostgreSQL's manual: version 1, in OpenSSL 3.0."""
        self.openssl(
            f"req -new -nodes -out {name}.csr -keyout {name}.key -subj /CN={subject}"
        )
        signing = f"-CA {signer}.crt -CAkey {signer}.key -CAcreateserial"
        self.openssl(
            f"x509 -req -in {name}.csr -days {days} -out {name}.crt "
            + (f"-signkey {name}.key" if signer == name else signing)
            + (f" -extfile ca.cnf -extensions {kind}" if kind else "")
        )
        return self.directory / f"{name}.crt"

    def revocations(self, name: str, revoked: str | None = None) -> Path:
        authority = "ca -config ca.cnf -cert office.crt -keyfile office.key"
        if revoked:
            self.openssl(f"{authority} -revoke {revoked}.crt")
        (self.directory / name).mkdir()
        self.openssl(f"{authority} -gencrl -out {name}/list.crl")
        self.openssl(f"rehash {name}")
        return self.directory / name / "list.crl"


def serve(cluster: Cluster, chain: list[Path], rule: str, newest: str = "") -> None:
    cluster.write("server.crt", "".join(it.read_text() for it in chain))
    cluster.write("server.key", chain[0].with_suffix(".key").read_text())
    cluster.write("pg_hba.conf", rule.replace("ALL", "all all 127.0.0.1/32") + "\n")
    cluster.configure(ssl="on", ssl_max_protocol_version=newest)
    cluster.control("restart")


def trusting(root: Path, mode: str = "verify-full", host: str = HOST) -> str:
    return f"host={host} hostaddr=127.0.0.1 sslmode={mode} sslrootcert={root}"


def modes(client: Client, cluster: Cluster, server: Path) -> None:
    office, other = server.with_name("office.crt"), server.with_name("other.crt")
    client.like_psql(False, "sslmode=require")
    serve(cluster, [server], "hostssl ALL trust")
    for mode in ("disable", "allow", "prefer", "require"):
        client.like_psql(mode != "disable", f"sslmode={mode}")
    for mode in ("prefer", "require", "verify-ca", "verify-full"):
        client.like_psql(True, trusting(office, mode))
        client.like_psql(False, trusting(other, mode))
        client.like_psql(mode != "verify-full", trusting(office, mode, "127.0.0.1"))
    public = f"host={HOST} hostaddr=127.0.0.1 sslmode=verify-full"
    client.refuses("invalid peer certificate", public, SSL_CERT_FILE=str(other))
    require(client.log(public, SSL_CERT_FILE=str(office)).returncode == 0)

    serve(cluster, [server], "hostnossl ALL trust")
    for mode in ("allow", "prefer", "require"):
        client.like_psql(mode != "require", f"sslmode={mode}")
    require("not encrypted" in client.like_psql(True, trusting(other, "prefer")).stderr)

    serve(cluster, [server], "host ALL scram-sha-256", newest="TLSv1.2")
    for accepted, settings in (
        (True, "channel_binding=require"),
        (False, "channel_binding=require sslmode=disable"),
        (True, "sslmode=require ssl_min_protocol_version=TLSv1.2"),
        (False, "sslmode=require ssl_min_protocol_version=TLSv1.3"),
    ):
        client.like_psql(accepted, settings, PGPASSWORD=PASSWORD)


def revocation(client: Client, made: Certificates) -> None:
    full = trusting(made.directory / "office.crt")
    clean, revoked = made.revocations("clean"), made.revocations("revoked", "server")
    for accepted, file in ((True, clean), (False, revoked)):
        client.like_psql(accepted, f"{full} sslcrl={file}")
        client.like_psql(accepted, full, PGSSLCRLDIR=str(file.parent))
    usual = made.directory / ".postgresql" / "root.crl"
    usual.parent.mkdir()
    usual.write_text(revoked.read_text())
    client.like_psql(False, full)
    usual.unlink()
    client.refuses("PGSSLCRL", full, PGSSLCRL=str(usual))
    client.refuses("sslcrl", f"sslmode=require sslcrl={revoked}")


def as_in_the_manual(client: Client, cluster: Cluster, made: Certificates) -> None:
    office, other = made.directory / "office.crt", made.directory / "other.crt"
    plain = made.issue("plain", HOST, "office")
    made.openssl(
        f"req -new -x509 -nodes -text -out own.crt -keyout own.key -subj /CN={HOST}"
    )
    own, unnamed = (
        made.directory / "own.crt",
        made.issue("un", HOST, "office", "unnamed"),
    )
    for shown, root, newest in (
        (plain, office, ""),
        (plain, office, "TLSv1.2"),
        (own, own, ""),
        (unnamed, office, ""),
    ):
        serve(cluster, [shown], "hostssl ALL trust", newest)
        client.like_psql(True, "sslmode=require")
        client.like_psql(True, trusting(root))
        client.like_psql(False, trusting(root, host="other.invalid"))
        client.like_psql(False, trusting(other))

    # `other` has the same subject as `office`, and another key.
    for unfit in (
        made.issue("expired", HOST, "office", days=-1),
        made.issue("forged", HOST, "other"),
        made.issue("misnamed", HOST, "office", "misnamed"),
    ):
        serve(cluster, [unfit], "hostssl ALL trust")
        client.like_psql(False, trusting(office))
    serve(cluster, [made.issue("byleaf", HOST, "un"), unnamed], "hostssl ALL trust")
    client.like_psql(False, trusting(unnamed))

    middle = made.issue("middle", "middle", "office", "root")
    both = made.directory / "both.crt"
    both.write_text(office.read_text() + middle.read_text())
    deep = made.issue("deep", HOST, "middle")
    cluster.write("clients.crt", office.read_text())
    cluster.configure(ssl_ca_file="clients.crt")
    serve(cluster, [deep, middle], "hostssl ALL cert")
    admin = made.issue("admin", "admin", "office")
    known = f"sslcert={admin} sslkey={admin.with_suffix('.key')}"
    client.like_psql(True, f"{trusting(both)} {known}")
    client.like_psql(False, trusting(both))
    client.refuses("sslkey", f"{trusting(both)} sslcert={admin}")
    # A later OpenSSL makes even these as version 3, which needs no remedy.
    for settings in (
        trusting(office),
        f"{trusting(both)} sslcrl={made.revocations('l')}",
    ):
        done = client.log(f"{settings} {known}")
        if b"Version: 1" in subprocess.check_output(
            ["openssl", "x509", "-text", "-in", deep]
        ):
            require(done.returncode == 2 and "-extfile" in done.stderr, done)
            client.outcomes["refused with the remedy"] += 1


def postgres_tls(directory: Path, _chance: random.Random, _full: bool) -> Counter[str]:
    made = Certificates(directory)
    for name in ("office", "other"):
        made.issue(name, "root", name, "root")
    server = made.issue("server", "server", "office", "leaf")
    with Cluster() as cluster:
        client = Client(cluster, directory)
        succeed(cluster.url(), "init")
        cluster.sql(f"ALTER ROLE admin PASSWORD '{PASSWORD}'")
        modes(client, cluster, server)
        serve(cluster, [server], "hostssl ALL trust")
        revocation(client, made)
        as_in_the_manual(client, cluster, made)
    return client.outcomes

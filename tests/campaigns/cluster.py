"""A throwaway PostgreSQL cluster on loopback, with its socket in its own directory.

As a command, it runs its arguments with the cluster's URL in VESTED_TEST_POSTGRES:

    python3 tests/campaigns/cluster.py cargo test -p vested-ledger
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Self

# The server refuses to run as root.
OWNER = "postgres" if os.geteuid() == 0 else None


def program(name: str) -> str:
    """Debian keeps the server's programs off the PATH."""
    installed = Path("/usr/lib/postgresql").glob(f"*/bin/{name}")
    newest = max(installed, key=lambda path: float(path.parts[-3]), default=None)
    return str(newest or name)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Cluster:
    """Runs inside a `with` block. The superuser `admin` needs no password; all others do."""

    def __init__(self, replica_of: "Cluster | None" = None) -> None:
        self.primary = replica_of
        self.port = free_port()
        self.directory = Path(tempfile.mkdtemp(prefix="vested-postgres-"))
        self.data = self.directory / "data"

    def __enter__(self) -> Self:
        try:
            self.create()
            self.control("start")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if (self.data / "postmaster.pid").exists():
            self.control("stop", "--mode=immediate")
        shutil.rmtree(self.directory)

    def create(self) -> None:
        if OWNER:
            shutil.chown(self.directory, OWNER)
        if self.primary:
            source = self.primary.url()
            self.run("pg_basebackup", "-d", source, "-D", "data", "-R", "-c", "fast")
        else:
            self.run(
                "initdb", "-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8", "-N"
            )
            self.write(
                "pg_hba.conf",
                "host all,replication admin 127.0.0.1/32 trust\n"
                "host all all 127.0.0.1/32 scram-sha-256\n"
                "local all all scram-sha-256\n",
            )
        self.configure(
            port=str(self.port),
            listen_addresses="127.0.0.1",
            unix_socket_directories=str(self.directory),
        )

    def run(self, name: str, *arguments: str) -> str:
        command = [program(name), *arguments]
        done = subprocess.run(
            command,
            cwd=self.directory,
            user=OWNER,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            raise RuntimeError(f"{command} failed: {done.stderr}")
        return done.stdout.strip()

    def control(self, *arguments: str) -> None:
        self.run("pg_ctl", "--pgdata=data", "--log=log", "--wait", *arguments)

    def write(self, name: str, text: str) -> None:
        """Writes a file that only the server can read."""
        path = self.data / name
        path.write_text(text)
        path.chmod(0o600)
        if OWNER:
            shutil.chown(path, OWNER)

    def configure(self, **settings: str) -> None:
        """Takes effect at the next start or restart."""
        with (self.data / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def url(self, fund: str | None = None, user: str = "admin") -> str:
        query = f"?fund={fund}" if fund else ""
        return f"postgres://{user}@127.0.0.1:{self.port}/postgres{query}"

    def sql(self, statement: str) -> str:
        return self.run(
            "psql", "-XAt", "-v", "ON_ERROR_STOP=1", "-c", statement, self.url()
        )


if __name__ == "__main__":
    with Cluster() as cluster:
        environment = os.environ | {"VESTED_TEST_POSTGRES": cluster.url()}
        sys.exit(subprocess.run(sys.argv[1:], env=environment, check=False).returncode)

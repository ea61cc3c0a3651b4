"""Real PostgreSQL and Redis servers, on free loopback ports and throw-away folders."""

import contextlib
import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import redis

from tests.site import wait_for
from tests.support import require


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class _Server:
    def __enter__(self):
        self.program = self._find()
        self.folder = Path(tempfile.mkdtemp(prefix="emweb-server-"))
        self.port, self.password = free_port(), secrets.token_hex(8)
        self._prepare()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def _prepare(self):
        self._options = {"cwd": self.folder, "stdout": subprocess.DEVNULL}

    def start(self):
        self.process = subprocess.Popen(self._command(), stderr=subprocess.DEVNULL, **self._options)
        wait_for(lambda: self.process.poll() is not None or self._answers())
        assert self.process.poll() is None, f"{self.program} did not start"

    def stop(self):
        """Stop it as a crash would, without saving anything."""
        self.process.send_signal(self.crash)
        self.process.wait(60)


class PostgreSQL(_Server):
    crash = signal.SIGQUIT

    def _find(self):
        folders = [*map(str, Path("/usr/lib/postgresql").glob("*/bin")), os.environ["PATH"]]
        path = shutil.which("postgres", path=os.pathsep.join(folders))
        require(path, "a PostgreSQL server")
        return Path(path)

    def _prepare(self):
        super()._prepare()
        (self.folder / "password").write_text(self.password)
        if os.geteuid() == 0:  # It refuses to run as root.
            self._options["user"] = "nobody"
            shutil.chown(self.folder, "nobody")
        options = "-D data -U emweb -A scram-sha-256 --pwfile password -E UTF8 --no-locale -N"
        subprocess.run(
            [self.program.with_name("initdb"), *options.split()], check=True, **self._options
        )

    def _command(self):
        return [self.program, "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]

    def _answers(self):
        with contextlib.suppress(psycopg.OperationalError):
            return self.query("postgres", "SELECT 1")

    def url(self, database):
        return f"postgres://emweb:{self.password}@127.0.0.1:{self.port}/{database}"

    def query(self, database, statement):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def new_database(self):
        name = f"site_{secrets.token_hex(4)}"
        self.query("postgres", f"CREATE DATABASE {name}")
        return name


class Redis(_Server):
    crash = signal.SIGKILL

    def _find(self):
        require(shutil.which("redis-server"), "a Redis server")
        return "redis-server"

    def _command(self):
        address = ["--bind", "127.0.0.1", "--port", str(self.port)]
        return [self.program, "--save", "", "--requirepass", self.password, *address]

    def _answers(self):
        with contextlib.suppress(redis.RedisError):
            return self.client().ping()

    def client(self):
        return redis.Redis.from_url(f"redis://:{self.password}@127.0.0.1:{self.port}/0")


class SecureRedis(Redis):
    """Also listens on `socket`, and with TLS on `tls_port`.

    Its certificate is for the name localhost alone, and signed by the private `authority`.
    """

    def _prepare(self):
        super()._prepare()
        require(shutil.which("openssl"), "openssl")
        self.tls_port, self.socket = free_port(), self.folder / "socket"
        self.authority = self._certify("authority", "-addext keyUsage=keyCertSign")
        self._certify(
            "server",
            "-CA authority.pem -CAkey authority.key -addext subjectAltName=DNS:localhost "
            "-addext basicConstraints=CA:FALSE",
        )

    def _certify(self, name, options):
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
            f"-subj /CN={name} -keyout {name}.key -out {name}.pem {options}"
        )
        subprocess.run(command.split(), cwd=self.folder, check=True, capture_output=True)
        return self.folder / f"{name}.pem"

    def _command(self):
        tls = "--tls-cert-file server.pem --tls-key-file server.key --tls-auth-clients no"
        listeners = ["--tls-port", str(self.tls_port), "--unixsocket", self.socket]
        return [*super()._command(), *tls.split(), *listeners]

"""The services of docker/compose.yaml, run by their own commands but without containers."""

import contextlib
import re
from urllib.error import URLError

import yaml

from tests import samples, trial_kinds
from tests.servers import PostgreSQL, Redis, free_port
from tests.site import COMMAND, Partner, Service, emweb, wait_for
from tests.support import ROOT

COMPOSE = (ROOT / "docker" / "compose.yaml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]


class Team(Partner):
    """A site with PostgreSQL, Redis and gunicorn. Workers are started with `add_worker`."""

    def __init__(self, folder, **variables):
        self.folder, self.port, self.workers = folder, free_port(), []
        self.origin = f"http://127.0.0.1:{self.port}"
        self._variables = variables | trial_kinds.environment(folder) | {"HOME": str(folder)}

    def __enter__(self):
        with contextlib.ExitStack() as self._stack:
            self.postgresql = self._stack.enter_context(PostgreSQL())
            self.redis = self._stack.enter_context(Redis())
            self.postgresql.query("postgres", "CREATE DATABASE emweb")
            self.start_web()
            self.use_account("partner")
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def localised(self, text):
        """Fill in what .env would hold, and put loopback addresses for the containers'."""
        values = {
            "POSTGRES_PASSWORD": self.postgresql.password,
            "REDIS_PASSWORD": self.redis.password,
            "EMWEB_SECRET_KEY": self.postgresql.password * 4,
            "EMWEB_ORIGIN": self.origin,
        }
        ports = {"database:5432": self.postgresql.port, "broker:6379": self.redis.port}
        for inside, port in (ports | {"127.0.0.1:8000": self.port}).items():
            text = text.replace(inside, f"127.0.0.1:{port}")
        variable = r"\$\{(\w+):(?:-(.*?)|\?.*?)}"
        return re.sub(variable, lambda match: values.get(match[1], match[2]), text)

    def environment(self, service):
        stated = SERVICES[service]["environment"]
        return {name: self.localised(value) for name, value in stated.items()} | self._variables

    def _start(self, name, *options):
        arguments = [*COMMAND, *SERVICES[name]["command"], *options]
        service = Service(self.folder, arguments, self.environment(name))
        self._stack.callback(service.stop)
        return service

    def start_web(self):
        self.web = self._start("web", "--host", "127.0.0.1", "--port", str(self.port))
        self.web.wait_to_say("Listening at")
        wait_for(self.healthy)

    def healthy(self):
        with contextlib.suppress(URLError, ConnectionError):
            return self.open(f"{self.origin}/healthz").status == 200

    def add_worker(self, name="worker", processes=1):
        self.workers.append(self._start(name, "--processes", str(processes)))
        return self.workers[-1]

    def dismiss_workers(self):
        while self.workers:
            self.workers.pop().stop()

    def run(self, *arguments):
        return emweb(*arguments, environment=self.environment("web"))

    def query(self, statement):
        return self.postgresql.query("emweb", statement)

    def start_trial(self, stations, kind="trial", **settings):
        """Start a run of some parts, with an empty ledger."""
        line = self.survey_of(samples.tem_line(stations))
        (self.folder / "ledger").write_text("")
        return self.start(kind, *line, **settings)

    def ledger(self):
        """Return the station and the process of each part that was begun."""
        lines = (self.folder / "ledger").read_text().splitlines()
        return [(station, int(process)) for station, process in map(str.split, lines)]

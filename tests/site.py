"""Real emweb processes, on free loopback ports."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request
import uuid
from pathlib import Path

import psutil

COMMAND = [sys.executable, "-m", "emweb"]


def _environment(own):
    inherited = {name: value for name, value in os.environ.items() if "DJANGO" not in name}
    return inherited | (own or {})


def emweb(*arguments, command=COMMAND, environment=None):
    return subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        text=True,
        check=False,
        env=_environment(environment),
    )


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return outcome


def gone(processes):
    """Wait until these processes have ended."""

    def lives(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return wait_for(lambda: not any(map(lives, processes)), 30)


class Service:
    """A command that runs until it is stopped."""

    def __init__(self, folder, arguments, environment=None):
        self.folder = Path(folder)
        self._log = self.folder / f"{uuid.uuid4()}.log"
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                arguments,
                stdout=log,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                env=_environment(environment),
            )

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
        self.process.wait(30)

    @property
    def output(self):
        return self._log.read_text(encoding="utf-8")

    def wait_to_say(self, pattern, seconds=90):
        wait_for(
            lambda: re.search(pattern, self.output) or self.process.poll() is not None, seconds
        )
        assert self.process.poll() is None, self.output
        return re.search(pattern, self.output)[0]


class Partner:
    """Uses the API of the site at `origin`, whose commands `run` runs."""

    token = None

    def add_user(self, name, *options):
        """Return the new password or token."""
        return self.run("adduser", name, *options).stdout.split()[-1]

    def use_account(self, name):
        self.token = self.add_user(name, "--token")

    def api(self, path, body=None, files=(), method=None, field="files", **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers |= {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        if files:
            boundary = uuid.uuid4().hex
            headers["Content-Type"] = f"multipart/form-data; boundary={boundary}"
            opening = '--{}\r\nContent-Disposition: form-data; name="{}"; filename="{}"\r\n\r\n'
            parts = [
                opening.format(boundary, field, name).encode() + content for name, content in files
            ]
            data = b"\r\n".join([*parts, f"--{boundary}--".encode()])
        request = urllib.request.Request(
            f"{self.origin}/api/v1/{path}", data, headers, method=method
        )
        with self.open(request) as response:
            return json.load(response)

    @staticmethod
    def open(request):
        return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=120
        )

    def survey_of(self, files):
        """Import texts or bytes by name into a new survey. Return its id and the datasets'."""
        survey = self.api("surveys/", {"name": "Line"})["id"]
        files = [(name, c.encode() if isinstance(c, str) else c) for name, c in files.items()]
        return survey, self.api(f"surveys/{survey}/imports/", files=files)["datasets"]

    def start(self, kind, survey, datasets, **settings):
        body = {"kind": kind, "settings": settings, "datasets": datasets}
        return self.api(f"surveys/{survey}/runs/", body)["id"]

    def finished(self, run):
        wait_for(lambda: self.api(f"runs/{run}/")["state"] not in ("queued", "running"))
        return self.api(f"runs/{run}/")


class Site(Service, Partner):
    """`emweb serve`."""

    def __init__(self, folder, *options, command=COMMAND, environment=None):
        self._how = {"command": command, "environment": environment}
        arguments = [*command, "serve", "--port", "0", "--data-dir", str(folder), *options]
        super().__init__(folder, arguments, environment)

    def __enter__(self):
        self.wait_to_say(r"Ctrl\+C")
        self.origin = self.wait_to_say(r"http://[\d.:]+")
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def sign_in_link(self):
        return re.search(r"http\S+/sign-in/\S+", self.output)[0]

    def wait_for_demo(self):
        said = self.wait_to_say(r"The demo surveys (are ready|could not be made)", 600)
        assert said.endswith("ready"), self.output

    def run(self, *arguments):
        return emweb(*arguments, "--data-dir", self.folder, **self._how)

"""A real `emweb serve`, on a free loopback port."""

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


def emweb(*arguments, command=COMMAND):
    return subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, check=False
    )


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return outcome


class Site:
    def __init__(self, folder, *options, command=COMMAND):
        self.folder, self.command = Path(folder), command
        self._log = self.folder / f"{uuid.uuid4()}.log"
        with self._log.open("w") as log:
            self.process = psutil.Popen(
                [*command, "serve", "--port", "0", "--data-dir", str(self.folder), *options],
                stdout=log,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                env={name: value for name, value in os.environ.items() if "DJANGO" not in name},
            )
        self.token = None

    def __enter__(self):
        wait_for(lambda: "Ctrl+C" in self.output or self.process.poll() is not None)
        assert self.process.poll() is None, self.output
        self.origin = re.search(r"http://[\d.:]+", self.output)[0]
        return self

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.process.terminate()
        self.process.wait(30)

    @property
    def output(self):
        return self._log.read_text()

    def add_user(self, name, *options):
        """Return the new password or token."""
        result = emweb("adduser", name, "--data-dir", self.folder, *options, command=self.command)
        return result.stdout.split()[-1]

    def use_account(self, name):
        self.token = self.add_user(name, "--token")

    def api(self, path, body=None, files=(), method=None):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        if files:
            boundary = uuid.uuid4().hex
            headers["Content-Type"] = f"multipart/form-data; boundary={boundary}"
            opening = '--{}\r\nContent-Disposition: form-data; name="files"; filename="{}"\r\n\r\n'
            parts = [opening.format(boundary, name).encode() + content for name, content in files]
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

    def finished(self, run):
        wait_for(lambda: self.api(f"runs/{run}/")["state"] not in ("queued", "running"))
        return self.api(f"runs/{run}/")

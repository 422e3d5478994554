"""Running the programs of a build, which may be today's or a release's."""

from __future__ import annotations

import os
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

PATIENCE_S = 120


def call(*command: object, cwd: Path | None = None, **environment: str) -> str:
    """Runs a command to its end, and returns its standard output."""
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**os.environ, **environment},
                          capture_output=True, text=True)
    if done.returncode != 0:
        raise AssertionError(f"{done.args} gave {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


@contextmanager
def running(*command: object, **environment: str) -> Iterator[Callable[[], str]]:
    """Gives a function that waits for the command's next line. The command is killed at the end."""
    with subprocess.Popen(list(map(str, command)), env={**os.environ, **environment},
                          stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        try:
            yield process.stdout.readline
        finally:
            process.kill()


def wait_for(condition: Callable[[], object]) -> None:
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline_s:
            raise AssertionError(f"waited {PATIENCE_S} s in vain")
        time.sleep(0.05)


class Server(NamedTuple):
    address: str
    metrics_url: str

    def metrics(self) -> str:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.metrics_url) as response:
            return str(response.read().decode())


class Build(NamedTuple):
    """A checkout, and the folder in which its programs and its Python package were built."""

    checkout: Path
    folder: Path

    @property
    def program(self) -> Path:
        return self.folder / "bin" / "sightline"

    def python(self, *arguments: object) -> str:
        """Runs Python with this build's package."""
        return call(sys.executable, "-B", *arguments, PYTHONPATH=str(self.folder / "python"))

    @contextmanager
    def serve(self) -> Iterator[Server]:
        with running(self.program, "serve", "--listen", "127.0.0.1:0",
                     "--metrics", "127.0.0.1:0") as next_line:
            yield Server(next_line().split()[-1], next_line().split()[-1])

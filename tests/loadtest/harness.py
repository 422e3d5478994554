"""Runs servers and fleets as real processes on loopback. $SIGHTLINE_BIN holds the programs."""

import json
import os
import re
import subprocess
import tempfile
import time
import unittest
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIGHTLINE = Path(os.environ["SIGHTLINE_BIN"]) / "sightline"
LOAD = SIGHTLINE.with_name("sightline-load")
PATIENCE_S = 120
# Quick to render, and cheap to serve.
LIGHT = ["--model", "VLP-16", "--lap-seconds", 1]


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=PATIENCE_S) as page:
        return page.read().decode()


def wait_for(condition):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never held")
        time.sleep(0.1)
    return value


class Process:
    """Its output goes to files, so that it never waits for a reader."""

    def __init__(self, command, folder, **options):
        self._stdout, self._stderr = folder / "stdout", folder / "stderr"
        with self._stdout.open("w") as stdout, self._stderr.open("w") as stderr:
            self.popen = subprocess.Popen([str(word) for word in command], stdout=stdout,
                                          stderr=stderr, stdin=subprocess.DEVNULL, **options)

    def stdout(self):
        return self._stdout.read_text()

    def output(self):
        return self.stdout() + self._stderr.read_text()

    def wait_for(self, condition):
        """Fails at once if the process ends first."""
        def holds():
            ended = self.popen.poll() is not None
            value = condition()
            assert value or not ended, f"{self.popen.args[0]} ended: {self.output()}"
            return value
        return wait_for(holds)

    def wait_for_output(self, pattern):
        return self.wait_for(lambda: re.search(pattern, self.output()))

    def finish(self, exit_code=0):
        actual = self.popen.wait(PATIENCE_S)
        assert actual == exit_code, f"{self.popen.args[0]} exited with {actual}: {self.output()}"
        return self

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Server:
    def __init__(self, process):
        self.process = process
        self.address = process.wait_for_output(r"Listening on (\S+)\n")[1]
        self.metrics_address = process.wait_for_output(r"Metrics at http://(\S+)/metrics\n")[1]

    def page(self, path="metrics"):
        return fetch(f"http://{self.metrics_address}/{path}")

    def metric(self, name):
        return float(re.search(rf"^sightline_{re.escape(name)} (\S+)$", self.page(), re.M)[1])

    def by_session(self, name):
        pattern = rf'^sightline_session_{name}{{session="(.*)"}} (\S+)$'
        return {session: float(value) for session, value in re.findall(pattern, self.page(), re.M)}


class ProcessTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def start(self, *command, **options):
        process = Process(command, Path(tempfile.mkdtemp(dir=self.folder)), **options)
        self.addCleanup(process.kill)
        return process

    def run_program(self, *command, exit_code=0, **options):
        return self.start(*command, **options).finish(exit_code)

    def serve(self, *flags, listen="127.0.0.1:0", metrics="127.0.0.1:0"):
        return Server(self.start(SIGHTLINE, "serve", "--listen", listen, "--metrics", metrics,
                                 *flags))

    def start_fleet(self, address, *flags, seconds=PATIENCE_S):
        return self.start(LOAD, "--server", address, "--json", "--warm-up-seconds", 0,
                          "--seconds", seconds, *flags)

    def trial_of(self, fleet):
        return json.loads(fleet.finish().stdout())["trials"][0]

    def stop_fleet(self, fleet):
        """Returns its trial."""
        fleet.popen.terminate()
        return self.trial_of(fleet)

"""Real processes and made data for the tests of the Python package."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np

import commands_test

CHECKOUT = Path(__file__).resolve().parents[3]
PATIENCE_S = 60
SCAN_PERIOD_NS = 100_000_000


def wait_for(condition):
    """Returns the condition's first true value."""
    deadline_s = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        if time.monotonic() > deadline_s:
            raise AssertionError(f"waited {PATIENCE_S} s in vain")
        time.sleep(0.005)
    return value


def send_yard_scan(session, scan):
    session.send_pose(np.eye(4), scan * SCAN_PERIOD_NS)
    session.send_cloud(commands_test.cast_scan(scan), scan * SCAN_PERIOD_NS)


class ProcessTest(commands_test.CommandTest):
    program = os.environ["SIGHTLINE_PROGRAM"]

    def start_server(self, *flags, address="127.0.0.1:0"):
        """Returns the process and its address."""
        log = self.enterContext(open(self.folder / "server.log", "a"))
        server = self.spawn(self.program, "serve", "--listen", address, *flags, stderr=log)
        line = server.stdout.readline()
        self.assertIn("Listening on", line, Path(log.name).read_text())
        return server, line.split()[-1]

    def spawn(self, *command, **options):
        options = {"stdout": subprocess.PIPE, "text": True, "cwd": self.folder, **options}
        process = self.enterContext(subprocess.Popen(list(map(str, command)), **options))
        self.addCleanup(process.kill)
        return process

    def call(self, *command, exit_code=0, **options):
        """Runs a command to its end, and returns all that it printed."""
        process = self.spawn(*command, stderr=subprocess.STDOUT, **options)
        printed, _ = process.communicate()
        self.assertEqual(process.returncode, exit_code, printed)
        return printed

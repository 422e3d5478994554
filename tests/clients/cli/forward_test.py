"""forward_test.py PROGRAM: runs `sightline forward` between a simulated sensor and a server."""

import contextlib
import re
import socket
import struct
import subprocess
import sys
import threading
import time
import unittest

from commands_test import CommandTest


def read_packets(path):
    """The time in nanoseconds and the payload of each frame of a simulated capture."""
    data = path.read_bytes()
    offset = 24
    while offset < len(data):
        seconds, nanoseconds, size, _ = struct.unpack_from("<4I", data, offset)
        yield seconds * 10**9 + nanoseconds, data[offset + 16 + 42:offset + 16 + size]
        offset += 16 + size


def drive(recording, port, poses, stop, flush):
    """Plays the recording again and again, as sensor and localiser would."""
    header, *rows = (recording / "poses.csv").read_text().splitlines()
    events = [(int(when), cells) for when, cells in (row.split(",", 1) for row in rows)]
    events = sorted([*events, *read_packets(recording / "packets.pcap")], key=lambda e: e[0])
    print(header, file=poses, flush=True)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sensor:
        while True:
            shift = time.time_ns() - events[0][0]
            for when, content in events:
                if stop.wait(max(0, when + shift - time.time_ns()) / 1e9):
                    return
                if isinstance(content, bytes):
                    sensor.sendto(content, ("127.0.0.1", port))
                else:
                    print(f"{when + shift},{content}", file=poses, flush=flush)


class Forward(CommandTest):
    @contextlib.contextmanager
    def forwarding(self, recording, address, flush):
        """Yields a `forward` process, and feeds it meanwhile."""
        pipe = subprocess.PIPE
        forward = self.enterContext(subprocess.Popen(
            [self.program, "forward", "--listen", "127.0.0.1:0", "--server", address,
             "--session", "car", "--poses", "-", "--mount", "0,0,1.9,0,0,0",
             "--calibration", recording / "calibration.yaml"],
            bufsize=1 << 15, stdin=pipe, stdout=pipe, stderr=pipe, text=True))
        self.addCleanup(forward.kill)
        port = int(forward.stdout.readline().split(":")[-1])
        stop = threading.Event()
        vehicle = threading.Thread(target=drive, args=(recording, port, forward.stdin, stop, flush))
        vehicle.start()
        try:
            yield forward
        finally:
            stop.set()
            vehicle.join()
            forward.stdin.flush()

    def await_objects(self, address):
        watcher = self.start("watch", "car", "--server", address)
        self.assertTrue(any(re.search(r"#\d+ .*moving", line) for line in watcher.stdout))
        watcher.kill()

    def test_objects_reach_a_subscriber_across_a_restart_of_the_server(self):
        recording = self.folder / "drive"
        self.run_command("simulate", "left-turn", "--out", recording)
        server, address, _ = self.serve()
        with self.forwarding(recording, address, flush=True) as forward:
            self.await_objects(address)
            server.kill()
            server.wait()
            self.assertIn(address, self.start("serve", "--listen", address).stdout.readline())
            self.await_objects(address)
        forward.terminate()
        self.assertEqual(forward.wait(), 0)
        self.assertRegex(forward.stdout.read(), r"Sent [1-9]\d* packets")

    def test_poses_that_a_buffer_holds_back_are_not_blamed_on_their_clock(self):
        recording = self.folder / "drive"
        self.run_command("simulate", "left-turn", "--sensor", "VLP-16", "--out", recording)
        with self.forwarding(recording, self.serve()[1], flush=False) as forward:
            warning = next(line for line in forward.stderr if "was dropped" in line
                           and "was behind" not in line)
        self.assertIn("stdbuf -oL", warning)
        self.assertNotIn("offset", warning)

    def test_names_what_is_wrong_with_its_flags(self):
        for flags, cause in [(["--listen", "2368"], "HOST:PORT"),
                             (["--listen", "127.0.0.1:0", "--mount", "0,0,2,0,0,90"], "radians")]:
            self.assertIn(cause, self.run_command("forward", *flags, exit_code=1).stderr)


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()

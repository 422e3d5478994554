"""forward_test.py PROGRAM: runs `sightline forward` between a simulated sensor and a server."""

import contextlib
import itertools
import re
import signal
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


def answer_404(listener, requests):
    """Speaks just enough HTTP/2 to answer that many requests as a proxy without a route does."""
    headers, settings, preface_bytes, status_404 = 1, 4, 24, b"\x8d"
    while requests > 0:
        with listener.accept()[0] as connection, connection.makefile("rb") as stream:
            stream.read(preface_bytes)
            connection.sendall(struct.pack(">IBI", settings, 0, 0))
            while requests > 0 and (head := stream.read(9)):
                size_and_kind, _, stream_id = struct.unpack(">IBI", head)
                stream.read(size_and_kind >> 8)
                if size_and_kind & 0xFF == headers:
                    ends_stream_and_headers = 5
                    connection.sendall(struct.pack(">IBI", 1 << 8 | headers,
                                                   ends_stream_and_headers, stream_id) + status_404)
                    requests -= 1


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


class Losses(CommandTest):
    def setUp(self):
        super().setUp()
        recording = self.folder / "drive"
        self.run_command("simulate", "left-turn", "--sensor", "VLP-16", "--out", recording)
        self.payloads = [payload for _, payload in read_packets(recording / "packets.pcap")]

    def forward(self, server, *flags, host="127.0.0.1"):
        """Returns the process, and where it listens."""
        process = self.start("forward", "--listen", f"{host}:0", "--server", server, *flags)
        return process, (host, int(process.stdout.readline().split(":")[-1]))

    @contextlib.contextmanager
    def sending(self, destination, source="127.0.0.1"):
        """Yields the socket of a sensor that sends meanwhile."""
        stop = threading.Event()
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sensor:
            sensor.bind((source, 0))
            sensor.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(source))
            sensor.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)

            def send():
                for payload in itertools.cycle(self.payloads):
                    if stop.wait(0.001):
                        return
                    sensor.sendto(payload, destination)

            thread = threading.Thread(target=send)
            thread.start()
            try:
                yield sensor
            finally:
                stop.set()
                thread.join()

    def await_line(self, process, text):
        self.assertTrue(any(text in line for line in process.stderr), text)

    def await_result(self, server):
        watcher = self.start("watch", "vehicle", "--server", server)
        self.assertTrue(any(line.startswith("scan") for line in watcher.stdout))
        watcher.kill()

    def test_counts_what_the_kernel_drops_and_what_another_address_sends(self):
        server = self.serve()[1]
        forward, destination = self.forward(server)
        with self.sending(destination) as sensor:
            self.await_result(server)
            forward.send_signal(signal.SIGSTOP)
            for _ in range(40_000):
                sensor.sendto(self.payloads[0], destination)
            forward.send_signal(signal.SIGCONT)
            self.await_line(forward, "the kernel has dropped")
        with self.sending(destination, source="127.0.0.2"):
            self.await_line(forward, "packets from 127.0.0.2")
        forward.terminate()
        self.assertRegex(forward.communicate()[0],
                         r"dropped \d{5}: \d{5} in the kernel, [1-9]\d* from other senders")

    def test_joins_a_multicast_group(self):
        server = self.serve()[1]
        _, destination = self.forward(server, "--interface", "127.0.0.1", host="239.255.23.68")
        with self.sending(destination):
            self.await_result(server)

    def test_names_a_silent_sensor_and_a_dead_server(self):
        process, server, _ = self.serve()
        process.kill()
        forward, _ = self.forward(server)
        self.await_line(forward, "no LiDAR sends to")
        self.await_line(forward, server)

    def test_outlasts_a_proxy_that_answers_404(self):
        with socket.create_server(("127.0.0.1", 0)) as proxy:
            address = f"127.0.0.1:{proxy.getsockname()[1]}"
            forward, destination = self.forward(address)
            self.enterContext(self.sending(destination))
            answer_404(proxy, requests=3)
        self.assertIn(address, self.start("serve", "--listen", address).stdout.readline())
        self.await_result(address)
        self.assertIsNone(forward.poll())


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()

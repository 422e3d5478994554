"""measure.py BIN_DIR [SCENARIO...]: measures live results through `sightline-relay`.

A simulated HDL-64E feeds `forward`, or the Python client, on the system clock. So a result's true
age is known. It prints a table, in which ages are in milliseconds.
"""

import contextlib
import dataclasses
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, cast

import numpy as np

import sightline
from sightline import v1

DRIVE_S = 14
WARM_UP_S = 1
BATCH_NS = 5_000_000
MOUNT_HEIGHT_M = 1.73

Packets = list[tuple[int, bytes]]
Pose = tuple[int, list[float]]  # x, y, z, qx, qy, qz, qw
Sender = Callable[[Packets, list[Pose]], None]


@dataclasses.dataclass
class Scenario:
    relay_flags: str
    vehicle: str = "forward"
    compression: str = "lossless"
    planner_sleep_s: float = 0


OUTAGE = "--mbps 25 --delay-ms 40 --outage-every 4 --outage-seconds 5"
SCENARIOS = {
    "25-mbit": Scenario("--mbps 25 --delay-ms 40 --jitter-ms 10"),
    "25-mbit-python": Scenario("--mbps 25 --delay-ms 40 --jitter-ms 10", "python"),
    "5-mbit": Scenario("--mbps 5 --delay-ms 40"),
    "5-mbit-python": Scenario("--mbps 5 --delay-ms 40", "python"),
    "5-mbit-none": Scenario("--mbps 5 --delay-ms 40", compression="none"),
    "5-mbit-compact": Scenario("--mbps 5 --delay-ms 40", compression="compact"),
    "outage": Scenario(OUTAGE),
    "outage-python": Scenario(OUTAGE, "python"),
    "outage-with-drops": Scenario(OUTAGE + " --outage-drops"),
    "slow-planner": Scenario("--mbps 0", planner_sleep_s=0.5),
}


def read_packets(path: Path) -> Iterator[tuple[int, bytes]]:
    data, offset = path.read_bytes(), 24
    while offset < len(data):
        seconds, nanoseconds, size, _ = struct.unpack_from("<4I", data, offset)
        yield seconds * 10**9 + nanoseconds, data[offset + 16 + 42:offset + 16 + size]
        offset += 16 + size


def read_poses(path: Path) -> Iterator[Pose]:
    header, *rows = path.read_text().splitlines()
    for row in rows:
        cells = dict(zip(header.split(","), row.split(",")))
        yield (int(row.split(",")[0]),
               [float(cells[name]) for name in ("x", "y", "z", "qx", "qy", "qz", "qw")])


def play(drive: Path, send: Sender) -> None:
    packets = list(read_packets(drive / "packets.pcap"))
    packets = [packet for packet in packets if packet[0] - packets[0][0] < DRIVE_S * 10**9][::-1]
    poses = list(read_poses(drive / "poses.csv"))[::-1]
    shift_ns = time.time_ns() - packets[-1][0]

    def take_due(events: list[tuple[int, bytes]] | list[Pose]) -> list[tuple[int, object]]:
        due: list[tuple[int, object]] = []
        while events and events[-1][0] + shift_ns <= time.time_ns():
            time_ns, content = events.pop()
            due.append((time_ns + shift_ns, content))
        return due

    while packets:
        time.sleep(BATCH_NS * 1e-9)
        send(cast(Packets, take_due(packets)), cast(list[Pose], take_due(poses)))


@contextlib.contextmanager
def running(*command: object) -> Iterator[tuple[str, IO[str], IO[str]]]:
    """Yields the address that the program listens on, its input and its output."""
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdin and process.stdout
        try:
            yield process.stdout.readline().split()[-1], process.stdin, process.stdout
        finally:
            process.terminate()


def drive_with_forward(program: Path, drive: Path, server: str, compression: str) -> None:
    with (running(program, "forward", "--listen", "127.0.0.1:0", "--server", server,
                  "--session", "car", "--poses", "-", "--mount", f"0,0,{MOUNT_HEIGHT_M},0,0,0",
                  "--calibration", drive / "calibration.yaml", "--compression", compression)
          as (address, pose_pipe, _), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sensor):
        sensor.connect(("127.0.0.1", int(address.split(":")[-1])))

        def send(packets: Packets, poses: list[Pose]) -> None:
            for _, payload in packets:
                sensor.send(payload)
            for time_ns, pose in poses:
                print(f"{time_ns // 10**9}.{time_ns % 10**9:09}", *pose, file=pose_pipe, flush=True)

        play(drive, send)


def drive_with_python(_: Path, drive: Path, server: str, compression: str) -> None:
    sensor = v1.Sensor(model="HDL-64E", calibration=(drive / "calibration.yaml").read_bytes(),
                       vehicle_from_sensor=v1.Pose(position_m=v1.Vector3(z=MOUNT_HEIGHT_M)))
    opening = v1.OpenSession(name="car", sensors=[sensor],
                             compression=f"COMPRESSION_{compression.upper()}")
    with (sightline.Client(server) as client,
          client.open_session(opening, on_warning=lambda warning: None) as session):

        def send(packets: Packets, poses: list[Pose]) -> None:
            for time_ns, (x, y, z, qx, qy, qz, qw) in poses:
                turn = v1.Quaternion(x=qx, y=qy, z=qz, w=qw)
                session.send_pose(v1.Pose(position_m=v1.Vector3(x=x, y=y, z=z), orientation=turn),
                                  time_ns)
            session.send_packets(packets)

        play(drive, send)


def measure(programs: Path, drive: Path, scenario: Scenario) -> str:
    arrivals: list[tuple[int, v1.ScanResult]] = []
    with (running(programs / "sightline", "serve", "--listen", "127.0.0.1:0") as (server, _, _),
          sightline.Client(server) as client):
        results = client.subscribe("car", v1.Selection(topics=[v1.TOPIC_OBJECTS, v1.TOPIC_TILES]))

        def plan() -> None:
            for result in results:
                arrivals.append((time.time_ns(), result))
                time.sleep(scenario.planner_sleep_s)

        threading.Thread(target=plan, daemon=True).start()
        with running(programs / "sightline-relay", "--server", server,
                     *scenario.relay_flags.split()) as (relay, _, _):
            link_back_ns = time.time_ns() + 9 * 10**9
            vehicle = drive_with_forward if scenario.vehicle == "forward" else drive_with_python
            vehicle(programs / "sightline", drive, relay, scenario.compression)
            end_ns = time.time_ns()
        results.close()

    kept = [(now, result) for now, result in arrivals
            if arrivals[0][0] + WARM_UP_S * 10**9 < now < end_ns - 10**9]
    ages_ms = np.array([(now - result.header.time_ns) / 1e6 for now, result in kept])
    errors_ms = np.abs(ages_ms - [result.age.on_arrival_ns / 1e6 for _, result in kept])
    scans = kept[-1][1].header.scan - kept[0][1].header.scan + 1
    flawed = sum(result.header.quality.lost_packets > 0 for _, result in kept)
    ids = {user.id for _, result in kept for user in result.objects.objects
           if user.motion == v1.OBJECT_MOTION_MOVING}
    fresh_again = ""
    if "outage" in scenario.relay_flags:
        first_ns = next(now for now, result in kept
                        if now > link_back_ns and not result.header.quality.stale)
        fresh_again = f"{(first_ns - link_back_ns) / 1e6:.0f}"
    return (f"{len(kept)} of {scans} | {flawed} | {np.median(ages_ms):.0f} | {ages_ms.max():.0f} | "
            f"{errors_ms.max():.0f} | {len(ids)} | {fresh_again}")


def main() -> None:
    programs = Path(sys.argv[1])
    print("| scenario | results | with packets lost | median age | highest age | "
          "largest error of the reported age | ids of movers | fresh after the outage |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        drive = Path(folder) / "drive"
        subprocess.run([str(programs / "sightline"), "simulate", "town", "--out", str(drive)],
                       check=True, stdout=subprocess.DEVNULL)
        for name in sys.argv[2:] or SCENARIOS:
            print(f"| {name} | {measure(programs, drive, SCENARIOS[name])} |", flush=True)


if __name__ == "__main__":
    main()

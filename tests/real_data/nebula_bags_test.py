"""Converts the bags of an XT16, a QT128 and a Helios, and compares them with Nebula's clouds.

usage: nebula_bags_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA

Each reference cloud is one turn. It is put into the form that the scorer takes for packets, with
the converted turn that fits it best. The same packets in a capture must give the same points.
"""

import json
import sqlite3
import struct
import subprocess
import sys

import numpy as np

from score_test import main, score

SAMPLES = 1500
# The folder, whether its clouds have azimuth 0 along y, and the least range that Nebula kept.
BAGS = [("ros2-xt16-nebula", True, 0.05), ("ros2-qt128-nebula", True, 0.3),
        ("ros2-helios16p-nebula", False, 0)]


def capture_of(bag):
    """A pcap of the bag's packets. RoboSense's device packets get their usual port."""
    capture = [struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, 101)]
    database = sqlite3.connect(f"file:{next(bag.glob('*.db3'))}?immutable=1", uri=True)
    has_flag = "helios" in bag.name
    for (message,) in database.execute("SELECT data FROM messages ORDER BY timestamp"):
        first = (struct.unpack_from("<I", message, 12)[0] + 23) // 4 * 4
        for at in range(first, len(message) - 1500, 1512 + 4 * has_flag):
            size = struct.unpack_from("<I", message, at + 1508 + 4 * has_flag)[0]
            payload = message[at + 8 + has_flag:][:size]
            port = 7788 if payload[0] == 0xA5 else 2368
            capture += [message[at:at + 8], struct.pack("<II", size + 28, size + 28),
                        struct.pack(">BxHxxxxBBxxIIHHHxx", 0x45, size + 28, 64, 17, 0xC0A801C8,
                                    0xC0A80166, port, port, size + 8), payload]
    return b"".join(capture)


def count_as_nebula(turn, min_range_m):
    """Nebula merges two echoes of a firing that are less than 0.1 m apart."""
    ranges = np.sqrt(turn["x"] ** 2 + turn["y"] ** 2 + turn["z"] ** 2)
    is_close_echo = ((np.diff(turn["ring"]) == 0) & (np.diff(turn["time"]) == 0)
                     & (np.diff(ranges) < 0.1))
    return np.count_nonzero((ranges >= min_range_m - 1e-4) & ~np.append(is_close_echo, False))


def find_faults(program, scorer, data, scratch):
    sys.path.append(str(scorer.parent))
    import streets

    for name, zero_along_y, min_range_m in BAGS:
        bag, out = data / "new-sensors" / name, scratch / name
        subprocess.run([program, "convert", bag, "--out", out / "bag"], check=True)
        turns = [streets.read_pcd(path) for path in sorted((out / "bag").glob("*.pcd"))]
        references = sorted(bag.glob("reference/*.pcd"))
        if not references:
            yield f"{bag} holds no reference clouds"
        for path in references:
            points = read_reference(path)
            if zero_along_y:
                points = points[:, [1, 0, 2]] * [1, -1, 1]
            samples = [dict(zip("xyz", map(float, point)))
                       for point in points[::len(points) // SAMPLES]]
            (out / "expected.json").write_text(json.dumps(
                {"points_in_file": len(points),
                 "references": [{"tolerance": "", "samples": samples}]}))
            worst = score(scorer, "packets", [out, out / "bag"])["worst_error_over_allowed"]
            ratio = min((count_as_nebula(turn, min_range_m) / len(points) for turn in turns),
                        key=lambda ratio: abs(ratio - 1))
            print(f"{name}, {path.name}: {worst} of the allowed error, {ratio:.4f} of the points")
            if worst > 1 or abs(ratio - 1) > 0.01:
                yield f"{name}, {path.name}: error {worst}, count {ratio}"

        (out / "capture.pcap").write_bytes(capture_of(bag))
        subprocess.run([program, "convert", out / "capture.pcap", "--out", out / "capture",
                        "--calibration", next(bag.glob("*.csv"))], check=True)
        if ([path.read_bytes() for path in sorted((out / "capture").glob("*.pcd"))]
                != [path.read_bytes() for path in sorted((out / "bag").glob("*.pcd"))]):
            yield f"{name}: its capture gives other points than its bag"


def read_reference(path):
    header, body = path.read_bytes().split(b"\nDATA ", 1)
    encoding, body = body.split(b"\n", 1)
    if encoding == b"ascii":
        return np.loadtxt(body.splitlines(), usecols=(0, 1, 2))
    return np.frombuffer(body, "<f4", 3 * int(header.split()[-1])).reshape(-1, 3)


if __name__ == "__main__":
    sys.exit(main(find_faults))

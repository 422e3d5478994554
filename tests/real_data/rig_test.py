"""Replays the real street with several sensors, and compares it with the roof sensor alone.

usage: rig_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

import made_rigs

SKIPPED = 77
PROGRAM, SCORER = sys.argv[1], Path(sys.argv[2])
STREET = Path(os.environ.get("SIGHTLINE_DATA", "absent"), "streets/pandaset-002")
FRONT_HALF_VIEW_RAD = np.radians(27)  # Less a margin, so that most of an object is in view.


class RealRigs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def replay(self, rig):
        """Returns the folder of results, and the warnings."""
        out = self.folder / f"{rig.name}-out"
        done = subprocess.run([PROGRAM, "replay", rig, "--out", out, "--threads", "1"],
                              capture_output=True, text=True, check=True)
        return out, re.findall(r"^warning: (.*)", done.stderr + done.stdout, re.MULTILINE)

    def tracks_of(self, rig):
        out, warnings = self.replay(rig)
        self.assertEqual(warnings, [])
        scores = json.loads(subprocess.check_output([sys.executable, SCORER, "tracks", rig, out]))
        print(rig.name, scores)
        return scores

    def test_the_front_sensor_does_no_harm_and_tracks_nobody_twice(self):
        roof = self.tracks_of(made_rigs.whole_roof(STREET, self.folder / "roof", 1))
        both = self.tracks_of(STREET)
        self.assertGreaterEqual(both["mota"], roof["mota"] - 0.005)
        self.assertEqual(both["false"], 0)  # A second track on a road user counts as false.

    def test_one_sensor_cut_into_three_tracks_like_the_whole(self):
        for rate_hz, every in [(10, 1), (5, 2)]:
            with self.subTest(rate_hz=rate_hz):
                whole = made_rigs.whole_roof(STREET, self.folder / f"whole-{rate_hz}", every)
                cut = made_rigs.cut_roof(STREET, self.folder / f"cut-{rate_hz}", every)
                self.assertGreaterEqual(self.tracks_of(cut)["mota"],
                                        self.tracks_of(whole)["mota"] - 0.03)

    def test_the_front_sensor_alone_tracks_what_is_in_its_view(self):
        rig = made_rigs.write_rig(STREET, self.folder / "front",
                                  [("front", STREET / "front", made_rigs.MOUNTS["front"])])
        out, warnings = self.replay(rig)
        self.assertEqual(warnings, [])
        scores = score_in_front_view(out, self.folder)
        print("front", scores)
        self.assertGreater(scores["required"], 100)
        self.assertGreaterEqual(scores["mota"], 0.78)

    def test_the_sensor_that_fails_at_scan_20_is_the_one_named(self):
        knock = Rotation.from_euler("z", 2, degrees=True)
        for sensor, change, fault, within_scans in [
            ("front", lambda cloud: made_rigs.turned(cloud, knock), "is out of alignment", 30),
            ("roof", lambda cloud: made_rigs.turned(cloud, knock), "is out of alignment", 30),
            ("front", lambda cloud: cloud[::50], "seems covered", 10),
            ("roof", None, "is silent", 10),
        ]:
            with self.subTest(sensor=sensor, fault=fault):
                folder = self.folder / f"{sensor} {fault}"
                _, warnings = self.replay(made_rigs.with_fault(STREET, folder, sensor, 20, change))
                named = re.findall(r"from scan (\d+) on, sensor (\w+) ([a-z ]+)",
                                   "\n".join(warnings))
                print(warnings)
                self.assertEqual([name for _, name, _ in named], [sensor])
                self.assertTrue(named[0][2].startswith(fault), named)
                self.assertIn(int(named[0][0]), range(20, 20 + within_scans))


def score_in_front_view(out, folder):
    """Carries the front sensor's objects to the truth's times and frame, and scores its view."""
    def homogeneous(row):
        return np.vstack([np.reshape(row, (3, 4)), [0, 0, 0, 1]])

    def in_view(row, scan):
        place = np.linalg.inv(roof_from_front) @ [*(float(row[key]) for key in "xyz"), 1]
        return scan > 0 and abs(np.arctan2(place[1], place[0])) <= FRONT_HALF_VIEW_RAD

    def pose_of(mount):
        rotation = Rotation.from_euler("xyz", mount[3:]).as_matrix()
        return homogeneous(np.c_[rotation, mount[:3]])

    def write(path, rows):
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)

    def read(path):
        with path.open(newline="") as file:
            return list(csv.DictReader(file))

    roof_from_front = (np.linalg.inv(pose_of(made_rigs.MOUNTS["roof"]))
                       @ pose_of(made_rigs.MOUNTS["front"]))
    front_poses = [homogeneous(row) for row in np.loadtxt(out / "poses.txt")]
    roof_poses = [homogeneous(row) for row in np.loadtxt(STREET / "truth/poses.txt")]
    roof_times = np.loadtxt(STREET / "truth/times.txt")
    rows = read(out / "objects.csv")
    times = {int(row["scan"]): float(row["time"]) for row in rows}
    carried = []
    for scan, time in enumerate(roof_times):
        nearest = min(times, key=lambda front_scan: abs(times[front_scan] - time))
        step = np.linalg.inv(roof_poses[scan]) @ front_poses[nearest]
        for row in (row for row in rows if int(row["scan"]) == nearest):
            velocity = step[:3, :3] @ [float(row["vx"]), float(row["vy"]), 0]
            place = (step @ [*(float(row[key]) for key in "xyz"), 1])[:3]
            place += velocity * (time - times[nearest])
            yaw = float(row["yaw"]) + np.arctan2(step[1, 0], step[0, 0])
            carried.append({**row, **dict(zip(("x", "y", "z", "vx", "vy"), [*place, *velocity])),
                            "scan": scan, "yaw": yaw})

    # What is out of view stays in the truth, but with too few points to be required.
    made_rigs.thin_truth(STREET, folder / "view", 1)
    truth = read(STREET / "truth/objects.csv")
    write(folder / "view/truth/objects.csv",
          [row if in_view(row, int(row["scan"])) else {**row, "points": 0} for row in truth])
    write(folder / "view/objects.csv", [row for row in carried if in_view(row, row["scan"])])
    return json.loads(subprocess.check_output(
        [sys.executable, SCORER, "tracks", folder / "view", folder / "view"]))


if __name__ == "__main__":
    if not STREET.is_dir() or not SCORER.is_file():
        print("skipped: $SIGHTLINE_DATA does not name the real data, or the scorer is absent")
        sys.exit(SKIPPED)
    unittest.main(argv=sys.argv[:1] + sys.argv[3:])

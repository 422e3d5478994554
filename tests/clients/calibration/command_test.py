"""command_test.py PROGRAM: runs `sightline calibrate` on a small rig of clouds."""

import json
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOF = [0, 0, 2, 0, 0, 0]
SIDE = [1, 0.5, 1, 0, 0, 0]


def write_yard(path, position, cut_corner=False):
    """What a level sensor sees of a yard that reaches from (-9, -5) to (14, 7)."""
    elevation, azimuth = np.meshgrid(np.radians(np.arange(-24.5, 8)),
                                     np.radians(np.arange(0.2, 360, 0.5)), indexing="ij")
    rays = np.stack([np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth),
                     np.sin(elevation)], axis=-1).reshape(-1, 3)
    reach = ((np.where(rays > 0, [14, 7, 99], [-9, -5, 0]) - position) / rays).min(axis=1)
    if cut_corner:  # By a wall along x + y = 12, so that the yard has no symmetry.
        towards = np.maximum(rays[:, 0] + rays[:, 1], 1e-9)
        reach = np.minimum(reach, (12 - position[0] - position[1]) / towards)
    np.column_stack([rays * reach[:, None], np.full(len(rays), 0.3)]).astype("<f4").tofile(path)


class Calibrate(unittest.TestCase):
    program = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        write_yard(self.folder / "roof.bin", ROOF[:3])
        write_yard(self.folder / "side.bin", SIDE[:3])

    def calibrate(self, roof, side, *flags, head="", exit_code=0):
        roof_mount = f", mount: {roof}" if roof else ""
        (self.folder / "van.yaml").write_text(
            f"{head}sensors:\n- {{name: roof, source: roof.bin{roof_mount}}}\n"
            f"- {{name: side, source: side.bin, mount: {side}}}\n")
        done = subprocess.run([self.program, "calibrate", "van.yaml", *flags], cwd=self.folder,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, exit_code, done.stderr)
        return done

    def assert_mounts(self, file, expected):
        rows = re.findall(r"mount: (\[.*?\])", (self.folder / file).read_text())
        np.testing.assert_allclose([json.loads(row) for row in rows], expected, atol=0.003)

    def test_the_new_rig_has_the_mounts_and_can_be_calibrated_in_turn(self):
        done = self.calibrate([0, 0, 1.8, 0.1, 0, 0], [1.2, 0.3, 1, 0, 0.4, 0.3], "--out", "new")
        self.assertIn("Not fixed  x, y, yaw; left as given", done.stdout)
        self.assert_mounts("new/rig.yaml", [ROOF, SIDE])
        self.assertTrue((self.folder / "new/rig.png").read_bytes().startswith(b"\x89PNG"))
        subprocess.run([self.program, "calibrate", self.folder / "new"], check=True)
        self.assert_mounts("new/rig-calibrated.yaml", [ROOF, SIDE])

    def test_mounts_relative_to_the_first_sensor_move_to_the_ground_unless_poses_need_them(self):
        self.calibrate(None, [1.2, 0.3, -1, 0, 0.4, 0.3])
        self.assert_mounts("van-calibrated.yaml", [ROOF, SIDE])
        done = self.calibrate(None, [1.2, 0.3, -1, 0, 0.4, 0.3], head="poses: roof.txt\n")
        self.assertIn("keeps their frame", done.stdout)
        self.assert_mounts("van-calibrated.yaml", [[1, 0.5, -1, 0, 0, 0]])

    def test_a_sensor_that_fits_nowhere_keeps_its_mount_and_fails_the_command(self):
        points = np.random.default_rng(1).uniform(20, 30, (5000, 4))
        points.astype("<f4").tofile(self.folder / "side.bin")
        done = self.calibrate(ROOF, SIDE, exit_code=1)
        self.assertIn("no mount was found for side", done.stderr)
        self.assert_mounts("van-calibrated.yaml", [ROOF, SIDE])

    def test_a_rig_that_lacks_a_mount_is_replayed_and_calibrated(self):
        write_yard(self.folder / "roof.bin", ROOF[:3], cut_corner=True)
        write_yard(self.folder / "side.bin", SIDE[:3], cut_corner=True)
        rig = self.folder / "van.yaml"
        rig.write_text(f"sensors:\n- {{name: roof, source: roof.bin, mount: {ROOF}}}\n"
                       "- {name: side, source: side.bin}\n")

        def run(command):
            return subprocess.run([self.program, command, rig], capture_output=True, text=True)

        self.assertRegex(run("replay").stdout, r"Sensor +side ok, 1 scan")
        self.assertEqual(run("calibrate").returncode, 0)
        self.assert_mounts("van-calibrated.yaml", [ROOF, SIDE])

        points = np.random.default_rng(1).uniform(20, 30, (5000, 4))
        points.astype("<f4").tofile(self.folder / "side.bin")
        self.assertIn("van.yaml:3: mount: is missing, and side is left out", run("replay").stderr)
        self.assertEqual(run("calibrate").returncode, 1)
        self.assert_mounts("van-calibrated.yaml", [ROOF])

    def test_other_files_are_not_replaced(self):
        (self.folder / "mine.yaml").write_text("mine")
        for out in ("van.yaml", "mine.yaml"):
            self.assertIn(out, self.calibrate(ROOF, SIDE, "--out", out, exit_code=1).stderr)
        self.assertEqual((self.folder / "mine.yaml").read_text(), "mine")


if __name__ == "__main__":
    Calibrate.program = Path(sys.argv.pop(1)).resolve()
    unittest.main()

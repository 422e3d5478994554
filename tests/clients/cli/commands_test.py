"""commands_test.py PROGRAM [TEST...]: runs the `sightline` commands as real processes."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import unittest
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

SCANS = 20
CAR_SPEED_MPS = 5.0


def car_centre(scan):
    return np.array([10 + CAR_SPEED_MPS * 0.1 * scan, 4, -0.98])


def cast_scan(scan, half_size=(2.2, 0.9, 0.75)):
    """What a standing sensor sees of a walled yard that a car crosses, in KITTI's order."""
    elevation, azimuth = np.meshgrid(
        np.radians(np.linspace(2, -24, 64)), np.radians(np.arange(0.2, 360, 0.4)), indexing="ij"
    )
    level = np.cos(elevation)
    rays = np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.sin(elevation)], axis=-1)
    rays = rays.reshape(-1, 3)
    reach = 40 / level.ravel()
    reach = np.where(rays[:, 2] < 0, np.minimum(reach, -1.73 / rays[:, 2]), reach)
    half_size = np.array(half_size)
    faces = np.stack([(car_centre(scan) + sign * half_size) / rays for sign in (-1, 1)])
    entry, leave = faces.min(axis=0).max(axis=1), faces.max(axis=0).min(axis=1)
    reach = np.where((entry > 0) & (entry < leave), np.minimum(reach, entry), reach)
    return np.column_stack([rays * reach[:, None], np.full(len(rays), 0.3)]).astype("<f4")


def write_sequence(folder):
    identity = "1 0 0 0 0 1 0 0 0 0 1 0\n"
    (folder / "velodyne").mkdir(parents=True)
    (folder / "calib.txt").write_text("Tr: " + identity)
    (folder / "poses.txt").write_text(identity * SCANS)
    (folder / "times.txt").write_text("".join(f"{0.1 * scan:.1f}\n" for scan in range(SCANS)))
    for scan in range(SCANS):
        cast_scan(scan).tofile(folder / "velodyne" / f"{scan:06}.bin")
    return folder


class CommandTest(unittest.TestCase):
    program = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_command(self, *arguments, exit_code=0):
        done = subprocess.run([self.program, *map(str, arguments)], capture_output=True, text=True)
        self.assertEqual(done.returncode, exit_code, done.stderr)
        return done

    def start(self, *arguments):
        pipe = subprocess.PIPE
        process = subprocess.Popen([self.program, *arguments], stdout=pipe, stderr=pipe, text=True)
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def serve(self):
        server = self.start("serve", "--listen", "127.0.0.1:0", "--metrics", "127.0.0.1:0")
        address, metrics_url = (server.stdout.readline().split()[-1] for _ in range(2))
        return server, address, metrics_url

    def certify(self, name):
        """Returns a self-signed certificate and its key."""
        cert, key = self.folder / f"{name}.crt", self.folder / f"{name}.key"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-nodes", "-keyout", key,
                        "-pkeyopt", "ec_paramgen_curve:P-256", "-subj", f"/CN={name}",
                        "-addext", f"subjectAltName=DNS:{name}", "-out", cert],
                       check=True, capture_output=True)
        return cert, key

    def replay_while_watching(self, recording, address, out):
        """Returns what `watch` printed."""
        watch = self.start("watch", "car 7", "--server", address)
        self.assertEqual(watch.stderr.readline(), "Waiting for car 7\n")
        with ThreadPoolExecutor() as pool:
            printed = pool.submit(watch.stdout.read)
            try:
                self.run_command("replay", recording, "--server", address, "--session", "car 7",
                                 "--out", out)
                self.assertEqual(watch.wait(), 0)
            finally:
                watch.kill()
        return printed.result()

    def assert_same_files(self, a, b, scans):
        labels = [f"labels/{scan:06}.label" for scan in range(scans)]
        for name in ["objects.csv", "poses.txt", "corridors.jsonl", "map.png", *labels]:
            self.assertTrue((a / name).read_bytes() == (b / name).read_bytes(), name)
        for out in (a, b):
            self.assertEqual(json.loads((out / "summary.json").read_text())["scans"], scans)


class Commands(CommandTest):
    def test_replay_on_a_server_is_watched_listed_measured_and_equals_an_embedded_one(self):
        recording = write_sequence(self.folder / "yard")
        server, address, metrics_url = self.serve()
        printed = self.replay_while_watching(recording, address, self.folder / "remote")
        self.assertRegex(printed, rf"scan {SCANS - 1}: 1 object.*\n +#\d+ .*moving .* m ahead")

        self.assertRegex(self.run_command("sessions", "--server", address).stdout,
                         rf"ended +replay +{SCANS} +0 .* car 7")
        listed = json.loads(self.run_command("sessions", "--server", address, "--json").stdout)
        self.assertEqual([session["name"] for session in listed["sessions"]], ["car 7"])
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(metrics_url) as page:
            self.assertIn(f"sightline_scans_processed_total {SCANS}\n", page.read().decode())
        server.terminate()
        self.assertEqual(server.wait(), 0)
        self.assertIn('"session":"car 7"', server.stderr.read())

        out = self.folder / "embedded"
        summary = self.run_command("replay", recording, "--out", out, "--threads", 1).stdout
        self.assertIn(f"{SCANS} answered", summary)
        self.assertIn(str(out), summary)
        self.assert_same_files(self.folder / "remote", out, SCANS)
        last = list(csv.DictReader((out / "objects.csv").read_text().splitlines()))[-1]
        self.assertAlmostEqual(float(last["x"]), car_centre(SCANS - 1)[0], delta=1)
        self.assertAlmostEqual(float(last["vx"]), CAR_SPEED_MPS, delta=1)

    def test_realtime_opens_a_live_session_that_accounts_for_every_scan(self):
        _, address, _ = self.serve()
        self.run_command("replay", write_sequence(self.folder / "yard"), "--realtime",
                         "--server", address)
        listed = json.loads(self.run_command("sessions", "--server", address, "--json").stdout)
        (session,) = listed["sessions"]
        self.assertEqual(session["mode"], "MODE_LIVE")
        self.assertEqual(int(session["scansProcessed"]) + int(session["scansDropped"]), SCANS)

    def test_demo_tracks_objects(self):
        summary = self.run_command("demo").stdout
        self.assertRegex(summary, r"^Viewer at http://127\.0\.0\.1:\d+/\n")
        self.assertGreaterEqual(int(re.search(r"(\d+) seen moving", summary)[1]), 3)

    def test_a_cut_off_scan_is_named_and_the_rest_is_answered(self):
        recording = write_sequence(self.folder / "yard")
        os.truncate(recording / "velodyne" / "000003.bin", 1001)
        done = self.run_command("replay", recording)
        self.assertRegex(done.stderr, r"warning: .*000003\.bin")
        self.assertIn(f"{SCANS} answered", done.stdout)

    def test_failures_name_their_cause(self):
        recording = write_sequence(self.folder / "yard")
        server, address, _ = self.serve()
        cases = [
            (["replay", self.folder / "absent"], "absent"),
            (["replay", recording, "--calibration", self.folder / "absent.txt"], "absent.txt"),
            (["replay", recording, "--out", recording / "calib.txt"], "calib.txt"),
            (["replay", recording, "--threads", "-1"], "threads"),
            (["replay", recording, "--vehicle", "1,1,0,1"], "--vehicle .*width_m"),
            (["replay", recording, "--rate", "0"], "--rate must be"),
            (["replay", recording, "--pose-convention", "ned"], "the names are z-down"),
            (["forward", "--pose-scale", "-1"], "--pose-scale"),
            (["replay", recording, "--set", "grid.size_m"], "KEY=VALUE"),
            (["replay", recording, "--set", "grid.size_m=1"], "from 20 to 400"),
            (["serve", "--listen", address], "in use"),
        ]
        for arguments, cause in cases:
            with self.subTest(arguments):
                self.assertRegex(self.run_command(*arguments, exit_code=1).stderr,
                                 f"error: .*{cause}")

        watch = self.start("watch", "car", "--server", address, "--reconnect", "0")
        watch.stderr.readline()
        server.terminate()
        self.assertEqual(watch.wait(), 1)
        self.assertIn(f"no server answers at {address}", watch.stderr.read())

    def test_a_wrong_command_line_exits_with_2(self):
        for arguments in ([], ["fly"], ["replay"], ["replay", "x", "--profile", "lunar"]):
            with self.subTest(arguments):
                self.assertTrue(self.run_command(*arguments, exit_code=2).stderr)

    def test_a_mistyped_command_or_flag_suggests_the_right_one(self):
        for arguments, meant in [(["repaly", "x"], "replay"), (["session"], "sessions"),
                                 (["replay", "x", "--sever", "y"], "--server"),
                                 (["convert", "x", "--ou=y"], "--out"),
                                 (["--verison"], "--version")]:
            with self.subTest(arguments):
                self.assertIn(f"did you mean {meant}?",
                              self.run_command(*arguments, exit_code=2).stderr)

    def test_help_gives_an_example(self):
        commands = re.findall(r"^  ([a-z]+) ", self.run_command("--help").stdout, re.M)
        self.assertIn("view", commands)
        for command in commands:
            self.assertRegex(self.run_command(command, "--help").stdout,
                             f"Example: .*sightline {command}")


class Simulation(CommandTest):
    def test_a_scenario_is_written_replayed_without_its_truth_and_scored(self):
        drive, truth, out = (self.folder / name for name in ("drive", "truth", "<out>"))
        self.run_command("simulate", "left-turn", "--out", drive, "--seed", 2)
        (drive / "truth").rename(truth)
        self.assertNotIn("warning", self.run_command("replay", drive, "--out", out).stderr)
        refused = self.run_command("evaluate", drive, out, exit_code=1)
        self.assertIn("holds no truth", refused.stderr)

        figures = json.loads(self.run_command("evaluate", truth, out, "--json").stdout)
        self.assertEqual(figures["scans"], 100)
        self.assertLess(figures["drift_percent"], 0.01)
        self.assertGreater(figures["moving"]["mota"], 0.5)
        self.assertLess(figures["errors"]["corner_m"]["median"], 0.25)
        self.assertGreaterEqual(sum(car["published"] for car in figures["left_turn"]), 5)
        report = (out / "report.html").read_text()
        self.assertIn("<svg", report)
        self.assertIn("&lt;out&gt;", report)

        truth.rename(drive / "truth")
        table = self.run_command("evaluate", drive, out, "--out", self.folder / "report").stdout
        self.assertRegex(table, rf"moving +{figures['moving']['mota']:.3f} ")
        self.assertTrue((self.folder / "report/report.html").exists())

    def test_scenarios_are_listed_and_one_must_be_named_with_a_folder(self):
        listed = self.run_command("simulate", "--list").stdout.splitlines()
        names = [line.split()[0] for line in listed]
        as_json = json.loads(self.run_command("simulate", "--list", "--json").stdout)
        self.assertEqual([scenario["name"] for scenario in as_json["scenarios"]], names)
        self.assertCountEqual(
            names,
            ["town", "following", "lane-change", "left-turn", "motorway", "forest", "bumper"])
        for arguments, cause in [([], "SCENARIO is required"), (["town"], "--out is required"),
                                 (["city", "--out", self.folder], "left-turn")]:
            self.assertIn(cause, self.run_command("simulate", *arguments, exit_code=2).stderr)


@unittest.skipUnless(os.environ.get("SIGHTLINE_DATA"), "SIGHTLINE_DATA names no real recordings")
class RealDrive(CommandTest):
    def test_all_scans_are_answered_embedded_and_on_a_server(self):
        data = Path(os.environ["SIGHTLINE_DATA"])
        (drive,) = data.glob("kitti-raw/*/*_0005_sync")
        _, address, _ = self.serve()
        printed = self.replay_while_watching(drive, address, self.folder / "remote")
        self.assertIn("scan 152:", printed)
        self.assertIn("moving", printed)
        self.run_command("replay", drive, "--out", self.folder / "embedded", "--threads", 1)
        self.assert_same_files(self.folder / "remote", self.folder / "embedded", 153)


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()

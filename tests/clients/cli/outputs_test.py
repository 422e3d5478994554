"""outputs_test.py PROGRAM: what the commands leave on the disk, and what their exit codes say."""

import json
import os
import signal
import sqlite3
import struct
import subprocess
import sys
import time
import unittest

from commands_test import CommandTest, cast_scan

IDENTITY = "1 0 0 0 0 1 0 0 0 0 1 0\n"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Outputs(CommandTest):
    def write_scans(self, count, name="scans"):
        folder = self.folder / name
        folder.mkdir()
        cast_scan(0).tofile(folder / "000000.bin")
        for scan in range(1, count):
            os.link(folder / "000000.bin", folder / f"{scan:06}.bin")
        (folder / "times.txt").write_text("".join(f"{scan / 10}\n" for scan in range(count)))
        return folder

    def assert_refused(self, cause, *arguments):
        before = contents(self.folder)
        self.assertIn(cause, self.run_command(*arguments, exit_code=1).stderr)
        self.assertTrue(contents(self.folder) == before)

    def interrupt(self, process, once):
        while not once():
            self.assertIsNone(process.poll())
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
        self.assertEqual(process.returncode, 128 + signal.SIGINT, errors)

    def test_replay_keeps_a_given_file_under_any_of_its_names(self):
        scans, out = self.write_scans(2), self.folder / "out"
        self.run_command("replay", scans, "--out", out)
        (self.folder / "soft.txt").symlink_to(out / "poses.txt")
        os.link(out / "poses.txt", self.folder / "hard.txt")
        (self.folder / "alias").symlink_to(out)
        for poses in (out / "poses.txt", os.path.relpath(out / "labels/../poses.txt"),
                      self.folder / "soft.txt", self.folder / "hard.txt",
                      self.folder / "alias/poses.txt"):
            with self.subTest(poses):
                self.assert_refused("would replace the input", "replay", scans, "--poses", poses,
                                    "--out", out)

    def test_replay_keeps_the_labels_of_its_recording_behind_a_linked_folder(self):
        scans, out = self.write_scans(2), self.folder / "out"
        self.run_command("replay", scans, "--out", out)
        (out / "labels").rename(scans / "labels")
        (out / "labels").symlink_to(scans / "labels")
        self.assert_refused("would replace the input", "replay", scans, "--out", out)

    def test_files_that_no_run_wrote_are_kept(self):
        scans = self.write_scans(1)
        cases = [("poses.txt", ["replay", scans]), ("labels/000000.label", ["replay", scans]),
                 ("objects.csv", ["demo"]), ("000000.pcd", ["convert", scans]),
                 ("truth/scans.csv", ["simulate", "town"]), ("poses.csv", ["simulate", "town"])]
        for number, (name, command) in enumerate(cases):
            with self.subTest(name):
                out = self.folder / f"out{number}"
                (out / name).parent.mkdir(parents=True)
                (out / name).write_text(IDENTITY)
                self.assert_refused(name, *command, "--out", out)

    def test_a_run_replaces_all_of_an_earlier_one_and_writes_through_no_link(self):
        longer, shorter = self.write_scans(3), self.write_scans(1, "shorter")
        out = shorter / "results"
        self.run_command("replay", longer, "--out", out)
        (out / "report.html").write_text("of the longer run")
        (out / "notes.txt").write_text("mine")
        os.link(out / "poses.txt", self.folder / "kept.txt")
        self.run_command("replay", shorter, "--out", out)
        self.assertEqual(os.listdir(out / "labels"), ["000000.label"])
        self.assertFalse((out / "report.html").exists())
        self.assertEqual((out / "notes.txt").read_text(), "mine")
        self.assertEqual(len((self.folder / "kept.txt").read_text().splitlines()), 3)

    def test_convert_keeps_a_given_cloud(self):
        clouds, links = self.folder / "clouds", self.folder / "links"
        self.run_command("convert", self.write_scans(2), "--out", clouds)
        links.mkdir()
        (links / "a.pcd").symlink_to(clouds / "000001.pcd")
        for given in (clouds / "000001.pcd", links):
            self.assert_refused("would replace the input", "convert", given, "--out", clouds)

    def test_ctrl_c_finishes_the_results_so_far(self):
        scans, out = self.write_scans(5000), self.folder / "out"
        self.interrupt(self.start("replay", scans, "--out", out),
                       once=(out / "labels/000001.label").exists)
        summary = json.loads((out / "summary.json").read_text())
        self.assertTrue(summary["interrupted"])
        self.assertEqual(len(os.listdir(out / "labels")), summary["scans"])
        self.assertTrue((out / "results.mcap").read_bytes().endswith(b"\x89MCAP0\r\n"))
        self.assertTrue((out / "map.png").exists())

        clouds = self.folder / "clouds"
        self.interrupt(self.start("convert", scans, "--out", clouds),
                       once=(clouds / "000001.pcd").exists)
        self.assertEqual(len({path.stat().st_size for path in clouds.iterdir()}), 1)

    def test_an_interrupted_simulation_is_a_shorter_one_that_evaluate_keeps(self):
        drive, out = self.folder / "drive", self.folder / "out"
        packets = drive / "packets.pcap"
        self.interrupt(self.start("simulate", "town", "--out", drive),
                       once=lambda: packets.exists() and packets.stat().st_size > 2e6)
        self.run_command("replay", drive, "--out", out)
        figures = json.loads(self.run_command("evaluate", drive, out, "--json").stdout)
        summary = json.loads((out / "summary.json").read_text())
        self.assertAlmostEqual(figures["scans"], summary["scans"], delta=1)

        (out / "report.html").unlink()
        (out / "report.html").symlink_to(drive / "truth/scans.csv")
        self.assert_refused("would replace the input", "evaluate", drive, out)

    def test_an_unpacked_bag_is_not_left_behind_even_by_a_kill(self):
        points = cast_scan(0)[::50]
        fields = b"".join(struct.pack("<I2s2xIB3xI", 2, name, 4 * index, 7, 1)
                          for index, name in enumerate((b"x", b"y", b"z")))
        bag = self.folder / "bag.db3"
        with sqlite3.connect(bag) as database:
            database.executescript("""
                CREATE TABLE topics(id, name, type);
                CREATE TABLE messages(topic_id, timestamp, data);
                INSERT INTO topics VALUES(1, '/points', 'sensor_msgs/msg/PointCloud2');""")
            for second in range(1, 200):
                cloud = (b"\0\1\0\0" + struct.pack("<III2s2xIII", second, 0, 2, b"l", 1,
                                                   len(points), 3) + fields
                         + struct.pack("<B3xIII", 0, 16, points.nbytes, points.nbytes)
                         + points.tobytes() + b"\1")
                database.execute("INSERT INTO messages VALUES(1, ?, ?)", (second * 10**9, cloud))
        database.close()
        # A Zstandard frame of uncompressed blocks, with a window of 128 KiB.
        plain, packed, block = bag.read_bytes(), self.folder / "bag.db3.zstd", 1 << 16
        frame = [b"\x28\xb5\x2f\xfd\x00\x38"]
        for start in range(0, len(plain), block):
            piece = plain[start:start + block]
            header = len(piece) << 3 | (start + block >= len(plain))
            frame += [header.to_bytes(3, "little"), piece]
        packed.write_bytes(b"".join(frame))

        temporary, out = self.folder / "temporary", self.folder / "out"
        temporary.mkdir()
        with subprocess.Popen([self.program, "replay", packed, "--realtime", "--out", out],
                              env={**os.environ, "TMPDIR": str(temporary)},
                              stderr=subprocess.DEVNULL) as replay:
            while replay.poll() is None and not (out / "objects.csv").exists():
                time.sleep(0.002)
            replay.kill()
        self.assertEqual(replay.returncode, -signal.SIGKILL)
        self.assertEqual(os.listdir(temporary), [])

    def test_a_full_standard_output_fails_the_command(self):
        scans = self.write_scans(1)
        for arguments in (["--version"], ["simulate", "--list"], ["replay", scans],
                          ["convert", scans, "--out", self.folder / "clouds"]):
            with self.subTest(arguments), open("/dev/full", "w") as full:
                done = subprocess.run([self.program, *arguments], stdout=full,
                                      stderr=subprocess.PIPE, text=True)
                self.assertEqual(done.returncode, 1)
                self.assertIn("standard output cannot be written", done.stderr)

    def test_the_summary_counts_warnings_and_only_empty_scans_are_a_failure(self):
        scans, out = self.write_scans(3), self.folder / "out"
        self.run_command("replay", scans, "--out", out)
        self.assertEqual(json.loads((out / "summary.json").read_text())["warnings"], {})

        (scans / "000001.bin").unlink()
        (scans / "000001.bin").write_bytes(b"cut")
        self.run_command("replay", scans, "--out", out)
        warnings = json.loads((out / "summary.json").read_text())["warnings"]
        self.assertEqual((warnings["empty_scan"], warnings["recording"]), (1, 1))

        os.truncate(scans / "000000.bin", 0)
        self.assertIn("none of the 3 scans can be read",
                      self.run_command("replay", scans, exit_code=1).stderr)
        (scans / "000000.bin").write_bytes(bytes(16))
        self.assertIn("every scan of the recording is empty",
                      self.run_command("replay", scans, exit_code=1).stderr)


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()

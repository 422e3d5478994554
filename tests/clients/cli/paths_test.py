"""paths_test.py PROGRAM: --paths of `replay` and `watch`, and the file that it names."""

import json
import sys
import unittest

from commands_test import CommandTest, cast_scan

PATHS = "sightline-paths 1\npath,x,y\nahead,0,0\nahead,60.5,0\nleft turn,0,0\nleft turn,20,30\n"


class Paths(CommandTest):
    def setUp(self):
        super().setUp()
        self.scans = self.folder / "scans"
        self.scans.mkdir()
        for scan in range(2):
            cast_scan(0).tofile(self.scans / f"{scan:06}.bin")
        (self.scans / "poses.txt").write_text("1 0 0 0 0 1 0 0 0 0 1 0\n" * 2)

    def write(self, content):
        file = self.folder / "paths.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    def corridors(self, content, *flags):
        """Returns those of each scan."""
        out = self.folder / "out"
        self.run_command("replay", self.scans, "--paths", self.write(content), "--out", out, *flags)
        lines = (out / "corridors.jsonl").read_text().splitlines()
        return [json.loads(line)["corridors"] for line in lines]

    def refusal(self, content, *flags):
        return self.run_command("replay", self.scans, "--paths", self.write(content), *flags,
                                exit_code=1).stderr

    def test_every_scan_follows_the_paths_here_and_on_a_server(self):
        scans = self.corridors(PATHS)
        self.assertEqual([[corridor["pathId"] for corridor in scan] for scan in scans],
                         [["ahead", "left turn"]] * 2)
        ahead, turn = scans[-1]
        self.assertAlmostEqual(ahead["elements"][10]["anchorM"]["x"], 10, delta=0.1)
        self.assertAlmostEqual(turn["elements"][0]["headingRad"], 0.9828, places=3)
        self.assertGreaterEqual(ahead["clearUntilM"], ahead["freeUntilM"])
        self.assertEqual(self.corridors(PATHS, "--server", self.serve()[1]), scans)

    def test_reads_the_file_however_it_was_saved(self):
        expected = self.corridors(PATHS)
        for saved in ("\ufeff" + PATHS.replace("\n", "\r\n"),
                      PATHS.replace("\n", "\n\n").replace(",", " , ").rstrip(),
                      PATHS.replace(",", "\t").encode("utf-16"),
                      PATHS.replace(",", ";").replace(".", ",").replace(" 1\n", " 1;;\n"),
                      '# Mine\nY,X,Path,speed\n0,0,"ahead",3\n0,6.05e1,"ahead",3\n'
                      "0,0,left turn,\n30,20,left turn,\n"):
            with self.subTest(saved=saved):
                self.assertEqual(self.corridors(saved), expected)

    def test_refuses_a_bad_file_by_line_and_cause(self):
        many_paths = "".join(f"{path},0,0\n{path},9,0\n" for path in range(65))
        for content, cause in (
                ("", "is empty"),
                ("0,0\n9,0\n", "has no column named path, x, y"),
                ("path,x,y\n", "has no row below its header"),
                (PATHS.replace("paths 1", "paths 2"), 'line 1: the version is "2"'),
                (PATHS.replace("60.5", "far"), 'line 4: x is "far"'),
                (PATHS.replace("60.5,0", "60.5,nan"), 'line 4: y is "nan"'),
                (PATHS.replace("60.5,0", "60.5"), 'line 4: y is ""'),
                (PATHS.replace("60.5", "60,5"), "line 4: has 4 cells"),
                (PATHS.replace("60.5", "1e9"), "line 4: the point is over 100,000 km"),
                (PATHS.replace("60.5", "0"), 'line 3: path "ahead" needs at least two distinct'),
                ("x,y,path\n0,0,lane #1\n9,0,lane #2\n", 'line 2: a cell may not hold "#"'),
                (PATHS + ",1,1\n", "line 7: path is empty"),
                (PATHS + "ahead,70,0\n", 'line 7: path "ahead" began in line 3'),
                ("path,x,y\n" + many_paths, "line 130: there are over 64 paths"),
                ("path,x,y\n" + "a,1,0\n" * 100_001, "line 100002: there are over 100000 points"),
                ("path,x,y\n" + "a,1,0\n" * 200_000, "has over 100000 points"),
                ("path,x,y\n" + "a,1,0\n" * 4_000_000, "has 24000009 bytes")):
            with self.subTest(cause=cause):
                self.assertIn("paths.csv: " + cause, self.refusal(content))

    def test_fails_if_the_server_refuses_the_paths(self):
        self.assertIn("limits.max_name_bytes", self.refusal(PATHS.replace("ahead", "a" * 129)))
        many_paths = "path,x,y\n" + "".join(f"{path},0,0\n{path},9,0\n" for path in range(65))
        self.assertIn("limits.max_paths is 64",
                      self.refusal(many_paths, "--server", self.serve()[1]))

    def test_watch_prints_its_own_paths_and_leaves_the_vehicle_alone(self):
        address, out = self.serve()[1], self.folder / "out"
        watch = self.start("watch", "car", "--server", address, "--paths", self.write(PATHS))
        self.assertEqual(watch.stderr.readline(), "Waiting for car\n")
        self.run_command("replay", self.scans, "--server", address, "--session", "car",
                         "--out", out)
        printed, _ = watch.communicate()
        lengths = r"free for \d+ m \([a-z ]+\), clear for \d+ m \([a-z ]+\)"
        self.assertRegex(printed, f"\n  path ahead: {lengths}.*\n  path left turn: {lengths}")
        self.assertNotIn("ahead", (out / "corridors.jsonl").read_text())


if __name__ == "__main__":
    CommandTest.program = sys.argv.pop(1)
    unittest.main()

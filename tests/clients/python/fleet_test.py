"""`sightline-fleet` with real Dask clusters and real replays."""

import csv
import json
import os
import shlex
import signal
import sys
import unittest
from pathlib import Path

import psutil

from commands_test import SCANS, write_sequence
from harness import ProcessTest, wait_for
from sightline.fleet import output
from sightline.fleet.job import FleetError, Outcome, Status, folder_name
from sightline.fleet.list_file import read_list
from sightline.fleet.report import Report

FLEET = (sys.executable, "-m", "sightline.fleet")
AWKWARD_NAME = os.fsdecode(b'=A1, "x"\n\x1b[2J\xff')


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class FleetTest(ProcessTest):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "out"

    def write_recording(self, name, step_s=0.1):
        """Each `step_s` gives other results."""
        recording = write_sequence(self.folder / name)
        (recording / "times.txt").write_text("".join(f"{step_s * i:.2f}\n" for i in range(SCANS)))
        return recording

    def wrap_program(self, first_time):
        """A `sightline` whose first start runs that shell code instead; $real is the program."""
        script = self.folder / "wrapped"
        script.write_text(f"#!/bin/sh\nreal={shlex.quote(self.program)}\n"
                          f"if mkdir started 2>/dev/null; then {first_time}; fi\n"
                          'exec "$real" "$@"\n')
        script.chmod(0o755)
        return script

    def start_and_stall(self, *arguments):
        """Returns the command, and its first replay, which has written files but never ends."""
        program = self.wrap_program('"$real" "$@"; printf %s "$2" >started/recording; '
                                    "echo $$ >pid; mv pid stalled; exec sleep 600")
        fleet = self.spawn(*FLEET, *arguments, "--out", self.out, "--program", program,
                           start_new_session=True,
                           stderr=self.enterContext(open(self.folder / "fleet.log", "w")))
        wait_for((self.folder / "stalled").exists)
        return fleet, psutil.Process(int((self.folder / "stalled").read_text()))

    def run_fleet(self, *arguments, exit_code=0):
        return self.call(*FLEET, "--out", self.out, "--program", self.program, *arguments,
                         exit_code=exit_code)

    def report(self, *columns):
        with open(self.out / "report.csv", encoding="utf-8", newline="") as stream:
            return [tuple(row[column] for column in columns) for row in csv.DictReader(stream)]


class Clusters(FleetTest):
    def test_a_killed_worker_changes_no_result_and_leaves_no_process(self):
        recordings = [self.write_recording(name, step_s) for name, step_s in
                      [("monday/yard", 0.1), ("tuesday/yard", 0.12), (AWKWARD_NAME, 0.08)]]
        fleet, replay = self.start_and_stall(*recordings, "--workers", 2)
        processes = [psutil.Process(fleet.pid), replay.parent()]
        self.assertEqual({link.laddr.ip for process in processes for link in process.connections()},
                         {"127.0.0.1"})
        stalled = Path(os.fsdecode((self.folder / "started" / "recording").read_bytes()))
        self.assertFalse((self.out / folder_name(stalled)).exists())
        replay.parent().kill()
        self.assertEqual(fleet.wait(), 0)
        self.assertTrue(is_gone(replay))

        self.assertEqual(self.report("status", "scans"), [("done", str(SCANS))] * 3)
        folders = [self.out / name for name, in self.report("folder")]
        self.assertCountEqual(self.out.iterdir(),
                              [*folders, self.out / "report.csv", self.out / ".lock"])
        self.assertEqual(len({(folder / "objects.csv").read_bytes() for folder in folders}), 3)
        for recording, folder in zip(recordings, folders):
            self.run_command("replay", recording, "--session", "a", "--out", self.folder / "alone")
            self.assert_same_files(folder, self.folder / "alone", SCANS)
        self.assertNotIn("\x1b", (self.folder / "fleet.log").read_text())

    def test_retries_reports_failures_and_next_time_does_only_what_is_left_or_changed(self):
        steady, changing = self.write_recording("steady"), self.write_recording("changing")
        (self.folder / "junk").write_text("no recording")
        (self.folder / "list.txt").write_text("steady\nchanging\n./steady/\nabsent\n")
        flags = ("--list", "list.txt", "--workers", 1, "--retries", 1)
        printed = self.run_fleet(*flags, "--program", self.wrap_program("kill -SEGV $$"),
                                 exit_code=1)
        self.assertRegex(printed, r"\[\d/3\] retrying .*signal 11")
        self.assertEqual(self.report("status", "error"),
                         [("done", ""), ("done", ""), ("failed", "no such file or folder")])

        os.utime(changing / "velodyne" / "000003.bin", (0, 0))
        written_ns = (self.out / folder_name(steady) / "objects.csv").stat().st_mtime_ns
        self.run_fleet("junk", *flags, exit_code=1)
        self.assertEqual(self.report("status", "attempts", "scans"),
                         [("failed", "2", ""), ("skipped", "0", str(SCANS)),
                          ("done", "1", str(SCANS)), ("failed", "1", "")])
        self.assertEqual((self.out / folder_name(steady) / "objects.csv").stat().st_mtime_ns,
                         written_ns)
        junk = folder_name(self.folder / "junk")
        self.assertIn(self.report("error")[0][0], (self.out / "failed" / f"{junk}.log").read_text())
        self.assertFalse((self.out / junk).exists())

    def test_a_given_scheduler_and_server_do_the_work_under_the_given_flags(self):
        recording = self.write_recording("yard")
        _, server = self.start_server()
        cluster = self.spawn(sys.executable, "-c", (
            "from distributed import LocalCluster; import time\n"
            "cluster = LocalCluster(n_workers=1, processes=False, protocol='tcp', host='127.0.0.1',"
            " dashboard_address='127.0.0.1:0', worker_dashboard_address='127.0.0.1:0',"
            " local_directory='.')\n"
            "print(cluster.scheduler_address, flush=True); time.sleep(600)"))
        flags = (recording, "--scheduler", cluster.stdout.readline().strip(), "--server", server)
        printed = self.run_fleet(*flags, "--timeout", 1, "--retries", 0, "--program",
                                 self.wrap_program("exec sleep 600"), exit_code=1)
        self.assertIn("not done after the --timeout of 1 s", printed)
        for replay_flags in ((), ("--", "--no-poses")):
            self.run_fleet(*flags, *replay_flags)
            self.assertEqual(self.report("status"), [("done",)])
        listed = json.loads(self.run_command("sessions", "--server", server, "--json").stdout)
        self.assertCountEqual([session.get("poses", "0") != "0" for session in listed["sessions"]],
                              [True, False])

    def test_a_stopped_run_leaves_a_report_and_nothing_partial(self):
        fleet, replay = self.start_and_stall(self.write_recording("yard"))
        os.killpg(fleet.pid, signal.SIGINT)  # As Ctrl-C does.
        self.assertEqual(fleet.wait(), 130)
        wait_for(lambda: is_gone(replay))
        self.assertEqual(self.report("status"), [("unfinished",)])
        self.assertCountEqual(os.listdir(self.out), ["report.csv", ".lock"])
        self.assertNotIn("Traceback", (self.folder / "fleet.log").read_text())


class Inputs(FleetTest):
    def test_mistakes_are_named_before_a_cluster_starts(self):
        for arguments, exit_code, cause in [
                ((), 2, "give a RECORDING"), (("a", "--workers", 0), 2, "1 or more"),
                (("a", "--", "--out=b"), 2, "--out cannot follow"),
                (("a", "--tls"), 2, "--tls needs --server"), (("--list", "absent"), 1, "absent"),
                (("a", "--program", "./absent"), 1, "cannot find the program")]:
            self.assertIn(cause, self.run_fleet(*arguments, exit_code=exit_code))
        with output.claim(self.out, "other"):
            self.assertIn("another sightline-fleet", self.run_fleet("a", exit_code=1))

    def test_lists_read_the_same_however_they_were_saved(self):
        file = self.folder / "list.txt"
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-32"):
            file.write_text('# Monday\r\n Köln 1 \r\n\r\n"#2, ""b"""\r/data/c', encoding)
            self.assertEqual(read_list(file),
                             [self.folder / "Köln 1", self.folder / '#2, "b"', Path("/data/c")])
        for encoding, cause in [("latin-1", "line 2: byte 0xf6"), ("utf-16-le", "UTF-8")]:
            file.write_text("a\nKöln", encoding)
            self.assertRaisesRegex(FleetError, cause, read_list, file)

    def test_names_stay_plain_in_folders_and_in_the_report(self):
        recordings = [Path("/data", name) for name in
                      ("-rf", ".partial-1", "a\nb\\c", "=1+1", "é" * 200, os.fsdecode(b"\xff"))]
        report = Report(recordings)
        for recording in recordings:
            self.assertRegex(folder_name(recording), r"\A[^\W_][\w.-]{12,76}\Z")
        report.add(Outcome(recordings[0], Status.FAILED, error="=HYPERLINK(1)"))
        self.out.mkdir()
        report.write(self.out / "report.csv")
        self.assertEqual(self.report("error")[0], ("'=HYPERLINK(1)",))
        self.assertEqual(self.report("recording")[2], ("/data/a\\nb\\c",))


if __name__ == "__main__":
    unittest.main()

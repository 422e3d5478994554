"""Tests of sightline-load against real servers."""

import http.server
import itertools
import json
import math
import os
import signal
import socket
import threading
import time
import unittest
from pathlib import Path

from harness import LIGHT, LOAD, ROOT, SIGHTLINE, ProcessTest


class Generator(ProcessTest):
    def test_report_agrees_with_the_server_over_several_laps(self):
        server = self.serve()
        fleet = self.start_fleet(server.address, *LIGHT, "--vehicles", 3, "--subscribers", 2,
                                 "--metrics", server.metrics_address, seconds=2.5)
        trial = self.trial_of(fleet)
        total = trial["total"]
        self.assertEqual([each["name"] for each in trial["vehicles"]], ["sim-0", "sim-1", "sim-2"])
        self.assertGreaterEqual(total["scans_due"], 3 * 24)
        answered = total["scans_due"] - total["scans_dropped"]
        self.assertEqual(answered, server.metric("scans_processed_total"))
        self.assertEqual(total["results_received"] + total["results_missed"], 2 * answered)
        self.assertEqual(total["epochs"], 1)
        for cause in ("reset", "lost_packets", "bad_packet", "bad_pose", "no_pose"):
            self.assertEqual(server.metric(f'warnings_total{{cause="{cause}"}}'), 0, cause)
        latency = total["latency_ms"]
        self.assertTrue(0 < latency["p50"] <= latency["p99"] <= latency["max"], latency)
        self.assertGreater(trial["server"]["cpu_cores"], 0)
        self.assertGreater(trial["server"]["peak_memory_mib"], 10)

    def test_a_stall_is_charged_from_when_the_packets_were_due(self):
        server = self.serve()
        fleet = self.start_fleet(server.address, *LIGHT, "--subscribers", 0, seconds=2)
        fleet.wait_for(lambda: server.metric("scans_processed_total") > 0)
        fleet.popen.send_signal(signal.SIGSTOP)
        # The stall is the input here: the sender wakes up a second behind its schedule.
        time.sleep(1)
        fleet.popen.send_signal(signal.SIGCONT)
        total = self.trial_of(fleet)["total"]
        self.assertGreater(total["max_send_delay_ms"], 900)
        self.assertGreaterEqual(total["scans_due"], 19)
        self.assertTrue(total["latency_ms"]["max"] > 500 or total["scans_dropped"] >= 3, total)

    def test_search_reports_its_trials_and_a_target_that_nothing_holds(self):
        fleet = self.start_fleet(self.serve().address, *LIGHT, "--search", "--vehicles", 2,
                                 "--target-p99-ms", 0.001, seconds=0.3)
        report = json.loads(fleet.finish().stdout())
        self.assertEqual(report["capacity"], 0)
        self.assertEqual([len(trial["vehicles"]) for trial in report["trials"]], [2, 1])

    def test_soak_passes_on_a_server_of_its_own(self):
        soak = self.run_program(ROOT / "loadtest/run_locally.sh", LOAD.parent, *LIGHT, "--soak",
                                "--seconds", 1.5, "--warm-up-seconds", 0.5, "--max-growth-mib", 500)
        self.assertRegex(soak.output(), r"(?s)sim-0\n.*all\n\nServer +\d.*Memory is flat")

    def test_soak_fails_on_a_server_whose_memory_grows(self):
        soak = self.start_fleet(self.serve().address, *LIGHT, "--soak", "--max-growth-mib", 1,
                                "--metrics", self.serve_growing_metrics(), seconds=1.5)
        self.assertIn("memory is not flat", soak.finish(1).output())

    def serve_growing_metrics(self):
        class Handler(http.server.BaseHTTPRequestHandler):
            memory_bytes = itertools.count(100 << 20, 10 << 20)

            def do_GET(self):
                self.send_response(200)
                self.end_headers()
                self.wfile.write(b"sightline_process_cpu_seconds_total 1\n"
                                 b"sightline_process_resident_memory_bytes %d\n"
                                 % next(self.memory_bytes))

        metrics = self.enterContext(http.server.HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=metrics.serve_forever).start()
        self.addCleanup(metrics.shutdown)
        return f"127.0.0.1:{metrics.server_port}"

    def test_bad_input_is_named(self):
        server = self.serve()
        # Bound but not listening, so that it refuses connections and nobody else can take it.
        closed = self.enterContext(socket.socket())
        closed.bind(("127.0.0.1", 0))
        nowhere = "127.0.0.1:%d" % closed.getsockname()[1]
        for flags, message in [
            (["--vehicles", 0], "--vehicles must be from 1 to 1024, but is 0"),
            (["--batch-ms", "nan"], "--batch-ms must be from 1 to 200"),
            (["--soak"], "--soak needs --metrics"),
            (["--scenario", "moon"], "following"),
            (["--model", "XT32"], "HDL-64E or VLP-16"),
            (["--recording", self.folder / "absent"], "absent"),
            ([*LIGHT, "--prefix", "x" * 200], "name"),
            ([*LIGHT, "--metrics", nowhere], f"no metrics at http://{nowhere}/metrics"),
        ]:
            with self.subTest(flags):
                self.assertIn(message, self.start_fleet(server.address, *flags).finish(1).output())
        unanswered = self.start_fleet(nowhere, *LIGHT).finish(1)
        self.assertRegex(unanswered.output(), f"sim-0: .*{nowhere}")


@unittest.skipUnless("SIGHTLINE_DATA" in os.environ, "$SIGHTLINE_DATA is not set")
class RealCaptures(ProcessTest):
    def test_a_capture_of_each_make_loops_without_a_reset_or_a_lost_packet(self):
        server = self.serve()
        for name in ("vlp16-dual-nebula", "os0-32-dual-fw22", "xt32-nebula", "hdl64e-s1-opendlv"):
            with self.subTest(name):
                capture = next(Path(os.environ["SIGHTLINE_DATA"], "packets", name).glob("*.pcap*"))
                fleet = self.start_fleet(server.address, "--recording", capture, seconds=1.2)
                self.assertEqual(self.trial_of(fleet)["total"]["epochs"], 1)
                self.assertEqual(server.metric('warnings_total{cause="lost_packets"}'), 0)

    def test_clouds_are_refused(self):
        clouds = Path(os.environ["SIGHTLINE_DATA"], "semantickitti/00")
        fleet = self.start_fleet(self.serve().address, "--recording", clouds)
        self.assertIn("holds point clouds", fleet.finish(1).output())


class Overload(ProcessTest):
    def test_at_twice_its_capacity_a_server_sheds_scans_evenly_and_stays_responsive(self):
        server = self.serve("--threads", 1)
        flags = ["--lap-seconds", 1, "--metrics", server.metrics_address]
        alone = self.trial_of(self.start_fleet(server.address, *flags, seconds=2))
        vehicles = min(math.ceil(2 / alone["server"]["cpu_cores"]), 64)

        # A vehicle that is alone costs more than one among many, so this may not be overload yet.
        for more in range(4):
            total = self.overload(server, flags, vehicles + more)
            if total["scans_dropped"] > 0.2 * total["scans_due"]:
                self.assertGreater(server.metric('scans_dropped_total{reason="skipped"}'), 0)
                return
        self.fail(f"{vehicles + more} vehicles do not overload the server: {total}")

    def overload(self, server, flags, vehicles):
        """Expects even shares and answers to queries, and returns the fleet's totals."""
        fleet = self.start_fleet(server.address, *flags, "--vehicles", vehicles)
        fleet.wait_for(lambda: len(server.by_session("scans_processed_total")) >= vehicles)
        fleet.wait_for(lambda: min(server.by_session("scans_processed_total").values()) > 0)
        listed = self.run_program(SIGHTLINE, "sessions", "--server", server.address, "--json")
        self.assertEqual(len(json.loads(listed.stdout())["sessions"]), vehicles)
        server.page("readyz")
        fleet.wait_for(lambda: max(server.by_session("scans_processed_total").values()) >= 25)
        trial = self.stop_fleet(fleet)
        print(vehicles, "vehicles:", trial["total"])

        answered = [each["scans_due"] - each["scans_dropped"] for each in trial["vehicles"]]
        self.assertGreater(min(answered), 0.7 * max(answered), answered)
        self.assertEqual(trial["total"]["epochs"], 1)
        return trial["total"]


if __name__ == "__main__":
    unittest.main()

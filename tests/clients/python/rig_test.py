"""Several sensors: rig files, the live queue, and sessions with a real server."""

import itertools
import json
import signal
import socket
import subprocess
import threading
import unittest

import numpy as np

import sightline
from commands_test import cast_scan
from forward_test import read_packets
from harness import SCAN_PERIOD_NS, ProcessTest, wait_for
from sightline import v1
from sightline._live_queue import LiveQueue
from sightline.fleet.job import Settings
from sightline.fleet.provenance import digest_inputs

SCANS = 4
RIG = """\
vehicle: {front_m: 2.6, rear_m: 2, width_m: 1.8, height_m: 2}
poses: poses.txt
sensors:
  - {name: roof, source: roof, mount: [0, 0, 1.73, 0, 0, 0]}
  - name: turned
    source: turned
    mount: [0, 0, 1.73, 0, 0, 3.14159265]
"""


def turned_scan(scan):
    """Half of the rings, as a sensor sees them that looks back."""
    return cast_scan(scan)[32 * 900:] * np.float32([-1, -1, 1, 1])


class RigTest(ProcessTest):
    def setUp(self):
        super().setUp()
        self.rig = self.folder / "rig.yaml"
        self.rig.write_text(RIG)

    def write_sources(self):
        (self.folder / "poses.txt").write_text(
            "".join(f"{100 + tenth / 10} 0 0 0 0 0 0 1\n" for tenth in range(-1, SCANS + 1)))
        for name, make, delay_s in (("roof", cast_scan, 0), ("turned", turned_scan, -0.03)):
            (self.folder / name).mkdir()
            (self.folder / name / "times.txt").write_text(
                "".join(f"{100 + scan / 10 + delay_s}\n" for scan in range(SCANS)))
            for scan in range(SCANS):
                make(scan).tofile(self.folder / name / f"{scan:06}.bin")

    def test_both_readers_refuse_a_wrong_file_with_the_same_words(self):
        for old, new, error in [
                ("poses:", "pose:", "2: pose: unknown key; did you mean poses?"),
                ("source: turned", "source: a\n    source: b", "7: source: is given twice"),
                ("source: turned", "source:", "6: source: has no value"),
                ("name: turned", "name: roof", "5: name: roof is also the name of the sensor in"),
                ("name: turned", "name: .a", '5: name: ".a" must be 1 to 32'),
                ("3.14159265", "180", "7: mount: 180 is over a full turn"),
                ("3.14159265", "3,14", "7: mount: must be a list of six"),
                ("3.14159265", "pi", '7: mount: "pi" is not a number'),
                ("    mount: [0, 0, 1.73, 0, 0, 3.14159265]", "", "5: mount: is missing for"),
                ("rear_m: 2, ", "", "1: rear_m: is missing"),
                ("poses: poses.txt", "sightline_rig: 2", '2: sightline_rig: is "2"'),
                (RIG, "sensors:\n" + 9 * "- mount: [0,0,0,0,0,0]\n", "10: sensors: lists 9"),
                (RIG, "", "1: sensors: is missing")]:
            with self.subTest(error):
                self.rig.write_text(RIG.replace(old, new))
                with self.assertRaises(ValueError) as raised:
                    sightline.read_rig(self.rig)
                self.assertIn(f"rig.yaml:{error}", str(raised.exception))
                # A replay finds a missing mount by itself.
                command = ["forward", "--rig"] if "mount: is missing" in error else ["replay"]
                self.assertIn(f"rig.yaml:{error}",
                              self.run_command(*command, self.rig, exit_code=1).stderr)

    def test_a_mount_is_roll_then_pitch_then_yaw_in_any_encoding(self):
        text = RIG.replace("0, 0, 3.14159265", "1.57079633, 1.57079633, 3.14159265")
        for encoding in ("utf-8-sig", "utf-16"):
            self.rig.write_text(text, encoding, newline="\r\n")
            mount = sightline.from_pose(sightline.read_rig(self.rig).sensors[1].vehicle_from_sensor)
            np.testing.assert_allclose(mount[:3], [[0, -1, 0, 0], [0, 0, 1, 0], [-1, 0, 0, 1.73]],
                                       atol=1e-7)

    def test_each_sensor_keeps_its_newest_scan_and_images_are_not_counted(self):
        queue = LiveQueue()
        for time_ns in range(0, 8 * SCAN_PERIOD_NS, 2 * SCAN_PERIOD_NS):
            if time_ns <= 2 * SCAN_PERIOD_NS:
                queue.add(v1.IngestRequest(cloud=v1.PointCloud(sensor=1)), time_ns)
            queue.add(v1.IngestRequest(image=v1.GreyImage(time_ns=time_ns)), time_ns)
            queue.add(v1.IngestRequest(cloud=v1.PointCloud(end_time_ns=time_ns)), time_ns)
        taken = [(entry.kind, entry.request.cloud.sensor, entry.request.scans_left_out)
                 for entry in iter(lambda: queue.take(True, time_ns), None)]
        self.assertEqual(taken, [("cloud", 1, 1), ("image", 0, 0), ("cloud", 0, 3)])
        self.assertEqual(queue.dropped_scans, 4)

    def test_the_fleet_notices_a_change_of_a_file_that_the_rig_names(self):
        self.write_sources()
        settings = Settings("run", self.folder / "out", self.folder, self.folder, "", (), (), None,
                            False)
        digests = {digest_inputs(self.rig, settings), digest_inputs(self.rig, settings)}
        for name in ("poses.txt", "turned/000002.bin"):
            (self.folder / name).write_text("changed")
            digests.add(digest_inputs(self.rig, settings))
        self.assertEqual(len(digests), 3)

    def test_a_rig_of_one_sensor_gives_what_the_flags_give(self):
        self.write_sources()
        self.rig.write_text(RIG[:RIG.index("  - name: turned")])
        self.run_command("replay", self.folder, "--out", self.folder / "by_rig")
        self.run_command("replay", self.folder / "roof", "--poses", self.folder / "poses.txt",
                         "--mount", "0,0,1.73,0,0,0", "--out", self.folder / "by_flags")
        for name in ("objects.csv", "poses.txt", "corridors.jsonl", "labels/000003.label"):
            self.assertEqual((self.folder / "by_rig" / name).read_bytes(),
                             (self.folder / "by_flags" / name).read_bytes())
        refused = self.run_command("replay", self.rig, "--out", self.folder, exit_code=1)
        self.assertIn("would replace the input", refused.stderr)

    def test_a_replay_writes_each_sensors_labels_and_health(self):
        self.write_sources()
        out, (_, address) = self.folder / "out", self.start_server()
        done = self.run_command("replay", self.rig, "--out", out, "--server", address)
        self.assertIn(f"turned ok, {SCANS} scans", done.stdout)
        self.assertIn("sensor turned ok", self.run_command("sessions", "--server", address).stdout)
        self.assertEqual(json.loads((out / "summary.json").read_text())["sensors"]["turned"],
                         {"scans": SCANS, "condition": "ok", "faulty_results": {}})
        labels = np.fromfile(out / "labels/turned/000003.label", "<u4") & 0xFFFF
        on_ground = turned_scan(3)[:, 2] < -1.72
        self.assertGreater(np.mean(labels[on_ground] == 40), 0.95)

    def test_a_session_takes_other_sensors_point_times_and_images(self):
        opening, results, warnings = sightline.read_rig(self.rig), [], []
        opening.MergeFrom(v1.OpenSession(
            name="car", mode=v1.MODE_REPLAY, compression=v1.COMPRESSION_LOSSLESS,
            results=v1.Selection(topics=[v1.TOPIC_POINTS]),
            camera=v1.Camera(width_px=32, height_px=16, focal_x_px=20, focal_y_px=20,
                             centre_x_px=16, centre_y_px=8, vehicle_from_camera=sightline.to_pose(
                                 [[0, 0, 1, 1], [-1, 0, 0, 0], [0, -1, 0, 1.5]]))))
        with (sightline.Client(self.start_server()[1]) as client,
              client.open_session(opening, on_result=results.append,
                                  on_warning=warnings.append) as session):
            session.send_pose(np.eye(4), 0)
            for scan in range(1, SCANS + 1):
                end_ns, points = scan * SCAN_PERIOD_NS, turned_scan(scan)
                session.send_pose(np.eye(4), end_ns)
                session.send_image(np.zeros((16, 32), np.uint8), end_ns - 50_000_000)
                session.send_cloud(points, end_ns - 10_000_000, start_time_ns=end_ns - 90_000_000,
                                   times_s=np.linspace(0, 0.08, len(points)), sensor="turned")
                session.send_cloud(cast_scan(scan), end_ns)
            self.assertRaisesRegex(ValueError, "has roof, turned", session.send_packets, [],
                                   sensor=2)
            self.assertRaisesRegex(ValueError, "grey", session.send_image, np.zeros((16, 32)), 0)
            self.assertRaisesRegex(ValueError, "seconds after", session.send_cloud, points, 0,
                                   times_s=np.ones(len(points)))
        self.assertEqual(warnings, [])
        roof, turned = sightline.classified_scans(results[-1])
        self.assertEqual((roof.sensor, turned.sensor, turned.scan), (0, 1, SCANS - 1))
        kept = turned.point_classes != v1.POINT_CLASS_DISCARDED
        self.assertGreater(np.mean(kept), 0.5)
        in_world_m = cast_scan(SCANS)[32 * 900:, :3] + (0, 0, 1.73)
        # Points that share a cell of the range image come back at one position.
        errors_m = np.linalg.norm(turned.positions_m - in_world_m, axis=1)
        self.assertLess(np.median(errors_m[kept]), 0.001)

    def test_closing_a_live_session_leaves_out_no_sensors_last_scan(self):
        opening = sightline.read_rig(self.rig)
        opening.MergeFrom(v1.OpenSession(name="car", mode=v1.MODE_LIVE))
        with (sightline.Client(self.start_server()[1]) as client,
              client.open_session(opening, on_warning=lambda warning: None) as session):
            for sensor in ("roof", "turned"):
                session.send_packets([(0, b"a packet")], sensor=sensor)
        self.assertEqual(session.dropped_scans, 0)

    def send_as_sensors(self, packets, port, addresses):
        """Until the test ends, each of `addresses` sends `packets`; the list may grow."""
        stop, sockets = threading.Event(), {}

        def send():
            for _, payload in itertools.cycle(packets):
                if stop.wait(0.0013):
                    return
                for address in addresses:
                    if address not in sockets:
                        sockets[address] = socket.socket(type=socket.SOCK_DGRAM)
                        sockets[address].bind((address, 0))
                    sockets[address].sendto(payload, ("127.0.0.1", port))

        sender = threading.Thread(target=send)
        sender.start()
        self.addCleanup(lambda: [each.close() for each in sockets.values()])
        self.addCleanup(sender.join)
        self.addCleanup(stop.set)

    def test_forward_starts_without_a_missing_sensor_and_takes_it_up_later(self):
        self.run_command("simulate", "left-turn", "--sensor", "VLP-16", "--out", self.folder / "a")
        self.rig.write_text("sensors:\n" + "".join(
            f"  - {{name: {name}, source: 127.0.0.{host}, mount: [0, 0, 1.9, 0, 0, 0]}}\n"
            for host, name in enumerate(("roof", "twin", "late"), 1)))
        _, address = self.start_server()
        forward = self.spawn(self.program, "forward", "--rig", self.rig, "--listen", "127.0.0.1:0",
                             "--server", address, "--session", "car", stderr=subprocess.PIPE)
        senders = ["127.0.0.1", "127.0.0.2"]
        self.send_as_sensors(list(read_packets(self.folder / "a/packets.pcap")),
                             int(forward.stdout.readline().split(":")[-1]), senders)
        self.assertIn("late (not heard yet)",
                      next(line for line in forward.stderr if line.startswith("Forwarding")))
        with sightline.Client(address) as client:
            def heard():
                return [each.name for each in client.get_session("car").sensors if each.scans > 0]

            wait_for(lambda: heard() == ["roof", "twin"])
            senders.append("127.0.0.3")
            wait_for(lambda: "late" in heard())
        forward.send_signal(signal.SIGTERM)
        self.assertEqual(forward.wait(), 0)


if __name__ == "__main__":
    unittest.main()

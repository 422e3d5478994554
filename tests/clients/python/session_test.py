"""The library against a real server."""

import logging
import queue
import struct
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import sightline
from commands_test import CAR_SPEED_MPS, SCANS, car_centre, cast_scan
from harness import PATIENCE_S, SCAN_PERIOD_NS, ProcessTest, send_yard_scan, wait_for
from relay import Relay
from sightline import v1

TOPICS = v1.Selection(topics=[v1.TOPIC_OBJECTS, v1.TOPIC_CORRIDORS, v1.TOPIC_TILES])
MOUNT = v1.Pose(position_m=v1.Vector3(z=1.73))


def opening(mode, results=TOPICS):
    return v1.OpenSession(name="car 7", mode=mode, results=results,
                          sensors=[v1.Sensor(vehicle_from_sensor=MOUNT)])


def rebuild(results):
    grid = sightline.Grid()
    for result in results:
        grid.apply(result.grid)
    return grid


def read_capture(file):
    """Yields (arrival_time_ns, payload) from the pcap that `sightline simulate` writes."""
    file_header_bytes, frame_header_bytes = 24, 42
    with open(file, "rb") as stream:
        stream.read(file_header_bytes)
        while record := stream.read(16):
            seconds, nanoseconds, size, _ = struct.unpack("<4I", record)
            yield seconds * 10**9 + nanoseconds, stream.read(size)[frame_header_bytes:]


class ServerTest(ProcessTest):
    def setUp(self):
        super().setUp()
        self.pool = self.enterContext(ThreadPoolExecutor())
        self.server, self.address = self.start_server()
        self.client = self.enterContext(sightline.Client(self.address))


class Sessions(ServerTest):
    def test_clouds_give_the_car_the_corridor_and_the_grid_to_vehicle_and_planner(self):
        watched = self.pool.submit(list, self.client.subscribe("car 7", TOPICS, until_ended=True))
        results = []
        with self.client.open_session(opening(v1.MODE_REPLAY), on_result=results.append) as session:
            session.set_paths({"ahead": [(0, 0), (60, 0)]})
            for scan in range(SCANS):
                send_yard_scan(session, scan)

        self.assertEqual([result.header.scan for result in results], list(range(SCANS)))
        (car,) = results[-1].objects.objects
        self.assertAlmostEqual(car.centre_m.x, car_centre(SCANS - 1)[0], delta=0.7)
        self.assertAlmostEqual(car.velocity_mps.x, CAR_SPEED_MPS, delta=0.5)
        self.assertEqual(results[-1].corridors.corridors[0].path_id, "ahead")

        grid = rebuild(results)
        fused = grid.to_array()
        obstacles_m = fused.origin_m + fused.cell_size_m * (
            np.argwhere(fused.cells == v1.CELL_CLASS_OBSTACLE)[:, ::-1] + 0.5)
        self.assertAlmostEqual(np.median(np.hypot(*obstacles_m.T)), 40, delta=0.3)  # The wall.
        self.assertTrue((grid.values_at(obstacles_m) == v1.CELL_CLASS_OBSTACLE).all())
        np.testing.assert_array_equal(rebuild(watched.result()).to_array().cells, fused.cells)

        self.assertEqual(self.client.get_session("car 7").scans_processed, SCANS)
        self.assertEqual([listed.state for listed in self.client.list_sessions()],
                         [v1.SESSION_STATE_ENDED])

    def test_offroad_gives_the_ground_behind_an_obstacle_as_hidden(self):
        wish = opening(v1.MODE_REPLAY, v1.Selection(topics=[v1.TOPIC_TILES, v1.TOPIC_POINTS]))
        wish.profile = v1.PROFILE_OFFROAD
        results = []
        with self.client.open_session(wish, on_result=results.append) as session:
            for scan in range(3):
                session.send_pose(np.eye(4), scan * SCAN_PERIOD_NS)
                session.send_cloud(cast_scan(0, half_size=(2.2, 0.9, 0.1)), scan * SCAN_PERIOD_NS)

        classes = b"".join(chunk.point_classes for chunk in results[-1].points.chunks)
        self.assertGreater(classes.count(v1.POINT_CLASS_HIDDEN), 100)
        np.testing.assert_array_equal(rebuild(results).values_at([(25, 10), (15, -6)]),
                                      [v1.CELL_CLASS_HIDDEN, v1.CELL_CLASS_FREE_GROUND_SEEN])

    def test_packets_and_geodetic_poses_give_scans_and_a_bad_packet_a_warning(self):
        self.run_command("simulate", "following", "--sensor", "VLP-16", "--out", self.folder / "a")
        packets = list(read_capture(self.folder / "a" / "packets.pcap"))[:400]
        results, warnings = [], []
        place = v1.GeodeticPose(position=v1.GeodeticPosition(latitude_deg=49, longitude_deg=8))
        with self.client.open_session(v1.OpenSession(name="a", mode=v1.MODE_REPLAY, results=TOPICS),
                                      on_result=results.append,
                                      on_warning=warnings.append) as session:
            for time_ns, _ in packets[::50]:
                session.send_pose(place, time_ns)
            session.send_packets(packets)
            session.send_packets([(packets[-1][0], b"short")])
        self.assertGreaterEqual(len(results), 5)
        self.assertEqual(results[0].header.world_origin.latitude_deg, 49)
        self.assertIn(v1.WARNING_CAUSE_BAD_PACKET, [warning.cause for warning in warnings])

    def test_a_result_beyond_4_mib_comes_whole(self):
        points, results = np.tile(cast_scan(0), (5, 1)), []
        selection = v1.Selection(topics=[v1.TOPIC_POINTS])
        with self.client.open_session(opening(v1.MODE_REPLAY, selection),
                                      on_result=results.append) as session:
            session.send_pose(np.eye(4), 0)
            session.send_cloud(points, 0, rings=np.tile(np.repeat(np.arange(64), 900), 5))
        (result,) = results
        self.assertGreater(result.ByteSize(), 4 << 20)
        self.assertEqual(sum(len(chunk.moving) for chunk in result.points.chunks), len(points))

    def test_refusals_are_raised_at_once(self):
        self.enterContext(self.client.open_session(opening(v1.MODE_LIVE)))
        for code, call in [
                ("ALREADY_EXISTS", lambda: self.client.open_session(opening(v1.MODE_LIVE))),
                ("INVALID_ARGUMENT", lambda: self.client.subscribe("car 7", v1.Selection())),
                ("NOT_FOUND", lambda: self.client.get_session("nobody"))]:
            self.assertRaisesRegex(sightline.RpcError, code, call)


class Outages(ServerTest):
    def connect_through_relay(self):
        relay = Relay(self.address)
        self.addCleanup(relay.close)
        return relay, self.enterContext(sightline.Client(relay.address))

    def drive_until_answered(self, session, results, first_scan):
        """Returns the result, and the scan that comes next."""
        for scan in range(first_scan, first_scan + 10 * PATIENCE_S):
            send_yard_scan(session, scan)
            try:
                return results.get(timeout=SCAN_PERIOD_NS * 1e-9), scan + 1
            except queue.Empty:
                pass
        self.fail("no result came")

    def test_a_replay_cut_ten_times_equals_an_uncut_one(self):
        def replay(client, cut):
            results = []
            with client.open_session(opening(v1.MODE_REPLAY), on_result=results.append) as session:
                for scan in range(SCANS):
                    send_yard_scan(session, scan)
                    if scan >= SCANS - 10:
                        cut()
            for result in results:
                result.header.epoch = 0
            return [result.SerializeToString() for result in results]

        def cut_with_data_under_way():
            connections = relay.connections
            relay.cut()
            wait_for(lambda: relay.connections > connections)

        relay, flaky = self.connect_through_relay()
        uncut = replay(self.client, lambda: None)
        self.assertEqual(len(uncut), SCANS)
        self.assertTrue(replay(flaky, cut_with_data_under_way) == uncut)

    def test_a_live_session_keeps_its_epoch_over_a_cut(self):
        relay, flaky = self.connect_through_relay()
        results = queue.Queue()
        with flaky.open_session(opening(v1.MODE_LIVE), on_result=results.put) as session:
            before, scan = self.drive_until_answered(session, results, 0)
            relay.refusing = True
            relay.cut()
            wait_for(lambda: self.client.get_session("car 7").state == v1.SESSION_STATE_INTERRUPTED)
            results.queue.clear()
            relay.refusing = False
            after, _ = self.drive_until_answered(session, results, scan)
        self.assertEqual(after.header.epoch, before.header.epoch)
        self.assertTrue(after.grid.reset)  # Changes may have been lost with the connection.
        self.assertEqual(self.client.get_session("car 7").state, v1.SESSION_STATE_ENDED)

    def test_vehicle_and_planner_go_on_under_a_new_epoch_on_a_new_server(self):
        results = queue.Queue()
        subscription = self.enterContext(self.client.subscribe("car 7", TOPICS))
        self.pool.submit(lambda: [results.put(result) for result in subscription])
        with self.client.open_session(opening(v1.MODE_LIVE, v1.Selection())) as session:
            before, scan = self.drive_until_answered(session, results, 0)
            self.server.kill()
            self.server.wait()
            self.start_server(address=self.address)
            after = before
            while after.header.epoch == before.header.epoch:
                after, scan = self.drive_until_answered(session, results, scan)
        self.assertTrue(after.grid.reset)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    unittest.main()

"""Compression, pacing and a dead server, against a real server."""

import signal
import unittest

import numpy as np

import sightline
from harness import SCAN_PERIOD_NS, send_yard_scan, wait_for
from relay import Relay
from session_test import TOPICS, ServerTest, opening, read_capture, rebuild
from sightline import v1

POINTS = v1.Selection(topics=[v1.TOPIC_OBJECTS, v1.TOPIC_POINTS])


class Compression(ServerTest):
    def replay(self, compression, send, **sensor):
        """Returns the results, and the bytes that went up."""
        relay = Relay(self.address)
        self.addCleanup(relay.close)
        request = opening(v1.MODE_REPLAY, POINTS)
        request.compression = compression
        request.sensors[0].MergeFrom(v1.Sensor(**sensor))
        results = []
        with (sightline.Client(relay.address) as client,
              client.open_session(request, on_result=results.append) as session):
            send(session)
        for result in results:
            result.header.epoch = 0
        return results, relay.uplink_bytes

    def check(self, send, **sensor):
        plain, plain_bytes = self.replay(v1.COMPRESSION_NONE, send, **sensor)
        lossless, lossless_bytes = self.replay(v1.COMPRESSION_LOSSLESS, send, **sensor)
        compact, compact_bytes = self.replay(v1.COMPRESSION_COMPACT, send, **sensor)
        self.assertGreater(len(plain), 1)
        self.assertEqual(lossless, plain)
        self.assertLess(lossless_bytes, 0.8 * plain_bytes)
        self.assertLess(compact_bytes, 0.3 * plain_bytes)
        exact, rounded = (np.frombuffer(results[1].points.chunks[0].positions, "<f4").reshape(-1, 3)
                          for results in (plain, compact))
        # A point on the border of two cells of the range image may be reported as its neighbour.
        self.assertLess(np.quantile(np.linalg.norm(exact - rounded, axis=1), 0.99), 0.0102)

    def test_clouds(self):
        def send(session):
            for scan in range(3):
                send_yard_scan(session, scan)

        self.check(send)

    def test_packets_with_an_unknown_one_among_them(self):
        drive = self.folder / "drive"
        self.call(self.program, "simulate", "left-turn", "--sensor", "VLP-16", "--out", drive)
        packets = list(read_capture(drive / "packets.pcap"))[:300]
        packets.insert(100, (packets[100][0], b"unknown"))

        def send(session):
            for step in range(-1, 6):
                session.send_pose(np.eye(4), packets[0][0] + step * SCAN_PERIOD_NS)
            session.send_packets(packets)

        with self.assertLogs("sightline"):
            self.check(send, model="VLP-16")


class Freshness(ServerTest):
    def test_a_slow_planner_skips_results_but_keeps_the_grid(self):
        subscription = self.client.subscribe("car 7", TOPICS, until_ended=True)
        results = []
        with self.client.open_session(opening(v1.MODE_LIVE), on_result=results.append) as session:
            for scan in range(20):
                send_yard_scan(session, scan)
                wait_for(lambda: len(results) > scan)
            seen = [next(subscription)]
        seen += subscription
        self.assertGreater(seen[0].header.scan, 0)
        self.assertEqual(seen[-1].header.scan, 19)
        self.assertEqual(sum(1 + result.missed_results for result in seen), 20)
        self.assertGreaterEqual(seen[0].age.on_arrival_ns, seen[0].age.at_departure_ns)
        self.assertGreater(seen[0].age.at_departure_ns, 0)
        places_m = np.mgrid[-30:30:0.3, -30:30:0.3].reshape(2, -1).T
        np.testing.assert_array_equal(rebuild(seen).values_at(places_m),
                                      rebuild(results).values_at(places_m))

    def test_a_frozen_server_ends_a_subscription(self):
        with sightline.Client(self.address, reconnect_timeout_s=0) as client:
            subscription = client.subscribe("car 7", TOPICS)
            self.server.send_signal(signal.SIGSTOP)
            self.assertRaisesRegex(sightline.RpcError, "UNAVAILABLE", next, subscription)


if __name__ == "__main__":
    unittest.main()

"""A subscriber's own paths, against a real server and against one that is too old for them."""

import queue
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import protocol_test
import sightline
from harness import PATIENCE_S, ProcessTest, send_yard_scan, wait_for
from relay import Relay
from sightline import v1

CORRIDORS = v1.Selection(topics=[v1.TOPIC_CORRIDORS])
AHEAD = [(0, 0), (60, 0)]
LEFT = np.array([(0, 0), (20, 30)])


def path_ids(result):
    return [corridor.path_id for corridor in result.corridors.corridors]


class OwnPaths(ProcessTest):
    def setUp(self):
        super().setUp()
        _, self.address = self.start_server()
        self.client = self.enterContext(sightline.Client(self.address))
        self.own_results = queue.Queue()
        self.session = self.enterContext(self.client.open_session(
            v1.OpenSession(name="car", mode=v1.MODE_REPLAY, results=CORRIDORS),
            on_result=self.own_results.put))
        self.scans = 0

    def answer_to(self, paths_id, subscription):
        """Sends scans until a result answers that set."""
        def one_scan():
            send_yard_scan(self.session, self.scans)
            self.scans += 1
            result = next(subscription)
            return result if result.paths.id == paths_id else None
        return wait_for(one_scan)

    def test_follow_each_set_in_turn_and_leave_the_vehicle_alone(self):
        planner = self.client.subscribe("car", CORRIDORS, paths={"ahead": AHEAD, "left": LEFT})
        result = self.answer_to(1, planner)
        self.assertEqual(path_ids(result), ["ahead", "left"])
        self.assertAlmostEqual(result.corridors.corridors[1].elements[0].heading_rad, 0.9828, 3)

        epoch = result.header.epoch
        result = self.answer_to(planner.set_paths({"left": LEFT}, epoch=epoch), planner)
        self.assertEqual((path_ids(result), result.paths.other_epoch), (["left"], False))
        result = self.answer_to(planner.set_paths({"left": LEFT}, epoch=epoch ^ 1), planner)
        self.assertTrue(result.paths.other_epoch)
        self.assertEqual(path_ids(self.answer_to(planner.set_paths({}), planner)), [""])
        for _ in range(self.scans):
            self.assertEqual(path_ids(self.own_results.get(timeout=PATIENCE_S)), [""])

    def test_a_bad_set_names_its_cause_and_the_former_one_holds(self):
        with self.assertRaisesRegex(sightline.RpcError, "INVALID_ARGUMENT.*two distinct points"):
            self.client.subscribe("car", CORRIDORS, paths={"dot": [(0, 0)]})
        planner = self.client.subscribe("car", CORRIDORS, paths={"ahead": AHEAD})
        with self.assertRaisesRegex(ValueError, "shape"):
            planner.set_paths({"flat": [0, 0, 1, 1]})
        with self.assertLogs("sightline") as log:
            planner.set_paths({str(path): AHEAD for path in range(65)})
            wait_for(lambda: self.answer_to(1, planner) and log.output)
        self.assertIn("limits.max_paths is 64", log.output[0])
        self.assertEqual(path_ids(self.answer_to(1, planner)), ["ahead"])

    def test_the_newest_good_set_survives_an_outage(self):
        relay = Relay(self.address)
        self.addCleanup(relay.close)
        events, results = queue.Queue(), queue.Queue()
        pool = self.enterContext(ThreadPoolExecutor())
        client = self.enterContext(sightline.Client(relay.address))
        planner = self.enterContext(client.subscribe(
            "car", CORRIDORS, paths={"first": AHEAD}, on_paths_refused=events.put))
        pool.submit(lambda: [results.put(result) for result in planner])

        def cut_and_ask(sets, expected):
            relay.refusing = True
            wait_for(lambda: relay.cut() or self.client.get_session("car").subscribers == 0)
            for paths in sets:
                planner.set_paths(paths)
            bad = planner.set_paths({"dot": [(0, 0)]})
            relay.refusing = False
            self.assertEqual(events.get(timeout=PATIENCE_S).id, bad)
            send_yard_scan(self.session, self.scans)
            self.scans += 1
            self.assertEqual(path_ids(results.get(timeout=PATIENCE_S)), expected)

        with self.assertLogs("sightline"):
            cut_and_ask([], ["first"])
            cut_and_ask([{"second": LEFT}, {"third": LEFT}], ["third"])
            cut_and_ask([], ["third"])


class ReleasedServer(protocol_test.ScriptedTest):
    def subscribe(self, **options):
        subscription = self.pool.submit(self.client.subscribe, "car", CORRIDORS, **options)
        call = self.next_call()
        call.write(state=v1.SESSION_STATE_OPEN)
        call.write_part(1)
        return subscription.result(PATIENCE_S)

    def test_subscribing_with_paths_fails(self):
        with self.assertRaisesRegex(sightline.RpcError, "UNIMPLEMENTED.*too old"):
            self.subscribe(paths={"ahead": AHEAD})

    def test_later_paths_are_refused_and_results_go_on(self):
        refusals = []
        planner = self.subscribe(on_paths_refused=refusals.append)
        paths_id = planner.set_paths({"ahead": AHEAD})
        self.assertFalse(next(planner).HasField("paths"))
        self.assertEqual([refusal.id for refusal in refusals], [paths_id])
        self.assertIn("too old", refusals[0].error)


if __name__ == "__main__":
    unittest.main()

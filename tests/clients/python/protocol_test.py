"""The test plays the server, so that a call breaks at exactly the awkward moments."""

import logging
import queue
import socket
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor, wait

import grpc
import numpy as np

import sightline
from harness import PATIENCE_S, wait_for
from sightline import v1

Code = grpc.StatusCode


class ScriptedCall:
    def __init__(self, requests, context, response_type):
        self._requests, self._context, self._response_type = requests, context, response_type
        self._script = queue.Queue()
        self.headers = dict(context.invocation_metadata())
        context.add_callback(lambda: self.fail(Code.CANCELLED))

    def read(self):
        """The next request that is not just a receipt."""
        return next(request for request in self._requests if request.WhichOneof("kind"))

    def read_to_end(self):
        return list(self._requests)

    def write(self, **fields):
        self._script.put(self._response_type(**fields).SerializeToString())

    def write_part(self, object_id, incomplete=False):
        self.write(result={"objects": {"objects": [{"id": object_id}]}, "incomplete": incomplete})

    def fail(self, code=Code.UNAVAILABLE):
        self._script.put(code)

    def play(self):
        while isinstance(step := self._script.get(), bytes):
            yield step
        self._context.abort(step, "as scripted")


def object_ids(result):
    return [user.id for user in result.objects.objects]


def pose_time_ns(request):
    return request.poses.poses[0].time_ns


class ScriptedTest(unittest.TestCase):
    def setUp(self):
        self.calls, self.results = queue.Queue(), queue.Queue()
        self.pool = self.enterContext(ThreadPoolExecutor(8))
        server = grpc.server(self.pool, [grpc.method_handlers_generic_handler(
            "sightline.v1.Perception", {
                "Ingest": grpc.stream_stream_rpc_method_handler(
                    self.script_with(v1.IngestResponse), v1.IngestRequest.FromString),
                "Subscribe": grpc.unary_stream_rpc_method_handler(
                    self.script_with(v1.SubscribeResponse)),
                "ListSessions": grpc.unary_unary_rpc_method_handler(
                    self.list_in_pages, v1.ListSessionsRequest.FromString)})])
        self.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        self.addCleanup(server.stop, None)
        self.connect()

    def connect(self, **options):
        self.client = self.enterContext(sightline.Client(self.address, **options))

    def script_with(self, response_type):
        def handle(requests, context):
            call = ScriptedCall(requests, context, response_type)
            self.calls.put(call)
            return call.play()
        return handle

    @staticmethod
    def list_in_pages(request, context):
        name, token = {"": ("a", "more"), "more": ("b", "")}[request.page_token]
        return v1.ListSessionsResponse(sessions=[{"name": name}],
                                       next_page_token=token).SerializeToString()

    def next_call(self):
        return self.calls.get(timeout=PATIENCE_S)

    def next_ids(self):
        return object_ids(self.results.get(timeout=PATIENCE_S))

    def open(self, mode, on_result=None):
        """Returns the session, its call and its opening."""
        session = self.pool.submit(self.client.open_session,
                                   v1.OpenSession(name="é 7/~", mode=mode),
                                   on_result=on_result or self.results.put)
        call = self.next_call()
        opening = call.read().open
        call.write(opened={"requests": 1})
        return session.result(), call, opening


class Replay(ScriptedTest):
    def test_resends_what_was_not_taken_up_and_keeps_half_a_result(self):
        session, call, first = self.open(v1.MODE_REPLAY)
        self.assertEqual(call.headers["sightline-session"], "%C3%A9%207%2F~")
        self.assertFalse(first.resuming)
        for time_ns in (2, 3, 4):
            session.send_pose(np.eye(4), time_ns)
            self.assertEqual(pose_time_ns(call.read()), time_ns)
        call.write(acknowledgement={"requests": 2})
        call.write_part(1, incomplete=True)
        call.fail()

        call = self.next_call()
        again = call.read()
        self.assertEqual((again.open.resume_key, again.open.resuming, again.responses_received),
                         (first.resume_key, True, 1))
        call.write(opened={"resumed": True, "requests": 3})
        self.assertEqual(pose_time_ns(call.read()), 4)
        call.write_part(2)
        self.assertEqual(self.next_ids(), [1, 2])

    def test_close_is_resent_and_succeeds_whatever_follows_its_answer(self):
        session, call, _ = self.open(v1.MODE_REPLAY)
        closing = self.pool.submit(session.close)
        self.assertTrue(call.read().HasField("close"))
        call.fail(Code.INTERNAL)
        call = self.next_call()
        call.read()
        call.write(opened={"resumed": True, "requests": 1})
        self.assertTrue(call.read().HasField("close"))
        call.write(closed={})
        self.assertEqual(call.read_to_end(), [v1.IngestRequest(responses_received=1)])
        call.fail(Code.ABORTED)
        closing.result()
        with self.assertRaisesRegex(sightline.RpcError, "closed"):
            session.send_pose(np.eye(4), 0)

    def test_sender_waits_for_acknowledgements_beyond_32_mib(self):
        session, call, _ = self.open(v1.MODE_REPLAY)
        session.send_packets([(0, bytes(32 << 20))])  # One request always fits.
        second = self.pool.submit(session.send_pose, np.eye(4), 0)
        self.assertFalse(wait([second], timeout=0.2).done)
        call.write(acknowledgement={"requests": 2})
        second.result(PATIENCE_S)

    def test_fails_if_the_server_cannot_resume_or_the_engine_failed(self):
        for code, answer in [("NOT_FOUND", lambda call: call.fail(Code.NOT_FOUND)),
                             ("ABORTED", lambda call: call.fail(Code.ABORTED)),
                             ("DATA_LOSS", lambda call: call.write(opened={"requests": 1}))]:
            session, call, _ = self.open(v1.MODE_REPLAY)
            call.fail()
            answer(self.next_call())
            with self.assertRaises(sightline.RpcError) as raised:
                session.close()
            self.assertEqual(raised.exception.code, code)

    def test_a_handlers_exception_reaches_the_sender(self):
        session, call, _ = self.open(v1.MODE_REPLAY, on_result=lambda result: 1 / 0)
        call.write_part(1)
        self.assertRaises(ZeroDivisionError, session.close)

    def test_without_a_reconnect_timeout_the_first_break_is_final(self):
        self.connect(reconnect_timeout_s=0)
        session, call, _ = self.open(v1.MODE_REPLAY)
        call.fail()
        self.assertRaisesRegex(sightline.RpcError, "UNAVAILABLE", session.close)


class Live(ScriptedTest):
    def test_drops_scans_in_an_outage_but_keeps_poses_and_the_newest_paths(self):
        session, call, _ = self.open(v1.MODE_LIVE)
        session.set_paths({"old": [(0, 0), (1, 0)]})
        call.write_part(1, incomplete=True)
        call.fail()
        call = self.next_call()
        call.read()
        session.send_pose(np.eye(4), 1)
        session.set_paths({"new": [(0, 0), (1, 0)]})
        while session.dropped_scans == 0:
            session.send_cloud([(9, 0, 0)], 1)

        call.write(opened={"resumed": False, "requests": 1})
        request = call.read()
        self.assertEqual((request.paths.paths[0].id, request.responses_received), ("new", 0))
        self.assertEqual(pose_time_ns(call.read()), 1)
        self.assertEqual(session.dropped_requests, session.dropped_scans)
        call.write_part(2)
        self.assertEqual(self.next_ids(), [2])

    def test_drops_the_oldest_when_the_server_does_not_read(self):
        session, call, _ = self.open(v1.MODE_LIVE)
        for time_ns in range(40):
            session.send_packets([(time_ns, bytes(2 << 20))])
        kept = [call.read().packets.packets[0].arrival_time_ns
                for _ in range(40 - session.dropped_requests)]
        self.assertLess(len(kept), 20)
        self.assertEqual(kept[-1], 39)

    def test_waits_for_room_on_the_next_server_but_not_after_breaking_a_limit(self):
        session, call, _ = self.open(v1.MODE_LIVE)
        call.fail()
        self.next_call().fail(Code.RESOURCE_EXHAUSTED)
        call = self.next_call()
        call.write(opened={"requests": 1})
        call.fail(Code.RESOURCE_EXHAUSTED)
        with self.assertRaisesRegex(sightline.RpcError, "RESOURCE_EXHAUSTED"):
            wait_for(lambda: session.send_pose(np.eye(4), 0))

    def test_closing_in_an_outage_does_not_wait_for_the_server(self):
        session, call, _ = self.open(v1.MODE_LIVE)
        call.fail()
        self.next_call()
        self.pool.submit(session.close).result(PATIENCE_S)

    def test_times_in_seconds_are_refused(self):
        session, _, _ = self.open(v1.MODE_LIVE)
        with self.assertRaisesRegex(TypeError, "nanoseconds, not 0.1"):
            session.send_cloud(np.zeros((1, 3)), 0.1)


class Subscribing(ScriptedTest):
    def subscribe(self, **options):
        subscription = self.pool.submit(self.client.subscribe, "car", v1.Selection(), **options)
        call = self.next_call()
        call.write(state=v1.SESSION_STATE_OPEN)
        return subscription.result(), call

    def test_reports_an_outage_and_forgets_half_a_result(self):
        states = []
        subscription, call = self.subscribe(until_ended=True, on_state=states.append)
        results = self.pool.submit(list, subscription)
        call.write_part(1, incomplete=True)
        call.fail()
        call = self.next_call()
        call.write(state=v1.SESSION_STATE_OPEN)
        call.write_part(2, incomplete=True)
        call.write_part(3)
        call.write(state=v1.SESSION_STATE_ENDED)
        (result,) = results.result(PATIENCE_S)
        self.assertEqual((object_ids(result), result.incomplete), ([2, 3], False))
        self.assertEqual(states, [v1.SESSION_STATE_OPEN, v1.SESSION_STATE_UNSPECIFIED,
                                  v1.SESSION_STATE_OPEN, v1.SESSION_STATE_ENDED])

    def test_another_thread_can_end_it(self):
        subscription, _ = self.subscribe()
        results = self.pool.submit(list, subscription)
        subscription.close()
        self.assertEqual(results.result(PATIENCE_S), [])


class Connecting(ScriptedTest):
    def test_the_first_connection_is_retried_only_on_request(self):
        unused = self.enterContext(socket.socket())
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with self.assertRaisesRegex(sightline.RpcError, f"UNAVAILABLE: {address}"):
            self.enterContext(sightline.Client(address)).open_session(v1.OpenSession(name="car"))

        self.connect(wait=True, reconnect_timeout_s=0.3)
        opening = self.pool.submit(self.client.open_session, v1.OpenSession(name="car"))
        attempts = 0
        while wait_for(lambda: opening.done() or not self.calls.empty()) and not opening.done():
            self.next_call().fail()
            attempts += 1
        self.assertIn(attempts, range(2, 6))
        self.assertEqual(opening.exception().code, "UNAVAILABLE")

    def test_closing_the_client_ends_its_sessions_threads(self):
        session, _, _ = self.open(v1.MODE_REPLAY)
        self.client.close()
        self.assertRaises(sightline.RpcError, session.close)
        wait_for(lambda: "sightline-session" not in [t.name for t in threading.enumerate()])

    def test_lists_every_page(self):
        self.assertEqual([session.name for session in self.client.list_sessions()], ["a", "b"])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    unittest.main()

"""A planner's stream of results."""

from __future__ import annotations

import queue
import threading
import time
import weakref
from collections.abc import Callable, Iterator

from sightline import v1
from sightline._connection import Call, Connection
from sightline._errors import RpcError
from sightline._link import MS, ServerClock
from sightline._mailbox import Mailbox
from sightline._parts import ResultJoiner
from sightline._reconnector import Reconnector

# The link's usual delay does not hold results back, but a queue on it does.
_MAX_QUEUEING_NS = 30 * MS


class _Reader:
    """Reads one call after another into a mailbox, on a thread of its own.

    It answers each result with a probe, which lets the server send the next.
    """

    def __init__(self, connection: Connection, reconnector: Reconnector,
                 request: v1.SubscribeRequest) -> None:
        self._connection = connection
        self._reconnector = reconnector
        self._request = request
        self._paced = True
        self._follow_refused = False
        self._probes: queue.SimpleQueue[tuple[int, int] | None] = queue.SimpleQueue()
        self._changed = threading.Condition()  # Guards all below.
        self._mailbox: Mailbox[v1.SessionState] = Mailbox(others_separate=True)
        self._ending: BaseException | None = None
        threading.Thread(target=self._run, name="sightline-subscription", daemon=True).start()

    def take(self) -> v1.ScanResult | v1.SessionState:
        with self._changed:
            self._changed.wait_for(lambda: self._mailbox or self._ending)
            if self._ending is not None and not self._mailbox:
                raise self._ending
            self._changed.notify_all()
            return self._mailbox.pop()

    def close(self) -> None:
        self._reconnector.cancel()
        with self._changed:
            self._mailbox, self._ending = Mailbox(others_separate=True), StopIteration()
            self._changed.notify_all()

    def _run(self) -> None:
        ending: BaseException = StopIteration()
        try:
            self._read()
        except Exception as failure:  # The iterating thread raises it.
            ending = failure
        self._probes.put(None)
        with self._changed:
            self._ending = self._ending or ending
            self._changed.notify_all()

    def _read(self) -> None:
        joiner, clock, results = ResultJoiner(), ServerClock(), 0
        for response in self._responses():
            if response is None:
                self._probes.put(None)
                joiner, clock, results = ResultJoiner(), ServerClock(), 0
                self._deliver(v1.SESSION_STATE_UNSPECIFIED, clock)
            elif response.HasField("echo"):
                is_first = not clock.known
                clock.add(response.echo, time.monotonic_ns())
                if is_first:  # Its delay included setting up the connection.
                    self._probes.put((results, clock.round_trip_ns))
            elif response.HasField("state"):
                self._deliver(response.state, clock)
            elif (result := joiner.add(response.result)) is not None:
                results += 1
                if self._paced:
                    self._probes.put((results, clock.round_trip_ns))
                self._deliver(result, clock)

    def _responses(self) -> Iterator[v1.SubscribeResponse | None]:
        """Falls back on Subscribe with a server of a release before Follow."""
        while True:
            try:
                yield from self._reconnector.responses(self._start_call)
                return
            except RpcError as error:
                if error.code != "UNIMPLEMENTED" or not self._paced:
                    raise
                self._follow_refused = True

    def _start_call(self) -> Call:
        """Each reconnection tries Follow again, since the server may have been upgraded."""
        self._paced, self._follow_refused = not self._follow_refused, False
        return self._follow() if self._paced else self._connection.subscribe(self._request)

    def _follow(self) -> Call:
        probes = self._probes = queue.SimpleQueue()

        def requests() -> Iterator[bytes]:
            first = v1.Probe(sent_ns=time.monotonic_ns(), max_in_flight_ns=_MAX_QUEUEING_NS)
            yield v1.FollowRequest(subscribe=self._request, probe=first).SerializeToString()
            while (progress := probes.get()) is not None:
                probe = v1.Probe(sent_ns=time.monotonic_ns(), results_received=progress[0],
                                 max_in_flight_ns=progress[1] + _MAX_QUEUEING_NS)
                yield v1.FollowRequest(probe=probe).SerializeToString()

        return self._connection.follow(self._request.session, requests())

    def _deliver(self, item: v1.ScanResult | v1.SessionState, clock: ServerClock) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._mailbox.full)
            if self._ending is not None:
                return
            if isinstance(item, v1.ScanResult):
                self._mailbox.push_result(item, clock)
            else:
                self._mailbox.push_other(item)
            self._changed.notify_all()


class Subscription(Iterator[v1.ScanResult]):
    """An iterator of whole results, from Client.subscribe. It subscribes again after an outage.

    If results of a live session have waited, it gives the newest, with the tiles of those before.
    """

    def __init__(self, connection: Connection, reconnector: Reconnector,
                 request: v1.SubscribeRequest, until_ended: bool,
                 on_state: Callable[[v1.SessionState], object] | None) -> None:
        self._until_ended = until_ended
        self._on_state = on_state
        self._state = v1.SESSION_STATE_UNSPECIFIED
        self._reader = _Reader(connection, reconnector, request)
        weakref.finalize(self, self._reader.close)
        while self._state == v1.SESSION_STATE_UNSPECIFIED:
            self._read()

    def __next__(self) -> v1.ScanResult:
        while True:
            if (result := self._read()) is not None:
                return result

    def close(self) -> None:
        """Ends the iteration. Any thread may call it at any time."""
        self._reader.close()

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _read(self) -> v1.ScanResult | None:
        item = self._reader.take()
        if isinstance(item, v1.ScanResult):
            return item
        self._change_state(item)
        return None

    def _change_state(self, state: v1.SessionState) -> None:
        if state == self._state:
            return
        self._state = state
        if self._until_ended and state == v1.SESSION_STATE_ENDED:
            self.close()
        if self._on_state is not None:
            self._on_state(state)

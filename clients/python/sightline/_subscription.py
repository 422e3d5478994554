"""A planner's stream of results."""

from __future__ import annotations

import collections
import enum
import queue
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Mapping

import numpy.typing as npt

from sightline import _arrays, v1
from sightline._connection import Call, Connection
from sightline._errors import RpcError
from sightline._link import MS, ServerClock
from sightline._mailbox import Mailbox
from sightline._parts import ResultJoiner
from sightline._path_ledger import PathLedger
from sightline._reconnector import Reconnector

# The link's usual delay does not hold results back, but a queue on it does.
_MAX_QUEUEING_NS = 30 * MS
_MAX_WAITING_REFUSALS = 64
_SERVER_TAKES_NO_PATHS = "the server is too old to take a subscriber's paths"


class _Write(enum.Enum):
    """What a call's writer is asked to do, other than to probe."""

    PATHS = enum.auto()
    END = enum.auto()


# A probe is given as the results received and the round trip.
_Writes = queue.SimpleQueue[tuple[int, int] | _Write]


class _Reader:
    """Reads one call after another into a mailbox, on a thread of its own.

    It answers each result with a probe, which lets the server send the next.
    """

    def __init__(self, connection: Connection, reconnector: Reconnector,
                 request: v1.SubscribeRequest, paths: v1.PlannerPaths | None) -> None:
        self._connection = connection
        self._reconnector = reconnector
        self._request = request
        self._paced = True
        self._follow_refused = False
        self._changed = threading.Condition()  # Guards all below.
        self._mailbox: Mailbox[v1.SessionState] = Mailbox(others_separate=True)
        self._ending: BaseException | None = None
        self._writes = _Writes()  # Of the present call. Only the reading thread replaces it.
        self._paths = PathLedger(paths)
        self._takes_paths: bool | None = None  # None until the call's first state has come.
        # Apart from the mailbox, where they would keep old results from being left out.
        self._refusals: collections.deque[v1.PathsReply] = collections.deque(
            maxlen=_MAX_WAITING_REFUSALS)
        threading.Thread(target=self._run, name="sightline-subscription", daemon=True).start()

    def take(self) -> v1.ScanResult | v1.SessionState | v1.PathsReply:
        with self._changed:
            self._changed.wait_for(lambda: self._mailbox or self._refusals or self._ending)
            if self._refusals:
                return self._refusals.popleft()
            if self._ending is not None and not self._mailbox:
                raise self._ending
            self._changed.notify_all()
            return self._mailbox.pop()

    def set_paths(self, paths: v1.PlannerPaths) -> int:
        with self._changed:
            paths_id = self._paths.add(paths)
            self._send_paths()
            return paths_id

    def close(self) -> None:
        self._reconnector.cancel()
        with self._changed:
            self._refusals.clear()
            self._mailbox, self._ending = Mailbox(others_separate=True), StopIteration()
            self._changed.notify_all()

    def _run(self) -> None:
        ending: BaseException = StopIteration()
        try:
            self._read()
        except Exception as failure:  # The iterating thread raises it.
            ending = failure
        self._end_call()
        with self._changed:
            self._ending = self._ending or ending
            self._changed.notify_all()

    def _read(self) -> None:
        joiner, clock, results = ResultJoiner(), ServerClock(), 0
        for response in self._responses():
            if response is None:
                self._end_call()
                joiner, clock, results = ResultJoiner(), ServerClock(), 0
                self._deliver(v1.SESSION_STATE_UNSPECIFIED, clock)
            elif response.HasField("echo"):
                is_first = not clock.known
                clock.add(response.echo, time.monotonic_ns())
                if is_first:  # Its delay included setting up the connection.
                    self._writes.put((results, clock.round_trip_ns))
            elif response.HasField("state"):
                self._note_path_support(response.takes_paths)
                self._deliver(response.state, clock)
            elif response.HasField("paths_reply"):
                self._note_reply(response.paths_reply)
            elif (result := joiner.add(response.result)) is not None:
                results += 1
                if self._paced:
                    self._writes.put((results, clock.round_trip_ns))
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
        with self._changed:
            self._writes = _Writes()
            self._paths.begin_call()
            request = v1.SubscribeRequest(session=self._request.session,
                                          results=self._request.results, paths=self._paths.accepted)
        if not self._paced:
            return self._connection.subscribe(request)
        return self._connection.follow(request.session, self._requests(request, self._writes))

    def _end_call(self) -> None:
        with self._changed:
            self._takes_paths = None
            self._writes.put(_Write.END)

    def _requests(self, request: v1.SubscribeRequest, writes: _Writes) -> Iterator[bytes]:
        """Runs on a thread of gRPC's."""
        first = v1.Probe(sent_ns=time.monotonic_ns(), max_in_flight_ns=_MAX_QUEUEING_NS)
        yield v1.FollowRequest(subscribe=request, probe=first).SerializeToString()
        while (write := writes.get()) is not _Write.END:
            if isinstance(write, tuple):
                probe = v1.Probe(sent_ns=time.monotonic_ns(), results_received=write[0],
                                 max_in_flight_ns=write[1] + _MAX_QUEUEING_NS)
                yield v1.FollowRequest(probe=probe).SerializeToString()
                continue
            with self._changed:
                paths = self._paths.take_unsent() if writes is self._writes else None
            if paths is not None:
                writes.put(_Write.PATHS)  # Any further set goes after the probes that wait.
                yield v1.FollowRequest(paths=paths).SerializeToString()

    def _note_path_support(self, takes_paths: bool) -> None:
        with self._changed:
            accepted = self._paths.accepted
            if not takes_paths and accepted is not None and accepted.paths:
                # Its corridors would follow other paths than those that the program relies on.
                self._reconnector.cancel()
                raise RpcError("UNIMPLEMENTED", _SERVER_TAKES_NO_PATHS)
            self._takes_paths = takes_paths
            self._send_paths()

    def _send_paths(self) -> None:
        """The caller holds the lock."""
        if self._takes_paths:
            self._writes.put(_Write.PATHS)
        elif self._takes_paths is not None:
            while (paths := self._paths.take_unsent()) is not None:
                self._note_reply(v1.PathsReply(id=paths.id, error=_SERVER_TAKES_NO_PATHS))

    def _note_reply(self, reply: v1.PathsReply) -> None:
        with self._changed:
            self._paths.on_reply(reply)
            if reply.error and self._ending is None:
                self._refusals.append(reply)
                self._changed.notify_all()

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
                 on_state: Callable[[v1.SessionState], object] | None,
                 paths: v1.PlannerPaths | None = None,
                 on_paths_refused: Callable[[v1.PathsReply], object] | None = None) -> None:
        self._on_paths_refused = on_paths_refused
        self._until_ended = until_ended
        self._on_state = on_state
        self._state = v1.SESSION_STATE_UNSPECIFIED
        self._reader = _Reader(connection, reconnector, request, paths)
        weakref.finalize(self, self._reader.close)
        while self._state == v1.SESSION_STATE_UNSPECIFIED:
            self._read()

    def __next__(self) -> v1.ScanResult:
        while True:
            if (result := self._read()) is not None:
                return result

    def set_paths(self, paths: Mapping[str, npt.ArrayLike], *, epoch: int = 0) -> int:
        """Replaces this subscriber's own paths, without waiting. Any thread may call it.

        Args:
            paths: By id, rows of x, y in the world frame. With none, the session's corridors come.
            epoch: The header.epoch whose world frame they are in. 0 if they hold in every epoch.

        Returns:
            The id that the results which answer this set have in `paths.id`. If the set is refused,
            `on_paths_refused` is called, and the former paths still hold.
        """
        return self._reader.set_paths(_arrays.to_planner_paths(paths, epoch))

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
        if not isinstance(item, v1.PathsReply):
            self._change_state(item)
        elif self._on_paths_refused is not None:
            self._on_paths_refused(item)
        return None

    def _change_state(self, state: v1.SessionState) -> None:
        if state == self._state:
            return
        self._state = state
        if self._until_ended and state == v1.SESSION_STATE_ENDED:
            self.close()
        if self._on_state is not None:
            self._on_state(state)

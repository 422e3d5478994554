"""The resumable Ingest stream of one session. perception.proto defines the protocol."""

import copy
import secrets
import threading
from collections.abc import Callable, Iterator
from typing import cast

from sightline import v1
from sightline._backlog import LiveBacklog, ReplayBacklog
from sightline._connection import Call, Connection
from sightline._errors import RpcError
from sightline._parts import ResultJoiner
from sightline._reconnector import Reconnector

_RESUME_KEY_BYTES = 32


class Uplink:
    """Sends a session's requests and reads its responses, across reconnections.

    The user's thread adds requests to a backlog, gRPC's thread takes them from it, and our reader
    thread handles the responses.
    """

    def __init__(self, connection: Connection, reconnector: Reconnector, opening: v1.OpenSession,
                 on_result: Callable[[v1.ScanResult], object],
                 on_warning: Callable[[v1.Warning], object]) -> None:
        """Waits until the server has accepted or refused the session."""
        self._connection = connection
        self._reconnector = reconnector
        self._on_result = on_result
        self._on_warning = on_warning
        self._opening = copy.deepcopy(opening)
        self._opening.resume_key = secrets.token_bytes(_RESUME_KEY_BYTES)
        self._opening.resuming = False
        if not self._opening.sensors:
            self._opening.sensors.add()
        self._is_replay = opening.mode == v1.MODE_REPLAY
        self._joiner = ResultJoiner()

        self._changed = threading.Condition()  # Guards all below.
        self._backlog: ReplayBacklog | LiveBacklog = (
            ReplayBacklog() if self._is_replay else LiveBacklog())
        self._calls_ended = 0
        self._responses_received = 0
        self._connected = False  # The current call's opening was answered.
        self._closing = False  # The user has nothing more to send.
        self._closed = False  # The server has answered everything.
        self._ended = False  # Our thread is done.
        self._error: BaseException | None = None

        self._reader = threading.Thread(target=self._read, name="sightline-session", daemon=True)
        self._reader.start()
        self._wait_until(lambda: self._opening.resuming)

    @property
    def dropped_requests(self) -> int:
        return self._backlog.dropped

    def send(self, request: v1.IngestRequest) -> None:
        encoded = request.SerializeToString()
        with self._changed:
            # A handler must not wait for room, because its own thread reads the acknowledgements.
            if threading.current_thread() is not self._reader:
                self._wait_until(lambda: self._backlog.has_room(len(encoded)))
            if self._closing or self._ended:
                raise RpcError("FAILED_PRECONDITION", "the session is closed")
            self._backlog.add(encoded, request.WhichOneof("kind") or "")
            self._closing = request.HasField("close")
            self._changed.notify_all()

    def close(self) -> None:
        if threading.current_thread() is self._reader:
            raise RuntimeError("a handler cannot wait for its own session to close; use cancel()")
        with self._changed:
            if not (self._closing or self._ended):
                self.send(v1.IngestRequest(close=v1.CloseSession()))
            self._give_up_if_done()
            self._wait_until(lambda: self._ended)

    def cancel(self) -> None:
        self._reconnector.cancel()
        if threading.current_thread() is not self._reader:
            self._reader.join()

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        """Also returns when the session ends, and raises the reason if it failed."""
        with self._changed:
            try:
                self._changed.wait_for(lambda: self._ended or condition())
            except KeyboardInterrupt:
                self._reconnector.cancel()
                raise
            if self._error is not None:
                raise self._error

    def _start_call(self) -> Call:
        opening = v1.IngestRequest(open=self._opening, responses_received=self._responses_received)
        return self._connection.ingest(self._opening.name,
                                       self._requests(opening, self._calls_ended))

    def _requests(self, opening: v1.IngestRequest, call: int) -> Iterator[bytes]:
        """Yields the encoded requests of one call. Returning half-closes the call."""
        yield opening.SerializeToString()
        reported = opening.responses_received
        is_last = False
        while not is_last:
            with self._changed:
                while True:
                    if call != self._calls_ended:
                        return
                    if self._connected:
                        request = None if self._closed else self._backlog.take()
                        if request is not None or reported < self._responses_received:
                            break
                        reported = self._responses_received  # A fresh session counts from 0.
                    self._changed.wait()
                reported, is_last = self._responses_received, self._closed
            # Encoded messages merge by concatenation. The count alone is a receipt.
            receipt = v1.IngestRequest(responses_received=reported)
            yield (request or b"") + receipt.SerializeToString()

    def _read(self) -> None:
        error: BaseException | None = None
        try:
            for response in self._reconnector.responses(self._start_call):
                with self._changed:
                    self._account_for(response)
                    self._changed.notify_all()
                if response is not None:
                    self._deliver(response)
        except BaseException as failure:  # Also from a handler. The user's thread re-raises it.
            error = failure
        self._reconnector.cancel()
        with self._changed:
            self._account_for(None)
            self._ended, self._error = True, error
            self._changed.notify_all()

    def _account_for(self, response: v1.IngestResponse | None) -> None:
        """Updates the session's state from a response. None means that the call has ended."""
        if response is None:
            self._calls_ended += 1
            self._connected = False
            self._backlog.disconnect()
            if not self._is_replay:
                self._joiner.forget()
            self._give_up_if_done()
        elif response.HasField("opened"):
            self._begin_call(response.opened)
        elif response.HasField("acknowledgement"):
            self._backlog.acknowledge(response.acknowledgement.requests)
        elif response.HasField("result") or response.HasField("closed"):
            self._responses_received += 1
            self._closed = response.HasField("closed")

    def _begin_call(self, opened: v1.SessionOpened) -> None:
        if not opened.resumed:
            if self._is_replay and self._opening.resuming:
                raise RpcError("DATA_LOSS", "the server began the interrupted replay afresh")
            self._responses_received = 0
        self._backlog.connect(opened)
        self._opening.resuming = self._connected = True

    def _give_up_if_done(self) -> None:
        """Stops reconnecting after `closed`, and for a live session that only has to close."""
        if not self._connected and (self._closed or (self._closing and not self._is_replay)):
            self._reconnector.cancel()

    def _deliver(self, response: v1.IngestResponse) -> None:
        if response.HasField("warning"):
            # In protoc's stubs, mypy takes this field for the built-in Warning.
            self._on_warning(cast(v1.Warning, response.warning))
        elif response.HasField("result"):
            if (result := self._joiner.add(response.result)) is not None:
                self._on_result(result)

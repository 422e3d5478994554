"""The resumable Ingest stream of one session. perception.proto defines the protocol."""

from __future__ import annotations

import copy
import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from typing import cast

from sightline import v1
from sightline._backlog import ReplayBacklog
from sightline._compression import compress
from sightline._connection import Call, Connection
from sightline._errors import RpcError
from sightline._link import UplinkMeter
from sightline._live_queue import LiveQueue
from sightline._mailbox import Mailbox
from sightline._parts import ResultJoiner
from sightline._reconnector import Reconnector

_RESUME_KEY_BYTES = 32


class Uplink:
    """Sends a session's requests and reads its responses, across reconnections.

    The user's thread queues requests, gRPC's thread takes and compresses them, and our reader
    thread accounts for the responses. A replay's handlers run on the reader, so that they slow the
    server. A live session must read its echoes in time, so its handlers have a further thread.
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
        if opening.compression == v1.COMPRESSION_UNSPECIFIED and not self._is_replay:
            self._opening.compression = v1.COMPRESSION_LOSSLESS
        self._joiner = ResultJoiner()

        self._changed = threading.Condition()  # Guards all below.
        self._backlog = ReplayBacklog()
        self._live = LiveQueue()
        self._mailbox: Mailbox[v1.Warning | None] = Mailbox(others_separate=False)
        # Of the current call.
        self._meter: UplinkMeter | None = None
        self._compression: int = v1.COMPRESSION_NONE
        self._layouts: dict[int, v1.PacketFormat] = {}  # By sensor.
        self._calls_ended = 0
        self._responses_received = 0
        self._connected = False  # The current call's opening was answered.
        self._closing = False  # The user has nothing more to send.
        self._closed = False  # The server has answered everything.
        self._ended = False  # Our thread is done.
        self._error: BaseException | None = None

        self._reader = threading.Thread(target=self._read, name="sightline-session", daemon=True)
        self._handler = self._reader
        if not self._is_replay:
            self._handler = threading.Thread(target=self._handle_mail, name="sightline-handler",
                                             daemon=True)
            self._handler.start()
        self._reader.start()
        self._wait_until(lambda: self._opening.resuming)

    @property
    def opening(self) -> v1.OpenSession:
        return self._opening

    @property
    def dropped_requests(self) -> int:
        return self._live.dropped_requests

    @property
    def dropped_scans(self) -> int:
        return self._live.dropped_scans

    def send(self, request: v1.IngestRequest) -> None:
        size_bytes = request.ByteSize() if self._is_replay else 0
        with self._changed:
            # A handler must not wait for room, because its own thread reads the acknowledgements.
            if threading.current_thread() is not self._handler:
                self._wait_until(lambda: self._backlog.has_room(size_bytes))
            if self._closing or self._ended:
                raise RpcError("FAILED_PRECONDITION", "the session is closed")
            self._closing = request.HasField("close")
            dropped_before = self.dropped_scans
            if self._is_replay:
                self._backlog.add(request, size_bytes)
            else:
                self._live.add(request, time.monotonic_ns())
            self._changed.notify_all()
        # Only at 1, 2, 4, 8 and so on.
        if self.dropped_scans.bit_length() > dropped_before.bit_length():
            logging.getLogger("sightline").warning(
                "the link is too slow or down, so whole scans are left out (%d so far)",
                self.dropped_scans)

    def close(self) -> None:
        if threading.current_thread() is self._handler:
            raise RuntimeError("a handler cannot wait for its own session to close; use cancel()")
        with self._changed:
            if not (self._closing or self._ended):
                self.send(v1.IngestRequest(close=v1.CloseSession()))
            self._give_up_if_done()
            self._wait_until(lambda: self._ended)

    def cancel(self) -> None:
        self._reconnector.cancel()
        if threading.current_thread() is not self._handler:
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
        opening.probe.sent_ns = time.monotonic_ns()
        yield opening.SerializeToString()
        reported = opening.responses_received
        is_last = False
        while not is_last:
            with self._changed:
                while True:
                    if call != self._calls_ended:
                        return
                    request, wait_s = self._take() if self._connected else (None, None)
                    if self._connected:
                        has_news = reported < self._responses_received
                        if request is not None or (has_news and (self._is_replay or self._closed)):
                            break
                        reported = min(reported, self._responses_received)  # A fresh session.
                    self._changed.wait(wait_s)
                reported, is_last = self._responses_received, self._closed
                meter, compression = self._meter, self._compression
                layout = None if request is None else self._layouts.get(request.packets.sensor)
            if request is not None and request.HasField("probe"):
                yield request.SerializeToString()
                continue
            # Encoded messages merge by concatenation. The count alone is a receipt.
            encoded = v1.IngestRequest(responses_received=reported).SerializeToString()
            if request is not None:
                encoded += compress(request, compression, layout).SerializeToString()
            if meter is not None:
                meter.written_bytes += len(encoded)
            yield encoded

    def _take(self) -> tuple[v1.IngestRequest | None, float | None]:
        """The request to write next, or else how long to wait at most."""
        if self._closed or self._is_replay:
            return None if self._closed else self._backlog.take(), None
        now_ns, meter, wait_s = time.monotonic_ns(), self._meter, None
        has_room = meter is None or meter.has_room(self._live.congested, now_ns)
        if meter is not None:
            due_ns = meter.probe_due_ns(not has_room and self._live.has_waiting_scan, now_ns)
            if due_ns <= now_ns:
                return v1.IngestRequest(probe=meter.probe(now_ns)), None
            wait_s = (due_ns - now_ns) * 1e-9
        if (entry := self._live.take(has_room, now_ns)) is None:
            return None, wait_s
        if meter is not None and entry.measured_ns is not None:
            entry.request.measured_ns = meter.clock.to_server(entry.measured_ns)
        return entry.request, None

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
            self._mailbox.push_other(None)
            self._changed.notify_all()
        if not self._is_replay:
            self._handler.join()
        with self._changed:
            self._ended, self._error = True, self._error or error
            self._changed.notify_all()

    def _handle_mail(self) -> None:
        """Runs until it takes None."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._mailbox)
                item = self._mailbox.pop()
                self._changed.notify_all()
            if item is None:
                return
            try:
                if self._error is None:
                    self._call_handler(item)
            except BaseException as failure:  # The user's thread re-raises it.
                self._error = failure
                self._reconnector.cancel()

    def _account_for(self, response: v1.IngestResponse | None) -> None:
        """Updates the session's state from a response. None means that the call has ended."""
        if response is None:
            self._calls_ended += 1
            self._connected = False
            if not self._closed:  # Otherwise the server has every scan.
                self._live.disconnect()
            if not self._is_replay:
                self._joiner.forget()
            self._give_up_if_done()
        elif response.HasField("opened"):
            self._begin_call(response.opened)
        elif response.HasField("acknowledgement"):
            queue: ReplayBacklog | LiveQueue = self._backlog if self._is_replay else self._live
            queue.acknowledge(response.acknowledgement.requests)
        elif response.HasField("echo") and self._meter is not None:
            self._meter.add_echo(response.echo, time.monotonic_ns())
        elif response.HasField("packet_format"):
            self._take_layout(response.packet_format)
        elif response.HasField("result") or response.HasField("closed"):
            self._responses_received += 1
            self._closed = response.HasField("closed")
            if self._meter is not None and not (self._closed or response.result.incomplete):
                self._meter.results += 1

    def _begin_call(self, opened: v1.SessionOpened) -> None:
        if not opened.resumed:
            if self._is_replay and self._opening.resuming:
                raise RpcError("DATA_LOSS", "the server began the interrupted replay afresh")
            self._responses_received = 0
        now_ns = time.monotonic_ns()
        if self._is_replay:
            self._backlog.connect(opened)
        else:
            self._live.connect(opened, now_ns)
            self._meter = UplinkMeter(opened.echo, now_ns) if opened.HasField("echo") else None
        self._compression, self._layouts = opened.compression, {}
        if opened.HasField("packet_format"):
            self._take_layout(opened.packet_format)
        for layout in opened.other_packet_formats:
            self._take_layout(layout)
        self._opening.resuming = self._connected = True

    def _take_layout(self, layout: v1.PacketFormat) -> None:
        self._layouts[layout.sensor] = layout
        self._live.set_layout(layout)

    def _give_up_if_done(self) -> None:
        """Stops reconnecting after `closed`, and for a live session that only has to close."""
        if not self._connected and (self._closed or (self._closing and not self._is_replay)):
            self._reconnector.cancel()

    def _deliver(self, response: v1.IngestResponse) -> None:
        item: v1.ScanResult | v1.Warning | None = None
        if response.HasField("warning"):
            # In protoc's stubs, mypy takes this field for the built-in Warning.
            item = cast(v1.Warning, response.warning)
        elif response.HasField("result"):
            item = self._joiner.add(response.result)
        if item is None:
            return
        if self._is_replay:
            self._call_handler(item)
            return
        with self._changed:
            self._changed.wait_for(lambda: not self._mailbox.full)
            if isinstance(item, v1.ScanResult):
                self._mailbox.push_result(item, self._meter.clock if self._meter else None)
            else:
                self._mailbox.push_other(item)
            self._changed.notify_all()

    def _call_handler(self, item: v1.ScanResult | v1.Warning) -> None:
        if isinstance(item, v1.ScanResult):
            self._on_result(item)
        else:
            self._on_warning(item)

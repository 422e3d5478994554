"""Replaces a streaming call when its connection breaks."""

import logging
import random
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import grpc

from sightline._connection import Call, Connection
from sightline._errors import RpcError

_FIRST_PAUSE_S = 0.1
_LONGEST_PAUSE_S = 1.0
# What a broken transport or a proxy gives. The server's own failures have other codes.
_TRANSIENT_CODES = frozenset({"UNAVAILABLE", "CANCELLED", "UNKNOWN", "INTERNAL"})

_log = logging.getLogger("sightline")


class Reconnector:
    """Retries the call of one session or subscription, with exponential backoff and jitter."""

    def __init__(self, connection: Connection, timeout_s: float, retry_first: bool) -> None:
        self._connection = connection
        self._timeout_s = timeout_s
        self._retry_first = retry_first
        self._was_answered = False
        self._cancelled = threading.Event()
        self._call: Call = None

    def responses(self, start_call: Callable[[], Call]) -> Iterator[Any]:
        """Yields the responses of all calls, and None after each call.

        Ends when cancelled. Raises RpcError on a refusal, and when an outage outlasts the timeout.
        """
        pause_s, deadline_s = _FIRST_PAUSE_S, time.monotonic() + self._timeout_s
        while True:
            answered = False
            self._call = start_call()
            try:
                if self._cancelled.is_set():
                    return
                for response in self._call:
                    answered = True
                    yield response
                error = RpcError("UNAVAILABLE", "the server ended the call early")
            except grpc.RpcError as failure:
                error = self._connection.explain(failure)
            finally:
                self._call.cancel()
            if self._cancelled.is_set():
                return
            if answered:
                self._was_answered = True
                pause_s, deadline_s = _FIRST_PAUSE_S, time.monotonic() + self._timeout_s
            yield None
            if self._cancelled.is_set():
                return
            if not self._is_worth_retrying(error, answered) or time.monotonic() >= deadline_s:
                raise error
            if pause_s == _FIRST_PAUSE_S:
                _log.warning("reconnecting after %s", error)
            # The jitter keeps the vehicles of a fleet from all reconnecting at once.
            if self._cancelled.wait(pause_s * random.uniform(0.5, 1)):
                return
            pause_s = min(2 * pause_s, _LONGEST_PAUSE_S)

    def cancel(self) -> None:
        """Any thread may call it at any time."""
        self._cancelled.set()
        if self._call is not None:
            self._call.cancel()

    def _is_worth_retrying(self, error: RpcError, answered: bool) -> bool:
        if self._connection.closed:
            return False
        if error.code == "RESOURCE_EXHAUSTED":
            # The server that takes over from a lost one may be full for a while.
            return self._was_answered and not answered
        return error.code in _TRANSIENT_CODES and (self._was_answered or self._retry_first)

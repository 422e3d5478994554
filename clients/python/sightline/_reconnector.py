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
# The pause is this share of the outage so far, so a short outage is not made much longer.
_PAUSE_PER_OUTAGE = 0.04
# What a broken transport or a proxy gives. The server's own failures have other codes.
_TRANSIENT_CODES = frozenset({"UNAVAILABLE", "CANCELLED", "UNKNOWN", "INTERNAL"})

_log = logging.getLogger("sightline")


class Reconnector:
    """Retries the call of one session or subscription, with backoff and jitter."""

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
        lost_at_s, is_first_failure = time.monotonic(), True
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
                lost_at_s, is_first_failure = time.monotonic(), True
            yield None
            if self._cancelled.is_set():
                return
            outage_s = time.monotonic() - lost_at_s
            if not self._is_worth_retrying(error, answered) or outage_s >= self._timeout_s:
                raise error
            if is_first_failure:
                _log.warning("reconnecting after %s", error)
            pause_s = min(max(_PAUSE_PER_OUTAGE * outage_s, _FIRST_PAUSE_S), _LONGEST_PAUSE_S)
            # The jitter keeps the vehicles of a fleet from all reconnecting at once.
            if self._cancelled.wait(pause_s * random.uniform(0.75, 1.25)):
                return
            is_first_failure = False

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

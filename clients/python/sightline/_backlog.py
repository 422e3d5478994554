"""The encoded requests that wait for the server, under the rules of each mode. Not thread-safe."""

import collections

from sightline import v1
from sightline._errors import RpcError

_MAX_REPLAY_BYTES = 32 << 20
_MAX_LIVE_BYTES = 8 << 20


class ReplayBacklog:
    """Keeps every request until it is acknowledged."""

    dropped = 0

    def __init__(self) -> None:
        self._unsent: collections.deque[bytes] = collections.deque()
        self._sent: collections.deque[bytes] = collections.deque()
        self._acknowledged = 1  # The opening is request 1.
        self._bytes = 0

    def has_room(self, size_bytes: int) -> bool:
        return self._bytes == 0 or self._bytes + size_bytes <= _MAX_REPLAY_BYTES

    def add(self, request: bytes, kind: str) -> None:
        self._unsent.append(request)
        self._bytes += len(request)

    def take(self) -> bytes | None:
        if not self._unsent:
            return None
        self._sent.append(self._unsent.popleft())
        return self._sent[-1]

    def acknowledge(self, requests: int) -> None:
        if requests > self._acknowledged + len(self._sent):
            raise RpcError("DATA_LOSS", f"the server took up {requests} requests, but only "
                                        f"{self._acknowledged + len(self._sent)} were sent")
        while self._acknowledged < requests:
            self._bytes -= len(self._sent.popleft())
            self._acknowledged += 1

    def connect(self, opened: v1.SessionOpened) -> None:
        self.acknowledge(opened.requests)
        self._unsent.extendleft(reversed(self._sent))
        self._sent.clear()

    def disconnect(self) -> None:
        pass


class LiveBacklog:
    """Always has room: it drops the oldest data on a slow link, and all data without a link."""

    def __init__(self) -> None:
        self.dropped = 0
        self._connected = False
        self._unsent: collections.deque[bytes] = collections.deque()
        self._bytes = 0
        # Paths are state and not data, so the newest are never dropped, and follow each opening.
        self._paths: bytes | None = None
        self._unsent_paths: bytes | None = None

    def has_room(self, size_bytes: int) -> bool:
        return True

    def add(self, request: bytes, kind: str) -> None:
        if kind == "paths":
            self._paths = self._unsent_paths = request
        elif not self._connected:
            self.dropped += 1
        else:
            while kind != "close" and self._unsent and self._bytes + len(request) > _MAX_LIVE_BYTES:
                self._drop_oldest()
            self._unsent.append(request)
            self._bytes += len(request)

    def take(self) -> bytes | None:
        request, self._unsent_paths = self._unsent_paths, None
        if request is None and self._unsent:
            request = self._unsent.popleft()
            self._bytes -= len(request)
        return request

    def acknowledge(self, requests: int) -> None:
        pass

    def connect(self, opened: v1.SessionOpened) -> None:
        self._connected = True
        self._unsent_paths = self._paths

    def disconnect(self) -> None:
        self._connected = False
        while self._unsent:
            self._drop_oldest()

    def _drop_oldest(self) -> None:
        self._bytes -= len(self._unsent.popleft())
        self.dropped += 1

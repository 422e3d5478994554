"""The requests of a replay that wait for the server."""

import collections

from sightline import v1
from sightline._errors import RpcError

_MAX_BYTES = 32 << 20


class ReplayBacklog:
    """Keeps every request until it is acknowledged. Not thread-safe."""

    def __init__(self) -> None:
        self._unsent: collections.deque[v1.IngestRequest] = collections.deque()
        self._sent: collections.deque[v1.IngestRequest] = collections.deque()
        self._sizes_bytes: collections.deque[int] = collections.deque()
        self._acknowledged = 1  # The opening is request 1.
        self._bytes = 0

    def has_room(self, size_bytes: int) -> bool:
        return self._bytes == 0 or self._bytes + size_bytes <= _MAX_BYTES

    def add(self, request: v1.IngestRequest, size_bytes: int) -> None:
        self._unsent.append(request)
        self._sizes_bytes.append(size_bytes)
        self._bytes += size_bytes

    def take(self) -> v1.IngestRequest | None:
        if not self._unsent:
            return None
        self._sent.append(self._unsent.popleft())
        return self._sent[-1]

    def acknowledge(self, requests: int) -> None:
        if requests > self._acknowledged + len(self._sent):
            raise RpcError("DATA_LOSS", f"the server took up {requests} requests, but only "
                                        f"{self._acknowledged + len(self._sent)} were sent")
        while self._acknowledged < requests:
            self._sent.popleft()
            self._bytes -= self._sizes_bytes.popleft()
            self._acknowledged += 1

    def connect(self, opened: v1.SessionOpened) -> None:
        self.acknowledge(opened.requests)
        self._unsent.extendleft(reversed(self._sent))
        self._sent.clear()

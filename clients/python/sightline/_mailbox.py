"""The responses that have arrived, and that the program has yet to take."""

from __future__ import annotations

import collections
import dataclasses
import time
from typing import Generic, TypeVar

from sightline import v1
from sightline._link import MS, ServerClock

_MAX_ENTRIES = 4096
_MAX_REPLAY_BYTES = 4 << 20
_MAX_LIVE_WAIT_NS = 50 * MS

_Other = TypeVar("_Other")


def _absorb(older: v1.ScanResult, newer: v1.ScanResult) -> None:
    """Makes `newer` stand for `older` too: it gets the tiles that only `older` changed."""
    newer.missed_results += older.missed_results + 1
    if not newer.HasField("grid") or newer.grid.reset:
        return
    old, new = older.grid, newer.grid
    settled = {(key.x, key.y) for key in (*new.removed, *(tile.key for tile in new.tiles))}
    new.tiles.extend(tile for tile in old.tiles if (tile.key.x, tile.key.y) not in settled)
    new.removed.extend(key for key in old.removed if (key.x, key.y) not in settled)
    if old.reset:
        new.reset = True
        del new.removed[:]


def _note_age(result: v1.ScanResult, since_departure_ns: int) -> None:
    age = result.age
    age.on_arrival_ns = age.at_departure_ns + since_departure_ns
    if age.on_arrival_ns > age.stale_after_ns:
        result.header.quality.stale = True
        result.header.quality.degraded |= not age.inferred


@dataclasses.dataclass
class _Waiting:
    result: v1.ScanResult
    arrival_ns: int
    departure_ns: int
    size_bytes: int  # Only of a replay's result.


class Mailbox(Generic[_Other]):
    """Holds results and other items in order. Not thread-safe.

    A result is left out only for a newer one: a live one once it has waited for a moment, and a
    replay's once megabytes wait. With `others_separate`, not for one beyond another item.
    """

    def __init__(self, others_separate: bool) -> None:
        self._others_separate = others_separate
        self._entries: collections.deque[_Waiting | _Other] = collections.deque()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def full(self) -> bool:
        return len(self._entries) >= _MAX_ENTRIES

    def push_other(self, item: _Other) -> None:
        self._entries.append(item)

    def push_result(self, result: v1.ScanResult, clock: ServerClock | None) -> None:
        now_ns = time.monotonic_ns()
        is_live = result.HasField("age")
        waiting = _Waiting(result, now_ns, now_ns, 0 if is_live else result.ByteSize())
        if is_live and clock is not None and clock.known:
            waiting.departure_ns -= max(clock.to_server(now_ns) - result.age.departure_ns, 0)
        self._entries.append(waiting)
        self._bytes += waiting.size_bytes
        self._leave_out_old_results(now_ns)

    def pop(self) -> v1.ScanResult | _Other:
        now_ns = time.monotonic_ns()
        self._leave_out_old_results(now_ns)
        entry = self._entries.popleft()
        if not isinstance(entry, _Waiting):
            return entry
        self._bytes -= entry.size_bytes
        if entry.result.HasField("age"):
            _note_age(entry.result, now_ns - entry.departure_ns)
        return entry.result

    def _leave_out_old_results(self, now_ns: int) -> None:
        older: _Waiting | None = None
        older_index = index = 0
        while index < len(self._entries):
            entry = self._entries[index]
            if isinstance(entry, _Waiting):
                if older is not None:
                    if not self._is_old(older, now_ns):
                        return
                    _absorb(older.result, entry.result)
                    self._bytes -= older.size_bytes
                    del self._entries[older_index]
                    index -= 1
                older, older_index = entry, index
            elif self._others_separate:
                older = None
            index += 1

    def _is_old(self, waiting: _Waiting, now_ns: int) -> bool:
        if waiting.result.HasField("age"):
            return now_ns - waiting.arrival_ns > _MAX_LIVE_WAIT_NS
        return self._bytes > _MAX_REPLAY_BYTES or len(self._entries) > _MAX_ENTRIES // 2

"""The requests that a live session has yet to write. Times are time.monotonic_ns()."""

import collections
import dataclasses
import itertools
import time

from sightline import v1
from sightline._compression import is_data_packet
from sightline._link import MS

_MAX_SCAN_WAIT_NS = 100 * MS  # From a scan's last data.
_MAX_QUEUED_BYTES = 64 << 20
_MAX_SCAN_BYTES = 8 << 20  # Ends a scan whose packets' times stand still.
_MAX_POSE_REQUESTS = 4096  # The server remembers no more.
_MAX_DRIVER_DELAY_NS = 60_000 * MS
# A smaller step back is a packet out of order.
_MIN_WRAP_TURNS = 0.05
_CAMERA = -1  # In place of a sensor's index.


def _measured_at(data_time_ns: int, now_ns: int) -> int:
    """Data with a time just before the system clock's is taken to be on that clock."""
    delay_ns = time.time_ns() - data_time_ns
    return now_ns - delay_ns if 0 <= delay_ns < _MAX_DRIVER_DELAY_NS else now_ns


class ScanSplitter:
    """Says which scan each packet belongs to. Without a format, 0.25 s count as a scan."""

    def __init__(self) -> None:
        self.layout: v1.PacketFormat | None = None
        self.scan_began_ns: int | None = None
        self._scan_bytes = 0
        self._phase = 0.0
        self._in_overlap = False

    def add(self, packet: v1.Packet) -> tuple[bool, bool]:
        """Returns whether it begins a scan, and whether the scan before needs it too."""
        phases = self._phases_of(packet.payload)
        wrapped = phases is not None and phases[1] < self._phase - _MIN_WRAP_TURNS
        longest_scan_ns = (250 if self.layout is None else 1000) * MS
        begins = (wrapped or self.scan_began_ns is None or self._scan_bytes >= _MAX_SCAN_BYTES
                  or abs(packet.arrival_time_ns - self.scan_began_ns) > longest_scan_ns)
        in_overlap = wrapped or self._in_overlap
        if begins:
            self.scan_began_ns, self._scan_bytes = packet.arrival_time_ns, 0
        self._scan_bytes += packet.ByteSize()
        if phases is not None and self.layout is not None:
            first, self._phase = phases
            straddles_cut = first > self._phase
            # The first packet beyond the overlap tells the server that the scan is complete.
            self._in_overlap = in_overlap and (straddles_cut
                                               or first < self.layout.scan_overlap_turns)
        return begins, in_overlap

    def _phases_of(self, payload: bytes) -> tuple[float, float] | None:
        """Of the first and the last block, from 0 at the beginning of a scan to 1."""
        layout = self.layout
        if layout is None or not is_data_packet(layout, payload):
            return None
        first_at = layout.first_block_at + layout.azimuth_at
        last_at = first_at + (layout.blocks - 1) * layout.block_bytes
        first, last = (int.from_bytes(payload[at:at + 2], "big" if layout.big_endian else "little")
                       for at in (first_at, last_at))
        # Unused blocks are all zeros.
        return (((first or last) / layout.azimuth_per_turn - layout.scan_begins_turns) % 1,
                ((last or first) / layout.azimuth_per_turn - layout.scan_begins_turns) % 1)


@dataclasses.dataclass(eq=False)
class Lane:
    """The scans of one sensor."""

    splitter: ScanSplitter = dataclasses.field(default_factory=ScanSplitter)
    newest_scan: int = -1
    next_scan: int = 0  # The oldest that is neither begun nor left out.
    begun_scan: int | None = None
    left_out: int = 0  # Since the last that was begun, and not yet told to the server.

    @property
    def has_waiting_scan(self) -> bool:
        return self.next_scan <= self.newest_scan


@dataclasses.dataclass(eq=False)
class Entry:
    request: v1.IngestRequest
    added_ns: int
    kind: str
    lane: Lane | None = None  # For sensor data, and so are the rest.
    scan: int = 0
    in_overlap: bool = False
    measured_ns: int | None = None
    size_bytes: int = 0

    @property
    def is_of_begun_scan(self) -> bool:
        begun = None if self.lane is None else self.lane.begun_scan
        return begun is not None and (self.scan == begun
                                      or (self.scan == begun + 1 and self.in_overlap))


class LiveQueue:
    """Not thread-safe.

    A scan is sent whole or not at all. It is begun only when the link has room. If one has waited
    for too long, all but the newest are left out. Poses and paths pass the scans that wait, and are
    written again if their call is lost before the server has acknowledged them.

    Each sensor's scans are counted and left out by themselves, but sensor data never pass each
    other. Images are treated as the scans of one more sensor, except that they count as no scans.
    """

    def __init__(self) -> None:
        self.dropped_requests = self.dropped_scans = 0
        self._lanes: dict[int, Lane] = collections.defaultdict(Lane)  # By sensor.
        self._entries: list[Entry] = []
        self._bytes = self._waiting_poses = 0
        self._requests = 1  # As the server counts them.
        self._unacknowledged_poses: collections.deque[tuple[int, Entry]] = collections.deque(
            maxlen=_MAX_POSE_REQUESTS)
        self._newest_paths: Entry | None = None

    @property
    def has_waiting_scan(self) -> bool:
        return any(lane.has_waiting_scan for lane in self._lanes.values())

    @property
    def congested(self) -> bool:
        # Another sensor than the first may have fallen silent since, and never begin a scan again.
        return any(lane.left_out > 0 and (sensor == 0 or lane.has_waiting_scan)
                   for sensor, lane in self._lanes.items())

    def set_layout(self, layout: v1.PacketFormat) -> None:
        self._lanes[layout.sensor].splitter.layout = layout

    def add(self, request: v1.IngestRequest, now_ns: int) -> None:
        entry = Entry(request, now_ns, request.WhichOneof("kind") or "")
        if request.packets.packets:
            self._add_packets(request.packets, now_ns)
        else:
            if entry.kind in ("cloud", "image"):
                entry.lane = self._lanes[request.cloud.sensor if entry.kind == "cloud" else _CAMERA]
                entry.scan = entry.lane.newest_scan = entry.lane.newest_scan + 1
            if entry.kind == "cloud":
                entry.measured_ns = _measured_at(request.cloud.end_time_ns, now_ns)
            elif entry.kind == "paths":
                self._entries = [old for old in self._entries if old.kind != "paths"
                                 or now_ns - old.added_ns <= _MAX_SCAN_WAIT_NS]
                self._newest_paths = entry
            self._push(entry)
        self._leave_out_old_scans(now_ns)

    def take(self, link_has_room: bool, now_ns: int) -> Entry | None:
        self._leave_out_old_scans(now_ns)
        if (index := self._find_next(link_has_room)) is None:
            return None
        entry = self._entries.pop(index)
        self._bytes -= entry.size_bytes
        self._requests += 1
        if (lane := entry.lane) is not None and not entry.is_of_begun_scan:
            lane.begun_scan, lane.next_scan = entry.scan, entry.scan + 1
            entry.request.scans_left_out, lane.left_out = lane.left_out, 0
        if entry.kind == "poses":
            self._waiting_poses -= 1
            self._unacknowledged_poses.append((self._requests, entry))
        return entry

    def acknowledge(self, requests: int) -> None:
        while self._unacknowledged_poses and self._unacknowledged_poses[0][0] <= requests:
            self._unacknowledged_poses.popleft()

    def connect(self, opened: v1.SessionOpened, now_ns: int) -> None:
        if opened.resumed:
            self.acknowledge(opened.requests)
        self._requests = opened.requests
        poses = [entry for _, entry in self._unacknowledged_poses]
        self._unacknowledged_poses.clear()
        self._waiting_poses += len(poses)
        paths = [self._newest_paths] if self._newest_paths else []
        self._entries = [*paths, *poses, *(old for old in self._entries if old.kind != "paths")]
        for sensor, lane in self._lanes.items():
            newest = next((old for old in reversed(self._entries) if old.lane is lane), None)
            if newest is not None:
                is_old = now_ns - newest.added_ns > _MAX_SCAN_WAIT_NS
                self._leave_out_before(sensor, lane.newest_scan + is_old)

    def disconnect(self) -> None:
        """Gives up the scans that are being sent."""
        for sensor, lane in self._lanes.items():
            begun, lane.begun_scan = lane.begun_scan, None
            if begun is None:
                continue
            # The server may have a part of its packets, and discards those of a scan left out.
            if lane.splitter.scan_began_ns is not None:
                lane.next_scan = min(lane.next_scan, begun)
            self._leave_out_before(sensor,
                                   max(lane.next_scan, min(begun + 2, lane.newest_scan + 1)))

    def _add_packets(self, batch: v1.PacketBatch, now_ns: int) -> None:
        """The batch is cut where a scan begins, and where its overlap with the one before ends."""
        lane = self._lanes[batch.sensor]

        def place_of(packet: v1.Packet) -> tuple[int, bool]:
            begins, in_overlap = lane.splitter.add(packet)
            lane.newest_scan += begins
            return lane.newest_scan, in_overlap

        last_ns = batch.packets[-1].arrival_time_ns
        for (scan, in_overlap), packets in itertools.groupby(batch.packets, place_of):
            piece = v1.IngestRequest(packets=v1.PacketBatch(sensor=batch.sensor, packets=packets))
            earlier_ns = max(last_ns - piece.packets.packets[-1].arrival_time_ns, 0)
            self._push(Entry(piece, now_ns, "packets", lane, scan, in_overlap,
                             _measured_at(last_ns, now_ns) - min(earlier_ns, 1_000_000 * MS)))

    def _push(self, entry: Entry) -> None:
        if entry.lane is not None:
            if entry.scan < entry.lane.next_scan and not entry.is_of_begun_scan:
                self.dropped_requests += 1
                return
            entry.size_bytes = entry.request.ByteSize()
            self._bytes += entry.size_bytes
        elif entry.kind == "poses" and self._waiting_poses >= _MAX_POSE_REQUESTS:
            self._entries.remove(next(old for old in self._entries if old.kind == "poses"))
            self.dropped_requests += 1
        elif entry.kind == "poses":
            self._waiting_poses += 1
        self._entries.append(entry)

    def _find_next(self, link_has_room: bool) -> int | None:
        data_waits = False
        for index, entry in enumerate(self._entries):
            if entry.lane is None:
                if entry.kind != "close" or index == 0:
                    return index
            elif not data_waits and (link_has_room or entry.is_of_begun_scan):
                return index
            else:
                data_waits = True
        return None

    def _leave_out_old_scans(self, now_ns: int) -> None:
        is_full = self._bytes > _MAX_QUEUED_BYTES
        for sensor, lane in self._lanes.items():
            if lane.next_scan >= lane.newest_scan:
                continue
            last = next((old for old in reversed(self._entries)
                         if old.lane is lane and old.scan == lane.next_scan), None)
            too_old = last is not None and now_ns - last.added_ns > _MAX_SCAN_WAIT_NS
            if too_old or lane.left_out > 0 or is_full:
                self._leave_out_before(sensor, lane.newest_scan)

    def _leave_out_before(self, sensor: int, scan: int) -> None:
        lane = self._lanes[sensor]
        kept = [entry for entry in self._entries
                if entry.lane is not lane or entry.scan >= scan or entry.is_of_begun_scan]
        self.dropped_requests += len(self._entries) - len(kept)
        self._entries, self._bytes = kept, sum(entry.size_bytes for entry in kept)
        if sensor != _CAMERA:
            lane.left_out += scan - lane.next_scan
            self.dropped_scans += scan - lane.next_scan
        lane.next_scan = scan

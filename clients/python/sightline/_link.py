"""Measures one call's link from the echoes of its probes. Times are time.monotonic_ns()."""

import collections

from sightline import v1

MS = 1_000_000
_MAX_DRIFT = 200e-6
# The queue that is allowed on the link. It must cover the usual jitter of a mobile link.
_MAX_UPLINK_QUEUE_NS = 100 * MS
# The probe that confirms a result may itself wait behind a scan.
_MAX_RESULT_QUEUE_NS = 300 * MS
_RATE_WINDOW_NS = 500 * MS
_CLEAR_PROBE_PERIOD_NS = 10_000 * MS
_MAX_LENGTHENED_ROUND_TRIP_NS = 500 * MS
# Less than this, such as a few poses, counts as nothing in flight.
_FEW_BYTES = 4096


class ServerClock:
    """The server's clock and the round trip, from the least delay seen in each direction.

    As in NTP, the two are taken to be equal. Each rises slowly, to follow clocks that drift.
    """

    def __init__(self) -> None:
        self.known = False
        self._up_ns = self._down_ns = self._last_echo_ns = 0

    def add(self, echo: v1.Echo, now_ns: int) -> None:
        if echo.probe_sent_ns == 0:
            return
        up_ns, down_ns = echo.probe_arrived_ns - echo.probe_sent_ns, now_ns - echo.sent_ns
        if self.known:
            drift_ns = round(_MAX_DRIFT * (now_ns - self._last_echo_ns))
            up_ns = min(up_ns, self._up_ns + drift_ns)
            down_ns = min(down_ns, self._down_ns + drift_ns)
        self._up_ns, self._down_ns, self._last_echo_ns, self.known = up_ns, down_ns, now_ns, True

    def to_server(self, time_ns: int) -> int:
        return time_ns + (self._up_ns - self._down_ns) // 2

    @property
    def round_trip_ns(self) -> int:
        return max(self._up_ns + self._down_ns, 0)


class UplinkMeter:
    """Says when the link has room for another scan.

    At the rate at which it has lately delivered, all that is in flight must be through within the
    round trip and a little more.
    """

    def __init__(self, first: v1.Echo, now_ns: int) -> None:
        self.clock = ServerClock()
        self.clock.add(first, now_ns)
        self.written_bytes = self.results = 0
        self._probed_bytes = self._probed_results = 0
        self._opened_ns = now_ns
        # Of the last two probes with nothing in flight before them.
        self._clear_round_trips_ns = collections.deque([0, 0], maxlen=2)
        self._last_probe_ns = self._last_clear_probe_ns = now_ns - 2 * _CLEAR_PROBE_PERIOD_NS
        # Times and bytes: of the probes without an echo, and on the server's clock of the echoes.
        self._probes: collections.deque[tuple[int, int, bool]] = collections.deque()
        self._delivered = collections.deque([(first.probe_arrived_ns, 0)])

    def probe(self, now_ns: int) -> v1.Probe:
        is_clear = self._in_flight_bytes < _FEW_BYTES
        self._probes.append((now_ns, self.written_bytes, is_clear))
        if is_clear:
            self._last_clear_probe_ns = now_ns
        self._probed_bytes, self._probed_results = self.written_bytes, self.results
        self._last_probe_ns = now_ns
        return v1.Probe(sent_ns=now_ns, results_received=self.results,
                        max_in_flight_ns=self._round_trip_ns + _MAX_RESULT_QUEUE_NS)

    def add_echo(self, echo: v1.Echo, now_ns: int) -> None:
        self.clock.add(echo, now_ns)
        arrived_bytes = None
        while self._probes and self._probes[0][0] <= echo.probe_sent_ns:
            sent_ns, arrived_bytes, is_clear = self._probes.popleft()
        if arrived_bytes is None:
            return
        if is_clear:
            self._clear_round_trips_ns.append(now_ns - sent_ns)
        delivered = self._delivered
        delivered.append((echo.probe_arrived_ns, arrived_bytes))
        while len(delivered) > 2 and delivered[-1][0] - delivered[1][0] >= _RATE_WINDOW_NS:
            delivered.popleft()

    def has_room(self, congested: bool, now_ns: int) -> bool:
        if self._in_flight_bytes < _FEW_BYTES:
            return True
        if congested and self._needs_clear_probe(now_ns):
            return False
        (oldest_ns, oldest_bytes), (newest_ns, newest_bytes) = (self._delivered[0],
                                                                self._delivered[-1])
        if newest_bytes < _FEW_BYTES:  # Nothing is known of the rate yet.
            return now_ns - self._opened_ns < self.clock.round_trip_ns
        allowed_ns = self._round_trip_ns + _MAX_UPLINK_QUEUE_NS
        return (self._in_flight_bytes * (newest_ns - oldest_ns)
                <= (newest_bytes - oldest_bytes) * allowed_ns)

    def probe_due_ns(self, scan_waits: bool, now_ns: int) -> int:
        unprobed_bytes = self.written_bytes - self._probed_bytes
        if (self.results > self._probed_results
                or (self._in_flight_bytes < _FEW_BYTES
                    and now_ns - self._last_clear_probe_ns > 1000 * MS)
                or unprobed_bytes >= (_FEW_BYTES // 4 if scan_waits else 64 << 10)):
            return now_ns
        return self._last_probe_ns + (40 if unprobed_bytes else 250) * MS

    @property
    def _round_trip_ns(self) -> int:
        """A handover may lengthen it at once. One slow probe may just have met an outage."""
        return max(self.clock.round_trip_ns,
                   min(*self._clear_round_trips_ns, _MAX_LENGTHENED_ROUND_TRIP_NS))

    @property
    def _in_flight_bytes(self) -> int:
        return self.written_bytes - self._delivered[-1][1]

    def _needs_clear_probe(self, now_ns: int) -> bool:
        """On a link that is always full, no probe would show its bare delay."""
        return now_ns - self._last_clear_probe_ns > _CLEAR_PROBE_PERIOD_NS

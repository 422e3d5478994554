"""A planner's stream of results."""

from collections.abc import Callable, Iterator

from sightline import v1
from sightline._connection import Connection
from sightline._parts import ResultJoiner
from sightline._reconnector import Reconnector


class Subscription(Iterator[v1.ScanResult]):
    """An iterator of whole results, from Client.subscribe. It subscribes again after an outage."""

    def __init__(self, connection: Connection, reconnector: Reconnector,
                 request: v1.SubscribeRequest, until_ended: bool,
                 on_state: Callable[[v1.SessionState], object] | None) -> None:
        self._reconnector = reconnector
        self._until_ended = until_ended
        self._on_state = on_state
        self._state = v1.SESSION_STATE_UNSPECIFIED
        self._joiner = ResultJoiner()
        self._responses = reconnector.responses(lambda: connection.subscribe(request))
        while self._state == v1.SESSION_STATE_UNSPECIFIED:
            self._read()

    def __next__(self) -> v1.ScanResult:
        while True:
            if (result := self._read()) is not None:
                return result

    def close(self) -> None:
        """Ends the iteration. Any thread may call it at any time."""
        self._reconnector.cancel()

    def __enter__(self) -> "Subscription":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _read(self) -> v1.ScanResult | None:
        response: v1.SubscribeResponse | None = next(self._responses)
        if response is None:
            self._joiner.forget()
            self._change_state(v1.SESSION_STATE_UNSPECIFIED)
        elif response.HasField("result"):
            return self._joiner.add(response.result)
        elif response.HasField("state"):
            self._change_state(response.state)
        return None

    def _change_state(self, state: v1.SessionState) -> None:
        if state == self._state:
            return
        self._state = state
        if self._until_ended and state == v1.SESSION_STATE_ENDED:
            self.close()
            self._responses = iter(())
        if self._on_state is not None:
            self._on_state(state)

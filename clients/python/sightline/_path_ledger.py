"""Keeps a subscription's own paths through lost connections."""

import collections

from sightline import v1

_MAX_UNANSWERED = 8  # The oldest beyond these are forgotten.


class PathLedger:
    """The last set that a server accepted, and the later ones that none has replied to.

    Each call subscribes with the first and then sends the others. So a lost connection loses no
    set, and a bad set cannot make the next call fail. Not thread-safe.
    """

    def __init__(self, first: v1.PlannerPaths | None) -> None:
        self.accepted = first
        self._last_id = self._sent_id = 0
        self._unanswered: collections.deque[v1.PlannerPaths] = collections.deque(
            maxlen=_MAX_UNANSWERED)
        if first is not None:
            first.id = self._last_id = 1

    def add(self, paths: v1.PlannerPaths) -> int:
        """Numbers the set, and returns its id."""
        self._last_id += 1
        paths.id = self._last_id
        self._unanswered.append(paths)
        return self._last_id

    def begin_call(self) -> None:
        self._sent_id = 0

    def take_unsent(self) -> v1.PlannerPaths | None:
        """The oldest set that this call has not sent."""
        for paths in self._unanswered:
            if paths.id > self._sent_id:
                self._sent_id = paths.id
                return paths
        return None

    def on_reply(self, reply: v1.PathsReply) -> None:
        while self._unanswered and self._unanswered[0].id <= reply.id:
            paths = self._unanswered.popleft()
            if paths.id == reply.id and not reply.error:
                self.accepted = paths

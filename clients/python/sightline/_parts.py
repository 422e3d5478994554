"""Joins the parts in which a large result comes."""

from sightline import v1


class ResultJoiner:
    def __init__(self) -> None:
        self._begun: v1.ScanResult | None = None

    def add(self, part: v1.ScanResult) -> v1.ScanResult | None:
        """Returns the whole result with its last part."""
        whole, self._begun = self._begun, None
        if whole is None:
            whole = part
        else:
            whole.MergeFrom(part)
        if part.incomplete:
            self._begun = whole
            return None
        whole.incomplete = False
        return whole

    def forget(self) -> None:
        """Drops the parts so far, for when the rest of the result will not arrive."""
        self._begun = None

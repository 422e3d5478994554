"""What the user sees of a run: lines of progress, and report.csv."""

import collections
import csv
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from sightline.fleet.job import Outcome, Status, as_unicode, folder_name

_FIGURES = ("scans", "scans_dropped", "scans_degraded", "epochs", "engine_ms_median",
            "engine_ms_p99", "wall_s")
_WITH_RESULTS = (Status.DONE, Status.SKIPPED)


def plain(text: object) -> str:
    """Escapes what could break a line or steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in as_unicode(text))


def _cell(text: object) -> str:
    """Escapes text so that a spreadsheet does not take it for a formula."""
    cell = plain(text)
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


class Report:
    def __init__(self, recordings: Sequence[Path]) -> None:
        self._outcomes = {path: Outcome(path, Status.UNFINISHED) for path in recordings}
        self._counts = collections.Counter({Status.UNFINISHED: len(recordings)})
        self._start_s = time.monotonic()

    @property
    def succeeded(self) -> bool:
        return self._counts[Status.FAILED] + self._counts[Status.UNFINISHED] == 0

    def add(self, outcome: Outcome) -> None:
        """Also prints a line of progress."""
        if not outcome.may_retry:
            self._outcomes[outcome.recording] = outcome
            self._counts[outcome.status] += 1
            self._counts[Status.UNFINISHED] -= 1
        total, left = len(self._outcomes), self._counts[Status.UNFINISHED]
        line = (f"[{total - left}/{total}] {'retrying' if outcome.may_retry else outcome.status} "
                f"{outcome.recording}: {outcome.error or str(outcome.figures['scans']) + ' scans'}")
        if left and outcome.status == Status.DONE:
            left_s = (time.monotonic() - self._start_s) * left / self._counts[Status.DONE]
            line += f"; about {left_s:.0f} s left"
        print(plain(line), file=sys.stderr, flush=True)

    def describe(self) -> str:
        return ", ".join(f"{self._counts[status]} {status}" for status in Status
                         if self._counts[status])

    def write(self, file: Path) -> None:
        """A row for each recording, in the order in which they were given."""
        with open(file, "w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
            writer.writerow(["recording", "status", "folder", "attempts", *_FIGURES, "error"])
            for recording, outcome in self._outcomes.items():
                folder = folder_name(recording) if outcome.status in _WITH_RESULTS else ""
                writer.writerow([_cell(recording), outcome.status, _cell(folder), outcome.attempts,
                                 *(outcome.figures.get(name, "") for name in _FIGURES),
                                 _cell(outcome.error)])

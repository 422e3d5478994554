"""The settings and outcomes that pass between the command and its Dask workers."""

import dataclasses
import enum
import hashlib
import os
import re
from pathlib import Path

_MAX_NAME_BYTES = 64


class FleetError(Exception):
    """The run as a whole cannot go on."""


@dataclasses.dataclass(frozen=True)
class Settings:
    """The settings that all recordings of a run share."""

    run_id: str
    out: Path
    scratch: Path  # Within `out`, so that a finished folder can be renamed into place.
    working_directory: Path  # What relative paths in flags refer to.
    program: str
    replay_flags: tuple[str, ...]  # These change the results.
    server_flags: tuple[str, ...]  # These say only where and how fast they are computed.
    timeout_s: float | None
    force: bool


class Status(enum.StrEnum):
    DONE = enum.auto()
    SKIPPED = enum.auto()  # An earlier run had done it.
    FAILED = enum.auto()
    UNFINISHED = enum.auto()  # The run ended first.


@dataclasses.dataclass(frozen=True)
class Outcome:
    recording: Path
    status: Status
    attempts: int = 0
    figures: dict[str, float] = dataclasses.field(default_factory=dict)
    error: str = ""
    may_retry: bool = False


def as_unicode(text: object) -> str:
    """Reads the bytes of file names as UTF-8, whatever the locale of this process."""
    return str(text).encode(errors="surrogateescape").decode(errors="surrogateescape")


def folder_name(recording: Path) -> str:
    """A plain name that depends on the whole path and on nothing else."""
    name = recording.parent.name if recording.name == "rig.yaml" else recording.name
    readable = re.sub(r"[^\w.-]+", "_", as_unicode(name)).lstrip("._-") or "recording"
    short = readable.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    digest = hashlib.sha256(os.fsencode(recording)).hexdigest()
    return os.fsdecode(f"{short}-{digest[:12]}".encode())

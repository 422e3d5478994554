"""The output folder, in which a recording's results are either whole or absent."""

import contextlib
import fcntl
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from sightline.fleet.job import FleetError

_SCRATCH_PREFIX = ".partial-"


def _sweep(out: Path) -> None:
    for scratch in list(out.glob(_SCRATCH_PREFIX + "*")):
        # Renamed first, so that a worker of an earlier run cannot publish a half-deleted folder.
        doomed = scratch.rename(out / (_SCRATCH_PREFIX + secrets.token_hex(8)))
        shutil.rmtree(doomed, ignore_errors=True)


@contextlib.contextmanager
def claim(out: Path, run_id: str) -> Iterator[Path]:
    """Keeps other runs out of `out`, and yields an empty scratch folder within it."""
    out.mkdir(parents=True, exist_ok=True)
    with open(out / ".lock", "w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FleetError(f"another sightline-fleet is writing to {out}") from None
        _sweep(out)
        scratch = out / (_SCRATCH_PREFIX + run_id)
        scratch.mkdir()
        try:
            yield scratch
        finally:
            _sweep(out)


def publish(finished: Path, destination: Path) -> None:
    """Moves a folder from the scratch folder into place, instead of any former one."""
    # Otherwise a power cut could leave the new name with empty files.
    for path in [*finished.rglob("*"), finished]:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    former = finished.with_name(finished.name + "-former")
    with contextlib.suppress(FileNotFoundError):
        destination.rename(former)
    finished.rename(destination)
    shutil.rmtree(former, ignore_errors=True)

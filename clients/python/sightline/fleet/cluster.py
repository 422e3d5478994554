"""Spreads the recordings over a Dask cluster."""

import contextlib
import dataclasses
import logging
import signal
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from sightline.fleet.job import FleetError, Outcome, Settings, Status
from sightline.fleet.worker import attempt_replay

_LOOPBACK_ANY_PORT = "127.0.0.1:0"
_CONNECT_TIMEOUT_S = 10


def _import_dask() -> Any:
    """Imports Dask on demand, because it is optional and slow to import."""
    try:
        import distributed
    except ImportError:
        raise FleetError("Dask is missing: install sightline[fleet], "
                         "or Debian's python3-distributed") from None
    return distributed


def _ignore_ctrl_c() -> None:
    """Ignores Ctrl-C in a worker. The terminal sends it to all, but the command handles it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def connect(scheduler: str | None, local_workers: int) -> Iterator[Any]:
    """Yields a Dask client of `scheduler`, or else of a new cluster on loopback."""
    dask = _import_dask()
    with contextlib.ExitStack() as stack:
        # Without an address, Dask's status pages listen on every interface, even when turned off.
        cluster = scheduler or stack.enter_context(dask.LocalCluster(
            n_workers=local_workers, threads_per_worker=1, host="127.0.0.1",
            dashboard_address=_LOOPBACK_ANY_PORT, worker_dashboard_address=_LOOPBACK_ANY_PORT,
            scheduler_kwargs={"dashboard": False}, silence_logs=logging.ERROR,
            local_directory=stack.enter_context(tempfile.TemporaryDirectory())))
        try:
            client = stack.enter_context(dask.Client(cluster, timeout=_CONNECT_TIMEOUT_S))
        except (OSError, TypeError, ValueError) as error:
            raise FleetError(f"cannot reach the scheduler {scheduler}: {error}") from None
        if scheduler is None:
            client.register_worker_callbacks(_ignore_ctrl_c)
        # Dask logs pages of tracebacks for a lost scheduler. replay_all reports it in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        yield client


def replay_all(client: Any, recordings: Sequence[Path], settings: Settings,
               retries: int) -> Iterator[Outcome]:
    """Yields the outcome of each attempt as it ends. `may_retry` is set if another follows."""
    running = _import_dask().as_completed()
    attempts: dict[str, tuple[Path, int]] = {}

    def submit(recording: Path, attempt: int) -> None:
        future = client.submit(attempt_replay, recording, attempt, settings, pure=False)
        attempts[future.key] = (recording, attempt)
        running.add(future)

    for recording in recordings:
        submit(recording, 1)
    for future in running:
        recording, attempt = attempts.pop(future.key)
        if future.cancelled():
            raise FleetError("the scheduler was lost, or has cancelled the work")
        try:
            outcome: Outcome = future.result()
        except Exception as error:  # Such as KilledWorker, or a worker without this package.
            outcome = Outcome(recording, Status.FAILED, attempt, may_retry=True,
                              error=f"{type(error).__name__}: {error}")
        if outcome.may_retry and attempt <= retries:
            submit(recording, attempt + 1)
            yield outcome
        else:
            yield dataclasses.replace(outcome, may_retry=False)

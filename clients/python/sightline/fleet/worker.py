"""One attempt at one recording. This runs on a Dask worker."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

from sightline.fleet import output
from sightline.fleet.job import Outcome, Settings, Status, folder_name
from sightline.fleet.provenance import Provenance, digest_inputs, read_provenance

_DIE_WITH_PARENT = Path(__file__).with_name("die_with_parent.py")
_LOG_NAME = "replay.log"
_WRONG_USAGE = 2
_LONGEST_PAUSE_S = 30


class _ReplayError(Exception):
    def __init__(self, message: str, may_retry: bool) -> None:
        super().__init__(message)
        self.may_retry = may_retry


def attempt_replay(recording: Path, attempt: int, settings: Settings) -> Outcome:
    """Attempts count from 1. Safe to run twice, as Dask does when it loses a worker."""
    if attempt > 1:
        time.sleep(min(2 ** (attempt - 2), _LONGEST_PAUSE_S))
    try:
        provenance = _ensure_results(recording, settings)
    except (_ReplayError, OSError) as error:
        may_retry = not isinstance(error, _ReplayError) or error.may_retry
        return Outcome(recording, Status.FAILED, attempt, error=str(error), may_retry=may_retry)
    if provenance.run_id != settings.run_id:
        return Outcome(recording, Status.SKIPPED, figures=provenance.figures)
    return Outcome(recording, Status.DONE, attempt, provenance.figures)


def _ensure_results(recording: Path, settings: Settings) -> Provenance:
    if not settings.scratch.is_dir():
        raise _ReplayError(f"the worker does not share the folder {settings.out}", may_retry=True)
    if not recording.exists():
        raise _ReplayError("no such file or folder", may_retry=False)
    name = folder_name(recording)
    digest = digest_inputs(recording, settings)
    provenance = read_provenance(settings.out / name)
    if provenance and provenance.inputs_digest == digest and not settings.force:
        return provenance

    folder = settings.scratch / secrets.token_hex(8)
    folder.mkdir()
    failure_log = settings.out / "failed" / f"{name}.log"
    try:
        figures = _replay(recording, folder, settings)
        provenance = Provenance(str(recording), list(settings.replay_flags), digest,
                                settings.run_id, figures)
        provenance.write(folder)
        output.publish(folder, settings.out / name)
        failure_log.unlink(missing_ok=True)
        return provenance
    except _ReplayError:
        failure_log.parent.mkdir(exist_ok=True)
        (folder / _LOG_NAME).replace(failure_log)
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _replay(recording: Path, folder: Path, settings: Settings) -> dict[str, float]:
    """Fills `folder`, and returns the figures for the report."""
    start_s = time.monotonic()
    with open(folder / _LOG_NAME, "wb") as log:
        program = shutil.which(settings.program)
        if program is None:
            raise _ReplayError(f"the worker has no program {settings.program}", may_retry=True)
        session = f"fleet-{folder_name(recording)}-{settings.run_id}"
        command = [sys.executable, "-I", "-S", str(_DIE_WITH_PARENT), str(os.getpid()), program,
                   "replay", str(recording), "--out", str(folder), "--session", session,
                   *settings.server_flags, *settings.replay_flags]
        directory = settings.working_directory if settings.working_directory.is_dir() else None
        try:
            exit_code = subprocess.call(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                        cwd=directory, timeout=settings.timeout_s)
        except subprocess.TimeoutExpired:
            raise _ReplayError(f"not done after the --timeout of {settings.timeout_s:g} s",
                               may_retry=True) from None
    if exit_code != 0:
        raise _ReplayError(_explain(exit_code, folder / _LOG_NAME), exit_code != _WRONG_USAGE)
    summary = json.loads((folder / "summary.json").read_text())
    return {**summary, "wall_s": round(time.monotonic() - start_s, 2)}


def _explain(exit_code: int, log: Path) -> str:
    if exit_code < 0:
        return f"the replay was ended by signal {-exit_code}"
    text = log.read_text(encoding="utf-8", errors="replace").strip()
    if exit_code == _WRONG_USAGE:
        return text.partition("\n")[0]
    return f"\n{text}".partition("\nerror: ")[2] or f"the replay exited with {exit_code}"

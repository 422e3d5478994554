"""`sightline-fleet`. It exits with 1 unless every recording has results, and 130 if stopped."""

import argparse
import io
import os
import secrets
import shutil
import signal
import sys
from pathlib import Path

from sightline.fleet import cluster, output
from sightline.fleet.flags import parse_flags
from sightline.fleet.job import FleetError, Settings, folder_name
from sightline.fleet.list_file import read_list
from sightline.fleet.report import Report, plain

_FAILED = 1
_INTERRUPTED = 130


def _gather_recordings(flags: argparse.Namespace) -> list[Path]:
    """Absolute paths, each once, in the order given."""
    paths = [*flags.recordings, *(path for file in flags.list for path in read_list(file))]
    if not paths:
        raise FleetError("the list names no recording")
    return list(dict.fromkeys(Path(os.path.abspath(path)) for path in paths))


def _replay(recordings: list[Path], flags: argparse.Namespace) -> bool:
    if flags.scheduler is None and shutil.which(flags.program) is None:
        raise FleetError(f"cannot find the program {flags.program}; install it, or give --program")
    run_id = secrets.token_hex(4)
    out = flags.out.absolute()
    with (output.claim(out, run_id) as scratch,
          cluster.connect(flags.scheduler, min(flags.workers, len(recordings))) as client):
        settings = Settings(run_id=run_id, out=out, scratch=scratch, working_directory=Path.cwd(),
                            program=flags.program, replay_flags=flags.replay_flags,
                            server_flags=flags.server_flags, timeout_s=flags.timeout,
                            force=flags.force)
        slots = sum(client.nthreads().values())
        pace = f"{slots} at a time" if slots else "once a worker has joined the cluster"
        print(f"Replaying {len(recordings)} recording(s), {pace}", file=sys.stderr, flush=True)
        report = Report(recordings)
        try:
            for outcome in cluster.replay_all(client, recordings, settings, flags.retries):
                report.add(outcome)
        finally:
            report.write(scratch / "report.csv")
            (scratch / "report.csv").replace(out / "report.csv")
            print(plain(f"{report.describe()}; see {flags.out / 'report.csv'}"))
    return report.succeeded


def main() -> int:
    flags = parse_flags(sys.argv[1:])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        recordings = _gather_recordings(flags)
        if not flags.dry_run:
            return 0 if _replay(recordings, flags) else _FAILED
        for recording in recordings:
            print(plain(recording), plain(flags.out / folder_name(recording)), sep="\t")
        return 0
    except (FleetError, OSError) as error:
        print(f"error: {plain(error)}", file=sys.stderr)
        return _FAILED
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return _INTERRUPTED

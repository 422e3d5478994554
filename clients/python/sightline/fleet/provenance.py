"""The file in a result folder that says what the results were made from."""

import dataclasses
import hashlib
import json
import os
from pathlib import Path

from sightline.fleet.job import Settings

_FILE_NAME = "fleet.json"


@dataclasses.dataclass(frozen=True)
class Provenance:
    recording: str
    replay_flags: list[str]
    inputs_digest: str
    run_id: str
    figures: dict[str, float]

    def write(self, folder: Path) -> None:
        (folder / _FILE_NAME).write_text(json.dumps(dataclasses.asdict(self), indent=2) + "\n")


def read_provenance(folder: Path) -> Provenance | None:
    try:
        return Provenance(**json.loads((folder / _FILE_NAME).read_text()))
    except (OSError, TypeError, ValueError):
        return None


def digest_inputs(recording: Path, settings: Settings) -> str:
    """Changes with the replay flags, and with any file of the recording or of those flags."""
    files = [recording]
    files += [settings.working_directory / flag.split("=")[-1] for flag in settings.replay_flags]
    visited = {os.path.realpath(settings.out)}
    for folder, subfolders, names in os.walk(recording, followlinks=True):
        subfolders.sort()
        if (real_folder := os.path.realpath(folder)) in visited:
            subfolders.clear()
        else:
            visited.add(real_folder)
            files += [Path(folder, name) for name in sorted(names)]
    versions = [(str(file), file.stat().st_size, file.stat().st_mtime_ns)
                for file in files if os.path.isfile(file)]
    return hashlib.sha256(json.dumps([settings.replay_flags, versions]).encode()).hexdigest()

"""The file in a result folder that says what the results were made from."""

import dataclasses
import hashlib
import itertools
import json
import os
from pathlib import Path

from sightline._rig import RigFile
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


def _paths_named_by_rig(path: Path) -> list[Path]:
    """None if `path` is no rig, or a wrong one, which the replay will report."""
    file = path / "rig.yaml" if os.path.isdir(path) else path
    if file.suffix.lower() not in (".yaml", ".yml"):
        return []
    try:
        return RigFile(file).named_paths
    except (OSError, ValueError):
        return []


def digest_inputs(recording: Path, settings: Settings) -> str:
    """Changes with the replay flags, and with any file of the recording, its rig or those flags."""
    files = [recording]
    files += [settings.working_directory / flag.split("=")[-1] for flag in settings.replay_flags]
    visited = {os.path.realpath(settings.out)}
    sources = _paths_named_by_rig(recording)
    # The sources of a rig that a flag names are topics or addresses, and no folders to search.
    files += [*sources, *(path for flag in files[1:] for path in _paths_named_by_rig(flag))]
    walks = (os.walk(root, followlinks=True) for root in (recording, *sources))
    for folder, subfolders, names in itertools.chain.from_iterable(walks):
        subfolders.sort()
        if (real_folder := os.path.realpath(folder)) in visited:
            subfolders.clear()
        else:
            visited.add(real_folder)
            files += [Path(folder, name) for name in sorted(names)]
    versions = [(str(file), file.stat().st_size, file.stat().st_mtime_ns)
                for file in files if os.path.isfile(file)]
    return hashlib.sha256(json.dumps([settings.replay_flags, versions]).encode()).hexdigest()

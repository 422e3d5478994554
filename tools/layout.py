"""layout.py [FILE...]: checks the direction of includes and the size of folders.

The whole checkout is read. With FILEs, only what concerns them and their folders is reported.
"""

from __future__ import annotations

import posixpath
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Iterator, Mapping, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
MAX_FILES_IN_FOLDER = 30

# A part is a folder with its subfolders, or with "/*" only the files directly in it.
# These two files are parts by themselves, so that the pipeline can include them but not engine.h.
OPTIONS_AND_RESULT = ("engine/engine_options.h", "engine/result.h")
STAGES = ("engine/frontend", "engine/ego", "engine/motion", "engine/stationary", "engine/movable")
BELOW_ENGINE = ("engine/core", "engine/sensors", *STAGES, *OPTIONS_AND_RESULT, "engine/pipeline")
# What the engine's users include. The types of a result are declared beside their stages.
ENGINE_TYPES = ("engine/core", "engine/sensors", "engine/stationary", "engine/movable",
                *OPTIONS_AND_RESULT, "engine/*")
SERVICE_BASE = (*ENGINE_TYPES, "net", "net/compression", "proto")

# Each part may include itself and the parts listed for it, which all stand above it here.
MAY_INCLUDE: dict[str, tuple[str, ...]] = {
    "engine/core": (),
    "engine/sensors": ("engine/core",),
    **{stage: ("engine/core",) for stage in STAGES},
    **{header: ("engine/core", *STAGES) for header in OPTIONS_AND_RESULT},
    "engine/pipeline": ("engine/core", *STAGES, *OPTIONS_AND_RESULT),
    "engine/*": BELOW_ENGINE,
    # Only forwards the paths of released headers.
    "engine/preprocessing": (*BELOW_ENGINE, "engine/*"),

    "proto": (),
    "net": (),
    "net/compression": ("engine/core", "proto"),
    "net/rig": ("engine/core", "net"),
    "service/ops": SERVICE_BASE,
    "service/publish": (*SERVICE_BASE, "service/ops"),
    "service/session": (*SERVICE_BASE, "service/ops", "service/publish"),
    "service/rpc": (*SERVICE_BASE, "service/ops", "service/publish", "service/session"),
    "service/*": (*SERVICE_BASE, "service/ops", "service/publish", "service/session",
                  "service/rpc"),

    "clients/cpp": ("engine/core", "net", "net/compression", "net/rig", "proto"),
    "clients/viewer": ("engine/core", "net", "proto", "clients/cpp"),
    "clients/results": ("engine/core", "proto", "clients/cpp"),
    "clients/recordings": ("engine/core", "engine/sensors", "net/rig"),
    "clients/converter": ("engine/core", "engine/sensors", "clients/recordings"),
    "clients/calibration": ("engine/core", "engine/sensors", "engine/ego", "clients/results",
                            "clients/recordings"),
    "clients/simulator": ("engine/core", "engine/sensors", "engine/movable", "clients/recordings"),
    "clients/evaluation": ("engine/core", "engine/sensors", "engine/movable", "clients/recordings",
                           "clients/simulator"),
    "clients/cli": ("engine/core", "net", "proto", "service/ops", "service/*", "clients/cpp",
                    "clients/viewer", "clients/results", "clients/recordings", "clients/converter",
                    "clients/calibration", "clients/simulator", "clients/evaluation"),

    "loadtest": ("engine/core", "engine/sensors", "net", "proto", "clients/cpp",
                 "clients/recordings", "clients/simulator", "clients/cli"),
    "loadtest/bench": (*SERVICE_BASE, "service/publish", "service/session", "clients/recordings",
                       "clients/simulator"),
}
MAY_INCLUDE["tests"] = tuple(part for part in MAY_INCLUDE if part != "engine/preprocessing")
MAY_INCLUDE["tests/compatibility"] = tuple(MAY_INCLUDE)

# The beginnings of the headers of libraries that the engine knows nothing of.
NOT_IN_ENGINE = ("grpc", "google/protobuf/", "prometheus/")

# Rings and columns are the front end's business: these parts may not reach them by any path.
RANGE_IMAGE = ("engine/core/scan.h", "engine/frontend/")
WITHOUT_RANGE_IMAGE = ("engine/ego", "engine/motion", "engine/stationary", "engine/movable")

INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*["<]([^">]+)[">]', re.MULTILINE)


class Fault(NamedTuple):
    path: str  # Of a file or a folder.
    message: str


def part_of(path: str) -> str | None:
    if path in MAY_INCLUDE:
        return path
    folder = posixpath.dirname(path)
    if f"{folder}/*" in MAY_INCLUDE:
        return f"{folder}/*"
    while folder and folder not in MAY_INCLUDE:
        folder = posixpath.dirname(folder)
    return folder or None


def includes_of(path: str, files: Mapping[str, str]) -> Iterator[str]:
    """Headers of the project by their path from its root, and others as they are written."""
    for name in INCLUDE.findall(files[path]):
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(path), name))
        if name.startswith("sightline/"):
            yield f"proto/{name}"  # Generated from there.
        else:
            yield beside if beside in files else posixpath.normpath(name)


def direction_faults(path: str, headers: list[str], files: Mapping[str, str]) -> Iterator[Fault]:
    part = part_of(path)
    if part is None:
        yield Fault(path, "its folder is missing from the table in tools/layout.py")
        return
    for header in headers:
        other = part_of(header)
        is_ours = other is not None and (header in files or other == "proto")
        if is_ours and other not in (part, *MAY_INCLUDE[part]):
            yield Fault(path, f"includes {header}, but {part} may not include {other}")
        elif part.startswith("engine/") and header.startswith(NOT_IN_ENGINE):
            yield Fault(path, f"includes {header}, a library that the engine may not use")


def chain_to_range_image(path: str, includes: Mapping[str, list[str]]) -> list[str]:
    """The shortest chain of includes from the file to the range image; empty if there is none."""
    chains, seen = [[path]], {path}
    for chain in chains:
        for header in includes.get(chain[-1], []):
            if header.startswith(RANGE_IMAGE):
                return [*chain[1:], header]
            if header not in seen:
                seen.add(header)
                chains.append([*chain, header])
    return []


def find_faults(files: Mapping[str, str]) -> Iterator[Fault]:
    """`files` maps each path from the root to its text, which matters only for C++."""
    includes = {path: list(includes_of(path, files)) for path in files if is_cpp(path)}
    for path, headers in includes.items():
        yield from direction_faults(path, headers, files)
        if part_of(path) in WITHOUT_RANGE_IMAGE and (chain := chain_to_range_image(path, includes)):
            yield Fault(path, f"reaches the range image: {' -> '.join(chain)}")
    for folder, count in Counter(posixpath.dirname(path) for path in files).items():
        if count > MAX_FILES_IN_FOLDER:
            yield Fault(folder or ".", f"holds {count} files; the most is {MAX_FILES_IN_FOLDER}")


def is_cpp(path: str) -> bool:
    return path.endswith((".cc", ".h", ".inc"))


def read_checkout() -> dict[str, str]:
    listed = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others",
                                      "--exclude-standard"], cwd=ROOT, text=True)
    return {path: (ROOT / path).read_text() if is_cpp(path) else ""
            for path in listed.split("\0") if (ROOT / path).is_file()}


def main() -> int:
    named = {Path(name).resolve() for name in sys.argv[1:]}
    named |= {path.parent for path in named}
    faults = [fault for fault in find_faults(read_checkout())
              if not named or ROOT / fault.path in named]
    for fault in faults:
        print(f"{fault.path}: {fault.message}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

"""tidy.py BUILD_DIR FILE...: runs clang-tidy on each source that changed since it last passed.

Most of clang-tidy's time goes to parsing headers, so sources that the build compiles as one batch
(cmake/Batches.cmake) are checked together. They are joined into one file rather than included,
because some checks look only at the main file.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator, NamedTuple

# Earlier versions also run each check on the system headers, which takes four times as long.
CLANG_TIDY = "clang-tidy-22"
ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "sightline" / "tidy"
INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)


class Unit(NamedTuple):
    """Sources that are compiled together."""

    sources: list[Path]
    flags: list[str]


def read_units(build: Path) -> Iterator[Unit]:
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"]).resolve()
        words = shlex.split(entry["command"])
        sources = [file]
        if file.name.endswith(".batch.cc"):
            sources = [ROOT / name for name in INCLUDE.findall(file.read_text())]
        yield Unit(sources, words[1:words.index("-o")])


def with_includes(source: Path, build: Path) -> list[Path]:
    """The source and every header of this project, generated ones too, that it reaches."""
    found = [source]
    for path in found:
        for name in INCLUDE.findall(path.read_text()):
            candidates = (ROOT / name, build / "proto" / name)
            found += [header for header in candidates if header.is_file() and header not in found]
    return found


def stamp_of(source: Path, flags: list[str], build: Path, version: bytes) -> Path:
    """The file that exists once the source has passed as it is now."""
    digest = hashlib.sha256(version + " ".join(flags).replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", *with_includes(source, build)]:
        digest.update(path.read_bytes())
    return PASSED / digest.hexdigest()


def findings(unit: Unit, build: Path) -> str:
    """What clang-tidy objects to, at the sources' own lines. Empty if they are clean."""
    lines = [(source, number, text) for source in unit.sources
             for number, text in enumerate(source.read_text().removesuffix("\n").split("\n"), 1)]
    with tempfile.TemporaryDirectory(dir=build) as folder:
        # clang-tidy looks for its configuration beside the file.
        Path(folder, ".clang-tidy").symlink_to(ROOT / ".clang-tidy")
        joined = Path(folder, "joined.cc")
        joined.write_text("".join(f"{text}\n" for _, _, text in lines))
        run = subprocess.run([CLANG_TIDY, "--quiet", str(joined), "--", *unit.flags],
                             capture_output=True, text=True)
    if run.returncode == 0:
        return ""

    def original_place(match: re.Match[str]) -> str:
        source, number, _ = lines[min(int(match[1]), len(lines)) - 1]
        return f"{source}:{number}"

    printed = run.stdout or run.stderr or f"{CLANG_TIDY} failed on {unit.sources[0]}"
    return re.sub(rf"{re.escape(str(joined))}:(\d+)", original_place, printed)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    units = list(read_units(build))
    wanted = {Path(name).resolve() for name in sys.argv[2:] if name.endswith(".cc")}
    if unbuilt := wanted.difference(*(unit.sources for unit in units)):
        print("No CMake target builds", ", ".join(sorted(map(str, unbuilt))))
        return 1
    version = subprocess.check_output([CLANG_TIDY, "--version"])
    PASSED.mkdir(parents=True, exist_ok=True)

    def check(unit: Unit) -> bool:
        stamps = {source: stamp_of(source, unit.flags, build, version)
                  for source in unit.sources if source in wanted}
        changed = [source for source, stamp in stamps.items() if not stamp.exists()]
        if changed and (found := findings(Unit(changed, unit.flags), build)):
            print(found, flush=True)
            return False
        for stamp in stamps.values():
            stamp.touch()
        return True

    # The largest first, so that no core waits long for the last one.
    units.sort(key=lambda unit: len(unit.sources), reverse=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        clean = all(list(pool.map(check, units)))
    print(f"clang-tidy: {len(wanted)} sources, {'all' if clean else 'NOT all'} clean")
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())

"""tidy.py BUILD_DIR FILE...: runs clang-tidy on each source that changed since it last passed."""

from __future__ import annotations

import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CLANG_TIDY = "clang-tidy-16"
ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "sightline" / "tidy"
INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)


def with_includes(source: Path, build: Path) -> list[Path]:
    """The source and every header of this project, generated ones too, that it reaches."""
    found = [source]
    for path in found:
        for name in INCLUDE.findall(path.read_text()):
            candidates = (ROOT / name, build / "proto" / name)
            found += [header for header in candidates if header.is_file() and header not in found]
    return found


def check(source: Path, command: str, build: Path, version: bytes) -> bool:
    digest = hashlib.sha256(version + command.replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", *with_includes(source, build)]:
        digest.update(path.read_bytes())
    stamp = PASSED / digest.hexdigest()
    if stamp.exists():
        return True
    arguments = [CLANG_TIDY, "--quiet", "-p", str(build), str(source)]
    run = subprocess.run(arguments, capture_output=True, text=True)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    entries = json.loads((build / "compile_commands.json").read_text())
    commands = {Path(entry["file"]).resolve(): entry["command"] for entry in entries}
    sources = [Path(name).resolve() for name in sys.argv[2:] if name.endswith(".cc")]
    if unbuilt := [str(source) for source in sources if source not in commands]:
        print("No CMake target builds", ", ".join(unbuilt))
        return 1
    version = subprocess.check_output([CLANG_TIDY, "--version"])
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        passed = list(pool.map(lambda s: check(s, commands[s], build, version), sources))
    print(f"clang-tidy: {sum(passed)} of {len(passed)} sources are clean")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())

"""test_targets.py BUILD_DIR [CTEST FLAGS]: prints the targets that the chosen tests need.

CTest learns the tests of a GoogleTest program only once that is built, so their names are also read
from the sources. Without -R, or if it matches no known name, the answer is `all`.
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

# What the tests in Python and JavaScript run.
PROGRAMS = ("sightline", "sightline-load", "sightline_python")

TEST = re.compile(r"^(?:TYPED_)?TEST(_F|_P)?\(\s*(\w+),\s*(\w+)\s*\)", re.MULTILINE)
INSTANCE = re.compile(r"^INSTANTIATE_TEST_SUITE_P\(\s*(\w*),\s*(\w+)", re.MULTILINE)


def names_in(source: str) -> Iterator[str]:
    """The tests' names as CTest has them, but for the values of parameters."""
    for kind, suite, name in TEST.findall(source):
        if kind != "_P":
            yield f"{suite}.{name}"
            continue
        for prefix, instantiated in INSTANCE.findall(source):
            if instantiated == suite:
                yield f"{prefix}/{suite}.{name}/".removeprefix("/")


def targets_for(build: Path, pattern: str) -> set[str]:
    # sightline_test() lists each program's sources there.
    sources = {file.stem: file.read_text().splitlines()
               for file in (build / "tests" / "sources").glob("*.txt")}
    targets = {program for program, files in sources.items() for file in files
               if any(re.search(pattern, name) for name in names_in(Path(file).read_text()))}
    known = subprocess.check_output(
        ["ctest", "--test-dir", str(build), "--show-only=json-v1", "-R", pattern])
    for test in json.loads(known)["tests"]:
        program = Path(test.get("command", [test["name"]])[0]).name.removesuffix("_NOT_BUILT")
        targets.update([program] if program in sources else PROGRAMS)
    return targets


def main() -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False, add_help=False)
    parser.add_argument("-R", "--tests-regex")
    pattern = parser.parse_known_args(sys.argv[2:])[0].tests_regex
    targets = targets_for(Path(sys.argv[1]), pattern) if pattern else set()
    print("\n".join(sorted(targets) or ["all"]))


if __name__ == "__main__":
    main()

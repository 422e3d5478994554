"""add_release.py CHECKOUT: records a release in releases/VERSION, for compatibility_test.py.

CHECKOUT holds the release, after `./run build` and `cmake --build build --target sightline_python`.
"""

from __future__ import annotations

import csv
import re
import shutil
import struct
import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import contract
from processes import Build, call

RELEASES = Path(__file__).resolve().with_name("releases")
SCANS = 6
SCAN_NS = 100_000_000
# The page of each example that a user can run as it is.
EXAMPLES = {"process.cc": ("installing.md", "cpp"), "watch.cc": ("api.md", "cpp"),
            "send.py": ("python.md", "python"), "small.yaml": ("configuration.md", "yaml"),
            "tokens.yaml": ("security.md", "yaml")}


def cut_capture(path: Path) -> int:
    """Keeps the packets of the first scans. Returns the time at which those end."""
    data = path.read_bytes()
    offset, end_ns = 24, None
    while True:
        seconds, nanoseconds, size = struct.unpack_from("<III", data, offset)
        time_ns = int(seconds * 1_000_000_000 + nanoseconds)
        end_ns = end_ns or time_ns + SCANS * SCAN_NS
        if time_ns >= end_ns:
            path.write_bytes(data[:offset])
            return end_ns
        offset += 16 + size


def cut_table(path: Path, keep: Callable[[dict[str, str]], bool]) -> None:
    header, *lines = path.read_text().splitlines(keepends=True)
    rows = csv.DictReader([header, *lines])
    path.write_text(header + "".join(line for line, row in zip(lines, rows) if keep(row)))


def write_recording(build: Build, folder: Path) -> None:
    """The start of a simulated drive. The release writes it, and it is only cut short."""
    call(build.program, "simulate", "lane-change", "--sensor", "VLP-16", "--out", folder)
    end_ns = cut_capture(folder / "packets.pcap")
    cut_table(folder / "poses.csv", lambda row: int(row["time_ns"]) < end_ns + SCAN_NS)
    for name in ("scans.csv", "actors.csv"):
        cut_table(folder / "truth" / name, lambda row: int(row["scan"]) < SCANS)
    manifest = folder / "manifest.txt"
    manifest.write_text(re.sub(r"(?m)^scans: \d+", f"scans: {SCANS}", manifest.read_text()))


def write_examples(checkout: Path, folder: Path) -> None:
    folder.mkdir()
    for name, (page, language) in EXAMPLES.items():
        blocks = re.findall(rf"```{language}\n(.*?)```", (checkout / "docs" / page).read_text(),
                            re.S)
        mark = "tokens:" if name == "tokens.yaml" else ""
        (folder / name).write_text(next(block for block in blocks if mark in block))
    shutil.copy(checkout / "tests/packaging/consumer/CMakeLists.txt", folder)
    shutil.copy(checkout / "clients/python/examples/follow.py", folder)


def pack(folder: Path, archive: Path) -> None:
    with tarfile.open(archive, "w:xz") as tar:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                entry = tarfile.TarInfo(str(path.relative_to(folder)))
                entry.size = path.stat().st_size
                with path.open("rb") as file:
                    tar.addfile(entry, file)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    checkout = Path(sys.argv[1]).resolve()
    build = Build(checkout, checkout / "build")
    release = RELEASES / call(build.program, "--version").split()[-1]
    if release.exists():
        sys.exit(f"{release} exists, and a release never changes")
    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch)
        recording, results = files / "recording", files / "results"
        write_recording(build, recording)
        call(build.program, "replay", recording, "--out", results)
        facts = {*contract.program_facts(build, results), *contract.public_header_facts(checkout)}
        (files / "evaluation.json").write_text(
            call(build.program, "evaluate", recording, results, "--json"))
        for unread in ("map.png", "report.html", "results.mcap"):
            (results / unread).unlink()
        (files / "configuration.yaml").write_text(call(build.program, "serve", "--print-config"))
        shutil.copytree(build.folder / "python", files / "python")
        write_examples(checkout, files / "examples")
        release.mkdir(parents=True)
        pack(files, release / "files.tar.xz")
    (release / "contract.txt").write_text("".join(f"{fact}\n" for fact in sorted(facts)))


if __name__ == "__main__":
    main()

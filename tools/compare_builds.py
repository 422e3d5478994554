"""Checks that two builds of sightline write the same results, apart from timings.

Both replay every real recording under --data and every simulated scenario, in all three profiles.
The drives are also replayed without their poses. The exit code is 1 if any result differs.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator, NamedTuple

from result_digests import folder_digests

PROFILES = ("urban", "expressway", "offroad")
DRIVES = ("kitti-raw/*/*_sync", "semantickitti/[0-9]*")
SHORT_RECORDINGS = ("packets/*/capture.pcap", "bags/*/*", "new-sensors/*/metadata.yaml",
                    "rigs/*/*.pcd")
STREET_ROOF_MOUNT = "0.807,0,2.146,-0.0157,0.0005,1.6026"
SHOWN_DIFFERENCES = 6


class Case(NamedTuple):
    name: str
    arguments: tuple[str, ...]  # Of `sightline replay`.

    def with_flags(self, *flags: str) -> Case:
        return Case(" ".join([self.name, *flags]), (*self.arguments, *flags))


def real_cases(data: Path) -> Iterator[Case]:
    def case(path: Path, *flags: object) -> Case:
        return Case(str(path.relative_to(data)), tuple(map(str, (path, *flags))))

    drives = [case(path) for pattern in DRIVES for path in sorted(data.glob(pattern))]
    for street in sorted(data.glob("streets/*")):
        drives.append(case(street / "roof", "--poses", street / "poses.txt",
                           "--mount", STREET_ROOF_MOUNT))
        yield case(street / "front")
    yield from drives
    yield from (drive.with_flags("--no-poses") for drive in drives)
    for path in (path for pattern in SHORT_RECORDINGS for path in sorted(data.glob(pattern))):
        if path.suffix == ".db3":
            continue  # Its metadata.yaml stands for it.
        needs_angles = path.parent.name == "ros2-qt64-nebula"
        flags = ["--calibration", data / "packets/qt64-nebula/angles.csv"] if needs_angles else []
        yield case(path, "--mcap-points", *flags)


def simulated_cases(program: Path, folder: Path) -> Iterator[Case]:
    """The recordings are made when they are first replayed."""
    listed = json.loads(subprocess.check_output([program, "simulate", "--list", "--json"]))
    for name in (scenario["name"] for scenario in listed["scenarios"]):
        yield Case(f"simulated/{name}", (str(folder / "simulated" / name),))


def simulate(program: Path, recording: Path) -> None:
    if not (recording / "truth").exists():
        subprocess.run([program, "simulate", recording.name, "--out", recording], check=True,
                       capture_output=True)


def replay(program: Path, case: Case) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as out:
        done = subprocess.run([str(program), "replay", *case.arguments, "--threads", "1",
                               "--out", out], capture_output=True)
        return {"exit code": str(done.returncode), **folder_digests(Path(out))}


class Build:
    """A program, with its digests kept in a folder so that no case is replayed twice."""

    def __init__(self, program: Path, cache: Path) -> None:
        self.program = program
        self.folder = cache / hashlib.sha256(program.read_bytes()).hexdigest()[:16]
        self.folder.mkdir(parents=True, exist_ok=True)

    def digests(self, case: Case) -> dict[str, str]:
        path = self.folder / (re.sub(r"\W+", "_", case.name) + ".json")
        if not path.exists():
            path.write_text(json.dumps(replay(self.program, case)))
        return dict(json.loads(path.read_text()))


def compare(old: Build, new: Build, case: Case) -> bool:
    before, after = old.digests(case), new.digests(case)
    changed = [key for key in sorted(before | after) if before.get(key) != after.get(key)]
    # Label files are many, and would hide the others.
    changed.sort(key=lambda key: key.startswith("labels"))
    verdict = f"DIFFERS in {', '.join(changed[:SHOWN_DIFFERENCES])}" if changed else "same"
    refused = "" if before["exit code"] == "0" else f" (exit code {before['exit code']})"
    print(f"{case.name}: {verdict}{refused}", flush=True)
    return not changed


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="the sightline program to compare with")
    parser.add_argument("new", type=Path)
    parser.add_argument("--data", type=Path, default=os.environ.get("SIGHTLINE_DATA"),
                        help="the real recordings; $SIGHTLINE_DATA by default")
    parser.add_argument("--only", default="", help="a regular expression for the cases' names")
    parser.add_argument("--cache", type=Path, help="keeps digests and simulations for later runs")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    if arguments.data is None:
        print("No real data was named, so only simulated scenes are compared.")
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        cache = arguments.cache or Path(scratch)
        old, new = (Build(program.resolve(), cache) for program in (arguments.old, arguments.new))
        recordings = [*(real_cases(arguments.data) if arguments.data else []),
                      *simulated_cases(old.program, cache)]
        cases = [case.with_flags("--profile", name) for case in recordings for name in PROFILES]
        cases = [case for case in cases if re.search(arguments.only, case.name)]
        scenes = {Path(case.arguments[0]) for case in cases if case.name.startswith("simulated/")}
        list(pool.map(lambda scene: simulate(old.program, scene), scenes))
        same = list(pool.map(lambda case: compare(old, new, case), cases))
    print(f"{sum(same)} of {len(same)} cases are the same")
    return 0 if same and all(same) else 1


if __name__ == "__main__":
    sys.exit(main())

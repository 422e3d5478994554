"""Replays the real drives and sequences, and holds their scores to thresholds.

usage: score_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import functools
import json
import math
import operator
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SKIPPED = 77

# For each of the scorer's commands: the recordings, and the scans that each must answer.
RECORDINGS = {
    "tracks": {
        "kitti-raw/2011_09_26/2011_09_26_drive_0005_sync": 153,
        "kitti-raw/2011_09_26/2011_09_26_drive_0009_sync": 51,
    },
    "points": {
        "semantickitti/00": 10,
        "semantickitti/01": 10,
        "semantickitti/02": 10,
        "semantickitti/04": 51,
        "semantickitti/10": 10,
    },
}

STREET = "streets/pandaset-002"
STREET_SCANS = 56
STREET_ROOF_MOUNT = "0.807,0,2.146,-0.0157,0.0005,1.6026"

# Each bound sits just beside today's score, which docs/figures.md gives. When a score improves,
# move its bound with it.
DRIVE_BOUNDS = {
    "tracks": ["mota >= 0.96", "worst_recall >= 0.95", "class_accuracy >= 0.99",
               "corner_error_m <= 0.165", "heading_error_deg <= 3.1", "length_error_m <= 0.15",
               "velocity_error_mps <= 0.34"],
    "lane": ["lane_clear >= 0.98", "lane_free >= 0.99", "free_length_steady >= 0.95",
             "course_error_m <= 0.75"],
}
SEQUENCE_BOUNDS = {
    "points": ["ground_f1 >= 0.99", "moving_iou >= 0.88", "mover_recall >= 0.66"],
    "grid": ["road_users_covered >= 0.98", "road_free >= 0.995", "obstacle_recall >= 0.99",
             "curb_recall >= 0.665", "curb_precision >= 0.8", "marking_recall >= 0.73",
             "marking_on_road >= 0.96", "corridor_on_road >= 0.96",
             "corridor_covers_road >= 0.96"],
}
EACH_SEQUENCE_BOUNDS = {"points": ["ground_f1 >= 0.987"]}
SEQUENCE_04_BOUNDS = {
    "lane": ["lane_clear >= 0.98", "lane_free >= 0.945", "free_length_steady >= 0.97",
             "course_error_m <= 0.3"],
}
# Too few curbs are in view here to hold their figures.
STREET_BOUNDS = {
    "tracks": ["mota >= 0.93", "worst_recall >= 0.5", "class_accuracy >= 0.985",
               "corner_error_m <= 0.225", "heading_error_deg <= 2.0", "length_error_m <= 0.44",
               "velocity_error_mps <= 0.325"],
    "points": ["ground_f1 >= 0.96", "moving_iou >= 0.945", "mover_recall >= 0.81"],
    "grid": ["road_users_covered >= 0.99", "road_free >= 0.98", "obstacle_recall >= 0.99",
             "marking_recall >= 0.36", "marking_on_road >= 0.99", "corridor_on_road >= 0.99",
             "corridor_covers_road >= 0.52"],
    "lane": ["free_length_steady >= 0.97"],
}
NO_POSES_DRIVE_BOUNDS = {"tracks": ["mota >= 0.91"]}
NO_POSES_SEQUENCE_04_BOUNDS = {"poses": ["drift_percent <= 0.6"]}
EXPRESSWAY_BOUNDS = {"tracks": ["mota >= 0.905"]}


def replay(program, recording, out, *flags):
    """Returns the number of scans that were answered."""
    done = subprocess.run([program, "replay", recording, "--out", out, *flags],
                          stderr=subprocess.PIPE, text=True)
    if done.returncode != 0 or "limits.max_" in done.stderr:
        sys.exit(f"Failed: {recording} was refused or cut back: {done.stderr}")
    return json.loads((out / "summary.json").read_text())["scans"]


def score(scorer, command, pairs):
    return json.loads(subprocess.check_output([sys.executable, scorer, command, *pairs]))


def check_bounds(scorer: Path, title: str, pairs: list[Path],
                 bounds: dict[str, list[str]]) -> Iterator[str]:
    for command, conditions in bounds.items():
        figures = score(scorer, command, pairs)
        print(f"{title}, {command}: {json.dumps(figures)}")
        for condition in conditions:
            figure, relation, bound = condition.split()
            value = figures.get(figure, math.nan)
            if not {">=": operator.ge, "<=": operator.le}[relation](value, float(bound)):
                yield f"{title}: {figure} is {value}, but must be {relation} {bound}"


def find_faults(program: Path, scorer: Path, data: Path, scratch: Path) -> Iterator[str]:
    def run(recordings: dict[str, int], *flags: object, part: str = "") -> list[Path]:
        """Returns each recording and its results in turn, as the scorer takes them."""
        pairs = []
        for name, scans in recordings.items():
            answered = replay(program, data / name / part, scratch / name, *flags)
            if answered != scans:
                sys.exit(f"Failed: {name}: {answered} of {scans} scans were answered")
            pairs += [data / name, scratch / name]
        return pairs

    check = functools.partial(check_bounds, scorer)
    drives, sequences = RECORDINGS["tracks"], RECORDINGS["points"]
    surveyed = "semantickitti/04"
    yield from check("drives", run(drives), DRIVE_BOUNDS)
    yield from check("sequences", run(sequences), SEQUENCE_BOUNDS)
    for name in sequences:
        yield from check(name, [data / name, scratch / name], EACH_SEQUENCE_BOUNDS)
    yield from check(surveyed, [data / surveyed, scratch / surveyed], SEQUENCE_04_BOUNDS)
    street = run({STREET: STREET_SCANS}, "--poses", data / STREET / "poses.txt",
                 "--mount", STREET_ROOF_MOUNT, part="roof")
    yield from check("street", street, STREET_BOUNDS)
    yield from check("drives without poses", run(drives, "--no-poses"), NO_POSES_DRIVE_BOUNDS)
    yield from check(f"{surveyed} without poses",
                     run({surveyed: sequences[surveyed]}, "--no-poses"),
                     NO_POSES_SEQUENCE_04_BOUNDS)
    yield from check("drives as expressway", run(drives, "--profile", "expressway"),
                     EXPRESSWAY_BOUNDS)


def main(check):
    program, scorer = map(Path, sys.argv[1:])
    if not os.environ.get("SIGHTLINE_DATA"):
        print("Skipped: SIGHTLINE_DATA does not name a folder of real data.")
        return SKIPPED
    data = Path(os.environ["SIGHTLINE_DATA"])
    names = [STREET, *RECORDINGS["tracks"], *RECORDINGS["points"]]
    for needed in [scorer, *(data / name for name in names)]:
        if not needed.exists():
            print(f"Skipped: {needed} is missing.")
            return SKIPPED

    with tempfile.TemporaryDirectory() as scratch:
        faults = list(check(program, scorer, data, Path(scratch)))
    for fault in faults:
        print(f"Failed: {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(find_faults))

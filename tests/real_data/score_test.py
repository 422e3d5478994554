"""Replays the real drives and sequences, and holds their scores to thresholds.

usage: score_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import json
import os
import subprocess
import sys
import tempfile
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

# A figure, and its lowest and highest allowed value.
THRESHOLDS = [
    ("ground_f1", 0.983, 1.0),
    ("worst_sequence_ground_f1", 0.97, 1.0),
    ("moving_iou", 0.6, 1.0),
    ("mota", 0.92, 1.0),
    ("worst_recall", 0.5, 1.0),
    ("corner_error_m", 0.0, 0.25),
    ("heading_error_deg", 0.0, 4.0),
    ("velocity_error_mps", 0.0, 0.4),
    ("no_poses_mota", 0.85, 1.0),
    ("no_poses_drift_percent", 0.0, 0.6),
    ("expressway_mota", 0.8, 1.0),
]


def replay(program, recording, out, *flags):
    """Returns the number of scans that were answered."""
    subprocess.run([program, "replay", recording, "--out", out, *flags], check=True)
    return json.loads((out / "summary.json").read_text())["scans"]


def score(scorer, command, pairs):
    return json.loads(subprocess.check_output([sys.executable, scorer, command, *pairs]))


def score_without_poses(program, scorer, data, scratch):
    def run(name):
        replay(program, data / name, scratch / "no-poses" / name, "--no-poses")
        return [data / name, scratch / "no-poses" / name]

    drives = [path for name in RECORDINGS["tracks"] for path in run(name)]
    return {
        "no_poses_mota": score(scorer, "tracks", drives)["mota"],
        "no_poses_drift_percent": score(scorer, "poses", run("semantickitti/04"))["drift_percent"],
    }


def score_expressway(program, scorer, data, scratch):
    pairs = []
    for name in RECORDINGS["tracks"]:
        replay(program, data / name, scratch / "expressway" / name, "--profile", "expressway")
        pairs += [data / name, scratch / "expressway" / name]
    return {"expressway_mota": score(scorer, "tracks", pairs)["mota"]}


def find_faults(program, scorer, data, scratch):
    figures = {}
    for command, recordings in RECORDINGS.items():
        pairs = []
        for name, scans in recordings.items():
            answered = replay(program, data / name, scratch / name)
            if answered != scans:
                yield f"{name}: {answered} of {scans} scans were answered"
            pairs += [data / name, scratch / name]
        figures.update(score(scorer, command, pairs))
    figures["worst_sequence_ground_f1"] = min(
        score(scorer, "points", [data / name, scratch / name])["ground_f1"]
        for name in RECORDINGS["points"]
    )
    figures.update(score_without_poses(program, scorer, data, scratch))
    figures.update(score_expressway(program, scorer, data, scratch))
    print(json.dumps(figures, indent=2))
    for figure, lowest, highest in THRESHOLDS:
        if not lowest <= figures[figure] <= highest:
            yield f"{figure} is {figures[figure]}, but must be from {lowest} to {highest}"


def main(check):
    program, scorer = map(Path, sys.argv[1:])
    if not os.environ.get("SIGHTLINE_DATA"):
        print("Skipped: SIGHTLINE_DATA does not name a folder of real data.")
        return SKIPPED
    data = Path(os.environ["SIGHTLINE_DATA"])
    for needed in [scorer, *(data / name for group in RECORDINGS.values() for name in group)]:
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

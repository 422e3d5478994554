"""Holds `sightline evaluate` to an independent scorer, on good and on spoilt results.

usage: evaluate_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import csv
import json
import subprocess
import sys

from score_test import RECORDINGS, main, replay, score

# The two differ in their model of the Earth by 0.3 %, which shows in speeds and in the drift.
ERRORS = [
    ("corner_m", "corner_error_m", 0.005),
    ("heading_deg", "heading_error_deg", 0.02),
    ("velocity_mps", "velocity_error_mps", 0.02),
]
DRIFT_TOLERANCE_PERCENT = 0.4


def spoil(path):
    """Drops rows, changes ids, and adds ghosts on parked cars and in unlabelled places."""
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    spoilt = []
    for index, row in enumerate(rows):
        if index % 7:
            spoilt.append({**row, "id": int(row["id"]) + 10_000 * (int(row["scan"]) // 20)})
        spoilt.append({**row, "id": 1_000_000 + index, "motion": "moving",
                       "x": 5 + index * 7 % 50, "y": index * 5 % 31 - 15})
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        writer.writerows(spoilt)


def compare(program, scorer, drive, out):
    ours = json.loads(subprocess.check_output([program, "evaluate", drive, out, "--json"]))
    theirs = score(scorer, "tracks", [drive, out]) | score(scorer, "poses", [drive, out])
    pairs = [(name, value or 0, 1e-4) for name, value in ours["moving"].items()]
    pairs += [(name, ours["errors"][key]["mean"], tolerance) for key, name, tolerance in ERRORS]
    pairs.append(("drift_percent", ours["drift_percent"], DRIFT_TOLERANCE_PERCENT))
    for name, value, tolerance in pairs:
        line = f"{drive.name}: {name} is {value:.4f}, and {theirs[name]} by the scorer"
        print(line)
        if abs(value - theirs[name]) > tolerance:
            yield line


def find_faults(program, scorer, data, scratch):
    for name in RECORDINGS["tracks"]:
        replay(program, data / name, scratch)
        yield from compare(program, scorer, data / name, scratch)
        spoil(scratch / "objects.csv")
        yield from compare(program, scorer, data / name, scratch)


if __name__ == "__main__":
    sys.exit(main(find_faults))

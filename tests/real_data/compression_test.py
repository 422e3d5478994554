"""Replays the real captures with `lossless`, and the real drives with `compact`.

usage: compression_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import shutil
import subprocess
import sys
from pathlib import Path

from score_test import (DRIVE_BOUNDS, RECORDINGS, SEQUENCE_BOUNDS, STREET, STREET_BOUNDS,
                        STREET_ROOF_MOUNT, main, replay, score)

sys.path.append(str(Path(__file__).resolve().parents[2] / "tools"))
from result_digests import folder_digests  # noqa: E402

MAX_FALL = 0.01
# This misses that goal, and is held at its measured fall. docs/figures.md says why.
LARGER_FALLS = {("drives", "lane_clear"): 0.025}


def files_of(program, capture, out, compression):
    subprocess.run([program, "replay", capture, "--out", out, "--compression", compression],
                   capture_output=True)
    files = folder_digests(out) if out.exists() else {}
    shutil.rmtree(out, ignore_errors=True)
    return files


def scores_of(program, scorer, recordings, scratch, bounds, *flags, part=""):
    """Those that are held to a lower bound. The others are errors, in metres or degrees."""
    pairs = []
    for recording in recordings:
        replay(program, recording / part, scratch / recording.name, *flags)
        pairs += [recording, scratch / recording.name]
    scores = {}
    for command, conditions in bounds.items():
        figures = score(scorer, command, pairs)
        scores |= {name: figures[name] for name, relation, _ in map(str.split, conditions)
                   if relation == ">="}
    shutil.rmtree(scratch)
    return scores


def find_faults(program, scorer, data, scratch):
    compared = 0
    for capture in sorted(data.glob("packets/*/capture.pcap")):
        plain = files_of(program, capture, scratch / "capture", "none")
        compared += any("labels" in name for name in plain)
        if files_of(program, capture, scratch / "capture", "lossless") != plain:
            yield f"{capture.parent.name}: lossless changes the results"
    if compared < 20:
        yield f"only {compared} captures gave results"

    street_flags = ["--poses", data / STREET / "poses.txt", "--mount", STREET_ROOF_MOUNT]
    for title, names, bounds, flags, part in [
            ("drives", RECORDINGS["tracks"], DRIVE_BOUNDS, [], ""),
            ("sequences", RECORDINGS["points"], SEQUENCE_BOUNDS, [], ""),
            ("street", [STREET], STREET_BOUNDS, street_flags, "roof")]:
        plain, compact = (
            scores_of(program, scorer, [data / name for name in names], scratch / title, bounds,
                      *flags, "--compression", compression, part=part)
            for compression in ("none", "compact"))
        for name, value in plain.items():
            print(f"{title}, {name}: {value} plain, {compact[name]} compact")
            if compact[name] < value - LARGER_FALLS.get((title, name), MAX_FALL):
                yield f"{title}: compact lowers {name} from {value} to {compact[name]}"


if __name__ == "__main__":
    sys.exit(main(find_faults))

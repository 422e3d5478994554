"""Holds the ground that the off-road profile finds in the labelled sequences to a threshold.

usage: offroad_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import sys

from score_test import RECORDINGS, main, replay, score

MIN_GROUND_F1 = 0.96


def find_faults(program, scorer, data, scratch):
    for name in RECORDINGS["points"]:
        replay(program, data / name, scratch / name, "--profile", "offroad")
        ground_f1 = score(scorer, "points", [data / name, scratch / name])["ground_f1"]
        print(f"{name}: ground_f1 is {ground_f1}")
        if ground_f1 < MIN_GROUND_F1:
            yield f"{name}: ground_f1 must be at least {MIN_GROUND_F1}"


if __name__ == "__main__":
    sys.exit(main(find_faults))

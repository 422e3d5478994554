"""Holds the ground that the off-road profile finds in the labelled sequences to a threshold.

usage: offroad_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import sys

from score_test import RECORDINGS, main, replay, score

# Just under today's scores.
MIN_GROUND_F1 = {"semantickitti/00": 0.989, "semantickitti/01": 0.996, "semantickitti/02": 0.991,
                 "semantickitti/04": 0.986, "semantickitti/10": 0.976}


def find_faults(program, scorer, data, scratch):
    for name in RECORDINGS["points"]:
        replay(program, data / name, scratch / name, "--profile", "offroad")
        ground_f1 = score(scorer, "points", [data / name, scratch / name])["ground_f1"]
        print(f"{name}: ground_f1 is {ground_f1}")
        if ground_f1 < MIN_GROUND_F1[name]:
            yield f"{name}: ground_f1 must be at least {MIN_GROUND_F1[name]}"


if __name__ == "__main__":
    sys.exit(main(find_faults))

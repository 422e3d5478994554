"""Converts every real capture, and compares the points with those of the reference decoders.

usage: packets_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import shutil
import subprocess
import sys

from score_test import main, score


def find_faults(program, scorer, data, scratch):
    captures = sorted(data.glob("packets/*/capture.pcap"))
    if not captures:
        yield f"{data / 'packets'} holds no captures"
    for capture in captures:
        name = capture.parent.name
        subprocess.run([program, "convert", capture, "--out", scratch / name], check=True)
        figures = score(scorer, "packets", [capture.parent, scratch / name])
        shutil.rmtree(scratch / name)
        print(name, figures)
        if figures["worst_error_over_allowed"] > 1 or abs(figures["point_count_ratio"] - 1) > 0.01:
            yield f"{name}: {figures}"


if __name__ == "__main__":
    sys.exit(main(find_faults))

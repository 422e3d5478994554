"""Replays the street's roof scans with their points in four other orders, and compares the labels.

usage: point_order_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import sys

import numpy as np

from score_test import STREET, STREET_ROOF_MOUNT, main, replay

SCANS = 4
MIN_SAME_SHARE = 0.99
GROUND_LABELS = (40, 48)
HEADER_END = b"DATA binary\n"
POINT = np.dtype([("x", "f4"), ("y", "f4"), ("z", "f4"), ("intensity", "f4"), ("time", "f8")])


def elevation(points):
    return np.arctan2(points["z"], np.hypot(points["x"], points["y"]))


def azimuth(points):
    return np.arctan2(points["y"], points["x"])


ORDERS = {
    "published": lambda points: np.arange(len(points)),
    "azimuth": lambda points: np.argsort(azimuth(points)),
    "elevation": lambda points: np.argsort(elevation(points)),
    "laser": lambda points: np.lexsort((azimuth(points), np.degrees(elevation(points)) // (1 / 6))),
    "random": lambda points: np.random.default_rng(1).permutation(len(points)),
}


def is_ground(program, street, folder, order_of):
    """For each point of the first scans, in the published order."""
    (folder / "scans").mkdir(parents=True)
    orders = []
    for path in sorted((street / "roof").glob("*.pcd"))[:SCANS]:
        header, _, data = path.read_bytes().partition(HEADER_END)
        points = np.frombuffer(data, POINT)
        orders.append(order_of(points))
        data = points[orders[-1]].tobytes()
        (folder / "scans" / path.name).write_bytes(header + HEADER_END + data)
    replay(program, folder / "scans", folder / "out", "--poses", street / "poses.txt",
           "--mount", STREET_ROOF_MOUNT)
    labels = [np.fromfile(folder / "out" / "labels" / f"{scan:06}.label", "<u4")[np.argsort(order)]
              for scan, order in enumerate(orders)]
    return np.isin(np.concatenate(labels) & 0xFFFF, GROUND_LABELS)


def find_faults(program, scorer, data, scratch):
    ground = {name: is_ground(program, data / STREET, scratch / name, order_of)
              for name, order_of in ORDERS.items()}
    if not 0.1 < ground["published"].mean() < 0.9:
        yield "the labels do not tell ground from the rest"
    for name, labels in ground.items():
        share = (labels == ground["published"]).mean()
        print(f"{name}: {100 * share:.3f} % of the points keep their label")
        if share < MIN_SAME_SHARE:
            yield f"sorted by {name}, too many points change their label"


if __name__ == "__main__":
    sys.exit(main(find_faults))

"""Calibrates a real rig whose given mounts lack the side sensors' tilt of about 45 degrees.

usage: calibrate_test.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA

The rig has no true mounts. So the side sensors' points are measured against planes through the roof
sensor's, with no code of the program's. The median is held to 5 cm. The tail is only printed: it
includes planes that bridge a curb between two rings, and no rigid mount brings it under 5 cm.
"""

import re
import subprocess
import sys

import numpy as np

from score_test import main

NAMES = ["top", "left", "right"]
MAX_MEDIAN_M = 0.05
NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


def write_rig(folder, path):
    rows = re.findall(r"tz\): (.*)", (folder / "initial_extrinsic.txt").read_text())
    lines = ["sensors:"]
    for name, row in zip(NAMES, rows):
        roll, pitch, yaw, x, y, z = map(float, row.split())
        mount = [x, y, z, *map(float, np.radians([roll, pitch, yaw]))]
        lines.append(f"  - {{name: {name}, source: {folder / name}.pcd, mount: {mount}}}")
    path.write_text("\n".join(lines) + "\n")


def read_mounts(path):
    return [np.array(re.findall(NUMBER, row), float)
            for row in re.findall(r"mount: \[(.*?)\]", path.read_text())]


def placed(points, mount):
    (cr, cp, cy), (sr, sp, sy) = np.cos(mount[3:]), np.sin(mount[3:])
    rotation = np.array([[cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
                         [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
                         [-sp, cp * sr, cp * cr]])
    return points @ rotation.T + mount[:3]


def distances(points, roof):
    """From the ground and from walls, where the roof's points within 0.7 m are a plane."""
    ground, walls = [], []
    roof = roof[np.argsort(roof[:, 0])]
    for point in points:
        near = roof[slice(*np.searchsorted(roof[:, 0], [point[0] - 0.7, point[0] + 0.7]))]
        near = near[np.square(near - point).sum(axis=1) < 0.7 ** 2]
        if len(near) < 15:
            continue
        variances, axes = np.linalg.eigh(np.cov(near.T))
        if variances[0] > 0.025 ** 2 or variances[1] < 0.12 ** 2:
            continue
        distance = abs((point - near.mean(axis=0)) @ axes[:, 0])
        if abs(axes[2, 0]) > 0.95 and abs(near[0, 2]) < 0.5:
            ground.append(distance)
        elif abs(axes[2, 0]) < 0.3:
            walls.append(distance)
    return {"ground": ground, "walls": walls}


def find_faults(program, scorer, data, scratch):
    sys.path.append(str(scorer.parent))
    import streets

    folder = data / "rigs/three-lidars"
    write_rig(folder, scratch / "rig.yaml")
    subprocess.run([program, "calibrate", scratch / "rig.yaml"], check=True)
    if not (scratch / "rig-calibrated.png").read_bytes().startswith(b"\x89PNG"):
        yield "there is no picture"
    mounts = read_mounts(scratch / "rig-calibrated.yaml")
    clouds = []
    for name, mount in zip(NAMES, mounts, strict=True):
        subprocess.run([program, "convert", folder / f"{name}.pcd", "--out", scratch / name],
                       check=True, capture_output=True)
        clouds.append(placed(streets.xyz(streets.read_pcd(scratch / name / "000000.pcd")), mount))

    for name, mount, cloud in list(zip(NAMES, mounts, clouds))[1:]:
        if abs(np.degrees(mount[4]) - 45) > 3:
            yield f"{name} is pitched by {np.degrees(mount[4]):.1f} degrees"
        for kind, values in distances(cloud, clouds[0]).items():
            median, most = np.percentile(values or [np.inf], [50, 90])
            print(f"{name}, {kind}: {len(values)} points, median {median:.3f} m, 90 % {most:.3f} m")
            if len(values) < 100 or median > MAX_MEDIAN_M:
                yield f"{name}, {kind}: of {len(values)} points, the median is {median:.3f} m"


if __name__ == "__main__":
    sys.exit(main(find_faults))

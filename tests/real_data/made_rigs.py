"""Makes rigs of the real street's scans: one sensor cut into three, and sensors that fail."""

import csv
import json

import numpy as np
from scipy.spatial.transform import Rotation

LAYOUT = np.dtype([("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("intensity", "<f4"),
                   ("timestamp", "<f8")])
VEHICLE = {"front_m": 4.1, "rear_m": 1.1, "width_m": 2.0, "height_m": 2.3}
MOUNTS = {"roof": [0.807, 0, 2.146, -0.0157, 0.0005, 1.6026],
          "front": [1.417, 0.0188, 1.854, 0.0048, -0.0383, -0.0112]}


def read_cloud(path):
    return np.frombuffer(path.read_bytes().partition(b"DATA binary\n")[2], LAYOUT).copy()


def write_cloud(path, cloud):
    path.parent.mkdir(parents=True, exist_ok=True)
    head = (f"VERSION 0.7\nFIELDS {' '.join(LAYOUT.names)}\nSIZE 4 4 4 4 8\nTYPE F F F F F\n"
            f"COUNT 1 1 1 1 1\nWIDTH {len(cloud)}\nHEIGHT 1\nPOINTS {len(cloud)}\nDATA binary\n")
    path.write_bytes(head.encode() + cloud.tobytes())


def turned(cloud, rotation):
    """The cloud as a sensor would see it that is turned by `rotation`."""
    cloud = cloud.copy()
    points = rotation.apply(np.c_[cloud["x"], cloud["y"], cloud["z"]], inverse=True)
    cloud["x"], cloud["y"], cloud["z"] = points.T
    return cloud


def write_rig(street, folder, sensors):
    """`sensors` gives each one's name, source and mount. JSON is YAML too."""
    folder.mkdir(parents=True, exist_ok=True)
    entries = [{"name": name, "source": str(source), "mount": list(mount)}
               for name, source, mount in sensors]
    rig = {"vehicle": VEHICLE, "poses": str(street / "poses.txt"), "sensors": entries}
    (folder / "rig.yaml").write_text(json.dumps(rig, indent=1))
    return folder


def thin_truth(street, folder, every):
    """Writes the truth of every so many scans, so that `folder` can be scored as a street."""
    (folder / "truth").mkdir(parents=True)
    for name in ("times.txt", "poses.txt"):
        lines = (street / "truth" / name).read_text().splitlines(keepends=True)
        (folder / "truth" / name).write_text("".join(lines[::every]))
    with (street / "truth/objects.csv").open(newline="") as source:
        header, *rows = csv.reader(source)
    with (folder / "truth/objects.csv").open("w", newline="") as target:
        kept = [[int(row[0]) // every, *row[1:]] for row in rows if int(row[0]) % every == 0]
        csv.writer(target).writerows([header, *kept])


def whole_roof(street, folder, every):
    for number, path in enumerate(sorted((street / "roof").glob("*.pcd"))[::every]):
        (folder / "roof").mkdir(parents=True, exist_ok=True)
        (folder / f"roof/{number:06d}.pcd").symlink_to(path)
    thin_truth(street, folder, every)
    return write_rig(street, folder, [("roof", "roof", MOUNTS["roof"])])


def cut_roof(street, folder, every, first_deg=-90):
    """Three sensors of 150 degrees: one as it was, one upside down, one tilted by 20 degrees."""
    centres_deg = {"upright": first_deg, "hanging": first_deg + 120, "tilted": first_deg + 240}
    rotations = {
        "upright": Rotation.identity(),
        "hanging": Rotation.from_euler("xyz", [180, 0, centres_deg["hanging"]], degrees=True),
        "tilted": Rotation.from_euler("xyz", [0, 20, centres_deg["tilted"]], degrees=True),
    }
    for number, path in enumerate(sorted((street / "roof").glob("*.pcd"))[::every]):
        cloud = read_cloud(path)
        azimuth_deg = np.degrees(np.arctan2(cloud["y"], cloud["x"]))
        for name, centre_deg in centres_deg.items():
            in_view = np.abs((azimuth_deg - centre_deg + 180) % 360 - 180) <= 75
            part = turned(cloud[in_view], rotations[name])
            write_cloud(folder / name / f"{number:06d}.pcd", part)
    thin_truth(street, folder, every)
    roof = Rotation.from_euler("xyz", MOUNTS["roof"][3:])
    return write_rig(street, folder, [
        (name, name, [*MOUNTS["roof"][:3], *(roof * rotation).as_euler("xyz")])
        for name, rotation in rotations.items()])


def with_fault(street, folder, faulty, from_scan, change):
    """Both real sensors. From a scan on, `change` alters one's clouds, or ends them with None."""
    (folder / faulty).mkdir(parents=True)
    for number, path in enumerate(sorted((street / faulty).glob("*.pcd"))):
        if number < from_scan:
            (folder / faulty / path.name).symlink_to(path)
        elif change is not None:
            write_cloud(folder / faulty / path.name, change(read_cloud(path)))
    return write_rig(street, folder, [
        (name, name if name == faulty else street / name, mount) for name, mount in MOUNTS.items()])

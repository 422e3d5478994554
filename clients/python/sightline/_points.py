"""The classified points of a result, as arrays for each scan of each sensor."""

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from sightline import v1


@dataclasses.dataclass(frozen=True, eq=False)
class ClassifiedScan:
    """Every input point of one scan, in input order. v1.PointChunk explains the values."""

    sensor: int  # An index into Header.sensors.
    scan: int  # Counts that sensor's scans.
    time_ns: int
    positions_m: npt.NDArray[np.float64]  # Rows of x, y, z in the world frame.
    intensities: npt.NDArray[np.uint8]
    point_classes: npt.NDArray[np.uint8]
    motion_classes: npt.NDArray[np.uint8]
    moving: npt.NDArray[np.bool_]
    clusters: npt.NDArray[np.uint16]


def _join(sensor: int, scan: int, time_ns: int, world_from_sensor: v1.Pose,
          chunks: Sequence[v1.PointChunk]) -> ClassifiedScan:
    def column(field: str) -> npt.NDArray[np.uint8]:
        return np.frombuffer(b"".join(getattr(chunk, field) for chunk in chunks), np.uint8)

    origin_m = world_from_sensor.position_m
    positions_m = column("positions").view("<f4").reshape(-1, 3).astype(np.float64)
    return ClassifiedScan(sensor, scan, time_ns, positions_m + (origin_m.x, origin_m.y, origin_m.z),
                          column("intensities"), column("point_classes"), column("motion_classes"),
                          column("moving") != 0, column("clusters").view("<u2"))


def classified_scans(result: v1.ScanResult) -> list[ClassifiedScan]:
    """The first sensor's scan, then those of the others since the result before.

    The list is empty unless TOPIC_POINTS was selected.
    """
    if not result.HasField("points"):
        return []
    header = result.header
    scans = [_join(0, header.scan, header.time_ns, header.world_from_sensor,
                   list(result.points.chunks))]
    for _, group in itertools.groupby(result.points.others, lambda part: (part.sensor, part.scan)):
        first, *rest = group
        scans.append(_join(first.sensor, first.scan, first.time_ns, first.world_from_sensor,
                           [part.chunk for part in (first, *rest)]))
    return scans

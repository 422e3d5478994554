"""Conversions between NumPy arrays and messages."""

from collections.abc import Mapping

import numpy as np
import numpy.typing as npt

from sightline import v1

# Poses that were printed with a few decimals still pass.
_ROTATION_TOLERANCE = 0.01
_ROUNDING_S = 1e-5


def to_pose(matrix: npt.ArrayLike) -> v1.Pose:
    """Takes a rigid transform as a 3x4 or 4x4 matrix [rotation | position_m]."""
    transform = np.asarray(matrix, dtype=np.float64)
    if transform.shape not in ((3, 4), (4, 4)):
        raise ValueError(f"a pose must have the shape (3, 4) or (4, 4), not {transform.shape}")
    if not np.isfinite(transform).all():
        raise ValueError("a pose must be finite")
    if len(transform) == 4 and np.abs(transform[3] - (0, 0, 0, 1)).max() > _ROTATION_TOLERANCE:
        raise ValueError("a pose's last row must be 0 0 0 1; is the matrix transposed?")
    rotation = transform[:3, :3]
    if (np.abs(rotation @ rotation.T - np.eye(3)).max() > _ROTATION_TOLERANCE
            or np.linalg.det(rotation) < 0):
        raise ValueError("a pose's first three columns must be a rotation, without scale or mirror")
    # This matrix is 4 q q^T for q = (w, x, y, z). Its largest row gives q the most exactly.
    skew, trace = rotation - rotation.T, np.trace(rotation)
    products = np.empty((4, 4))
    products[0] = products[:, 0] = (1 + trace, skew[2, 1], skew[0, 2], skew[1, 0])
    products[1:, 1:] = rotation + rotation.T + (1 - trace) * np.eye(3)
    row = products[np.argmax(np.diag(products))]
    w, x, y, z = row / np.linalg.norm(row)
    position = v1.Vector3(x=transform[0, 3], y=transform[1, 3], z=transform[2, 3])
    return v1.Pose(position_m=position, orientation=v1.Quaternion(w=w, x=x, y=y, z=z))


def from_pose(pose: v1.Pose) -> npt.NDArray[np.float64]:
    """Returns the 4x4 matrix of a pose."""
    transform = np.eye(4)
    transform[:3, 3] = (pose.position_m.x, pose.position_m.y, pose.position_m.z)
    if pose.HasField("orientation"):
        w, x, y, z = pose.orientation.w, pose.orientation.x, pose.orientation.y, pose.orientation.z
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        transform[:3, :3] += 2 * (w * cross + cross @ cross) / (w * w + x * x + y * y + z * z)
    return transform


def from_area(area: v1.TravelableArea) -> npt.NDArray[np.float64]:
    """Returns the outline as rows of x, y in the world frame; none if the profile finds no area."""
    return np.array([(vertex.x, vertex.y) for vertex in area.outline_m]).reshape(-1, 2)


def pack_points(points: npt.ArrayLike) -> bytes:
    """Returns PointCloud.points."""
    table = np.asarray(points)
    if table.dtype.kind not in "fiu" or table.ndim != 2 or table.shape[1] not in (3, 4):
        raise ValueError("points must be numbers of the shape (N, 3) or (N, 4), "
                         f"not {table.dtype} of the shape {table.shape}")
    if table.shape[1] == 3:
        table = np.pad(table, ((0, 0), (0, 1)))
    # The server would clamp them, and so silently lose every road marking.
    elif np.count_nonzero(table[:, 3] > 1) > len(table) / 2:
        raise ValueError("intensities must be from 0 to 1, but most are larger; "
                         "divide them by the sensor's full scale")
    return table.astype("<f4", copy=False).tobytes()


def pack_rings(rings: npt.ArrayLike, point_count: int) -> bytes:
    """Returns PointCloud.rings."""
    lasers = np.asarray(rings)
    if lasers.shape != (point_count,):
        raise ValueError(f"rings must have the shape ({point_count},), not {lasers.shape}")
    packed = np.nan_to_num(lasers).clip(0, 255).astype(np.uint8)
    if not np.array_equal(packed, lasers):
        raise ValueError("rings must be whole numbers from 0 to 255")
    return packed.tobytes()


def pack_times(times_s: npt.ArrayLike, point_count: int, duration_s: float) -> bytes:
    """Returns PointCloud.times."""
    offsets_s = np.asarray(times_s, dtype=np.float64)
    if offsets_s.shape != (point_count,):
        raise ValueError(f"times_s must have the shape ({point_count},), not {offsets_s.shape}")
    if not np.all((offsets_s >= -_ROUNDING_S) & (offsets_s <= duration_s + _ROUNDING_S)):
        raise ValueError("times_s must be seconds after start_time_ns, from 0 to the cloud's "
                         f"duration of {duration_s:g} s")
    return offsets_s.clip(0, duration_s).astype("<f4").tobytes()


def pack_image(pixels: npt.ArrayLike, camera: v1.Camera) -> bytes:
    """Returns GreyImage.pixels."""
    image, shape = np.asarray(pixels), (camera.height_px, camera.width_px)
    if image.dtype != np.uint8 or image.shape != shape:
        raise ValueError(f"an image must be grey, as uint8 of the shape {shape}, "
                         f"not {image.dtype} of the shape {image.shape}")
    return image.tobytes()


def to_planner_paths(paths: Mapping[str, npt.ArrayLike], epoch: int) -> v1.PlannerPaths:
    return v1.PlannerPaths(paths=[to_path(*path) for path in paths.items()], epoch=epoch)


def to_path(path_id: str, points_m: npt.ArrayLike) -> v1.Path:
    table = np.asarray(points_m, dtype=np.float64)
    if table.ndim != 2 or table.shape[1] != 2:
        raise ValueError(f"path {path_id!r} must have the shape (N, 2), not {table.shape}")
    return v1.Path(id=path_id, points_m=[v1.Vector2(x=x, y=y) for x, y in table.tolist()])

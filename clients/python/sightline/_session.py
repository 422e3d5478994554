"""The vehicle's side of a session: sends clouds, packets, images, poses and paths."""

import operator
from collections.abc import Iterable, Mapping

import numpy.typing as npt

from sightline import _arrays, v1
from sightline._uplink import Uplink

_POINT_BYTES = 16


def _checked_ns(time_ns: int) -> int:
    """Refuses a float, because it is most likely in seconds."""
    try:
        return operator.index(time_ns)
    except TypeError:
        raise TypeError(f"a time must be an integer of nanoseconds, not {time_ns!r}") from None


class VehicleSession:
    """An open session, from Client.open_session. Thread-safe.

    In a replay, sending blocks while 32 MiB are unacknowledged. A live session never blocks. If its
    link is too slow or down, it leaves out whole scans, but no pose or path. Once the session has
    failed, sending and closing raise the reason.
    """

    def __init__(self, uplink: Uplink) -> None:
        self._uplink = uplink

    @property
    def dropped_requests(self) -> int:
        """How many a live session dropped unsent, because its link was down or too slow."""
        return self._uplink.dropped_requests

    @property
    def dropped_scans(self) -> int:
        """The scans that those requests held."""
        return self._uplink.dropped_scans

    def send_cloud(self, points: npt.ArrayLike, end_time_ns: int, *,
                   start_time_ns: int | None = None, rings: npt.ArrayLike | None = None,
                   start_azimuth_rad: float | None = None, counter_clockwise: bool = False,
                   times_s: npt.ArrayLike | None = None, sensor: int | str = 0) -> None:
        """Sends one turn: rows of x, y, z in metres in the sensor frame, and perhaps intensity.

        Without start_time_ns the cloud is taken to be deskewed. A sensor that does not spin gives
        times_s: each point's seconds after start_time_ns. `sensor` is an index into the opening's
        sensors, or a name. v1.PointCloud explains the rest.
        """
        request = v1.IngestRequest()
        cloud = request.cloud
        cloud.sensor = self._index_of(sensor)
        cloud.points = packed = _arrays.pack_points(points)
        cloud.end_time_ns = _checked_ns(end_time_ns)
        cloud.start_time_ns = _checked_ns(end_time_ns if start_time_ns is None else start_time_ns)
        cloud.counter_clockwise = counter_clockwise
        if start_azimuth_rad is not None:
            cloud.start_azimuth_rad = start_azimuth_rad
        if rings is not None:
            cloud.rings = _arrays.pack_rings(rings, len(packed) // _POINT_BYTES)
        if times_s is not None:
            duration_s = (cloud.end_time_ns - cloud.start_time_ns) * 1e-9
            cloud.times = _arrays.pack_times(times_s, len(packed) // _POINT_BYTES, duration_s)
        self._uplink.send(request)

    def send_packets(self, packets: Iterable[tuple[int, bytes]], *, sensor: int | str = 0) -> None:
        """Sends one batch of (arrival_time_ns, UDP payload)."""
        batch = v1.PacketBatch(sensor=self._index_of(sensor), packets=[
            v1.Packet(arrival_time_ns=_checked_ns(arrival_time_ns), payload=bytes(payload))
            for arrival_time_ns, payload in packets])
        self._uplink.send(v1.IngestRequest(packets=batch))

    def send_image(self, pixels: npt.ArrayLike, time_ns: int) -> None:
        """Sends a grey image of the opening's camera: rows of uint8, from the top."""
        if not self._uplink.opening.HasField("camera"):
            raise ValueError("the session was opened without a camera")
        packed = _arrays.pack_image(pixels, self._uplink.opening.camera)
        image = v1.GreyImage(time_ns=_checked_ns(time_ns), pixels=packed)
        self._uplink.send(v1.IngestRequest(image=image))

    def send_pose(self, pose: npt.ArrayLike | v1.Pose | v1.GeodeticPose, time_ns: int) -> None:
        """Sends where the pose source was: a 3x4 or 4x4 matrix world_from_source, or a message."""
        timed = v1.TimedPose(time_ns=_checked_ns(time_ns))
        if isinstance(pose, v1.GeodeticPose):
            timed.geodetic.CopyFrom(pose)
        else:
            local = pose if isinstance(pose, v1.Pose) else _arrays.to_pose(pose)
            timed.world_from_source.CopyFrom(local)
        self._uplink.send(v1.IngestRequest(poses=v1.PoseBatch(poses=[timed])))

    def set_paths(self, paths: Mapping[str, npt.ArrayLike]) -> None:
        """Replaces the paths that corridors follow: by id, rows of x, y in the world frame."""
        path_set = v1.PathSet(paths=[_arrays.to_path(*path) for path in paths.items()])
        self._uplink.send(v1.IngestRequest(paths=path_set))

    def close(self) -> None:
        """Waits until every scan is answered and handled. A disconnected live one just ends."""
        self._uplink.close()

    def cancel(self) -> None:
        """Ends the session at once. To the server this looks like a lost connection."""
        self._uplink.cancel()

    def _index_of(self, sensor: int | str) -> int:
        names = [declared.name or f"lidar{index}"
                 for index, declared in enumerate(self._uplink.opening.sensors)]
        if isinstance(sensor, str) and sensor in names:
            return names.index(sensor)
        if isinstance(sensor, str) or not 0 <= sensor < len(names):
            raise ValueError(f"there is no sensor {sensor!r}; the session has {', '.join(names)}")
        return operator.index(sensor)

    def __enter__(self) -> "VehicleSession":
        return self

    def __exit__(self, exception_type: type[BaseException] | None, *details: object) -> None:
        if exception_type is None:
            self.close()
        else:
            self.cancel()

"""Compresses packets and clouds, as docs/compression.md specifies."""

from typing import Any

import numpy as np
import numpy.typing as npt

from sightline import v1
from sightline._series import Numbers, SeriesWriter

_MAX_BATCH_BYTES = 4 << 20
_RANGE_STEP_M = 0.004
_MAX_COMPACT_RANGE_M = 300
_ANGLE_STEP_RAD = 2 * np.pi / (1 << 16)
_INTENSITY_LEVELS = (np.arange(256, dtype=np.uint32) + 1) // 4
_REFLECTIVITY_LEVELS = np.rint(np.sqrt(12.0 * np.arange(256))).astype(np.uint32)
_Field = v1.PacketFormat.Field
_Bytes = npt.NDArray[np.uint8]
_Floats = npt.NDArray[np.float32]
_Flags = npt.NDArray[np.bool_]


def is_data_packet(layout: v1.PacketFormat, payload: bytes) -> bool:
    return len(payload) in layout.sizes and payload.startswith(layout.signature)


def compress(request: v1.IngestRequest, compression: int,
             layout: v1.PacketFormat | None) -> v1.IngestRequest:
    """Returns the request itself if it cannot be made smaller."""
    if compression not in (v1.COMPRESSION_LOSSLESS, v1.COMPRESSION_COMPACT):
        return request
    compact = compression == v1.COMPRESSION_COMPACT
    smaller = v1.IngestRequest(scans_left_out=request.scans_left_out)
    if request.HasField("measured_ns"):
        smaller.measured_ns = request.measured_ns
    if request.HasField("cloud"):
        _encode_cloud(request.cloud, compact, smaller.compressed_cloud)
    elif request.HasField("packets") and layout is not None:
        _encode_packets(request.packets, layout, compact, smaller.compressed_packets)
    has_data = smaller.compressed_cloud.data or smaller.compressed_packets.data
    return smaller if has_data and smaller.ByteSize() < request.ByteSize() else request


def _outside(table: _Bytes, inside_at: int, inside_bytes: int) -> _Bytes:
    return np.hstack([table[:, :inside_at], table[:, inside_at + inside_bytes:]])


def _encode_packets(batch: v1.PacketBatch, layout: v1.PacketFormat, compact: bool,
                    out: v1.CompressedPackets) -> None:
    payloads: list[bytes] = []
    times_ns = []
    for place, packet in enumerate(batch.packets):
        payload = packet.payload
        if is_data_packet(layout, payload) and (not payloads or len(payload) == len(payloads[0])):
            payloads.append(payload)
            times_ns.append(packet.arrival_time_ns)
        else:
            out.others.append(packet)
            out.other_places.append(place)
    if not payloads or len(payloads) * len(payloads[0]) > _MAX_BATCH_BYTES:
        return
    packets = np.frombuffer(b"".join(payloads), np.uint8).reshape(len(payloads), -1)
    blocks_bytes = layout.blocks * layout.block_bytes
    blocks = packets[:, layout.first_block_at:][:, :blocks_bytes].reshape(-1, layout.block_bytes)
    unit_bytes = sum(field.bytes for field in layout.fields)
    units_bytes = layout.units * unit_bytes
    intervals_ns = np.diff(np.array([0, *times_ns], "<i8"))

    writer = SeriesWriter()
    writer.add_table(np.hstack([intervals_ns.view(np.uint8).reshape(-1, 8),
                                _outside(packets, layout.first_block_at, blocks_bytes)]))
    writer.add_table(_outside(blocks, layout.first_unit_at, units_bytes))
    if layout.HasField("bank_at"):
        blocks = blocks[np.argsort(blocks[:, layout.bank_at], kind="stable")]
    units = blocks[:, layout.first_unit_at:][:, :units_bytes].reshape(-1, layout.lasers, unit_bytes)
    _encode_fields(units.T.reshape(unit_bytes, -1).astype(np.uint32), layout, compact, writer)
    out.sensor, out.compact, out.data = batch.sensor, compact, writer.finish()
    out.packets, out.packet_bytes = packets.shape


def _encode_fields(unit_planes: Numbers, layout: v1.PacketFormat, compact: bool,
                   writer: SeriesWriter) -> None:
    """`unit_planes` has a row for each byte of a unit, in the order of the series."""
    planes = iter(unit_planes)
    ranges = unit_planes[0]
    for field in layout.fields:
        values = next(planes)
        for byte in range(1, field.bytes):
            values = (values << np.uint32(8) | next(planes) if layout.big_endian
                      else values | next(planes) << np.uint32(8 * byte))
        if field.kind == _Field.KIND_RANGE:
            if compact:
                raw = values & np.uint32(field.mask)
                values = np.maximum((raw + field.step // 2) // field.step, raw != 0)
            writer.add_ranges(ranges := values)
        elif field.kind != _Field.KIND_UNSPECIFIED:
            if compact:
                is_reflectivity = field.kind == _Field.KIND_REFLECTIVITY
                levels = _REFLECTIVITY_LEVELS if is_reflectivity else _INTENSITY_LEVELS
                values = levels[np.minimum(values, 255) * (ranges != 0)]
            writer.add_values(values, ranges)
        elif not compact:
            writer.add_values(values)


def _whole(values: npt.NDArray[Any]) -> Numbers:
    signed: npt.NDArray[np.int32] = np.rint(np.nan_to_num(values).clip(-1e9, 1e9)).astype(np.int32)
    return signed.view(np.uint32)


def _to_numbers(values: _Floats, divisor: int) -> tuple[Numbers, _Flags]:
    """Also says which of the numbers give the same bits back."""
    bits = values.view(np.uint32)
    if divisor == 0:
        return bits, np.ones(len(values), bool)
    numbers = _whole(values.astype(np.float64) * divisor)
    return numbers, (numbers.view(np.int32) / divisor).astype(np.float32).view(np.uint32) == bits


def _choose_divisor(values: _Floats, divisors: tuple[int, ...]) -> int:
    sample = values[np.arange(128) * len(values) // 128]
    sample = sample[np.isfinite(sample)]
    return next((divisor for divisor in divisors
                 if np.count_nonzero(~_to_numbers(sample, divisor)[1]) <= 4), 0)


def _lossless_series(fields: _Floats, out: v1.CompressedCloud) -> tuple[list[Numbers], _Flags]:
    out.position_divisor = _choose_divisor(fields[0], (1000,))
    out.intensity_divisor = _choose_divisor(fields[3], (100, 255))
    divisors = 3 * [out.position_divisor] + [out.intensity_divisor]
    pairs = [_to_numbers(values, divisor) for values, divisor in zip(fields, divisors)]
    fits = np.logical_and.reduce([field_fits for _, field_fits in pairs])
    return [numbers[fits] for numbers, _ in pairs], fits


def _compact_series(fields: _Floats) -> tuple[list[Numbers], _Flags]:
    range_m = np.sqrt(np.square(fields[:3]).sum(axis=0))
    fits = (range_m >= _RANGE_STEP_M) & (range_m <= _MAX_COMPACT_RANGE_M)
    x, y, z, intensity = fields[:, fits]
    azimuth_steps = _whole(np.floor(np.arctan2(y, x) / _ANGLE_STEP_RAD))
    azimuth_steps[1:] -= azimuth_steps[:-1].copy()
    elevations = _whole(np.floor(np.arctan2(z, np.hypot(x, y)) / _ANGLE_STEP_RAD))
    levels = (np.nan_to_num(intensity).clip(0, 1) * 255).astype(np.uint32)
    return [_whole(range_m[fits] / _RANGE_STEP_M), azimuth_steps, elevations, levels], fits


def _encode_cloud(cloud: v1.PointCloud, compact: bool, out: v1.CompressedCloud) -> None:
    packed, rings = cloud.points, np.frombuffer(cloud.rings, np.uint8)
    count = len(packed) // 16
    if count == 0 or len(packed) % 16 != 0 or len(rings) not in (0, count):
        return
    times = cloud.times
    if len(times) not in (0, 4 * count):
        return
    points = np.frombuffer(packed, "<f4").reshape(-1, 4)
    if len(rings):
        points = points[np.argsort(rings, kind="stable")]
    fields = np.ascontiguousarray(points.T)
    with np.errstate(invalid="ignore", over="ignore"):
        series, fits = _compact_series(fields) if compact else _lossless_series(fields, out)

    writer = SeriesWriter()
    writer.add_table(rings[:, None])
    writer.add_table((~fits).astype(np.uint8)[:, None])
    writer.add_table(points[~fits].view(np.uint8))
    for values in series:
        writer.add_values(values)
    if times:
        writer.add_values(np.frombuffer(times, "<u4"))
    out.cloud.CopyFrom(cloud)
    out.cloud.points = out.cloud.rings = out.cloud.times = b""
    out.has_times = bool(times)
    out.compact, out.points, out.has_rings = compact, count, len(rings) > 0
    out.data = writer.finish()

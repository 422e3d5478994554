"""Reads rig files, which docs/rigs.md describes, by the same rules as net/rig/rig.cc."""

import codecs
import difflib
import math
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np
import yaml

from sightline import _arrays, v1

_MAX_SENSORS = 8
_MAX_OFFSET_M = 50
_FULL_TURN_RAD = 6.284  # Rounded up.
_RIG_KEYS = ("sensors", "vehicle", "poses", "sightline_rig")
_VEHICLE_KEYS = ("front_m", "rear_m", "width_m", "height_m")
_SENSOR_KEYS = ("name", "source", "mount", "model", "calibration", "frame")
_NULL_TAG = "tag:yaml.org,2002:null"
# Nodes know their lines. The stubs give this function no types.
_compose_all: Callable[..., Iterable[yaml.Node]] = yaml.compose_all


class _Entry(NamedTuple):
    key: str
    line: int
    value: yaml.Node


def _line_of(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1


def _read_text(path: Path) -> str:
    content = path.read_bytes()
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return re.sub(r"\r\n?", "\n", text)


def _pose_of(mount: list[float]) -> v1.Pose:
    transform = np.eye(4)
    # Roll about x, then pitch about y, then yaw about z: each turns one axis towards the next.
    for angle_rad, (a, b) in zip(mount[3:], ((1, 2), (2, 0), (0, 1))):
        turn = np.eye(4)
        turn[a, a] = turn[b, b] = math.cos(angle_rad)
        turn[b, a], turn[a, b] = math.sin(angle_rad), -math.sin(angle_rad)
        transform = turn @ transform
    transform[:3, 3] = mount[:3]
    return _arrays.to_pose(transform)


class RigFile:
    """Raises ValueError with the line and the key if the file is wrong."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.opening = v1.OpenSession()
        self.named_paths: list[Path] = []  # Sources, calibrations and poses.
        entries = self._read_map(root := self._read_root(), _RIG_KEYS)
        if "sensors" not in entries:
            self._fail(root._replace(key="sensors"), "is missing")
        if "vehicle" in entries:
            self._read_vehicle(entries["vehicle"])
        if "poses" in entries:
            self._read_path(entries["poses"])
        self._read_sensors(entries["sensors"])
        self.opening.poses_of_sensor = not self.opening.sensors[0].HasField("vehicle_from_sensor")

    def _fail(self, entry: _Entry, cause: str) -> NoReturn:
        raise ValueError(f"{self._path}:{entry.line}: {entry.key}: {cause}")

    def _read_root(self) -> _Entry:
        try:
            documents = list(_compose_all(_read_text(self._path), yaml.SafeLoader))
        except yaml.YAMLError as error:
            line = getattr(getattr(error, "problem_mark", None), "line", 0) + 1
            cause = getattr(error, "problem", error)
            raise ValueError(f"{self._path}:{line}: not YAML: {cause}") from None
        roots = [_Entry("the rig", _line_of(node), node) for node in documents
                 if node.tag != _NULL_TAG]
        if not roots:
            raise ValueError(f"{self._path}:1: sensors: is missing; the file is empty")
        if len(roots) > 1:
            self._fail(roots[1]._replace(key="---"), "a rig file holds one YAML document")
        # Another version may have other keys, so it is checked before them.
        root = roots[0].value
        for key, value in root.value if isinstance(root, yaml.MappingNode) else ():
            if key.value == "sightline_rig" and value.value != "1":
                self._fail(_Entry(key.value, _line_of(key), value),
                           f'is "{value.value}", but this program reads version 1')
        return roots[0]

    def _read_map(self, parent: _Entry, known: tuple[str, ...]) -> dict[str, _Entry]:
        if not isinstance(parent.value, yaml.MappingNode):
            self._fail(parent, f"must be a map with keys among {', '.join(known)}")
        entries: dict[str, _Entry] = {}
        for key, value in parent.value.value:
            entry = _Entry(str(key.value)[:64], _line_of(key), value)
            if entry.key not in known:
                nearest, = difflib.get_close_matches(entry.key.lower(), known, n=1, cutoff=0)
                self._fail(entry, f"unknown key; did you mean {nearest}? "
                                  f"The keys here are {', '.join(known)}")
            if entries.setdefault(entry.key, entry) is not entry:
                self._fail(entry, "is given twice")
        return entries

    def _read_string(self, entry: _Entry) -> str:
        if not isinstance(entry.value, yaml.ScalarNode):
            self._fail(entry, "must be one piece of text")
        if entry.value.tag == _NULL_TAG or not entry.value.value:
            self._fail(entry, "has no value")
        return str(entry.value.value)

    def _read_path(self, entry: _Entry) -> Path:
        self.named_paths.append(self._path.parent / self._read_string(entry))
        return self.named_paths[-1]

    def _read_number(self, entry: _Entry) -> float:
        text = self._read_string(entry)
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", text, re.ASCII):
            self._fail(entry, f'"{text}" is not a number')
        return float(text)

    def _read_vehicle(self, parent: _Entry) -> None:
        entries = self._read_map(parent, _VEHICLE_KEYS)
        for key in _VEHICLE_KEYS:
            if key not in entries:
                self._fail(parent._replace(key=key), "is missing from vehicle")
            setattr(self.opening.vehicle, key, self._read_number(entries[key]))

    def _read_sensors(self, parent: _Entry) -> None:
        nodes = parent.value.value
        if not isinstance(parent.value, yaml.SequenceNode) or not nodes:
            self._fail(parent, 'must be a list of sensors, each on a line that starts with "- "')
        name_lines: dict[str, int] = {}
        for index, node in enumerate(nodes):
            entry = _Entry("sensors", _line_of(node), node)
            if index == _MAX_SENSORS:
                self._fail(entry, f"lists {len(nodes)}, but a vehicle has at most {_MAX_SENSORS}")
            self._read_sensor(entry, name_lines)

    def _read_sensor(self, parent: _Entry, name_lines: dict[str, int]) -> None:
        entries = self._read_map(parent, _SENSOR_KEYS)
        texts = {key: self._read_string(entry) for key, entry in entries.items() if key != "mount"}
        name = texts.get("name", f"lidar{len(name_lines)}")
        name_entry = entries.get("name", parent._replace(key="name"))
        if not re.fullmatch(r"(?!\.)[\w.-]{1,32}", name, re.ASCII):
            self._fail(name_entry, f'"{name}" must be 1 to 32 letters, digits, "_", "-" and ".", '
                                   'and not start with "."')
        if name in name_lines:
            self._fail(name_entry,
                       f"{name} is also the name of the sensor in line {name_lines[name]}")
        sensor = self.opening.sensors.add(name=name, model=texts.get("model", ""))
        if "mount" in entries:
            sensor.vehicle_from_sensor.CopyFrom(self._read_mount(entries["mount"]))
        elif name_lines:
            self._fail(parent._replace(key="mount"),
                       f"is missing for {name}; sightline calibrate finds it")
        name_lines[name] = parent.line
        if "source" in entries:
            self._read_path(entries["source"])
        if "calibration" in entries:
            try:
                sensor.calibration = _read_text(self._read_path(entries["calibration"])).encode()
            except OSError as error:
                self._fail(entries["calibration"], str(error))

    def _read_mount(self, entry: _Entry) -> v1.Pose:
        if not isinstance(entry.value, yaml.SequenceNode) or len(entry.value.value) != 6:
            self._fail(entry, "must be a list of six numbers with decimal points: "
                              "[x, y, z, roll, pitch, yaw]")
        mount = [self._read_number(entry._replace(value=node)) for node in entry.value.value]
        if abs(offset_m := max(mount[:3], key=abs)) > _MAX_OFFSET_M:
            self._fail(entry, f"{offset_m:g} is too far for a place on a vehicle; "
                              "positions are in metres")
        if abs(angle_rad := max(mount[3:], key=abs)) > _FULL_TURN_RAD:
            self._fail(entry, f"{angle_rad:g} is over a full turn; "
                              "angles are in radians, not degrees")
        return _pose_of(mount)


def read_rig(path: str | os.PathLike[str]) -> v1.OpenSession:
    """The opening of a session for the vehicle that a rig file describes.

    It has the outline, and each sensor's name, model, calibration and mount. If the first sensor
    has no mount, the poses are declared as that sensor's. Raises ValueError with the line and the
    key if the file is wrong.
    """
    return RigFile(Path(path)).opening

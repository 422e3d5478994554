"""Client of the Sightline LiDAR perception service. Start with Client."""

from sightline import v1
from sightline._arrays import from_area, from_pose, to_pose
from sightline._client import Client
from sightline._connection import Tls
from sightline._errors import RpcError
from sightline._grid import Grid, GridArray
from sightline._points import ClassifiedScan, classified_scans
from sightline._rig import read_rig
from sightline._session import VehicleSession
from sightline._subscription import Subscription

__all__ = ["ClassifiedScan", "Client", "Grid", "GridArray", "RpcError", "Subscription", "Tls",
           "VehicleSession", "classified_scans", "from_area", "from_pose", "read_rig", "to_pose",
           "v1"]

"""A planner that follows the vehicle ahead: it prints an acceleration for each scan."""

import argparse
import math
import sys

import numpy as np

import sightline
from sightline import v1

FRONT_M = 3.7  # From the vehicle frame's origin to the bumper.
HALF_LANE_M = 1.6
CRUISE_MPS, ACCELERATION_MPS2, BRAKING_MPS2, FULL_BRAKING_MPS2 = 14.0, 1.5, 2.0, 8.0
STANDING_GAP_M, HEADWAY_S = 2.0, 1.2


def find_leader(result: v1.ScanResult) -> tuple[float, float]:
    """Returns the gap in metres to what is next on the road's course, and its speed in m/s."""
    leaders = [(math.inf, 0.0)]
    for corridor in result.corridors.corridors:
        if corridor.HasField("blocked_at_m"):  # Parked cars are in the grid, not among the objects.
            leaders.append((corridor.blocked_at_m, 0.0))
        for user in result.objects.objects if corridor.elements else ():
            centre = (user.centre_m.x, user.centre_m.y)
            element = min(corridor.elements,
                          key=lambda e: math.dist(centre, (e.anchor_m.x, e.anchor_m.y)))
            cos, sin = math.cos(element.heading_rad), math.sin(element.heading_rad)
            dx_m, dy_m = centre[0] - element.anchor_m.x, centre[1] - element.anchor_m.y
            station_m = element.station_m + cos * dx_m + sin * dy_m
            if station_m > 0 and abs(cos * dy_m - sin * dx_m) < HALF_LANE_M:
                leaders.append((station_m - user.length.size_m / 2 - FRONT_M,
                                cos * user.velocity_mps.x + sin * user.velocity_mps.y))
    return min(leaders)


def plan(speed_mps: float, gap_m: float, leader_mps: float) -> float:
    """The acceleration in m/s^2 of the Intelligent Driver Model."""
    closing_s = (speed_mps - leader_mps) / (2 * math.sqrt(ACCELERATION_MPS2 * BRAKING_MPS2))
    wanted_gap_m = STANDING_GAP_M + speed_mps * max(0, HEADWAY_S + closing_s)
    share = 1 - (speed_mps / CRUISE_MPS) ** 4 - (wanted_gap_m / max(gap_m, 0.1)) ** 2
    return max(ACCELERATION_MPS2 * share, -FULL_BRAKING_MPS2)


def measure_speed_mps(former: v1.Header, header: v1.Header) -> float:
    step = sightline.from_pose(header.world_from_vehicle) - sightline.from_pose(
        former.world_from_vehicle)
    return float(np.linalg.norm(step[:2, 3])) / ((header.time_ns - former.time_ns) * 1e-9)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("session")
    parser.add_argument("--server", default="127.0.0.1:50051")
    flags = parser.parse_args()
    topics = v1.Selection(topics=[v1.TOPIC_OBJECTS, v1.TOPIC_CORRIDORS])
    with sightline.Client(flags.server) as client:
        results = client.subscribe(flags.session, topics, until_ended=True)
        print("scan,speed_mps,gap_m,leader_mps,acceleration_mps2", flush=True)
        former = v1.Header()
        for result in results:
            header = result.header
            # Nothing carries over from one epoch to the next.
            if header.epoch == former.epoch and header.time_ns > former.time_ns:
                speed_mps = measure_speed_mps(former, header)
                gap_m, leader_mps = find_leader(result)
                print(f"{header.scan},{speed_mps:.1f},{gap_m:.1f},{leader_mps:.1f},"
                      f"{plan(speed_mps, gap_m, leader_mps):.1f}", flush=True)
            former = header


if __name__ == "__main__":
    try:
        main()
    except sightline.RpcError as error:
        sys.exit(f"error: {error}")

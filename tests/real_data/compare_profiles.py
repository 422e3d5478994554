"""Replays the same real and simulated drives in each profile, and prints docs/figures.md's table.

usage: compare_profiles.py PROGRAM SCORER, with the data in $SIGHTLINE_DATA
"""

import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from score_test import RECORDINGS, main, score

PROFILES = ("urban", "expressway", "offroad")
SCENARIOS = ("town", "motorway", "forest")
TIMED_RUNS = 5
LOOK_AHEAD_M = 10
HALF_TRACK_WIDTH_M = 1.6


class Bench:
    def __init__(self, program, scorer, data, scratch):
        self.program, self.scorer, self.data, self.scratch = program, scorer, data, scratch
        for scenario in SCENARIOS:
            self.run("simulate", scenario, "--out", scratch / scenario)

    def run(self, *arguments):
        return subprocess.run([self.program, *arguments], check=True, capture_output=True).stdout

    def replay(self, recording, profile, *flags):
        out = self.scratch / profile / recording.name
        self.run("replay", recording, "--out", out, "--profile", profile, "--threads", "1", *flags)
        return out

    def score_real(self, command, profile, *flags):
        recordings = [self.data / name for name in RECORDINGS[command]]
        pairs = [path for one in recordings for path in (one, self.replay(one, profile, *flags))]
        return score(self.scorer, command, pairs)

    def evaluate(self, scenario, profile):
        out = self.replay(self.scratch / scenario, profile)
        return json.loads(self.run("evaluate", self.scratch / scenario, out, "--json")), out

    def engine_ms(self, profile):
        out = self.replay(self.data / list(RECORDINGS["tracks"])[-1], profile)
        return json.loads((out / "summary.json").read_text())["engine_ms_median"]


def share_on_track(out):
    """Of the scans, those whose corridor keeps near the way that the vehicle then took."""
    driven = np.loadtxt(out / "poses.txt")[:, [3, 7]]
    on_track = []
    for position, line in zip(driven, (out / "corridors.jsonl").read_text().splitlines()):
        if np.linalg.norm(driven[-1] - position) < LOOK_AHEAD_M:
            break
        elements = json.loads(line)["corridors"][0]["elements"]
        anchors = [(element["anchorM"]["x"], element["anchorM"]["y"])
                   for element in elements if element["stationM"] <= LOOK_AHEAD_M]
        offset_m = max(np.linalg.norm(driven - anchor, axis=1).min() for anchor in anchors)
        on_track.append(offset_m <= HALF_TRACK_WIDTH_M)
    return statistics.mean(map(float, on_track))


def measure(bench, profile):
    points = bench.score_real("points", profile)
    tracks = bench.score_real("tracks", profile)
    no_poses = bench.score_real("tracks", profile, "--no-poses")
    town, _ = bench.evaluate("town", profile)
    motorway, _ = bench.evaluate("motorway", profile)
    forest, forest_out = bench.evaluate("forest", profile)
    return {
        "real | Ground F1": f"{points['ground_f1']:.3f}",
        "real | IoU of moving points": f"{points['moving_iou']:.2f}",
        "real | MOTA": f"{tracks['mota']:.2f}",
        "real | Missed and false, of 305 sightings": f"{tracks['missed']:g}, {tracks['false']:g}",
        "real | Nearest corner": f"{tracks['corner_error_m']:.2f} m",
        "real | Velocity": f"{tracks['velocity_error_mps']:.2f} m/s",
        "real | MOTA with `--no-poses`": f"{no_poses['mota']:.2f}",
        "`town` | MOTA": f"{town['moving']['mota']:.2f}",
        "`motorway` | MOTA for a lane change": f"{motorway['lane_change']['mota']:.2f}",
        "`motorway` | MOTA of all traffic, oncoming too": f"{motorway['moving']['mota']:.2f}",
        "`motorway` | False sightings of movers": str(motorway["moving"]["false"]),
        "`forest` | False sightings of movers": str(forest["moving"]["false"]),
        f"`forest` | Scans whose corridor keeps to the track for {LOOK_AHEAD_M} m":
            f"{100 * share_on_track(forest_out):.0f} %",
    }


def time_ratios(bench):
    """The profiles take turns, so that a busy machine slows them alike."""
    runs = [[bench.engine_ms(profile) for profile in PROFILES] for _ in range(TIMED_RUNS)]
    fastest_ms = np.min(runs, axis=0)
    return [f"{ratio:.2f}" for ratio in fastest_ms / fastest_ms[0]]


def print_table(*setup):
    bench = Bench(*setup)
    with ThreadPoolExecutor() as pool:
        columns = list(pool.map(lambda profile: measure(bench, profile), PROFILES))
    rows = {"data | figure": [f"`{profile}`" for profile in PROFILES],
            "--- | ---": ["---"] * len(PROFILES),
            **{name: [column[name] for column in columns] for name in columns[0]},
            "real | Engine time, relative to `urban`": time_ratios(bench)}
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")
    return []


if __name__ == "__main__":
    sys.exit(main(print_table))

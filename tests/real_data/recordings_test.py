"""Replays every real capture, bag and cloud file.

usage: recordings_test.py PROGRAM, with the data in $SIGHTLINE_DATA
"""

import os
import subprocess
import sys
from pathlib import Path

SKIPPED = 77

# Those that cannot give a scan, and what the error must say.
REFUSED = {"ros1-turtlesim-tf": "its topics are", "os1-128-fusa-partial": "no scan",
           "ros1-swri": "every scan of the recording is empty"}


def main():
    data = Path(os.environ.get("SIGHTLINE_DATA", ""))
    recordings = sorted([*data.glob("packets/*/capture.pcap"), *data.glob("bags/*/*")])
    if not recordings:
        print("Skipped: SIGHTLINE_DATA does not name a folder of real data.")
        return SKIPPED
    failures = 0
    for recording in recordings:
        if recording.suffix == ".db3":
            continue  # Its metadata.yaml stands for it.
        flags = []
        if recording.parent.name == "ros2-qt64-nebula":
            flags = ["--calibration", data / "packets/qt64-nebula/angles.csv"]
        done = subprocess.run([sys.argv[1], "replay", recording, *flags],
                              capture_output=True, text=True)
        refusal = REFUSED.get(recording.parent.name)
        passed = refusal in done.stderr if refusal else done.returncode == 0
        passed = passed and "limits.max_" not in done.stderr  # Nothing was cut back.
        print("passed" if passed else "FAILED", recording.relative_to(data))
        if not passed:
            print(done.stderr)
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

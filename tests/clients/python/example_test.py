"""The example planner, behind a simulated car that brakes hard and pulls away."""

import csv
import sys
import unittest

from harness import CHECKOUT, ProcessTest


class Example(ProcessTest):
    def test_planner_brakes_with_the_car_ahead_and_follows_it_off(self):
        self.run_command("simulate", "following", "--out", self.folder / "drive")
        _, address = self.start_server()
        planner = self.spawn(sys.executable, CHECKOUT / "clients/python/examples/follow.py", "car",
                             "--server", address)
        columns = planner.stdout.readline().strip().split(",")  # It has subscribed.
        self.run_command("replay", self.folder / "drive", "--server", address, "--session", "car")
        rows = [{name: float(value) for name, value in row.items()}
                for row in csv.DictReader(planner.stdout, columns)]
        self.assertEqual(planner.wait(), 0)

        self.assertGreater(len(rows), 80)
        followed = [row for row in rows if 5 < row["gap_m"] < 25 and row["leader_mps"] > 2]
        self.assertGreater(len(followed), 0.9 * len(rows))
        slowest = min(followed, key=lambda row: row["leader_mps"])
        self.assertGreater(rows[15]["acceleration_mps2"], -2)
        self.assertLess(slowest["acceleration_mps2"], -3)
        self.assertGreater(rows[-1]["acceleration_mps2"], -0.5)


if __name__ == "__main__":
    unittest.main()

"""check_skips.py JUNIT_FILE: fails if CTest's report shows that tests on real data did not run.

For a machine that has the data. Any skip counts, so that a new test cannot be overlooked.
"""

from __future__ import annotations

import sys
from typing import Iterator
from xml.etree import ElementTree

# Skipped on a machine with one core.
MAY_SKIP = ("CoreSpreader",)


def find_faults(report: str) -> Iterator[str]:
    tests = list(ElementTree.fromstring(report).iter("testcase"))
    if not any(test.attrib["name"].startswith("RealData.") for test in tests):
        yield "The real data is there, but no RealData test is in the report."
    for test in tests:
        name = test.attrib["name"]
        if test.attrib["status"] not in ("run", "fail") and not name.startswith(MAY_SKIP):
            yield f"The real data is there, but {name} was skipped."


def main() -> int:
    with open(sys.argv[1], errors="replace") as file:
        faults = list(find_faults(file.read()))
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

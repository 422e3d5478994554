"""`python -m sightline.fleet` is `sightline-fleet`."""

import sys

from sightline.fleet.command import main

if __name__ == "__main__":
    sys.exit(main())

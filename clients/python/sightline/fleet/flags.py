"""The command line of `sightline-fleet`."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

# Flags of `sightline replay` that are handed on, with the names of their values.
_SERVER_FLAGS = {"--server": "HOST:PORT", "--tls-ca": "FILE", "--tls-cert": "FILE",
                 "--tls-key": "FILE", "--tls-server-name": "NAME", "--token-file": "FILE"}
_SERVER_SWITCHES = ("--tls", "--allow-insecure", "--wait")
_RESERVED_FLAGS = {"--out", "--session", "--threads", *_SERVER_FLAGS, *_SERVER_SWITCHES}


def _at_least(minimum: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if int(text) < minimum:
            raise argparse.ArgumentTypeError(f"must be {minimum} or more, not {text}")
        return int(text)
    return integer


def _make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sightline-fleet", allow_abbrev=False,
        usage="%(prog)s [RECORDING...] [--list FILE] --out DIR [FLAGS] [-- REPLAY FLAGS]",
        description="Replays many recordings on a Dask cluster. What follows -- goes to each "
                    "`sightline replay`.",
        epilog="Example: sightline-fleet drives/* --out results -- --no-poses")
    add = parser.add_argument
    add("recordings", nargs="*", metavar="RECORDING", help="whatever `sightline replay` reads")
    add("--list", type=Path, action="append", default=[], metavar="FILE",
        help="a file with one recording a line")
    add("--out", type=Path, required=True, metavar="DIR",
        help="gets a folder for each recording, and report.csv")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=_at_least(1), metavar="N",
                       help="replays at a time on this computer (cores / threads)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask cluster to use")
    add("--threads", type=_at_least(1), default=1, metavar="N",
        help="engine threads of each replay (1)")
    add("--retries", type=_at_least(0), default=2, metavar="N",
        help="further attempts after a failure (2)")
    add("--timeout", type=_at_least(1), metavar="SECONDS", help="ends an attempt that takes longer")
    add("--force", action="store_true", help="also replay what is done")
    add("--dry-run", action="store_true", help="only print each recording and its folder")
    add("--program", default="sightline", metavar="FILE", help="the workers' program (sightline)")
    server = parser.add_argument_group("to use a running server, as for `sightline replay`")
    for flag, value_name in _SERVER_FLAGS.items():
        server.add_argument(flag, dest=flag, metavar=value_name)
    for flag in _SERVER_SWITCHES:
        server.add_argument(flag, dest=flag, action="store_true")
    return parser


def parse_flags(arguments: list[str]) -> argparse.Namespace:
    """Adds `replay_flags` and `server_flags`. Exits with 2 if the command line is wrong."""
    parser = _make_parser()
    split = arguments.index("--") if "--" in arguments else len(arguments)
    flags = parser.parse_intermixed_args(arguments[:split])
    if not flags.recordings and not flags.list:
        parser.error("give a RECORDING or a --list")
    if "" in flags.recordings:
        parser.error("a RECORDING is empty")
    flags.replay_flags = tuple(arguments[split + 1:])
    for flag in _RESERVED_FLAGS.intersection(flag.split("=")[0] for flag in flags.replay_flags):
        parser.error(f"{flag} cannot follow --, because sightline-fleet sets it")

    given = [f"{flag}={value}" for flag in _SERVER_FLAGS if (value := getattr(flags, flag))]
    given += [flag for flag in _SERVER_SWITCHES if getattr(flags, flag)]
    if given and not getattr(flags, "--server"):
        parser.error(f"{given[0].split('=')[0]} needs --server")
    flags.server_flags = tuple(given or [f"--threads={flags.threads}"])
    flags.workers = flags.workers or max(1, len(os.sched_getaffinity(0)) // flags.threads)
    if os.sep in flags.program:
        flags.program = os.path.abspath(flags.program)
    return flags

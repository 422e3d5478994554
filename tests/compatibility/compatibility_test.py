"""Today's build keeps what each release in releases/ promised.

$SIGHTLINE_BUILD names the build folder. docs/developing.md says how to add a release.
"""

from __future__ import annotations

import csv
import json
import os
import sys
import tarfile
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import contract
from processes import Build, Server, call, running, wait_for

HERE = Path(__file__).resolve().parent
TODAY = Build(HERE.parents[1], Path(os.environ["SIGHTLINE_BUILD"]))
RELEASES = sorted((HERE / "releases").iterdir())
DOCUMENTED_ADDRESS = "127.0.0.1:50051"


def promises(release: Path) -> list[str]:
    return (release / "contract.txt").read_text().splitlines()


def read_json(path: Path) -> Any:
    return json.loads(path.read_text())


def counts_of(results: Path) -> dict[str, int]:
    """The scans of a replay, and the points of each."""
    summary = read_json(results / "summary.json")
    return {**{key: summary[key] for key in ("scans", "scans_dropped", "epochs")},
            **{path.name: path.stat().st_size // 4 for path in results.glob("labels/*.label")}}


def replay_for_a_subscriber(files: Path, server: Server) -> None:
    wait_for(lambda: "\nsightline_subscribers 1\n" in server.metrics())
    call(TODAY.program, "replay", files / "recording", "--server", server.address,
         "--session", "car-7")


class ReleaseTest(unittest.TestCase):
    maxDiff = None

    def unpacked_releases(self) -> Iterator[tuple[Path, Path]]:
        """Each release's folder, and a scratch folder that holds its files."""
        self.assertTrue(RELEASES)
        for release in RELEASES:
            print(f"Release {release.name}", file=sys.stderr)
            files = Path(self.enterContext(tempfile.TemporaryDirectory()))
            with tarfile.open(release / "files.tar.xz") as archive:
                archive.extractall(files)
            yield release, files

    def write_clouds(self, files: Path) -> list[Path]:
        """Writes the recording's turns as the KITTI files that the examples read."""
        call(TODAY.program, "convert", files / "recording", "--out", files / "clouds")
        (files / "velodyne").mkdir()
        for cloud in (files / "clouds").glob("*.pcd"):
            head, _, body = cloud.read_bytes().partition(b"DATA binary\n")
            words = {line.split()[0]: line.split()[1:] for line in head.decode().splitlines()}
            layout = [(name, f"<{kind.lower()}{size}")
                      for name, kind, size in zip(words["FIELDS"], words["TYPE"], words["SIZE"])]
            points = np.frombuffer(body, np.dtype(layout))
            columns = [points["x"], points["y"], points["z"], np.full(len(points), 0.3)]
            np.column_stack(columns).astype("<f4").tofile(files / "velodyne" / f"{cloud.stem}.bin")
        return sorted((files / "velodyne").iterdir())


class Contract(ReleaseTest):
    def test_only_grows(self) -> None:
        for release, files in self.unpacked_releases():
            call(TODAY.program, "replay", files / "recording", "--out", files / "today")
            facts = {*contract.program_facts(TODAY, files / "today"),
                     *contract.all_header_facts(TODAY.checkout)}
            broken = [fact for fact in promises(release) if fact not in facts]
            self.assertFalse(broken, "\n".join(["These no longer hold:", *broken]))


class Files(ReleaseTest):
    def test_the_recording_replays_with_every_scan_point_and_pose(self) -> None:
        for _, files in self.unpacked_releases():
            then, now = files / "results", files / "today"
            call(TODAY.program, "replay", files / "recording", "--out", now)
            self.assertEqual(counts_of(now), counts_of(then))
            np.testing.assert_allclose(np.loadtxt(now / "poses.txt"),
                                       np.loadtxt(then / "poses.txt"), rtol=0, atol=1e-3)

    def test_the_truth_and_the_results_give_the_same_scores(self) -> None:
        for _, files in self.unpacked_releases():
            then = read_json(files / "evaluation.json")
            now = json.loads(
                call(TODAY.program, "evaluate", files / "recording", files / "results", "--json"))
            self.assertGreater(then["errors"]["corner_m"]["samples"], 0)
            self.assertEqual(now["scans"], then["scans"])
            self.assertAlmostEqual(now["drift_percent"], then["drift_percent"])
            for count in ("required", "missed", "false"):
                self.assertEqual(now["moving"][count], then["moving"][count], count)
            for error, figures in then["errors"].items():
                self.assertAlmostEqual(now["errors"][error]["mean"], figures["mean"], msg=error)

    def test_the_results_in_json_are_still_messages(self) -> None:
        parse = ("import sys; from google.protobuf.json_format import Parse; import sightline\n"
                 "kind = getattr(sightline.v1, sys.argv[1])\n"
                 "print(len([Parse(line, kind()) for line in open(sys.argv[2])]))")
        for _, files in self.unpacked_releases():
            for kind, name in (("CorridorList", "corridors"),
                               ("TravelableArea", "travelable_area")):
                parsed = TODAY.python("-c", parse, kind, files / "results" / f"{name}.jsonl")
                self.assertEqual(int(parsed), read_json(files / "results/summary.json")["scans"])

    def test_the_configuration_keeps_every_value(self) -> None:
        for _, files in self.unpacked_releases():
            path = files / "configuration.yaml"
            then = contract.read_configuration(path.read_text())
            now = contract.read_configuration(
                call(TODAY.program, "serve", "--config", path, "--print-config"))
            self.assertEqual({key: now.get(key) for key in then}, then)

    def test_the_configurations_of_the_docs_are_accepted(self) -> None:
        for _, files in self.unpacked_releases():
            examples = files / "examples"
            tokens = (examples / "tokens.yaml").read_text().split("secret_file:")[1:]
            for index, rest in enumerate(tokens):
                (examples / rest.split()[0]).write_text(f"{index:064}")
            for name in ("small.yaml", "tokens.yaml"):
                call(TODAY.program, "serve", "--config", examples / name, "--check-config")


class PythonClient(ReleaseTest):
    def test_sends_clouds_and_rebuilds_the_grid(self) -> None:
        for _, files in self.unpacked_releases():
            clouds = self.write_clouds(files)
            with TODAY.serve() as server:
                example = (files / "examples/send.py").read_text()
                printed = call(sys.executable, "-Bc",
                               example.replace(DOCUMENTED_ADDRESS, server.address)
                               + "print(sightline.__file__)",
                               cwd=files, PYTHONPATH=str(files / "python"))
            *scans, cells, package = printed.splitlines()
            self.assertTrue(Path(package).is_relative_to(files), package)
            self.assertEqual(len(scans), len(clouds))
            self.assertRegex(cells, r"^[1-9]\d* obstacle cells")

    def test_subscribes_to_objects_and_corridors(self) -> None:
        for _, files in self.unpacked_releases():
            with TODAY.serve() as server, running(
                    sys.executable, "-B", files / "examples/follow.py", "car-7",
                    "--server", server.address, PYTHONPATH=str(files / "python")) as next_line:
                replay_for_a_subscriber(files, server)
                _, *rows = iter(next_line, "")
            self.assertTrue(rows)
            scan, speed_mps, *_ = rows[-1].split(",")
            *_, truth = csv.DictReader((files / "recording/truth/scans.csv").read_text().split())
            self.assertEqual(scan, truth["scan"])
            self.assertAlmostEqual(float(speed_mps), float(truth["speed"]), delta=0.2)


class CppExamples(ReleaseTest):
    def test_build_and_run_against_the_installed_package(self) -> None:
        for release, files in self.unpacked_releases():
            project = files / "examples"
            headers = {fact.split()[1] for fact in promises(release) if fact.startswith("header ")}
            # The page gives only a function.
            (project / "watch.cc").write_text(
                (project / "watch.cc").read_text()
                .replace(f'"{DOCUMENTED_ADDRESS}"', 'std::getenv("SERVER")')
                + "int main() {\n  std::cout << std::unitbuf;\n  return Watch().raw_code();\n}\n")
            (project / "headers.cc").write_text(
                "".join(f'#include "{header}"\n' for header in sorted(headers)))
            with (project / "CMakeLists.txt").open("a") as lists:
                lists.write("add_library(headers OBJECT headers.cc)\n"
                            "target_link_libraries(headers Sightline::client Sightline::engine)\n")
            call("cmake", "--install", TODAY.folder, "--prefix", files / "prefix",
                 "--component", "development")
            call("cmake", "-S", project, "-B", files / "build", "-G", "Ninja",
                 f"-DCMAKE_PREFIX_PATH={files / 'prefix'}", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
            call("cmake", "--build", files / "build", "--parallel", 1, CCACHE_BASEDIR=str(files))

            clouds = self.write_clouds(files)
            printed = call(files / "build/process", *clouds).splitlines()
            self.assertEqual(len(printed), len(clouds))
            self.assertRegex(printed[-1], r"^[1-9]\d* objects")

            with TODAY.serve() as server, running(files / "build/watch",
                                                  SERVER=server.address) as next_line:
                replay_for_a_subscriber(files, server)
                self.assertRegex(next_line(), r"\d+ is on CELL_CLASS_")


if __name__ == "__main__":
    unittest.main()

"""Each package installs, and does its main job outside the checkout."""

import os
import re
import shutil
import sys
import unittest
from pathlib import Path

import sightline
from commands_test import SCANS, write_sequence
from harness import CHECKOUT, ProcessTest, send_yard_scan, wait_for
from sightline import v1

BUILD = Path(os.environ["SIGHTLINE_BUILD"])


def read_example(page, language):
    """The first block of that language on a page of the docs."""
    return re.search(rf"```{language}\n(.*?)```", (CHECKOUT / "docs" / page).read_text(), re.S)[1]


class PackageTest(ProcessTest):
    def setUp(self):
        super().setUp()
        os.environ.pop("PYTHONPATH", None)  # Children must not find the built package.
        self.recording = write_sequence(self.folder / "yard")

    def assert_replays(self, program):
        self.call(program, "replay", self.recording, "--out", "results")
        self.assertIn(",moving,", (self.folder / "results" / "objects.csv").read_text())


class CMakePackage(PackageTest):
    def test_the_examples_of_the_docs_build_and_run_against_a_moved_prefix(self):
        self.call("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.assert_replays(prefix / "bin" / "sightline")
        for file in prefix.rglob("*.cmake"):
            self.assertNotIn(str(CHECKOUT), file.read_text(), file)

        project = shutil.copytree(Path(__file__).with_name("consumer"), self.folder / "consumer")
        (project / "process.cc").write_text(read_example("installing.md", "cpp"))
        (project / "watch.cc").write_text(
            read_example("api.md", "cpp").replace('"127.0.0.1:50051"', 'std::getenv("SERVER")')
            + "int main() {\n  std::cout << std::unitbuf;\n  return Watch().raw_code();\n}\n")
        self.call("cmake", "-S", project, "-B", "build", "-G", "Ninja",
                  f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
        self.call("cmake", "--build", "build", "--parallel", 1,
                  env={**os.environ, "CCACHE_BASEDIR": str(self.folder)})

        printed = self.call("build/process", *sorted(self.recording.glob("velodyne/*.bin")))
        self.assertEqual(printed.splitlines()[SCANS - 1:], ["1 objects"])

        _, address = self.start_server()
        watch = self.spawn("build/watch", env={**os.environ, "SERVER": address})
        client = self.enterContext(sightline.Client(address))
        with client.open_session(v1.OpenSession(name="car-7", mode=v1.MODE_REPLAY)) as session:
            wait_for(lambda: client.get_session("car-7").subscribers)
            for scan in range(SCANS):
                send_yard_scan(session, scan)
        self.assertRegex(watch.stdout.readline(), r"\d+ is on CELL_CLASS_")


class DebianPackage(PackageTest):
    def test_holds_a_working_program_its_contract_and_its_service(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (deb,) = self.folder.glob("sightline_*.deb")
        root = self.folder / "root"
        self.call("dpkg-deb", "--raw-extract", deb, root)
        self.assert_replays(root / "usr/bin/sightline")

        depends = self.call("dpkg-deb", "--field", deb, "Depends")
        for package in ("libgrpc++", "libtbb", "libpcap", "libprotobuf"):
            self.assertIn(package, depends)
        self.assertNotIn("-dev", depends)
        self.assertEqual(sorted(os.listdir(root / "usr/share/sightline/proto/sightline/v1")),
                         sorted(os.listdir(CHECKOUT / "proto/sightline/v1")))

        unit = (root / "lib/systemd/system/sightline.service").read_text()
        program, *arguments, config = re.search(r"^ExecStart=/(.*)", unit, re.M)[1].split()
        self.assertEqual((root / "DEBIAN/conffiles").read_text().split(), [config])
        self.call(root / program, *arguments, f"{root}{config}", "--check-config")


class PythonPackage(PackageTest):
    def setUp(self):
        super().setUp()
        self.sources = self.folder / "sources"
        for part in ("clients/python", "proto"):
            shutil.copytree(CHECKOUT / part, self.sources / part,
                            ignore=shutil.ignore_patterns("build", "*.egg-info", "*_pb2.py*"))

    def install(self, requirement):
        """Returns the folder of the installed commands."""
        self.call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
        commands = self.folder / "venv" / "bin"
        self.call(commands / "python", "-m", "pip", "--isolated", "install", "--no-index",
                  "--no-cache-dir", "--no-build-isolation", requirement)
        shutil.rmtree(self.sources)
        return commands

    def test_the_wheel_runs_the_example_of_the_docs(self):
        # This makes a source archive, and the wheel from that.
        self.call(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist",
                  self.sources / "clients/python")
        (wheel,) = self.folder.glob("dist/*.whl")
        version = self.call(self.program, "--version").split()[-1]
        self.assertEqual(wheel.name, f"sightline-{version}-py3-none-any.whl")
        python = self.install(wheel) / "python"
        for typed in ("py.typed", "v1/results_pb2.pyi"):
            self.assertTrue(list(self.folder.glob(f"venv/lib/*/site-packages/sightline/{typed}")))

        _, address = self.start_server()
        example = read_example("python.md", "python").replace("127.0.0.1:50051", address)
        printed = self.call(python, "-c", example, cwd=self.recording)
        self.assertIn(f"scan {SCANS - 1}: 1 objects", printed)

    def test_the_git_url_runs_a_fleet(self):
        for command in ("init", "add .", "-c user.name=a -c user.email=a@b.example commit -m a"):
            self.call("git", *command.split(), cwd=self.sources)
        commands = self.install(f"git+{self.sources.as_uri()}#subdirectory=clients/python")
        self.call(commands / "sightline-fleet", self.recording, "--out", "fleet",
                  env={**os.environ, "PATH": f"{Path(self.program).parent}:{os.defpath}"})
        (objects,) = self.folder.glob("fleet/yard-*/objects.csv")
        self.assertIn(",moving,", objects.read_text())


if __name__ == "__main__":
    unittest.main()

"""Adds the messages of proto/ to the package, so that no generated copy is kept in the sources."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent


def find_proto_root() -> Path:
    """A source archive carries the contract; a checkout has it at its top."""
    for root in (HERE / "proto", HERE.parent.parent / "proto"):
        if (root / "sightline" / "v1").is_dir():
            return root
    raise SystemExit("error: proto/sightline/v1 is missing; build from a whole checkout")


class BuildWithMessages(build_py):
    def run(self) -> None:
        if shutil.which("protoc") is None:
            raise SystemExit("error: the build needs protoc 3.21 or later "
                             "(Debian: protobuf-compiler)")
        super().run()
        # An editable install imports from the sources, where git ignores the generated files.
        out = HERE if getattr(self, "editable_mode", False) else self.build_lib
        root = find_proto_root()
        subprocess.run(["protoc", f"--proto_path={root}", f"--python_out={out}", f"--pyi_out={out}",
                        *sorted(root.glob("sightline/v1/*.proto"))], check=True)


class SourcesWithContract(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        shutil.copytree(find_proto_root() / "sightline", Path(base_dir, "proto", "sightline"))


setup(cmdclass={"build_py": BuildWithMessages, "sdist": SourcesWithContract})

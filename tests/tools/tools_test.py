"""The checks of `./run lint` and of CI find what they are there to find."""

from __future__ import annotations

import tempfile
import unittest
from pathlib import Path

import check_skips
import layout
import test_targets
import tidy


def layout_faults(*chain: str) -> list[str]:
    """Of a tree in which each file includes the next."""
    files = {path: f'#include "{header}"\n' for path, header in zip(chain, chain[1:])}
    return [f"{path}: {message}" for path, message in layout.find_faults({chain[-1]: "", **files})]


class Layout(unittest.TestCase):
    def test_the_table_has_no_cycle(self) -> None:
        parts = list(layout.MAY_INCLUDE)
        for place, part in enumerate(parts):
            self.assertLessEqual(set(layout.MAY_INCLUDE[part]), set(parts[:place]), part)

    def test_accepts_includes_that_point_down(self) -> None:
        self.assertEqual(layout_faults(
            "clients/cli/main.cc", "service/server.h", "service/rpc/a.h", "service/session/a.h",
            "service/publish/a.h", "service/ops/a.h", "engine/engine.h", "engine/pipeline/a.h",
            "engine/frontend/ground/a.h", "engine/core/scan.h", "engine/core/math/a.h"), [])

    def test_refuses_includes_that_point_up_or_across(self) -> None:
        for path, header in (("engine/core/math/a.h", "engine/sensors/a.h"),
                             ("engine/movable/tracks/a.cc", "engine/stationary/grid/a.h"),
                             ("engine/pipeline/a.h", "engine/sensors/a.h"),
                             ("engine/pipeline/a.h", "engine/engine.h"),
                             ("engine/result.h", "engine/pipeline/a.h"),
                             ("engine/ego/a.h", "engine/engine_options.h"),
                             ("engine/engine.cc", "net/address.h"),
                             ("engine/engine.cc", "engine/preprocessing/placer.h"),
                             ("tests/engine/a_test.cc", "engine/preprocessing/placer.h"),
                             ("service/ops/a.h", "service/publish/a.h"),
                             ("service/rpc/a.h", "service/server.h"),
                             ("service/server.cc", "clients/cpp/client.h"),
                             ("clients/recordings/a.h", "clients/simulator/a.h"),
                             ("clients/cli/a.cc", "tests/support/a.h")):
            with self.subTest(path=path, header=header):
                (fault,) = layout_faults(path, header)
                self.assertIn(f"{path}: includes {header}, but", fault)

    def test_is_not_misled_by_the_form_of_an_include(self) -> None:
        for line in ('#include "../rpc/a.h"', "#include <service/rpc/a.h>",
                     '  #  include "service/ops/../rpc/a.h"'):
            faults = layout.find_faults({"service/ops/a.h": line, "service/rpc/a.h": ""})
            self.assertEqual([fault.path for fault in faults], ["service/ops/a.h"], line)

    def test_keeps_the_libraries_of_the_service_out_of_the_engine(self) -> None:
        for header in ("grpcpp/grpcpp.h", "google/protobuf/message.h", "prometheus/gauge.h",
                       "sightline/v1/grid.pb.h"):
            text = f"#include <{header}>"
            self.assertTrue(list(layout.find_faults({"engine/engine.cc": text})), header)
            self.assertFalse(list(layout.find_faults({"service/server.cc": text})), header)

    def test_finds_the_range_image_behind_other_headers(self) -> None:
        for part in ("ego", "motion", "movable", "stationary/grid"):
            self.assertEqual(
                layout_faults(f"engine/{part}/a.cc", "engine/core/b.h", "engine/core/scan.h"),
                [f"engine/{part}/a.cc: reaches the range image: "
                 "engine/core/b.h -> engine/core/scan.h"])

    def test_refuses_a_folder_that_the_table_lacks(self) -> None:
        for path in ("engine/new/a.h", "service/new/a.h", "clients/new/a.h", "a.cc"):
            (fault,) = layout_faults(path)
            self.assertIn("missing from the table", fault)

    def test_limits_the_files_of_a_folder(self) -> None:
        files = {f"docs/{number}.md": "" for number in range(layout.MAX_FILES_IN_FOLDER)}
        self.assertEqual(list(layout.find_faults({**files, "docs/more/a.md": ""})), [])
        faults = layout.find_faults({**files, "docs/a.md": ""})
        self.assertEqual([fault.path for fault in faults], ["docs"])


class Skips(unittest.TestCase):
    def faults(self, statuses: dict[str, str]) -> list[str]:
        cases = "".join(f'<testcase name="{name}" status="{s}"/>' for name, s in statuses.items())
        return list(check_skips.find_faults(f"<testsuite>{cases}</testsuite>"))

    def test_accepts_a_run_with_the_real_data(self) -> None:
        self.assertEqual(self.faults({"RealData.A": "run", "CoreSpreaderTest.A": "notrun"}), [])

    def test_refuses_a_skipped_or_disabled_test(self) -> None:
        for status in ("notrun", "disabled"):
            (fault,) = self.faults({"RealData.A": "run", "DrivenPathTest.A": status})
            self.assertIn("DrivenPathTest.A was skipped", fault)

    def test_refuses_a_run_without_the_tests_on_real_data(self) -> None:
        self.assertTrue(self.faults({"Python.grid": "run"}))


class TestTargets(unittest.TestCase):
    def test_finds_the_program_of_a_test_that_was_never_built(self) -> None:
        build = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (build / "tests/sources").mkdir(parents=True)
        (build / "CTestTestfile.cmake").write_text("add_test(Python.grid /bin/true)\n")
        for program, text in (("grid_test", "TEST_F(GridTest,\n       Fuses) {}"),
                              ("model_test", "TEST_P(ModelTest, Decodes) {}\n"
                                             "INSTANTIATE_TEST_SUITE_P(All, ModelTest, X);")):
            (build / f"{program}.cc").write_text(text)
            (build / f"tests/sources/{program}.txt").write_text(f"{build}/{program}.cc\n")
        for pattern, targets in (("GridTest.Fuses", {"grid_test"}), ("^All/Model", {"model_test"}),
                                 ("Python|Fuses", {"grid_test", *test_targets.PROGRAMS}),
                                 ("Absent", set())):
            self.assertEqual(test_targets.targets_for(build, pattern), targets, pattern)


class Tidy(unittest.TestCase):
    def findings(self, *texts: str) -> str:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        sources = [folder / f"{number}.cc" for number in range(len(texts))]
        for source, text in zip(sources, texts):
            source.write_text(text)
        return tidy.findings(tidy.Unit(sources, ["-std=c++20"]), folder)

    def test_names_the_source_and_line_of_a_finding_that_needs_the_main_file(self) -> None:
        first = "namespace a {\nstruct Unused {};\n}  // namespace a\n"
        self.assertEqual(self.findings(first, "int number = 0;\n"), "")
        self.assertRegex(self.findings(first, "\nusing a::Unused;\n"),
                         r"/1\.cc:2:\d+: .*misc-unused-using-decls")

    def test_finds_a_guarded_variable_that_is_used_without_its_lock(self) -> None:
        guarded = ('#include "absl/synchronization/mutex.h"\n'
                   "absl::Mutex mutex;\nint count ABSL_GUARDED_BY(mutex);\n")
        self.assertRegex(self.findings(guarded, "void Count() { ++count; }\n"),
                         r"/1\.cc:1:\d+: error: .*thread-safety")


if __name__ == "__main__":
    unittest.main()

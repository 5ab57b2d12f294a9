"""Installs the build in $INLAY_BUILD, moves it, and uses it from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.prefix = cls.folder / "moved here"
        subprocess.run(["cmake", "--install", os.environ["INLAY_BUILD"], "--prefix", cls.folder / "first"],
                       check=True, stdout=subprocess.DEVNULL)
        shutil.move(cls.folder / "first", cls.prefix)
        cls.examples = cls.prefix / "share" / "inlay" / "examples"

    def call(self, *words, status=0, **environment):
        done = subprocess.run(words, cwd=self.folder, env=os.environ | environment, text=True, timeout=600,
                              stdin=subprocess.DEVNULL, capture_output=True)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def inlay(self, words, **options):
        return self.call(self.prefix / "bin" / "inlay", *words.split(), **options)

    def test_each_example_project_builds_and_passes_its_tests(self):
        """To add an example in any language, give it a folder in examples/ and a CMakeLists.txt that calls
        find_package(inlay) and add_test."""
        projects = sorted(path.parent for path in self.examples.glob("*/CMakeLists.txt"))
        self.assertTrue(projects)
        for project in projects:
            with self.subTest(project.name):
                build = self.folder / f"build-{project.name}"
                self.call("cmake", "-S", project, "-B", build, f"-DCMAKE_PREFIX_PATH={self.prefix}")
                self.call("cmake", "--build", build)
                self.call("ctest", "--test-dir", build, "--no-tests=error", "--output-on-failure")

    def test_each_python_example_runs(self):
        if "INLAY_PYTHON" not in os.environ:
            self.skipTest("the Python module is not built")
        for script in sorted(self.examples.glob("python/*.py")):
            with self.subTest(script.name):
                self.call(os.environ["INLAY_PYTHON"], script, MPLBACKEND="agg",
                          PYTHONPATH=str(self.prefix / os.environ["INLAY_PYTHON_DIR"]))
        self.assertTrue((self.folder / "convergence.png").read_bytes().startswith(b"\x89PNG"))

    def test_the_program_finds_its_cases_by_name(self):
        for name in ("transonic", "naca0012/transonic", "cases/naca0012/transonic.toml"):
            result = json.loads(self.inlay(f"solve {name} --cells 24x12 --json").stdout)
            self.assertEqual((result["settings"]["mach"], result["status"]), (0.8, "done"))
        self.assertEqual(json.loads(self.inlay("assemble cylinders --json").stdout)["cells"]["orphan"], 0)
        self.assertIn(str(self.prefix), self.inlay("solve transsonic", status=2).stderr)

    def test_an_example_never_stands_in_for_the_users_file(self):
        self.inlay("solve fishtail.toml", status=2)
        (self.folder / "subsonic").write_text('airfoil = "naca0012"\ncells = "24x12"\nmach = 0.31\n')
        self.assertEqual(json.loads(self.inlay("solve subsonic --json").stdout)["settings"]["mach"], 0.31)

    def test_the_headers_are_the_released_ones_and_those_that_they_include(self):
        include = self.prefix / "include"
        page = (self.prefix / "share/doc/inlay/docs/install.md").read_text()
        page = page.split("## Compatibility")[1].split("\n## ")[0]
        rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", page, re.MULTILINE)
        wanted = [f"inlay/{module}/{name}.hpp" for module, row in rows for name in re.findall(r"\w+", row)]
        wanted += ["inlay/assembly/inlay.h", "inlay/assembly/inlay.f90"]
        for header in wanted:
            for name in re.findall(r'^#include [<"](.*)[>"]', (include / header).read_text(), re.MULTILINE):
                if name not in wanted and not re.fullmatch(r"[a-z_]+|std[a-z]+\.h", name):
                    wanted.append(name)
        self.assertEqual({str(path.relative_to(include)) for path in include.rglob("*.*")}, set(wanted))

    def test_all_headers_compile_together_in_either_order(self):
        include = self.prefix / "include"
        lines = sorted(f"#include <{path.relative_to(include)}>\n" for path in include.rglob("*.h*"))
        self.assertGreater(len(lines), 30)
        for order in (lines, lines[::-1]):
            (self.folder / "all.cpp").write_text("".join(order))
            self.call(os.environ.get("CXX", "c++"), "-std=c++20", "-fsyntax-only", "-I", include, "all.cpp")

    def test_the_program_opens_what_every_release_stored(self):
        stored = Path(__file__).resolve().parents[1] / "program" / "test_stored.py"
        self.call(sys.executable, stored, INLAY_PROGRAM=str(self.prefix / "bin" / "inlay"))


if __name__ == "__main__":
    unittest.main()

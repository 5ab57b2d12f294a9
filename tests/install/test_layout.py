"""The modules' layers, as the sources and the compiler see them."""

import json
import os
import re
import shlex
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MODULES = re.findall(r"set\(inlay_modules (.*)\)", (ROOT / "CMakeLists.txt").read_text())[0].split()
# Modules that must not know of some below them.
APART = {"assembly": {"io"}, "linalg": {"assembly", "io"}, "python": {"cli"}}


def sources(folder):
    return sorted(path for path in (ROOT / folder).rglob("*") if path.suffix in (".cpp", ".hpp", ".h"))


def allowed(module):
    layers = [*MODULES, "python"]
    return set(layers[:layers.index(module) + 1]) - APART.get(module, set())


class Layout(unittest.TestCase):
    def test_no_folder_is_crowded(self):
        for top in (*MODULES, "python", "tests", "bench", "validation", "docs"):
            for folder, _, files in os.walk(ROOT / top):
                if "__pycache__" not in folder:
                    self.assertLessEqual(len(files), 25, folder)

    def test_a_module_includes_its_own_insides_and_the_interfaces_below_it(self):
        for module in (*MODULES, "python"):
            self.assertTrue(sources(module))
            for path in sources(module):
                for quote, name in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.MULTILINE):
                    place = f"{path} includes {name}"
                    self.assertNotIn("..", name, place)
                    if quote == '"':
                        self.assertTrue(path.is_relative_to(ROOT / module / "src"), place)
                        self.assertTrue((ROOT / module / "src" / name).is_file(), place)
                    elif name.startswith("inlay/"):
                        self.assertIn(name.split("/")[1], allowed(module), place)

    def test_the_compiler_is_shown_nothing_else(self):
        build = Path(os.environ["INLAY_BUILD"])
        commands = json.loads((build / "compile_commands.json").read_text())
        for module in MODULES:
            own = next(one for one in commands if Path(one["file"]).resolve().is_relative_to(ROOT / module))
            shown = {Path(word[2:]).resolve() for word in shlex.split(own["command"]) if word[:2] == "-I"}
            below = {ROOT / lower / "include" for lower in allowed(module)}
            ours = {path for path in shown if path.is_relative_to(ROOT) and path.parts[-2] in MODULES}
            self.assertEqual(ours - below, {ROOT / module / "src"})

    def test_no_tolerance_is_looser_than_it_reads(self):
        for path in sources("tests"):
            for statement in path.read_text().split(";"):
                if ".margin(" in statement:
                    self.assertIn(".epsilon(", statement, f"{path}: write within(margin).of(value)")


if __name__ == "__main__":
    unittest.main()

"""What earlier releases stored. No folder in `stored` is written again: a new format gets a new one."""

import json
import shutil
import unittest

from program import ROOT, ProgramTest


class Stored(ProgramTest):
    def runs(self):
        folders = sorted((ROOT / "tests" / "program" / "stored").iterdir())
        self.assertTrue(folders)
        for stored in folders:
            folder = shutil.copytree(stored, self.folder / stored.name)
            yield folder, json.loads((folder / "run" / "result.json").read_text())

    def test_a_stored_run_is_resumed_with_its_cycles_whole(self):
        for folder, then in self.runs():
            now = self.result("adapt", folder / "case.toml", "-o", folder / "run", "--resume", "--cycles", 2)
            self.assertEqual(len(now["cycles"]), 3)
            self.assertLessEqual(then.keys(), now.keys())
            self.assertLessEqual(then["settings"].keys(), now["settings"].keys())
            for old, new in zip(then["cycles"], now["cycles"]):
                self.assertEqual(old, {key: new[key] for key in old})

    def test_a_stored_solution_gives_its_forces_and_serves_as_a_grid(self):
        for folder, then in self.runs():
            last, solution = then["cycles"][-1], folder / "run" / "solution.cgns"
            measured = self.result("drag", solution)["cycles"][0]
            self.assertAlmostEqual(measured["cl"], last["cl"], delta=1e-6)
            again = self.result("solve", "--grid", solution, "--mach", 0.5)["cycles"][0]
            for key in ("cells", "patches", "levels"):
                self.assertEqual(again[key], last[key], key)


if __name__ == "__main__":
    unittest.main()

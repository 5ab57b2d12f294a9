"""`inlay assemble`, as a user runs it."""

import filecmp
import json
import os
import pathlib
import subprocess
import tempfile
import unittest
from typing import Any

import h5py
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("INLAY_PROGRAM", str(ROOT / "build" / "inlay"))
CASES = ROOT / "cases" / "overset"


def iblanks(path: pathlib.Path) -> dict[str, Any]:
    found = {}

    def visit(name: str, node: Any) -> None:
        if name.lower().endswith("/iblank"):
            found[name] = node[" data"][()]

    with h5py.File(path) as file:
        file.visititems(visit)
    return found


class Assemble(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def inlay(self, *words: object, ranks: int = 1) -> subprocess.CompletedProcess[str]:
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, PROGRAM, *map(str, words)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=300)

    def assemble(self, *words: object, ranks: int = 1) -> Any:
        run = self.inlay("assemble", *words, "--json", ranks=ranks)
        self.assertEqual(run.returncode, 0, run.stderr)
        return json.loads(run.stdout)

    def test_the_written_grid_assembles_alike_on_three_ranks(self) -> None:
        first = self.assemble(CASES / "cylinders.toml", "-o", "one")
        self.assertEqual(first["cells"]["orphan"], 0)
        self.assertLess(first["linear_error"], 1e-11)
        self.assertLess(first["net_wall_area"], 1e-12)
        self.assertIn("No orphans", (self.folder / "one" / "report.html").read_text())

        again = self.assemble("one/solution.cgns", "-o", "three", ranks=3)
        self.assertEqual(again["cells"], first["cells"])
        one, three = (iblanks(self.folder / name / "solution.cgns") for name in ("one", "three"))
        self.assertEqual(len(one), 4)
        for name, values in one.items():
            np.testing.assert_array_equal(values, three[name])

    def test_orphans_give_status_3_a_reason_and_a_file_to_view(self) -> None:
        run = self.inlay("assemble", CASES / "spheres.toml", "--parameter", "around=8", "--no-refine-gaps",
                         "-o", "out", "--json")
        self.assertEqual(run.returncode, 3)
        result = json.loads(run.stdout)
        self.assertEqual(result["status"], "invalid_grid")
        self.assertIn("too coarse for the gap", run.stderr)
        points = (self.folder / "out" / "orphans.vtk").read_text()
        self.assertIn(f"POINTS {result['cells']['orphan']} double", points)

    def test_ranks_that_make_or_read_their_own_nodes_write_the_same_files(self) -> None:
        generated = (CASES / "spheres.toml", "--parameter", "around=12")
        runs = [("one", generated, 1), ("made", generated, 3), ("read", ("one/solution.cgns",), 2)]
        for name, words, ranks in runs:
            run = self.inlay("assemble", *words, "--no-refine-gaps", "-o", name, ranks=ranks)
            self.assertEqual(run.returncode, 3)
            for file in ("solution.cgns", "solution/block_13.vts", "orphans.vtk"):
                same = filecmp.cmp(self.folder / name / file, self.folder / "one" / file, shallow=False)
                self.assertTrue(same, f"{name}/{file}")

    def test_a_missing_file_or_zone_is_bad_input(self) -> None:
        for words in (["absent.cgns"], [CASES / "cylinders.toml", "--priority", "absent=2"]):
            run = self.inlay("assemble", *words)
            self.assertEqual(run.returncode, 2)
            self.assertIn("absent", run.stderr)


if __name__ == "__main__":
    unittest.main()

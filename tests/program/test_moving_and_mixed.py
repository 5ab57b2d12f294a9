"""`inlay assemble` on moving and on unstructured grids, as a user runs it."""

import json
import os
import pathlib
import subprocess
import tempfile
import unittest
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from cgns_files import add_background, add_gmsh, new_file

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("INLAY_PROGRAM", str(ROOT / "build" / "inlay"))
CASES = ROOT / "cases" / "overset"


class MovingAndMixed(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)

    def assemble(self, *words: object, ranks: int = 1, status: int = 0) -> Any:
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, PROGRAM, "assemble", *map(str, words), "--json", "-o", "out"],
                              cwd=self.folder, capture_output=True, text=True, timeout=300)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr if status == 2 else json.loads(done.stdout)

    def test_a_flap_turns_without_orphans_with_each_cutter(self) -> None:
        computing = {}
        for cutter in ("implicit", "xray", "flood"):
            result = self.assemble(CASES / "flap_turn.toml", "--cutter", cutter, "--steps", 4)
            self.assertEqual([step["cells"]["orphan"] for step in result["steps"]], [0] * 4)
            self.assertGreater(sum(step["uncovered"] for step in result["steps"]), 0)
            computing[cutter] = result["cells"]["compute"]
        self.assertGreater(computing["flood"], max(computing["implicit"], computing["xray"]))

    def test_a_motion_must_name_something_that_can_move(self) -> None:
        self.assertIn('no zone "slat"', self.assemble(CASES / "flap_turn.toml", "--move", "slat", status=2))
        self.assertIn("needs the key move", self.assemble(CASES / "flap.toml", "--turn", 5, status=2))
        self.assertIn("plane", self.assemble(CASES / "flap_turn.toml", "--axis", "1,0,0", status=2))

    def test_a_gmsh_grid_of_tetrahedra_and_prisms_assembles_in_a_cartesian_background(self) -> None:
        with new_file(self.folder / "ball.cgns") as base:
            add_gmsh(base, "ball", CASES / "ball.geo")
        with new_file(self.folder / "far.cgns") as base:
            add_background(base, "far", 32)
        grids = ["ball.cgns", "far.cgns", "--move", "ball", "--shift", "0.1,0,0", "--steps", 1]
        for centring in ("node", "cell"):
            result = self.assemble(*grids, "--centring", centring)
            self.assertEqual(result["cells"]["orphan"], 0)
            self.assertGreater(min(result["cells"]["interpolated"], result["cells"]["flooded"]), 100)
            self.assertLess(result["linear_error"], 1e-11)
        self.assertEqual(self.assemble(*grids, ranks=3)["cells"], result["cells"])

        reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
        reader.SetFileName(str(self.folder / "out" / "solution.vtu"))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        data = sizes.GetOutput().GetCellData()
        self.assertEqual(np.sum(vtk_to_numpy(data.GetArray("iblank")) == 1), result["cells"]["compute"])
        self.assertGreater(vtk_to_numpy(data.GetArray("Volume")).min(), 0)


if __name__ == "__main__":
    unittest.main()

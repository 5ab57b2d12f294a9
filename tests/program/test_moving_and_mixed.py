"""`inlay assemble` on moving and on unstructured grids, as a user runs it."""

import json
import os
import pathlib
import subprocess
import tempfile
import unittest
from typing import Any

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from cgns_files import Cube, add_background, add_condition, add_gmsh, new_file
from vtk_check import skip_unless_vtk_reads_its_own_files

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("INLAY_PROGRAM", str(ROOT / "build" / "inlay"))
CASES = ROOT / "cases" / "overset"


def stored(group: Any, path: str) -> Any:
    return group[path + "/ data"][()]


def corners_of(zone: Any) -> Any:
    """An array [cell, corner, axis] for each section."""
    nodes, sizes = points_of(zone, "node"), {10: 4, 12: 5, 14: 6, 17: 8}
    return [nodes[stored(zone, f"{name}/ElementConnectivity").reshape(-1, sizes[stored(zone, name)[0]]) - 1]
            for name in sorted(zone) if name.startswith("Cells")]


def points_of(zone: Any, centring: str) -> Any:
    if centring == "node":
        return np.stack([stored(zone, f"GridCoordinates/Coordinate{axis}") for axis in "XYZ"], axis=1)
    return np.concatenate([corners.mean(axis=1) for corners in corners_of(zone)])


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

    def check_stored_donors(self, centring: str, counts: Any) -> None:
        """The file alone must give each receiver's place from donors that compute."""
        receivers = 0
        with h5py.File(self.folder / "out" / "solution.cgns") as file:
            for own, other in [("ball", "far"), ("far", "ball")]:
                zone, source = file["Base"][own], file["Base"][other]
                link = zone[f"ZoneGridConnectivity/from {other}"]
                points, donors = stored(link, "PointList").ravel() - 1, stored(link, "Inlay/Donors") - 1
                terms = stored(link, "Inlay/Weights")[:, None] * points_of(source, centring)[donors]
                sizes = stored(link, "Inlay/DonorCounts")
                places = np.add.reduceat(terms, np.cumsum(sizes) - sizes)
                np.testing.assert_allclose(places, points_of(zone, centring)[points], atol=1e-11)
                np.testing.assert_array_equal(stored(source, "FlowSolution/Iblank")[donors], 1)
                cells = stored(link, "CellListDonor").ravel() - 1
                for sign in (1, -1):
                    ends = np.concatenate([(sign * corners).max(axis=1) for corners in corners_of(source)])
                    np.testing.assert_array_less(sign * places, ends[cells] + 1e-6)
                iblank = stored(zone, "FlowSolution/Iblank")
                np.testing.assert_array_equal(np.flatnonzero(iblank == -1), points)
                receivers += len(points)
        self.assertEqual(receivers, counts["interpolated"])
        check = subprocess.run(["cgnscheck", self.folder / "out" / "solution.cgns"], capture_output=True)
        self.assertIn(b"checking complete", check.stdout)
        self.assertNotIn(b"ERROR", check.stdout + check.stderr)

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
            self.assertAlmostEqual(result["wetted_area"], np.pi, delta=0.05)
            self.assertLess(result["net_wall_area"], 1e-12)
            self.assertEqual(self.assemble(*grids, "--centring", centring, ranks=3)["cells"], result["cells"])
            self.check_stored_donors(centring, result["cells"])
        self.assertIn("No orphans", (self.folder / "out" / "report.html").read_text())

        skip_unless_vtk_reads_its_own_files()
        reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
        reader.SetFileName(str(self.folder / "out" / "solution.vtu"))
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        data = sizes.GetOutput().GetCellData()
        self.assertEqual(np.sum(vtk_to_numpy(data.GetArray("Iblank")) == 1), result["cells"]["compute"])
        self.assertGreater(vtk_to_numpy(data.GetArray("Volume")).min(), 0)

        (self.folder / "out" / "solution.cgns").rename(self.folder / "moved.cgns")
        self.assertEqual(self.assemble("moved.cgns")["cells"], result["cells"])
        with h5py.File(self.folder / "moved.cgns", "r+") as file:
            file["Base/Inlay/Format/ data"][0] = 9
        self.assertIn("has format 9", self.assemble("moved.cgns", status=2))

    def test_a_closed_surface_cuts_an_unstructured_grid(self) -> None:
        with new_file(self.folder / "boxes.cgns") as base:
            for name in ("cut", "whole"):
                add_condition(Cube(base, name).zone, "sides", "BCFarfield", "ElementRange", [28, 81])
        corners = np.array([[-1, -1, -1], [2.6, -1, -1], [-1, 2.6, -1], [-1, -1, 2.6]])  # x + y + z < 0.6
        facets = ["facet normal 0 0 0\nouter loop\n" + "".join("vertex {} {} {}\n".format(*p) for p in face)
                  + "endloop\nendfacet\n" for face in (np.delete(corners, n, 0) for n in range(4))]
        (self.folder / "tip.stl").write_text("solid tip\n" + "".join(facets) + "endsolid tip\n")
        result = self.assemble("boxes.cgns", "--cut", "tip.stl", "--cut-blocks", "cut", "--layers", 1)
        self.assertEqual(result["cells"]["explicit"], 1)


if __name__ == "__main__":
    unittest.main()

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

ROOT = pathlib.Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("INLAY_PROGRAM", str(ROOT / "build" / "inlay"))
CASES = ROOT / "cases" / "overset"


def node(parent: Any, name: str, label: str, data: Any = None) -> Any:
    group = parent.create_group(name, track_order=True)
    kind = "MT"
    if data is not None:
        data = np.frombuffer(data.encode(), "i1") if isinstance(data, str) else np.asarray(data)
        kind, stored = {"f8": ("R8", "f8"), "i1": ("C1", "i1")}.get(data.dtype.str[1:], ("I4", "i4"))
        group[" data"] = data.astype(stored)
    for key, text, size in (("name", name, 33), ("label", label, 33), ("type", kind, 3)):
        group.attrs.create(key, text.encode(), dtype=f"S{size}")
    return group


def add_zone(file: Any, name: str, kind: str, sizes: Any, coordinates: Any) -> Any:
    for key, text in (("name", "HDF5 MotherNode"), ("label", "Root Node of HDF5 File"), ("type", "MT")):
        file.attrs.create(key, text.encode(), dtype="S3" if key == "type" else "S33")
    file[" format"] = np.frombuffer(b"IEEE_LITTLE_32\0", "i1")
    zone = node(node(file, "Base", "CGNSBase_t", [3, 3]), name, "Zone_t", sizes)
    node(zone, "ZoneType", "ZoneType_t", kind)
    parent = node(zone, "GridCoordinates", "GridCoordinates_t")
    for axis, values in zip("XYZ", coordinates):
        node(parent, f"Coordinate{axis}", "DataArray_t", values)
    return zone


def write_background(path: pathlib.Path, cells: int) -> None:
    line = np.linspace(-2, 2, cells + 1)
    with h5py.File(path, "w", track_order=True) as file:
        sizes = [[cells + 1] * 3, [cells] * 3, [0] * 3]
        zone = add_zone(file, "far", "Structured", sizes, np.meshgrid(line, line, line, indexing="ij")[::-1])
        conditions = node(zone, "ZoneBC", "ZoneBC_t")
        for side in range(6):
            ends = np.array([[1] * 3, [cells + 1] * 3])
            ends[:, side // 2] = ends[side % 2, 0]
            node(node(conditions, f"side{side}", "BC_t", "BCFarfield"), "PointRange", "IndexRange_t", ends)


def convert_gmsh(source: pathlib.Path, path: pathlib.Path) -> None:
    """Debian's Gmsh writes no CGNS. The cells go in a mixed section, and each boundary in its own."""
    parts = {part.split("\n")[0]: part.split("\n")[2:-1] for part in source.read_text().split("$")}
    names = {int(line.split()[1]): line.split('"')[1] for line in parts["PhysicalNames"]}
    elements = [[int(word) for word in line.split()] for line in parts["Elements"]]
    cells = [[{4: 10, 6: 14}[row[1]], *row[5:]] for row in elements if row[1] != 2]
    sections = [("cells", 20, cells)] + [(name, 5, [row[5:] for row in elements if row[3] == tag])
                                         for tag, name in names.items() if name != "fluid"]
    with h5py.File(path, "w", track_order=True) as file:
        points = np.loadtxt(parts["Nodes"])[:, 1:]
        zone = add_zone(file, "ball", "Unstructured", [[len(points)], [len(cells)], [0]], points.T)
        conditions = node(zone, "ZoneBC", "ZoneBC_t")
        last = 0
        for name, kind, rows in sections:
            span, last = [last + 1, last + len(rows)], last + len(rows)
            section = node(zone, name, "Elements_t", [kind, 0])
            node(section, "ElementRange", "IndexRange_t", span)
            node(section, "ElementConnectivity", "DataArray_t", np.concatenate(rows))
            if kind == 5:
                condition = node(conditions, name, "BC_t", "BCWall" if name == "wall" else "UserDefined")
                node(condition, "PointRange", "IndexRange_t", [[span[0]], [span[1]]])
                node(condition, "GridLocation", "GridLocation_t", "FaceCenter")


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
        subprocess.run(["gmsh", "-3", CASES / "ball.geo", "-format", "msh2", "-o", self.folder / "ball.msh"],
                       check=True, capture_output=True)
        convert_gmsh(self.folder / "ball.msh", self.folder / "ball.cgns")
        write_background(self.folder / "far.cgns", 32)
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

        with h5py.File(self.folder / "ball.cgns", "r+") as file:
            file["Base/ball/wall/ElementConnectivity/ data"][0] = 10**6
        self.assertIn("names node 1000000", self.assemble(*grids, status=2))


if __name__ == "__main__":
    unittest.main()

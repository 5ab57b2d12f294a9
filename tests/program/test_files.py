"""CGNS files as other programs write them, and our files as other programs read them."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import h5py
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkStructuredGrid
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader
from vtk_check import skip_unless_vtk_reads_its_own_files

PROGRAM = os.environ.get("INLAY_PROGRAM", str(Path(__file__).parents[2] / "build" / "inlay"))
TYPES = {"int8": "C1", "int32": "I4", "int64": "I8", "float32": "R4", "float64": "R8"}


def node(parent: h5py.Group, name: str, label: str, data: object = None, kind: str = "MT") -> h5py.Group:
    """A CGNS node in HDF5. Arrays are indexed [k, j, i]."""
    group = parent.create_group(name, track_order=True)
    if data is not None:
        values = np.frombuffer(data.encode(), np.int8) if isinstance(data, str) else np.asarray(data)
        group[" data"] = values
        kind = TYPES[values.dtype.name]
    for key, value, size in (("name", name, 33), ("label", label, 33), ("type", kind, 3)):
        group.attrs.create(key, value, dtype=f"S{size}")
    group.attrs["flags"] = np.array([1], np.int32)
    return group


def ring() -> np.ndarray:
    """A left-handed O-grid of 2 x 13 x 5 nodes in the x-z plane, as [coordinate, k, j, i]."""
    radius, angle, span = np.meshgrid(2.0 ** np.arange(5), np.arange(13) * np.pi / 6, [0, 1], indexing="ij")
    return np.array([radius * np.cos(angle), span, -radius * np.sin(angle)], np.float32)


def centres(values: np.ndarray) -> np.ndarray:
    for axis in (-1, -2, -3):
        values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
    return values


def write_sample(path: Path) -> None:
    """Stamped 4.3, with 64-bit indices, single precision, rind, families and three kinds of range."""
    with h5py.File(path, "w", track_order=True) as file:
        node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t", np.float32([4.3]))
        base = node(file, "Base", "CGNSBase_t", np.int32([3, 3]))
        node(node(base, "Outer", "Family_t"), "FamilyBC", "FamilyBC_t", "BCFarfield")
        zone = node(base, "my zone", "Zone_t", [[2, 13, 5], [1, 12, 4], [0, 0, 0]])
        node(zone, "ZoneType", "ZoneType_t", "Structured")
        coordinates = node(zone, "GridCoordinates", "GridCoordinates_t")
        node(coordinates, "Rind", "Rind_t", np.int32([0, 0, 1, 2, 0, 0]))
        for axis, values in zip("XYZ", ring()):
            node(coordinates, "Coordinate" + axis, "DataArray_t", np.pad(values, ((0, 0), (1, 2), (0, 0))))
        conditions = node(zone, "ZoneBC", "ZoneBC_t")
        outer = node(conditions, "outer", "BC_t", "FamilySpecified")
        node(outer, "FamilyName", "FamilyName_t", "Outer")
        node(outer, "PointRange", "IndexRange_t", [[2, 13, 5], [1, 1, 5]])
        front = node(conditions, "front", "BC_t", "BCWallInviscid")
        node(front, "GridLocation", "GridLocation_t", "KFaceCenter")
        node(front, "PointRange", "IndexRange_t", [[1, 1, 1], [1, 4, 1]])
        back = node(conditions, "back", "BC_t", "BCWallViscous")
        node(back, "PointList", "IndexArray_t", [[i, j, 1] for i in (1, 2) for j in range(5, 14)])
        cells = node(zone, "Cells", "FlowSolution_t")
        node(cells, "GridLocation", "GridLocation_t", "CellCenter")
        node(cells, "Rind", "Rind_t", np.int32([1] * 6))
        for axis, values in zip("XYZ", centres(ring())):
            node(cells, "Velocity" + axis, "DataArray_t", np.pad(values, 1))
        iblank = np.ones((4, 12, 1), np.float32)
        iblank[0, 2], iblank[1, 2] = 0, -1
        node(cells, "Iblank", "DataArray_t", np.pad(iblank, 1))
        node(node(zone, "Nodes", "FlowSolution_t"), "Density", "DataArray_t", 3 * ring()[0] + ring()[1])


def read_vtk(path: Path) -> vtkStructuredGrid:
    skip_unless_vtk_reads_its_own_files()
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput().GetBlock(0)


class Files(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.sample = self.folder / "sample.cgns"
        write_sample(self.sample)

    def inlay(self, *arguments: object, status: int = 0) -> str:
        command = [PROGRAM, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout if status == 0 else done.stderr

    def test_conditions_are_read_and_survive_every_format(self) -> None:
        expected = {
            ("kmax (j=1..13)", "farfield", "outer", "Outer"),
            ("kmin (j=1..5)", "slip_wall", "front", ""),
            ("kmin (j=5..13)", "wall", "back", ""),
        }
        path = self.sample
        for name in ("a.fmt", "b.adf", "c.vtm", "d.xyz", "e.cgns"):
            self.inlay("convert", path, self.folder / name)
            path = self.folder / name
        for path in (self.sample, path):
            facts = json.loads(self.inlay("info", path, "--json"))
            self.assertEqual((facts["kind"], facts["dimension"], facts["cells"]), ("grid", 2, 48))
            self.assertEqual(facts["faults"], [])
            block = facts["blocks"][0]
            self.assertEqual((block["name"], block["nodes"]), ("my zone", [2, 13, 5]))
            found = {(b["face"], b["kind"], b["name"], b["family"]) for b in block["boundaries"]}
            self.assertEqual(found, expected)

    def test_vtk_reads_the_points_fields_and_blanking_in_the_files_own_frame(self) -> None:
        self.inlay("convert", self.sample, self.folder / "out.vtm")
        block = read_vtk(self.folder / "out.vtm")
        self.assertEqual(block.GetExtent(), (0, 1, 0, 12, 0, 4))
        np.testing.assert_array_equal(vtk_to_numpy(block.GetPoints().GetData()), ring().reshape(3, -1).T)
        middle = centres(ring()).reshape(3, -1).T
        cells = block.GetCellData()
        np.testing.assert_array_equal(vtk_to_numpy(cells.GetArray("Velocity")), middle * [1, 0, 1])
        density = vtk_to_numpy(cells.GetArray("Density"))
        np.testing.assert_allclose(density, 3 * middle[:, 0] + 0.5, atol=1e-5)
        self.assertEqual([n for n in range(48) if not block.IsCellVisible(n)], [2])

    def test_adflow_gets_an_extruded_grid_and_its_own_overset_faces(self) -> None:
        (self.folder / "flat.fmt").write_text("3 2\n2 1 0 2 1 0\n3*0. 3*1.\n")
        faces = ("'overset' 1 3 1 2 1 1", "'tangency' 1 5 1 1 1 3")
        (self.folder / "flat.nmf").write_text("\n".join(("1", "1 3 2 1", *faces)))
        self.inlay("convert", self.folder / "flat.fmt", self.folder / "out.cgns", "--format", "adflow")
        with h5py.File(self.folder / "out.cgns") as file:
            zone = file["Base/block1"]
            points = np.stack([zone[f"GridCoordinates/Coordinate{axis}/ data"] for axis in "XYZ"], -1)
            edges = [points[0, 0, 1], points[0, 1, 0], points[1, 0, 0]] - points[0, 0, 0]
            self.assertAlmostEqual(np.linalg.det(edges), 1)
            types = sorted(bytes(condition[" data"][:]) for condition in zone["ZoneBC"].values())
            self.assertEqual(types, [b"BCSymmetryPlane"] * 2 + [b"BCWallInviscid", b"UserDefined"])
            self.assertIn("BCOverset", zone["ZoneBC/overset"])

    def test_a_link_is_followed_and_a_broken_one_is_named(self) -> None:
        linked = self.folder / "linked.cgns"
        write_sample(linked)
        target = "/Base/my zone/GridCoordinates"
        with h5py.File(linked, "r+") as file:
            del file[target]
            link = node(file["Base/my zone"], "GridCoordinates", "", kind="LK")
            link[" link"] = h5py.ExternalLink("sample.cgns", target)
            for name, text in ((" file", "sample.cgns"), (" path", target)):
                link[name] = np.frombuffer(text.encode() + b"\0", np.int8)
        self.assertEqual(json.loads(self.inlay("info", linked, "--json"))["cells"], 48)
        self.sample.unlink()
        self.assertIn("sample.cgns", self.inlay("info", linked, status=2))

    def test_a_newer_format_and_a_false_size_are_refused(self) -> None:
        newer = self.folder / "newer.cgns"
        self.inlay("convert", self.sample, newer)
        with h5py.File(newer, "r+") as file:
            file["Base/Inlay/Format/ data"][0] = 99
        self.assertIn("format 99", self.inlay("info", newer, status=2))
        with h5py.File(self.sample, "r+") as file:
            file["Base/my zone/ data"][0] = [900, 900, 900]
        self.assertIn("promises 900x", self.inlay("info", self.sample, status=2))

    def test_convert_replaces_nothing_unasked(self) -> None:
        before = self.sample.read_bytes()
        self.inlay("convert", self.sample, self.sample, "--overwrite", status=2)
        self.assertEqual(self.sample.read_bytes(), before)
        (self.folder / "out.nmf").write_text("mine")
        (self.folder / "out.fmt").write_text("mine")
        self.assertIn("--overwrite", self.inlay("convert", self.sample, self.folder / "out.fmt", status=2))
        self.inlay("convert", self.sample, self.folder / "out.xyz")
        self.assertIn("slip_wall", self.inlay("info", self.folder / "out.xyz"))
        for name in ("out.fmt", "out.nmf"):
            self.assertEqual((self.folder / name).read_text(), "mine")

    def test_info_fails_on_a_folded_cell(self) -> None:
        (self.folder / "folded").write_text("4 2\n0 2 1 3 0 2 1 3\n4*0. 4*1.\n")
        self.assertIn("folded", self.inlay("info", self.folder / "folded", status=3))


if __name__ == "__main__":
    unittest.main()

"""Writes CGNS files node by node, without the CGNS library."""

import contextlib
import itertools
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np

TYPES = {"f8": "R8", "f4": "R4", "i8": "I8", "i4": "I4", "i1": "C1"}
#: From Gmsh's element types to their dimension and CGNS's type.
GMSH_TYPES = {15: (0, 2), 1: (1, 3), 2: (2, 5), 3: (2, 7), 4: (3, 10), 7: (3, 12), 6: (3, 14), 5: (3, 17)}


def label(group, name, kind, data_type):
    for key, text, size in (("name", name, 33), ("label", kind, 33), ("type", data_type, 3)):
        group.attrs.create(key, text.encode(), dtype=f"S{size}")


def node(parent, name, kind, data=None):
    group = parent.create_group(name, track_order=True)
    if data is not None:
        group[" data"] = np.frombuffer(data.encode(), "i1") if isinstance(data, str) else data
    label(group, name, kind, "MT" if data is None else TYPES[group[" data"].dtype.str[1:]])
    return group


@contextlib.contextmanager
def new_file(path, dim=3):
    """Gives the base."""
    with h5py.File(path, "w", track_order=True) as file:
        label(file, "HDF5 MotherNode", "Root Node of HDF5 File", "MT")
        file[" format"] = np.frombuffer(b"IEEE_LITTLE_32\0", "i1")
        node(file, "CGNSLibraryVersion", "CGNSLibraryVersion_t", np.float32([3.3]))
        yield node(file, "Base", "CGNSBase_t", np.int32([dim, dim]))


def add_zone(base, name, kind, sizes, coordinates):
    zone = node(base, name, "Zone_t", sizes)
    node(zone, "ZoneType", "ZoneType_t", kind)
    parent = node(zone, "GridCoordinates", "GridCoordinates_t")
    for axis, values in zip("XYZ", coordinates):
        node(parent, f"Coordinate{axis}", "DataArray_t", values)
    node(zone, "ZoneBC", "ZoneBC_t")
    return zone


def add_section(zone, name, kind, first, rows):
    """Returns the last element's number."""
    section = node(zone, name, "Elements_t", np.int32([kind, 0]))
    node(section, "ElementRange", "IndexRange_t", [first, first + len(rows) - 1])
    node(section, "ElementConnectivity", "DataArray_t", np.concatenate(rows))
    return first + len(rows) - 1


def add_condition(zone, name, kind, form, numbers, location=None, family=None):
    condition = node(zone["ZoneBC"], name, "BC_t", kind)
    node(condition, form, "IndexRange_t" if form.endswith("Range") else "IndexArray_t",
         np.reshape(numbers, (len(numbers), -1)))
    if location:
        node(condition, "GridLocation", "GridLocation_t", location)
    if family:
        node(condition, "FamilyName", "FamilyName_t", family)


def add_background(base, name, cells):
    """A structured box from -2 to 2."""
    dim = base[" data"][0]
    lines = [np.linspace(-2, 2, cells + 1)] * dim
    sizes = [[cells + 1] * dim, [cells] * dim, [0] * dim]
    zone = add_zone(base, name, "Structured", sizes, np.meshgrid(*lines, indexing="ij")[::-1])
    for side in range(2 * dim):
        ends = np.array([[1] * dim, [cells + 1] * dim])
        ends[:, side // 2] = ends[side % 2, 0]
        add_condition(zone, f"side{side}", "BCFarfield", "PointRange", ends)


def add_gmsh(base, name, script):
    """Meshes `script`, and lays it out as Gmsh's CGNS export does, which Debian's Gmsh lacks.

    Each entity, of any dimension, has sections, a condition at "CellCenter" and a family. The family's own
    family names are its physical groups. An entity in no group has a condition with an empty range.
    """
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["gmsh", "-3", Path(__file__).parent / script, "-format", "msh2", "-o", "grid.msh"],
                       check=True, capture_output=True, cwd=folder, env={"PATH": "/usr/local/bin:/usr/bin"})
        text = Path(folder, "grid.msh").read_text()
    parts = {part.split("\n")[0]: part.split("\n")[2:-1] for part in text.split("$")}
    names = {tuple(map(int, line.split()[:2])): line.split('"')[1] for line in parts["PhysicalNames"]}
    entities = {(0, 1): ({}, {})}
    for line in parts["Elements"]:
        _, gmsh_type, _, group, entity, *nodes = map(int, line.split())
        dim, kind = GMSH_TYPES[gmsh_type]
        groups, elements = entities.setdefault((dim, abs(entity)), ({}, {}))
        groups[names[dim, group]] = None
        elements.setdefault(kind, {}).setdefault(frozenset(nodes), nodes)
    points = np.loadtxt(parts["Nodes"])[:, 1:]
    cells = sum(len(rows) for (dim, _), (_, elements) in entities.items() for rows in elements.values()
                if dim == base[" data"][0])
    zone = add_zone(base, name, "Unstructured", [[len(points)], [cells], [0]], points.T)
    last = 0
    for (dim, number), (groups, elements) in sorted(entities.items()):
        entity, first = f"{'PLSV'[dim]}_{number}", last + 1
        for kind, rows in elements.items():
            last = add_section(zone, f"{kind}_{entity}", kind, last + 1, list(rows.values()))
        add_condition(zone, entity, "FamilySpecified", "PointRange", [first, last], "CellCenter", entity)
        family = node(base, entity, "Family_t")
        for group in groups:
            node(family, group, "FamilyName_t", group)
    return zone


class Cube:
    """A zone of 27 hexahedra, from `x` along x, whose 54 faces are the elements from 28, side after side."""

    def __init__(self, base, name="cube", x=0.0, precision="f8", mixed=False, with_faces=True):
        self.numbers = numbers = 1 + np.arange(64).reshape(4, 4, 4)
        points = np.indices((4, 4, 4)).reshape(3, -1) / 3 + [[x], [0], [0]]
        self.zone = add_zone(base, name, "Unstructured", [[64], [27], [0]], points.astype(precision))
        square = [(0, 0), (1, 0), (1, 1), (0, 1)]
        cells = [[numbers[i + a, j + b, k + c] for c in (0, 1) for a, b in square]
                 for i, j, k in itertools.product(range(3), repeat=3)]
        sides = [[[self.nodes_on(side)[i + a, j + b] for a, b in square] for i in range(3) for j in range(3)]
                 for side in range(6)]
        if mixed:
            rows = [[17, *cell] for cell in cells] + [[7, *face] for side in sides for face in side]
            add_section(self.zone, "all", 20, 1, rows)
            node(self.zone["all"], "ElementStartOffset", "DataArray_t", np.cumsum([0, *map(len, rows)]))
            return
        if with_faces:
            add_section(self.zone, "low", 7, 28, sides[0])
            add_section(self.zone, "rest", 7, 37, sum(sides[1:], []))
        add_section(self.zone, "cells", 17, 1, cells)

    def nodes_on(self, side):
        return self.numbers.take(-(side % 2), side // 2)

    def faces_on(self, side):
        return 28 + 9 * side + np.arange(9)


def arrays(path, name):
    """The values of one field in each zone of a CGNS file."""
    found = []
    with h5py.File(path) as file:
        file.visititems(lambda key, node: found.append(node[()]) if key.endswith(f"/{name}/ data") else None)
    return found

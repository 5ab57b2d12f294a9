"""Unstructured CGNS files in the forms that grid generators give them."""

import unittest

import h5py
import numpy as np

from cgns_files import Cube, add_background, add_condition, add_gmsh, new_file, node
from program import ProgramTest


def boundaries(block):
    return {entry["name"]: (entry["kind"], entry["faces"]) for entry in block["boundaries"]}


def add_join(cube, donor, side):
    joins = cube.zone.get("Joins") or node(cube.zone, "Joins", "ZoneGridConnectivity_t")
    join = node(joins, f"side{side}", "GridConnectivity_t", donor)
    node(join, "GridConnectivityType", "GridConnectivityType_t", "Abutting1to1")
    node(join, "GridLocation", "GridLocation_t", "FaceCenter")
    node(join, "PointList", "IndexArray_t", cube.faces_on(side)[:, None])
    return join


class Unstructured(ProgramTest):
    def new(self, name="grid.cgns", dim=3):
        return new_file(self.folder / name, dim)

    def test_each_way_to_list_faces_gives_the_same_boundaries(self):
        forms = {
            "PointRange FaceCenter": lambda cube, side: cube.faces_on(side)[[0, -1]],
            "PointList FaceCenter": lambda cube, side: cube.faces_on(side)[::-1],
            "ElementRange ": lambda cube, side: cube.faces_on(side)[[0, -1]],
            "ElementList ": lambda cube, side: cube.faces_on(side),
            "PointList Vertex": lambda cube, side: cube.nodes_on(side).ravel(),
        }
        cases = [(form, {}) for form in forms] + [("PointList FaceCenter", dict(mixed=True, precision="f4")),
                                                  ("PointList Vertex", dict(with_faces=False))]
        with self.new() as base:
            node(node(base, "Outer", "Family_t"), "FamBC", "FamilyBC_t", "BCFarfield")
            for number, (words, options) in enumerate(cases):
                cube, (form, location) = Cube(base, f"cube{number}", **options), words.split(" ")
                add_condition(cube.zone, "floor", "BCWallViscous", "PointRange", [1, 16])
                for side in range(1, 6):
                    add_condition(cube.zone, f"side{side}", "FamilySpecified", form, forms[words](cube, side),
                                  location, "/Base/Outer")
        facts = self.result("info", "grid.cgns")
        self.assertEqual((facts["dimension"], facts["cells"], facts["faults"]), (3, 27 * len(cases), []))
        for block in facts["blocks"]:
            self.assertEqual(boundaries(block), {"floor": ("wall", 9), "Outer": ("farfield", 45)})
            self.assertEqual((block["shapes"], block["bounds"]), ({"hexahedron": 27}, [[0, 1]] * 3))

    def test_faces_without_a_condition_are_refused_until_they_are_given_one(self):
        with self.new() as base:
            Cube(base)
            Cube(base, "bare", x=5, with_faces=False)
        first, second = self.result("info", "grid.cgns")["blocks"]
        self.assertEqual(boundaries(first), {"low": ("unknown", 9), "rest": ("unknown", 45)})
        self.assertEqual(boundaries(second), {"unlisted": ("unknown", 54)})
        self.assertRegex(self.inlay("assemble", "grid.cgns", status=2).stderr, '"low", of 9 faces')
        kinds = [f"--boundary={name}=farfield" for name in ("LOW", "rest", "unlisted")]
        self.assertEqual(self.result("assemble", "grid.cgns", *kinds)["cells"]["compute"], 54)
        refusal = self.inlay("assemble", "grid.cgns", *kinds, "--boundary=lw=wall", status=2).stderr
        self.assertIn("the boundaries are low, rest, unlisted", refusal)

    def test_zones_that_abut_become_one_grid_unless_the_join_is_periodic(self):
        with self.new() as base:
            left, right = Cube(base, "left"), Cube(base, "right", x=1 + 1e-9, precision="f4")
            add_join(left, "Base/right", 1)
            apart = Cube(base, "apart", x=2)
            properties = node(add_join(right, "apart", 1), "Property", "GridConnectivityProperty_t")
            node(properties, "Periodic", "Periodic_t")
            for cube in (left, right, apart):
                add_condition(cube.zone, "sides", "BCWall", "ElementRange", [46, 81])
        joined, single = self.result("info", "grid.cgns")["blocks"]
        self.assertEqual((joined["nodes"], joined["cells"], single["cells"]), ([112], 54, 27))
        self.assertEqual(boundaries(joined),
                         {"sides": ("wall", 72), "low": ("unknown", 9), "rest": ("unknown", 9)})

    def test_a_2d_gmsh_grid_moves_through_a_structured_zone_of_the_same_file(self):
        with self.new(dim=2) as base:
            add_background(base, "far", 60)
            add_gmsh(base, "ring", "ring.geo")
        [block] = self.result("info", "grid.cgns")["blocks"]
        self.assertEqual({name: kind for name, (kind, _) in boundaries(block).items()},
                         {"cylinder": "unknown", "Overset": "overset"})
        self.assertEqual(set(block["shapes"]), {"triangle", "quadrilateral"})
        result = self.result("assemble", "grid.cgns", "--boundary=cylinder=wall", "--move=cylinder",
                             "--shift=0.5,0.2", "--turn=40", "--steps=2")
        self.assertEqual([step["cells"]["orphan"] for step in result["steps"]], [0, 0])
        self.assertGreater(min(step["uncovered"] for step in result["steps"]), 0)
        self.assertLess(result["linear_error"], 1e-11)

    def test_a_gmsh_grid_of_all_3d_shapes_assembles_with_a_zone_of_the_same_name(self):
        with self.new() as base:
            add_gmsh(base, "Zone1", "shapes.geo")
        with self.new("far.cgns") as base:
            add_background(base, "Zone1", 16)
        [block] = self.result("info", "grid.cgns")["blocks"]
        self.assertEqual(block["shapes"] | {"tetrahedron": 0},
                         {"hexahedron": 250, "prism": 500, "pyramid": 50, "tetrahedron": 0})
        result = self.result("assemble", "far.cgns", "grid.cgns", "--centring=node", "--layers=1",
                             "--move=Zone1.2", "--turn=20", "--steps=1")
        self.assertGreater(result["cells"]["interpolated"], 100)
        self.assertLess(result["linear_error"], 1e-11)

    def test_an_inconsistent_file_is_refused_with_the_place_and_the_cause(self):
        def change(path, index, value):
            return lambda zone: zone[f"{path}/ data".lstrip("/")].__setitem__(index, value)

        faults = {
            "low/ElementConnectivity: names node 65 of 64": change("low/ElementConnectivity", 2, 65),
            "rest/ElementConnectivity: is too short": change("rest/ElementRange", 1, 10**9),
            "rest/ElementConnectivity: is too long": change("rest/ElementRange", 1, 80),
            "rest: starts at element 36": change("rest/ElementRange", 0, 36),
            "cells: holds polygons or polyhedra": change("cells", 0, 23),
            "cells: has elements of type 19": change("cells", 0, 19),
            "cube: promises 28 cells": change("", 1, 28),
            "CoordinateX: holds 64 values": change("", 0, 65),
            "CoordinateY: is not finite at node 4": change("GridCoordinates/CoordinateY", 3, np.nan),
            "cube: holds no 3D cells": lambda zone: zone.pop("cells"),
            "w: names element 82 of 81": lambda z: add_condition(z, "w", "BCWall", "ElementList", [30, 82]),
            "w: names node 70 of 64": lambda zone: add_condition(zone, "w", "BCWall", "PointList", [70]),
        }
        for words, spoil in faults.items():
            with self.subTest(words):
                with self.new() as base:
                    spoil(Cube(base).zone)
                self.assertIn(words, self.inlay("info", "grid.cgns", status=2).stderr)

    def test_a_file_that_is_cut_off_is_refused(self):
        with self.new() as base:
            Cube(base)
        self.write("cut.cgns", (self.folder / "grid.cgns").read_bytes()[:-2000])
        self.assertIn("cut off", self.inlay("assemble", "cut.cgns", status=2).stderr)

    def test_an_attribute_that_the_cgns_library_has_no_room_for_is_refused(self):
        for path, key, value in [("/", "type", np.array(b"MT", "S33")), ("/", "type", "MT"),
                                 ("Base/cube", "name", np.array(b"cube", "S2000"))]:
            with self.new() as base:
                Cube(base)
            with h5py.File(self.folder / "grid.cgns", "r+") as file:
                file[path].attrs[key] = value
            self.assertIn(f'attribute "{key}" of "{path}"', self.inlay("info", "grid.cgns", status=2).stderr)


if __name__ == "__main__":
    unittest.main()

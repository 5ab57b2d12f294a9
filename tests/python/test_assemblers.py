"""Moving grids and the caller's own parts, on one rank."""

import copy
import dataclasses
import gc
import tempfile
import unittest
import weakref

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import inlay
from cgns_files import add_background, add_gmsh, new_file
from inlay import Boundary, CartesianPart, PartAssembler, Rigid, StructuredPart, UnstructuredPart
from sample_parts import RING, background, linear, ring_points, warped_box

MOTION = Rigid.turn(25, pivot=(0.1, 0), shift=(0.4, 0.1))


def ring_in_background(points=None, **options):
    ring = StructuredPart(0, ring_points() if points is None else points, boundaries=RING)
    return PartAssembler([ring, background()], **options)


class AssemblerTest(unittest.TestCase):
    def assert_same(self, ones, others):
        for one, other in zip(ones, others, strict=True):
            assert_array_equal(one, other)

    def linear_field(self, assembler, positions, known):
        """Two components, which are NaN where not `known`."""
        field = assembler.field(2)
        for values, at, mask in zip(field, positions, known, strict=True):
            values[...] = np.where(mask, linear(at), np.nan)[..., None] * (1, -2)
        return field

    def assert_linear(self, field, positions, masks):
        self.assertTrue(any(mask.any() for mask in masks))
        for values, at, mask in zip(field, positions, masks, strict=True):
            assert_allclose(values[mask], np.outer(linear(at)[mask], (1, -2)), rtol=0, atol=1e-11)

    def assert_interpolates(self, assembler, positions):
        field = self.linear_field(assembler, positions, [iblank == 1 for iblank in assembler.iblank])
        assembler.interpolate(field)
        self.assert_linear(field, positions, [iblank == -1 for iblank in assembler.iblank])

    def assert_transposes(self, assembler):
        random = np.random.default_rng(3)
        u, v, forward, backward = (assembler.field(3) for _ in range(4))
        for one, same in zip(u + v, forward + backward):
            one[...] = same[...] = random.normal(size=one.shape)
        assembler.interpolate(forward)
        assembler.transpose(backward)
        left, right, neither = (sum(np.sum(a * b) for a, b in zip(*pair))
                                for pair in [(forward, v), (u, backward), (u, v)])
        self.assertAlmostEqual(left, right, delta=1e-10)
        self.assertNotAlmostEqual(left, neither, delta=1e-3)

    def assert_fills(self, assembler, before, positions):
        held = [abs(iblank) == 1 for iblank in before]
        uncovered = [(iblank == 1) & ~mask for iblank, mask in zip(assembler.iblank, held)]
        self.assert_same(assembler.uncovered(), uncovered)
        field = self.linear_field(assembler, positions, held)
        assembler.fill(field)
        self.assert_linear(field, positions, uncovered)


class Motions(unittest.TestCase):
    def test_a_turn_is_by_the_right_hand_about_its_pivot(self):
        assert_allclose(Rigid.turn(90, pivot=(1, 0), shift=(0, 5))([[2, 0]]), [[1, 6]])
        assert_allclose(Rigid.turn(120, axis=(1, 1, 1))((1, 2, 3)), (3, 1, 2))
        assert_allclose(Rigid([[0, -1], [1, 0]], (1, 0))((2, 3)), (-2, 2))

    def test_motions_compose_and_invert_without_drift(self):
        step, total = Rigid.turn(0.18, (1, 2, 3), pivot=(1, 0, 0)), Rigid()
        assert_allclose((MOTION @ step)((1, 2, 3)), MOTION(step((1, 2, 3))))
        assert_allclose(copy.deepcopy(step).inverse()(step((1, 2, 3))), (1, 2, 3))
        for _ in range(2000):
            total = step @ total
        assert_allclose(total.matrix @ total.matrix.T, np.eye(3), rtol=0, atol=2e-15)
        assert_allclose(total((1, 2, 3)), (1, 2, 3))

    def test_what_is_not_rigid_is_refused(self):
        for make in [lambda: Rigid(2 * np.eye(3)), lambda: Rigid(-np.eye(3)), lambda: Rigid([1, 2]),
                     lambda: Rigid(shift=(np.nan, 0)), lambda: Rigid.turn(5, (0, 0, 0)),
                     lambda: Rigid.turn(np.inf), lambda: Rigid.turn(5, (1, 0, 0))((1, 2))]:
            self.assertRaises(inlay.InputError, make)


class StructuredGrids(AssemblerTest):
    def setUp(self):
        self.grid, _ = inlay.generate_grid(generate="flap", cells=(96, 32))
        self.assembler = inlay.Assembler(self.grid)
        self.name = self.grid.blocks[1].name
        self.motion = Rigid(shift=(0.02, -0.01))

    def centres(self):
        return [block.centres() for block in self.assembler.assembly().grid.blocks]

    def test_an_update_equals_an_assembly_from_scratch_and_spoils_no_view(self):
        views, earlier = self.assembler.iblank, self.assembler.assembly()
        donors, before = earlier.donors, inlay.assemble(self.grid.copy())
        self.assembler.move(self.name, self.motion)
        self.assembler.update()
        self.grid.blocks[1].points[...] += (0.02, -0.01)
        now, scratch = self.assembler.assembly(), inlay.assemble(self.grid)
        self.assert_fills(self.assembler, before.iblank, self.centres())
        del self.assembler, earlier
        gc.collect()
        self.assert_same(views, scratch.iblank)
        assert_array_equal(now.donors, scratch.donors)
        assert_array_equal(donors, before.donors)

    def test_fields_are_exchanged_by_the_weights_of_the_last_update(self):
        self.assert_interpolates(self.assembler, self.centres())
        self.assert_transposes(self.assembler)
        before = self.assembler.assembly()
        self.assembler.deform(self.name, np.ascontiguousarray(self.grid.blocks[1].points * (1, 1.001)))
        assert_allclose(self.centres()[1], self.grid.blocks[1].centres() * (1, 1.001), atol=1e-14)
        self.assembler.update("frozen")
        assert_array_equal(self.assembler.assembly().weights, before.weights)
        self.assembler.update("weights")
        assert_array_equal(self.assembler.assembly().donors, before.donors)
        self.assert_interpolates(self.assembler, self.centres())

    def test_bad_arguments_are_refused(self):
        assembler = self.assembler
        for words, call in {
            "slat": lambda: assembler.move("slat", self.motion),
            "plane": lambda: assembler.move(self.name, Rigid(shift=(0, 0, 1))),
            "no block 7": lambda: assembler.deform(7, []),
            "shape": lambda: assembler.deform(0, self.grid.blocks[0].points.T),
            "finite": lambda: assembler.deform(0, self.grid.blocks[0].points * np.nan),
            "weights": lambda: assembler.update("weight"),
            "list of": lambda: assembler.interpolate(assembler.field()[1:]),
        }.items():
            self.assertRaisesRegex(inlay.InputError, words, call)


class Parts(AssemblerTest):
    def test_every_shape_interpolates_linear_fields_and_has_an_exact_transpose(self):
        far = CartesianPart(1, (15, 16, 17), origin=(-2, -2, -2), spacing=(4 / 14, 4 / 15, 0.25))
        lattice = np.moveaxis(np.indices(far.nodes), 0, -1) * far.spacing + far.origin
        for shape in ("tetrahedron", "pyramid", "prism", "hexahedron"):
            box = warped_box(shape)
            for centring in ("node", "cell"):
                with self.subTest(shape=shape, centring=centring):
                    assembler = PartAssembler([box, far], centring=centring, layers=1, priority={0: 50})
                    self.assertTrue(all((iblank == -1).any() for iblank in assembler.iblank))
                    if centring == "node":
                        positions = [box.points, lattice]
                    else:
                        positions = [box.points[box.cells[shape]].mean(axis=1),
                                     (lattice[1:, 1:, 1:] + lattice[:-1, :-1, :-1]) / 2]
                    self.assert_interpolates(assembler, positions)
                    self.assert_transposes(assembler)

    def test_the_listed_donors_are_what_interpolation_sums(self):
        assembler = ring_in_background(centring="cell")
        field = [np.asfortranarray(np.sin(7 * linear(at))) for at in assembler.positions()]
        flat = [values.ravel("F").copy() for values in field]
        sums = [np.where(iblank.ravel("F") == -1, 0, own) for iblank, own in zip(assembler.iblank, flat)]
        donors = assembler.donors()
        assembler.interpolate(field)
        assembler.move(0, MOTION)
        assembler.update()
        for part, point, rank, donor_part, donor_point, weight in zip(*donors):
            sums[part][point] += weight * flat[donor_part][donor_point] + rank
        for values, wanted in zip(field, sums):
            assert_allclose(values.ravel("F"), wanted, atol=1e-13)

    def test_an_update_equals_an_assembly_from_scratch_with_each_cutter(self):
        for centring in ("node", "cell"):
            for cutter in ("implicit", "xray", "flood"):
                with self.subTest(centring=centring, cutter=cutter):
                    options = dict(centring=centring, cutter=cutter)
                    assembler = ring_in_background(**options)
                    views, before = assembler.iblank, copy.deepcopy(assembler.iblank)
                    assembler.move(0, MOTION)
                    assembler.update()
                    scratch = ring_in_background(motions={0: MOTION}, **options)
                    self.assert_same(views, scratch.iblank)
                    assert_allclose(assembler.donors().weight, scratch.donors().weight, atol=1e-9)
                    inside = np.linalg.norm(assembler.positions()[1] - MOTION((0, 0)), axis=-1) < 0.49
                    self.assertFalse((abs(views[1][inside]) == 1).any())
                    if cutter == "implicit":
                        self.assert_fills(assembler, before, assembler.positions())

    def test_coordinates_are_read_in_place_in_any_even_layout(self):
        moved = ring_in_background(np.asfortranarray(ring_points() * (1.1, 0.9)))
        interleaved = np.empty((15, 49, 3))[..., :2].transpose(1, 0, 2)
        interleaved[...] = ring_points()
        for points in (ring_points(), interleaved, tuple(ring_points()[..., a].copy("F") for a in (0, 1))):
            assembler = ring_in_background(points)
            x, y = points if isinstance(points, tuple) else np.moveaxis(points, -1, 0)
            x *= 1.1
            y *= 0.9
            assembler.deform(0)
            assembler.update()
            self.assert_same(assembler.iblank, moved.iblank)
            self.assert_interpolates(assembler, moved.positions())

    def test_arrays_live_as_long_as_the_assembler_or_a_view(self):
        points = ring_points()
        alive, assembler = weakref.ref(points), ring_in_background(points)
        del points, assembler.parts
        gc.collect()
        assembler.update()
        view, values = assembler.iblank[1], assembler.iblank[1].copy()
        del assembler
        gc.collect()
        self.assertIsNotNone(alive())
        assert_array_equal(view, values)
        self.assertFalse(view.flags.writeable)
        del view
        self.assertIsNone(alive())

    def test_walls_that_overlap_count_once_and_receivers_keep_their_height(self):
        def arc(angles, top):
            angle, height = np.meshgrid(angles, np.append(0, np.geomspace(1e-5, top, 40)), indexing="ij")
            return np.asfortranarray((0.5 + height[..., None]) * np.stack([np.cos(angle), np.sin(angle)], -1))

        ring = StructuredPart(0, arc(-np.arange(49) % 48 * np.pi / 24, 3), boundaries=[("wall", "jmin")])
        sides = [("wall", "jmin"), *(("overset", side) for side in ("imin", "imax", "jmax"))]
        patch = StructuredPart(1, arc(np.linspace(2, 0, 81), 0.5), boundaries=sides)
        assembler = PartAssembler([ring, patch])
        self.assertAlmostEqual(assembler.wetted_area(), np.pi, delta=0.01)
        shares = assembler.wall_shares()
        self.assertEqual([s.area.shape for s in shares], [(48, 2), (80, 2)])
        np.testing.assert_allclose(sum(s.area.sum(0) for s in shares), 0, atol=1e-12)
        np.testing.assert_allclose(sum(s.moment.sum(0) for s in shares), 0, atol=1e-12)
        self.assertAlmostEqual(sum(s.wetted.sum() for s in shares), assembler.wetted_area())
        self.assertGreater((shares[0].wetted == 0).sum(), 10)
        moved = [a + b for a, b in zip(assembler.positions(), assembler.wall_corrections())]
        self.assert_interpolates(assembler, moved)

        # The ring's faces lie up to 1e-3 inside the circle, on which the patch's nodes are.
        heights = np.linalg.norm(assembler.positions()[1], axis=-1) - 0.5
        low = (assembler.iblank[1] == -1) & (heights < 1e-4)
        x, y = moved[1][low].T
        above_ring = np.hypot(x, y) * np.cos(np.arctan2(y, x) % (np.pi / 24) - np.pi / 48)
        self.assertGreater(low.sum(), 20)
        np.testing.assert_allclose(above_ring - 0.5 * np.cos(np.pi / 48), heights[low], atol=1e-5)

    def test_lesser_updates_keep_iblank(self):
        assembler = ring_in_background()
        before, weights = copy.deepcopy(assembler.iblank), assembler.donors().weight
        assembler.move(0, Rigid(shift=(0.01, 0)))
        assembler.update("frozen")
        assert_array_equal(assembler.donors().weight, weights)
        assembler.update("weights")
        self.assert_same(assembler.iblank, before)
        self.assert_interpolates(assembler, [ring_points() + (0.01, 0), assembler.positions()[1]])

    def test_layers_and_priorities_set_the_fringe(self):
        for layers in (1, 3):
            ring = ring_in_background(layers=layers, priority={0: 100}, check=False).iblank[0]
            assert_array_equal(ring != 1, np.broadcast_to(np.arange(15) >= 15 - layers, ring.shape))

    def test_parts_join_by_node_ids_and_boundaries_may_cover_part_of_a_side(self):
        points, ids = ring_points(), np.arange(49)[:, None] % 48 * 15 + np.arange(15)
        points[-1] += 1e-13
        halves = [Boundary("wall", "jmin", np.s_[:20, :]), Boundary("wall", "jmin", np.s_[20:, :]), RING[1]]
        joined = PartAssembler([StructuredPart(0, points, boundaries=halves, node_ids=ids), background()])
        self.assertEqual(joined.counts(), ring_in_background().counts())

    def test_a_block_of_a_grid_is_a_part_as_it_stands(self):
        [block] = inlay.generate_grid(airfoil="naca0012", cells=(32, 16))[0].blocks
        part = StructuredPart(0, block.points, boundaries=block.boundaries)
        assert_allclose(PartAssembler([part], centring="cell").positions()[0], block.centres(), atol=1e-12)

    def test_a_function_cuts_and_orphans_raise_unless_unchecked(self):
        options = dict(cut=lambda x, y, z: np.hypot(x - 2, y) < 0.25 or y < -1.35, cut_grids=[1])
        assembler = ring_in_background(check=False, **options)
        x, y = np.moveaxis(assembler.positions()[1], -1, 0)
        assert_array_equal(assembler.iblank[1] == -4, (np.hypot(x - 2, y) < 0.25) | (y < -1.35))
        self.assertFalse((assembler.iblank[0] == -4).any())
        self.assertIn(f"{assembler.counts()['orphan']} orphan", assembler.describe_orphans())
        self.assertRaisesRegex(inlay.RunError, "orphan", assembler.update)
        self.assertRaisesRegex(inlay.RunError, "orphan", ring_in_background, **options)
        self.assertRaises(ZeroDivisionError, ring_in_background, cut=lambda x, y, z: x / z > 0)

    def test_a_field_that_cannot_be_changed_in_place_is_refused(self):
        assembler = ring_in_background()
        first, second = assembler.field(2)
        for words, array in {
            "not list": second.tolist(), "float32": second.astype("f4"), "shape": second[1:],
            "contiguous": second.copy("C"), "fastest": second[..., 0], "and then any": second[..., :0],
            "different components": assembler.field(3)[1], "read-only": np.broadcast_to(second, second.shape),
        }.items():
            for method in (assembler.interpolate, assembler.transpose, assembler.fill):
                self.assertRaisesRegex(inlay.InputError, words, method, [first, array])

    def test_bad_parts_are_refused(self):
        triangle = UnstructuredPart(0, np.eye(3, 2), {"triangle": [[0, 1, 2]]})
        changes = {
            "float64, not an array of int64": dict(points=np.eye(3, 2, dtype=int)),
            "not list": dict(points=[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
            "2 or 3 coordinates": dict(points=np.eye(3, 4)),
            "finite": dict(points=np.eye(3, 2) * np.nan),
            "evenly": dict(points=np.eye(3, 2)[::-1]),
            "names node 3": dict(cells={"triangle": [[0, 1, 3]]}),
            "names node 0": dict(first_index=1),
            "fit in int32": dict(cells={"triangle": [[0, 1, 2 + 2**32]]}),
            "integers": dict(cells={"triangle": [[0, 1, 1.5]]}),
            "no shape": dict(cells={"tri": [[0, 1, 2]]}),
            r"\(n, 4\)": dict(cells={"quadrilateral": [[0, 1, 2]]}),
            "dimension": dict(cells={"tetrahedron": [[0, 1, 2, 0]]}),
            "no kind": dict(boundaries=[("wal", [[0, 1]])]),
            "not a side": dict(boundaries=RING),
            "Faces need": dict(boundaries=[("wall", [0, 1])]),
            "node_ids": dict(node_ids=[1, 2]),
            "grid number": dict(grid=-1),
        }
        for words, change in changes.items():
            with self.subTest(words), self.assertRaisesRegex(inlay.InputError, words):
                PartAssembler([dataclasses.replace(triangle, **change)])
        for words, call in {
            "asfortranarray": lambda: ring_in_background(ring_points().copy("C")),
            "positive spacing": lambda: PartAssembler([CartesianPart(0, (3, 3), (0, 0), -1)]),
            "some 3D": lambda: PartAssembler([triangle, warped_box("prism")]),
            "No rank": lambda: PartAssembler([]),
            "no grid 2": lambda: ring_in_background(priority={2: 1}),
            "no grid 5": lambda: ring_in_background().move(5, MOTION),
            "layers": lambda: ring_in_background(layers=0),
            "cell": lambda: ring_in_background(centring="cells"),
        }.items():
            self.assertRaisesRegex(inlay.InputError, words, call)

    def test_files_are_read_as_parts_in_their_order(self):
        with tempfile.TemporaryDirectory() as folder:
            with new_file(f"{folder}/ring.cgns", 2) as base:
                x = add_gmsh(base, "ring", "ring.geo")["GridCoordinates/CoordinateX/ data"][...]
            with new_file(f"{folder}/far.cgns", 2) as base:
                add_background(base, "far", 50)
            self.assertRaisesRegex(inlay.InputError, "cylinder", inlay.read_parts, f"{folder}/ring.cgns")
            far, ring = inlay.read_parts(f"{folder}/far.cgns", f"{folder}/ring.cgns",
                                         boundary={"cylinder": "wall"})
        self.assertEqual([(part.name, part.grid) for part in (far, ring)], [("far", 0), ("ring", 1)])
        assert_array_equal(ring.points[:, 0], x[ring.node_ids])
        [wall] = [boundary for boundary in ring.boundaries if boundary.kind == "wall"]
        assert_allclose(np.linalg.norm(ring.points[wall.faces], axis=-1), 0.5)
        self.assert_interpolates(PartAssembler([far, ring]), [far.points, ring.points])


if __name__ == "__main__":
    unittest.main()

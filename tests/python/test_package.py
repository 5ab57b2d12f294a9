"""The Python package, on one rank."""

import gc
import json
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import inlay

GRID = dict(airfoil="naca0012", cells=(32, 16), farfield=50)
FLOW = dict(mach=0.5, alpha=2)
ENVIRONMENT = dict(os.environ)  # Before MPI adds to it.


def plain_grid():
    return inlay.generate_grid(**GRID)[0]


def naca0012(x):
    return 0.6 * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)


def wall_nodes(grid):
    return np.concatenate([block.points[:, 0] for block in grid.blocks
                           if any(kind == "wall" for kind, _, _ in block.boundaries)])


class PackageTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assert_same_nodes(self, one, other):
        for a, b in zip(one.blocks, other.blocks, strict=True):
            np.testing.assert_array_equal(a.points, b.points)


class Grids(PackageTest):
    def test_points_are_a_view_that_outlives_its_grid(self):
        grid = plain_grid()
        points, before = grid.blocks[0].points, grid.blocks[0].volumes()
        self.assertEqual(points.shape, (33, 17, 2))
        self.assertTrue(np.shares_memory(points, grid.blocks[0].points))
        points *= 2
        np.testing.assert_allclose(grid.blocks[0].volumes(), 4 * before)
        kept = points.copy()
        del grid
        gc.collect()
        inlay.generate_grid(**GRID | dict(airfoil="naca4415"))
        np.testing.assert_array_equal(points, kept)

    def test_centres_are_the_means_of_corners_in_3d(self):
        grid, _ = inlay.generate_grid(generate="spheres", parameter={"around": 8})
        p = grid.blocks[0].points
        for axis in range(3):
            p = (np.delete(p, 0, axis) + np.delete(p, -1, axis)) / 2
        np.testing.assert_allclose(grid.blocks[0].centres(), p, atol=1e-14)

    def test_a_written_grid_reads_back_and_is_not_overwritten_unasked(self):
        grid, path = plain_grid(), self.folder / "grid.cgns"
        inlay.write_grid(path, grid)
        self.assert_same_nodes(inlay.read_grid(path), grid)
        slipping = inlay.read_grid(path, boundary={"jmin": "slip_wall"})
        self.assertIn(("slip_wall", "jmin", np.s_[0:32:1, 0:1:1]), slipping.blocks[0].boundaries)
        with self.assertRaisesRegex(inlay.InputError, "exists already"):
            inlay.write_grid(path, grid)

    def test_new_wall_nodes_lie_on_the_true_surface(self):
        grid = plain_grid()
        surface = inlay.true_surface(grid, "naca0012")
        for x, y in (wall_nodes(inlay.refine_uniformly(grid, surface)).T, surface.project([[0.3, 1]]).T):
            np.testing.assert_allclose(abs(y)[x > 1e-3], naca0012(x[x > 1e-3]), atol=1e-8)
        thinner = inlay.snap_to_surface(grid, inlay.generate_grid(**GRID | dict(airfoil="naca0011"))[1])
        x, y = wall_nodes(thinner).T
        np.testing.assert_allclose(abs(y)[x > 1e-3], 11 / 12 * naca0012(x[x > 1e-3]), atol=1e-8)

    def test_a_rigid_motion_of_the_wall_moves_the_whole_grid_rigidly(self):
        grid = plain_grid()
        turn = np.array([[np.cos(0.1), np.sin(0.1)], [-np.sin(0.1), np.cos(0.1)]])
        moved = inlay.warp(grid, lambda points: points @ turn + (0, 1), tolerance=0)
        np.testing.assert_allclose(moved.blocks[0].points, grid.blocks[0].points @ turn + (0, 1), atol=1e-9)

    def test_a_warp_that_folds_a_cell_is_an_error(self):
        with self.assertRaisesRegex(inlay.RunError, "folds"):
            inlay.warp(plain_grid(), lambda points: np.random.default_rng(1).permutation(points))


class Assembling(PackageTest):
    @classmethod
    def setUpClass(cls):
        cls.grid, _ = inlay.generate_grid("cylinders")
        cls.centres = [block.centres() for block in cls.grid.blocks]

    def test_donors_and_weights_interpolate_the_centres_of_receivers(self):
        assembly = inlay.assemble(self.grid)
        self.assertEqual(len(assembly.receivers), sum((iblank == -1).sum() for iblank in assembly.iblank))
        wanted = np.array([self.centres[b][i, j] for b, i, j in assembly.receivers])
        donors = np.array([[self.centres[b][i, j] for b, i, j in cells] for cells in assembly.donors])
        errors = np.linalg.norm(np.einsum("nd,nda->na", assembly.weights, donors) - wanted, axis=1)
        # Receivers by the overlapping walls are moved on purpose.
        self.assertLess(np.quantile(errors, 0.5), 1e-12)
        self.assertLess(errors.max(), 1e-2)
        self.assertFalse(assembly.iblank[0].flags.writeable)

    def test_a_function_cuts_the_cells_for_which_it_is_true(self):
        background = len(self.grid.blocks) - 1
        x, y = self.centres[background].T
        centre = (0.8 * x.max() + 0.2 * x.min(), 0.8 * y.max() + 0.2 * y.min())
        inside = np.linalg.norm(self.centres[background] - centre, axis=-1) < 0.3
        options = dict(cut=lambda x, y, z: np.hypot(x - centre[0], y - centre[1]) < 0.3,
                       cut_blocks=[self.grid.blocks[background].name])
        self.assertTrue(inside.any())
        assembly = inlay.assemble(self.grid, check=False, **options)
        np.testing.assert_array_equal(assembly.iblank[background] == -4, inside)
        with self.assertRaisesRegex(inlay.RunError, "orphan"):
            inlay.assemble(self.grid, **options)

    def test_the_flood_cutter_leaves_the_most_cells(self):
        grid, _ = inlay.generate_grid("flap")
        computing = {cutter: sum((iblank == 1).sum() for iblank in inlay.assemble(grid, cutter=cutter).iblank)
                     for cutter in ("implicit", "xray", "flood")}
        self.assertGreater(computing["flood"], max(computing["implicit"], computing["xray"]))
        with self.assertRaisesRegex(inlay.InputError, "xray"):
            inlay.assemble(grid, cutter="x-ray")

    def test_an_exception_in_a_cut_reaches_the_caller(self):
        with self.assertRaises(ZeroDivisionError):
            inlay.assemble(self.grid, cut=lambda x, y, z: x / z > 0)


class Recording:
    """Answers with copies, in another memory order, of what the built-in solver gives."""

    def __init__(self, spoil=lambda solution: solution):
        self.requests, self.spoil = [], spoil

    def solve(self, request):
        self.requests.append(request)
        ours = request.solve_built_in()
        adjoints = {name: list(map(np.ascontiguousarray, psi)) for name, psi in ours.adjoints.items()}
        return self.spoil(inlay.Solution([np.array(block, order="C") for block in ours.state], adjoints))


class StillAir:
    """Gives air at rest, whose pressure falls with height, and rises along the span."""

    def __init__(self, span_axis, up, span):
        self.span_axis, self.up, self.span = span_axis, up, span

    def solve(self, request):
        state = [np.zeros((*block.volumes().shape, 5)) for block in request.grid.blocks]
        for block, values in zip(request.grid.blocks, state):
            values[..., 0] = 1
            values[..., 4] = 1 + 0.007 * (self.span * block.centres()[..., self.span_axis]
                                          - self.up * block.centres()[..., 3 - self.span_axis])
        return inlay.Solution(state)


class SpanLoads(PackageTest):
    """At Mach 0.1 the dynamic pressure is 0.007, so Cp is the coordinate that `StillAir` is given."""

    def loads(self, grid, span_axis, stations, up=0, span=0):
        cycle = inlay.solve(grid=grid, solver=StillAir(span_axis, up, span), mach=0.1, stations=stations)
        return cycle.summary, cycle.loads()

    def test_the_lift_of_each_strip_is_archimedes(self):
        grid = inlay.generate_grid(generate="wing", cells=(48, 16, 8), first_height=1e-3)[0]
        turned = grid.copy()  # The span runs along -y.
        for block in turned.blocks:
            block.points[...] = block.points[..., [0, 2, 1]] * (1, -1, 1)
        for one, axis, sign in ((grid, 2, 1), (turned, 1, -1)):
            load = self.loads(one, axis, None, up=1)[1].span_load
            inboard = abs(load["position"]) < 1.4
            chord = 1 - 0.44 * sign * load["position"][inboard] / 1.5
            np.testing.assert_allclose(load["chord"][inboard], chord, rtol=1e-3)
            np.testing.assert_allclose(load["cl_per_span"][inboard], 0.0817 * chord**2, rtol=0.02)
            self.assertTrue(all(np.diff(load["eta"]) > 0))

            loads = self.loads(one, axis, [0.31, 0.62], span=1)[1]
            for station in loads.stations:
                self.assertAlmostEqual(station.position, sign * station.eta * loads.semi_span)
                np.testing.assert_allclose(station.lines[0]["cp"], station.position, atol=5e-3)

    def test_overlapping_walls_count_once(self):
        grid = inlay.generate_grid(generate="wing_body", parameter=dict(taper=1, sweep=0))[0]
        summary, loads = self.loads(grid, 2, np.linspace(0.45, 0.8, 15), up=1)
        load = loads.span_load
        self.assertAlmostEqual(load["cl_per_span"] @ load["width"], summary["cl"], delta=1e-10)
        outboard = (load["position"] > 0.7) & (load["position"] < 1.45)
        np.testing.assert_allclose(load["cl_per_span"][outboard], 0.0817, rtol=0.05)
        for station in loads.stations:
            length = sum(np.hypot(np.diff(line["x"]), np.diff(line["y"])).sum() for line in station.lines)
            self.assertAlmostEqual(length, 2.039, delta=0.03)  # Round a NACA 0012.


class Polars(PackageTest):
    def test_a_target_lift_gives_back_the_incidence(self):
        given = inlay.solve(**GRID, **FLOW).summary
        found = inlay.solve(**GRID, mach=FLOW["mach"], target_lift=given["cl"]).summary
        self.assertAlmostEqual(found["alpha"], FLOW["alpha"], delta=1e-6)

    def test_a_symmetric_section_has_a_symmetric_polar_which_is_saved(self):
        polar = inlay.polar(**GRID, mach=0.5, alphas=[-2, 0, 2], cycles=0)
        np.testing.assert_allclose(polar.column("cl"), -polar.column("cl")[::-1], atol=1e-8)
        np.testing.assert_allclose(polar.column("cd"), polar.column("cd")[::-1], atol=1e-8)
        self.assertTrue(all(polar.error_bars("moment") > 0))
        polar.save(self.folder)
        self.assertEqual(len((self.folder / "polar.csv").read_text().splitlines()), 4)
        self.assertTrue((self.folder / "points/alpha_-2/solution.cgns").exists())

    def test_a_failed_point_raises_once_the_sweep_has_ended(self):
        with self.assertRaisesRegex(inlay.RunError, "lift 30") as raised, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            inlay.polar(**GRID, mach=0.5, lifts=[30, 0.2], cycles=0, max_steps=30)
        np.testing.assert_allclose(raised.exception.result.column("cl"), [np.nan, 0.2], atol=1e-8)


class Adapting(PackageTest):
    @classmethod
    def setUpClass(cls):
        cls.problem = inlay.Problem(**GRID, **FLOW, cycles=2)
        cls.cycles = []
        cls.result = cls.problem.adapt(on_cycle=cls.cycles.append)

    def assert_same_history(self, cycles):
        self.assertEqual([cycle["cells"] for cycle in cycles], list(self.result.history("cells")))
        np.testing.assert_allclose([cycle["cd"] for cycle in cycles], self.result.history("cd"), atol=1e-9)

    def test_the_package_and_the_program_agree(self):
        words = "adapt --airfoil naca0012 --cells 32x16 --farfield 50 --mach 0.5 --alpha 2 --cycles 2 --json"
        done = subprocess.run([os.environ["INLAY_PROGRAM"], *words.split()], cwd=self.folder, env=ENVIRONMENT,
                              capture_output=True, check=True)
        cycles = json.loads(done.stdout)["cycles"]
        self.assert_same_history(cycles)
        self.assertLessEqual(set(cycles[-1]), set(inlay.Summary.__annotations__))

    def test_the_state_is_the_free_stream_far_away_and_the_wall_stagnates(self):
        cycle = self.result.last
        speed, alpha = 0.5 * np.sqrt(1.4), np.radians(2)
        far = cycle.solution.state[0][:, -1]
        np.testing.assert_allclose(far - (1, speed * np.cos(alpha), speed * np.sin(alpha), 1), 0, atol=5e-3)
        self.assertTrue(np.shares_memory(far, cycle.solution.state[0]))
        self.assertLess(cycle.wall["centre"][cycle.wall["cp"].argmax(), 0], 0.02)

    def test_the_adjoint_gives_the_slope_of_lift(self):
        slope = inlay.solve(**GRID, **FLOW, adjoint="lift").summary["dcl_dalpha"]
        low, high = (inlay.solve(**GRID, mach=0.5, alpha=a).summary["cl"] for a in (1.99, 2.01))
        self.assertAlmostEqual(slope, (high - low) / 0.02, delta=1e-5)

    def test_the_stages_make_the_grid_that_the_driver_does_if_it_splits_all_axes(self):
        problem = inlay.Problem(**GRID, **FLOW, cycles=1, split="all")
        cycles = []
        problem.adapt(on_cycle=cycles.append)
        first = cycles[0]
        flags = inlay.flag(first.assembly, first.indicator, self.problem.settings["fraction"])
        values, flagged = first.indicator[0], flags.cells[0]
        self.assertGreater(values[flagged].min(), values[~flagged].max())
        plan = inlay.group(first.assembly, first.indicator, flags)
        grid = inlay.subdivide(plan, self.problem.surface)
        self.assertEqual(plan.patches, [(block.root, block.level, block.box) for block in grid.blocks[1:]])
        self.assert_same_nodes(grid, cycles[1].grid)
        self.assert_same_nodes(grid, problem.refine(first))

    def test_a_cycle_made_by_hand_is_the_drivers(self):
        first = self.cycles[0]
        grid = self.problem.refine(first)
        self.assert_same_nodes(grid, self.cycles[1].grid)
        second = self.problem.assess(self.problem.solve(grid, adjoint="drag", previous=first))
        self.assert_same_history([first.summary, *self.problem.adapt(start=second).cycles])

    def test_each_axis_has_its_error_and_its_level(self):
        problem, cycles = inlay.Problem(**{**GRID, "cells": (96, 10)}, **FLOW, cycles=2), []
        problem.adapt(on_cycle=cycles.append)
        first, blocks = cycles[0], cycles[2].grid.blocks
        np.testing.assert_allclose(first.axis_indicator[0].sum(axis=-1), first.indicator[0])
        self.assert_same_nodes(problem.refine(first), cycles[1].grid)
        self.assertTrue(any(len(set(block.axis_levels)) > 1 for block in blocks))
        for block in blocks:
            lags = [block.level - level for level in block.axis_levels]
            cells = [(box.stop - box.start) >> lag for box, lag in zip(block.box, lags)]
            self.assertEqual(list(block.volumes().shape), cells)

    def test_a_flag_set_by_hand_is_refined(self):
        first = self.cycles[0]
        mask = np.zeros((32, 16), dtype=bool)
        mask[5, 12] = True
        plan = inlay.group(first.assembly, first.indicator, inlay.Flags([mask], 1.0))
        self.assertEqual(inlay.assemble(inlay.subdivide(plan)).iblank[0][5, 12], 0)

    def test_a_saved_result_is_a_grid_with_the_same_drag(self):
        self.result.save(self.folder / "run")
        self.assertTrue((self.folder / "run" / "report.html").exists())
        grid = inlay.read_grid(self.folder / "run" / "solution.cgns")
        again = inlay.solve(grid=grid, **FLOW)
        self.assertAlmostEqual(again.summary["cd"], self.result.cycles[-1]["cd"], delta=1e-8)

    def test_a_python_object_acts_as_the_solver(self):
        solver = Recording()
        result = inlay.adapt(**GRID, **FLOW, cycles=2, solver=solver, method="conservative")
        self.assert_same_history(result.cycles)
        self.assertEqual([(r.cycle, r.adjoints, r.guess is None) for r in solver.requests],
                         [(0, ["drag"], True), (1, ["drag"], False), (2, ["drag"], False)])
        self.assertEqual(solver.requests[0].settings["mach"], 0.5)
        self.assert_same_nodes(solver.requests[1].grid, self.cycles[1].grid)

    def test_a_python_solver_gets_interpolated_patches_unless_it_asks(self):
        with warnings.catch_warnings(action="ignore"):  # Of the entropy that interpolation destroys.
            result = inlay.adapt(**GRID, **FLOW, cycles=1, solver=Recording())
        self.assertGreater(len(result.last.assembly.receivers), 0)

    def test_a_faulty_answer_of_a_solver_is_an_error(self):
        for spoil, error, text in [
                (lambda s: inlay.Solution([s.state[0][1:]]), inlay.InputError, r"needs \(32, 16, 4\)"),
                (lambda s: inlay.Solution(s.state), inlay.InputError, 'no "drag" adjoint'),
                (lambda s: inlay.Solution([s.state[0] * np.nan]), inlay.RunError, "not finite"),
                (lambda s: inlay.Solution(s.state, converged=False), inlay.RunError, "did not converge"),
                (lambda s: None, TypeError, "inlay.Solution"),
                (lambda s: {}["mine"], KeyError, "mine")]:
            with self.subTest(text), self.assertRaisesRegex(error, text):
                inlay.adapt(**GRID, **FLOW, solver=Recording(spoil))

    def test_a_missed_tolerance_raises_and_keeps_the_cycles(self):
        with self.assertRaisesRegex(inlay.RunError, "tolerance") as caught:
            inlay.adapt(**GRID, **FLOW, cycles=0, tolerance=1e-9)
        self.assertEqual(caught.exception.result.status, "tolerance_not_reached")
        with self.assertRaisesRegex(inlay.RunError, "did not converge"):
            inlay.solve(**GRID, **FLOW, max_steps=1)

    def test_bad_input_names_its_cause(self):
        first, other = self.cycles[0], inlay.refine_uniformly(plain_grid())
        for call, text in [
                (lambda: inlay.solve(**GRID, mahc=0.5), 'Did you mean "mach"'),
                (lambda: inlay.solve(**GRID, mach=-1), "mach must be at least 0"),
                (lambda: inlay.solve(**GRID, mach=0), "mach must be above 0"),
                (lambda: inlay.solve("transsonic"), "naca0012/transonic"),
                (lambda: inlay.solve(**GRID, **FLOW, comm="world"), "mpi4py"),
                (lambda: inlay.read_grid(self.folder / "absent.cgns"), "absent.cgns"),
                (lambda: inlay.warp(other, lambda points: points[1:]), "gave 63 points for 64"),
                (lambda: inlay.flag(first.assembly, []), "each of the 1 blocks"),
                (lambda: self.problem.solve(other, previous=first), "other root blocks"),
                (lambda: self.problem.refine(self.problem.solve()), "assess it first")]:
            with self.subTest(text), self.assertRaisesRegex(inlay.InputError, text):
                call()


if __name__ == "__main__":
    unittest.main()

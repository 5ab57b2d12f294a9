"""Shape gradients, free-form deformation and optimisation."""

import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import inlay

SECTION = inlay.generate_grid(airfoil="naca0012", cells=(40, 14), farfield=30)[0]
WING = inlay.generate_grid(generate="wing", cells=(24, 6, 6))[0]


def seeded_design(box, seed, share=0.3):
    return share * box.limits * np.random.default_rng(seed).uniform(-1, 1, len(box.limits))


def slope(function, design, direction, step=1e-4):
    return (function(design + step * direction) - function(design - step * direction)) / (2 * step)


class Boxes(unittest.TestCase):
    def test_twist_turns_the_outer_sections_nose_up_about_the_quarter_chord(self):
        corners = np.stack(np.meshgrid([0, 1], [-0.1, 0.1], [0, 3], indexing="ij"), axis=-1)
        for box in (inlay.FreeForm(corners), inlay.FreeForm(corners.transpose(2, 0, 1, 3)[:, ::-1])):
            moved = box.add_twist(40).embed([[0, 0, 3], [0.25, 0, 3], [1, 0, 0], [2, 0, 3]]).points([30])
            np.testing.assert_allclose(
                moved, [[0.25 - 0.125 * 3**0.5, 0.125, 3], [0.25, 0, 3], [1, 0, 0], [2, 0, 3]], atol=1e-12)

    def test_points_of_a_moved_box_find_their_way_back(self):
        box = inlay.FreeForm.around(WING, (5, 2, 4)).add_shape(0.02).add_twist(3)
        wall, design = WING.blocks[0].points[:, 0].reshape(-1, 3), seeded_design(box, 1)
        moved = box.motion(design)(wall)
        self.assertGreater(np.abs(moved - wall).max(), 1e-3)
        np.testing.assert_allclose(box.motion(0 * design, design)(moved), wall, atol=1e-10)

    def test_constraints_have_the_derivatives_of_their_differences(self):
        flat = inlay.FreeForm.around(SECTION, (6, 3)).add_shape(0.02)
        solid = inlay.FreeForm.around(WING, (4, 2, 3)).add_shape(0.02).add_twist(5)
        for box, grid, at in ((flat, SECTION, None), (solid, WING, 0.7)):
            section = inlay.Section(box, grid, at)
            design, direction = seeded_design(box, 2), seeded_design(box, 3)
            for one in (section.area(), section.area(0.9), section.thickness([0.1, 0.5, 0.9], 0.5)):
                difference = slope(one["fun"], design, direction)
                np.testing.assert_allclose(one["jac"](design) @ direction, difference, rtol=1e-6, atol=1e-10)

    def test_the_area_is_that_of_the_moved_wall(self):
        box = inlay.FreeForm.around(SECTION, (6, 2)).add_shape(0.05)
        design = seeded_design(box, 4)
        before, after = (x @ (np.roll(y, 1) - np.roll(y, -1)) for x, y in (
            grid.blocks[0].points[:-1, 0].T for grid in (SECTION, inlay.warp(SECTION, box.motion(design)))))
        gain = inlay.Section(box, SECTION).area()["fun"](design)[0]
        self.assertAlmostEqual(gain, after / before - 1, delta=1e-3)

    def test_a_box_is_read_from_plot3d_and_bad_ones_are_refused(self):
        points = np.stack(np.meshgrid([0, 0.4, 1], [-0.1, 0.1], [0, 1], indexing="ij"), axis=-1)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "box.xyz")
            path.write_text("1\n3 2 2\n" + "\n".join(map(str, points.ravel(order="F"))))
            np.testing.assert_array_equal(inlay.FreeForm.read(path).controls, points)
            np.testing.assert_array_equal(inlay.FreeForm.read(path, dim=2).controls, points[:, :, 0, :2])
            with self.assertRaisesRegex(inlay.InputError, "absent.xyz"):
                inlay.FreeForm.read(Path(folder, "absent.xyz"))
        with self.assertRaisesRegex(inlay.InputError, "inside the box"):
            inlay.FreeForm(points + 9).embed([[0, 0, 0]])


class Problems(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore")
        self.box = inlay.FreeForm.around(SECTION, (5, 2)).add_shape(0.03)

    def problem(self, **more):
        return inlay.ShapeProblem(self.box, grid=SECTION, mach=0.75, target_lift=0.4, cycles=2, **more)

    def test_the_gradient_at_a_target_lift_matches_differences_on_patches(self):
        problem = self.problem(flow_tolerance=1e-12)
        design, direction = np.zeros_like(self.box.limits), seeded_design(self.box, 5)
        for objective in ("drag", "moment"):
            difference = slope(lambda x: problem.value(x, objective), design, direction)
            found = problem.gradient(design, objective) @ direction
            self.assertAlmostEqual(found / difference, 1, delta=1e-4)

    def test_a_design_that_folds_the_grid_has_no_value_and_loses_nothing(self):
        problem, design = self.problem(), seeded_design(self.box, 6, 0.05)
        value = problem.value(design)
        with self.assertLogs("inlay"):
            self.assertTrue(np.isnan(problem.value(seeded_design(self.box, 7, 50))))
        self.assertIn("folds", problem.failures[0])
        self.assertEqual((problem.value(design), problem.solutions), (value, 1))

    def test_most_of_the_wave_drag_goes_at_the_same_lift_and_area(self):
        area = inlay.Section(self.box, SECTION).area()
        optimum = inlay.optimise(self.problem(), [area])
        self.assertTrue(optimum.converged, optimum.message)
        self.assertAlmostEqual(area["fun"](optimum.design)[0], 0, delta=1e-4)
        first, best = (inlay.solve(grid=inlay.refine_uniformly(grid, inlay.true_surface(grid)), mach=0.75,
                                   target_lift=0.4).summary["cd"]
                       for grid in (SECTION, inlay.warp(SECTION, self.box.motion(optimum.design))))
        self.assertLess(best, first / 2)


class Rotating(unittest.TestCase):
    def test_a_shape_problem_keeps_its_frame_and_gives_the_slope_of_the_torque(self):
        box = inlay.FreeForm.around(SECTION, (4, 2)).add_shape(0.02)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The stream crosses the axis.
            problem = inlay.ShapeProblem(box, grid=SECTION, mach=0.4, alpha=2, tip_mach=0.02, cycles=1,
                                         objective="torque", flow_tolerance=1e-12)
            design, direction = seeded_design(box, 1), seeded_design(box, 2)
            problem.adapt(design)
            self.assertEqual(problem.result.data["settings"]["rotor_radius"], 1)
            found = problem.gradient(design) @ direction
            self.assertAlmostEqual(found / slope(problem.value, design, direction), 1, delta=1e-4)


if __name__ == "__main__":
    unittest.main()

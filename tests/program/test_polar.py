"""Target lifts, and sweeps over incidence, lift and Mach number."""

import csv
import shutil
import unittest

from program import SMALL, ProgramTest

TURBULENT = ["--airfoil", "naca0012", "--cells", "40x20", "--farfield", 50, "--mach", 0.2, "--reynolds", 1e6]


class TargetLift(ProgramTest):
    def test_every_cycle_has_the_lift_and_a_resumed_run_the_same_incidences(self):
        words = ["adapt", *SMALL, "--target-lift", 0.6]
        whole = self.result(*words, "--cycles", 2, "-o", "whole")
        for cycle in whole["cycles"]:
            self.assertAlmostEqual(cycle["cl"], 0.6, delta=1e-8)
            self.assertIn("dcl_dalpha", cycle)
        self.inlay(*words, "--cycles", 1, "-o", "cut")
        resumed = self.result(*words, "--cycles", 2, "-o", "cut", "--resume", ranks=2)
        self.assert_same_cycles(resumed, whole)
        for one, other in zip(resumed["cycles"], whole["cycles"]):
            self.assertAlmostEqual(one["alpha"], other["alpha"], delta=1e-6)
        stored = self.result("drag", "whole/solution.cgns")["cycles"][0]
        self.assertAlmostEqual(stored["cl"], 0.6, delta=1e-8)
        self.assertLess(stored["residual_drop"], 1e-9)

    def test_a_lift_past_the_stall_ends_with_the_largest_that_was_found(self):
        result = self.result("solve", *TURBULENT, "--target-lift", 3, "--alpha", 8, status=3)
        self.assertEqual(result["status"], "not_converged")
        found = result["cycles"][0]
        self.assertIn(f"The largest found is {found['cl']:.4f}", result["message"])
        for turn in (-1, 1):
            beside = self.result("solve", *TURBULENT, "--alpha", found["alpha"] + turn)["cycles"][0]
            self.assertLess(beside["cl"], found["cl"])

    def test_a_coarser_grid_that_stalls_below_the_lift_does_not_mislead_the_finer(self):
        grid = self.shared("plot3d/n0012_113-33.p2dfmt")
        words = ["solve", "--grid", grid, "--mach", 0.15, "--reynolds", 6e6]
        lift = self.result(*words, "--alpha", 10.3)["cycles"][0]["cl"]
        found = self.result(*words, "--target-lift", lift)["cycles"][0]
        self.assertAlmostEqual(found["alpha"], 10.3, delta=1e-5)

    def test_what_makes_no_sense_is_refused(self):
        for words, reason in (
            (["adapt", *SMALL, "--target-lift", 0.5, "--objective", "lift"], "--target-lift fixes"),
            (["solve", *SMALL, "--qcr"], "needs Spalart-Allmaras"),
            (["polar", *SMALL], "needs --alphas, --lifts or --machs"),
            (["polar", *SMALL, "--alphas", "0,1", "--machs", "0.3"], "sweeps one thing"),
            (["polar", *SMALL, "--alphas", "0,1", "--target-lift", 0.2], "cannot go with alphas"),
            (["polar", *SMALL, "--alphas", "0:4:-1"], "FIRST:LAST:STEP"),
            (["polar", *SMALL, "--alphas", "1,2,1.0"], "has 1 twice"),
            (["polar", *SMALL, "--machs", "0.5,-1"], "--machs must be at least 0"),
            (["polar", *SMALL, "--machs", "0.5,0"], "--machs must be above 0"),
            (["polar", *SMALL, "--machs", "0.5,1.2", "--point-vortex"], "subsonic"),
        ):
            self.assertIn(reason, self.inlay(*words, status=2).stderr)
        self.assertEqual(list(self.folder.glob("results/*")), [])


class Polar(ProgramTest):
    def table(self, folder):
        with open(self.folder / folder / "polar.csv") as file:
            return list(csv.DictReader(file))

    def test_points_on_one_grid_are_those_of_separate_runs(self):
        polar = self.result("polar", *SMALL, "--alphas", "-1:2.5:2", "--cycles", 0, "-o", "out")
        self.assertEqual([point["alpha"] for point in polar["points"]], [-1, 1, 2.5])
        for point, line in zip(polar["points"], self.table("out")):
            alone = self.result("adapt", *SMALL, "--alpha", point["alpha"], "--cycles", 0, "--objective",
                                "drag,lift,moment")
            self.assert_same_cycles(point, alone)
            for key, objective in (("cl", "lift"), ("cd", "drag"), ("cm", "moment")):
                self.assertEqual(float(line[key]), point["cycles"][0][key])
                bar = alone["cycles"][0]["estimates"][objective]["error_bar"]
                self.assertAlmostEqual(float(line[key + "_error_bar"]), bar, delta=0.3 * bar)

    def test_a_point_inherits_patches_and_a_resumed_sweep_ends_the_same(self):
        words = ["polar", *SMALL, "--tolerance", 1e-3]
        whole = self.result(*words, "--lifts", "0.2,0.3,0.4", "-o", "whole")
        for before, point in zip(whole["points"], whole["points"][1:]):
            self.assertEqual(point["cycles"][0]["patches"], before["cycles"][-1]["patches"])
            self.assertGreater(point["cycles"][0]["patches"], 0)
            self.assertLessEqual(point["cycles"][-1]["error_bar"], 1e-3)
            self.assertAlmostEqual(point["cycles"][-1]["cl"], point["target_lift"], delta=1e-7)
        shutil.copytree(self.folder / "whole", self.folder / "cut")
        shutil.rmtree(self.folder / "cut" / "points" / "lift_0.4")
        resumed = self.result(*words, "--lifts", "0.2,0.3,0.4", "-o", "cut", "--resume", ranks=2)
        for one, other in zip(resumed["points"], whole["points"], strict=True):
            self.assert_same_cycles(one, other)
        self.assertEqual(resumed["points"][0]["cycles"], whole["points"][0]["cycles"])
        refused = self.inlay(*words, "--lifts", "0.2", "--k4", 0.02, "-o", "cut", "--resume", status=2)
        self.assertIn("k4", refused.stderr)
        self.assertEqual(len(self.table("cut")), 3)

    def test_a_point_that_fails_is_marked_and_the_sweep_goes_on(self):
        polar = self.result("polar", *TURBULENT, "--lifts", "0.5,3,0.6", "--cycles", 0, "-o", "out", status=3)
        self.assertEqual([point["status"] for point in polar["points"]], ["done", "not_converged", "done"])
        self.assertIn("lift 3", polar["message"])
        self.assertEqual([line["cd"] == "" for line in self.table("out")], [False, True, False])

    def test_a_sweep_over_mach_numbers_follows_prandtl_and_glauert(self):
        polar = self.result("polar", *SMALL, "--cells", "64x32", "--machs", "0.3,0.5", "--cycles", 0)
        slow, fast = (point["cycles"][0]["cl"] * (1 - point["mach"]**2)**0.5 for point in polar["points"])
        self.assertAlmostEqual(fast / slow, 1, delta=0.05)


if __name__ == "__main__":
    unittest.main()

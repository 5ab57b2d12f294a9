"""The shape gradient's file."""

import unittest

import numpy as np

from program import SMALL, ProgramTest


class Gradient(ProgramTest):
    def table(self, folder):
        return np.genfromtxt(self.folder / folder / "gradient.csv", delimiter=",", names=True)

    def test_turning_the_wall_is_a_change_of_incidence_and_shifting_it_nothing(self):
        words = ["solve", *SMALL, "--adjoint", "lift,drag", "--shape-gradient", "-o", "out"]
        cycle = self.result(*words)["cycles"][0]
        table = self.table("out")
        self.assertEqual(",".join(table.dtype.names), "x,y,z,dcd_dx,dcd_dy,dcd_dz,dcl_dx,dcl_dy,dcl_dz")
        self.assertEqual(len(table), 32)
        for key in ("dcd", "dcl"):
            nose_up = table[key + "_dx"] @ table["y"] - table[key + "_dy"] @ table["x"]
            self.assertAlmostEqual(np.radians(nose_up), cycle[key + "_dalpha"], delta=1e-8)
            self.assertAlmostEqual(table[key + "_dy"].sum(), 0, delta=1e-8)

    def test_a_finished_run_gives_the_same_gradient_on_other_ranks(self):
        for words in (["--generate", "wing", "--cells", "24x12x6", "--reynolds", 1e5, "--first-height", 5e-4],
                      ["--generate", "flap", "--cells", "96x20", "--farfield", 5]):
            words = ["adapt", "--mach", 0.2, "--alpha", 2, "--cycles", 1, *words, "-o", "out"]
            self.inlay(*words, "--shape-gradient")
            one = self.table("out")
            page = (self.folder / "out/report.html").read_text()
            self.assertRegex(page, 'CD shape gradient|"name":"CD","lines"')
            self.inlay(*words, "--resume")
            self.assertFalse((self.folder / "out/gradient.csv").exists())
            self.inlay(*words, "--resume", "--shape-gradient", ranks=3)
            for key in one.dtype.names:
                np.testing.assert_allclose(self.table("out")[key], one[key], atol=1e-9)

    def test_another_solver_is_refused(self):
        done = self.inlay("adapt", *SMALL, "--shape-gradient", "--solver-command", "true", status=2)
        self.assertIn("Inlay's own solver", done.stderr)


if __name__ == "__main__":
    unittest.main()

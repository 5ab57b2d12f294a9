"""Adaptation with another solver: a second inlay, and small scripts."""

import json
import shutil
import sys
import unittest

import h5py
import numpy as np

from cgns_files import arrays
from program import PROGRAM, SMALL, ProgramTest

SECOND_INLAY = [PROGRAM, "solve", "{case}", "-o", "{folder}"]
# Solves the first grid properly, and then does what its first argument says.
FICKLE = f"""
import os, pathlib, sys, time
fault, cycle, case, folder = sys.argv[1:]
if cycle == "0":
    os.execv({PROGRAM!r}, ["inlay", "solve", case, "-o", folder])
if fault == "fail":
    sys.exit("out of licences")
if fault == "hang":
    time.sleep(600)
if fault == "scribble":
    pathlib.Path(folder, "solution.cgns").write_text("no solution")
"""


class Driven(ProgramTest):
    def words(self, command):
        solver = ["--preset", "inlay", "--solver-command", json.dumps(command)]
        return ["adapt", *SMALL, "--cycles", "2", *solver]

    def test_a_second_inlay_gives_what_the_built_in_solver_does(self):
        built_in = self.result("adapt", *SMALL, "--cycles", "2")
        self.assert_same_cycles(self.result(*self.words(SECOND_INLAY), "-o", "a folder; $x"), built_in)
        self.assert_same_cycles(self.result(*self.words(SECOND_INLAY), ranks=2), built_in)

    def test_a_faulty_command_is_a_clear_error_that_keeps_earlier_cycles(self):
        self.write("fickle.py", FICKLE)
        for fault, part in [("fail", "out of licences"), ("silence", "without writing"),
                            ("scribble", "cannot be used"), ("hang", "timed out")]:
            with self.subTest(fault=fault):
                words = self.words([sys.executable, "fickle.py", fault, "{cycle}", "{case}", "{folder}"])
                words += ["-o", fault]
                self.inlay(*words, "--cycles", "0")
                limit = "0.3" if fault == "hang" else "200"
                result = self.result(*words, "--resume", "--solver-timeout", limit, status=3)
                self.assertIn(part, result["message"])
                self.assertEqual(len(result["cycles"]), 1)
                self.assertTrue((self.folder / fault / "solution.cgns").exists())

    def test_a_missing_program_and_an_unknown_name_are_named(self):
        self.assertIn("./absent", self.inlay(*self.words(["./absent"]), status=3).stderr)
        self.assertIn("{gird}", self.inlay(*self.words(["true", "{gird}"]), status=2).stderr)


class Refine(ProgramTest):
    def test_one_step_gives_the_grid_of_one_cycle(self):
        self.inlay("solve", *SMALL, "--adjoint", "drag", "-o", "start")
        self.inlay("refine", "start/solution.cgns", "-o", "fine.cgns")
        solved = self.result("solve", "--grid", "fine.cgns", "--mach", "0.5", "--alpha", "2")
        adapted = self.result("adapt", *SMALL, "--cycles", "1")
        self.assert_same_cycles(solved, {"cycles": adapted["cycles"][1:]})
        again = self.inlay("refine", "start/solution.cgns", "-o", "fine.cgns", status=2)
        self.assertIn("exists", again.stderr)

    def test_a_missing_adjoint_is_named(self):
        self.inlay("solve", *SMALL, "-o", "start")
        self.assertIn("drag adjoint", self.inlay("refine", "start/solution.cgns", status=2).stderr)

    def test_other_units_and_signs_give_the_same_indicator(self):
        self.inlay("solve", *SMALL, "--adjoint", "drag", "-o", "start")
        shutil.copy(self.folder / "start/solution.cgns", self.folder / "si.cgns")
        density, pressure = 1.2, 1e5
        speed = (pressure / density) ** 0.5
        factors = {"Density": density, "VelocityX": speed, "VelocityY": speed, "Pressure": pressure,
                   "DragAdjointMass": -1 / (density * speed), "DragAdjointMomentumX": -1 / pressure,
                   "DragAdjointMomentumY": -1 / pressure, "DragAdjointEnergy": -1 / (pressure * speed)}

        def scale(key, node):
            if key.endswith(" data") and key.split("/")[-2] in factors:
                node[...] = node[()] * factors[key.split("/")[-2]]
        with h5py.File(self.folder / "si.cgns", "r+") as file:
            file.visititems(scale)
        self.assertIn("density_scale", self.inlay("refine", "si.cgns", status=2).stderr)
        ours = self.result("refine", "start/solution.cgns", "-o", "ours")
        theirs = self.result("refine", "si.cgns", "--density-scale", density, "--pressure-scale", pressure,
                             "--adjoint-scale", "-1", "-o", "theirs")
        self.assertAlmostEqual(theirs["cycles"][0]["corrected"], ours["cycles"][0]["corrected"], delta=1e-10)
        np.testing.assert_allclose(*(arrays(self.folder / name / "solution.cgns", "Indicator")[0]
                                     for name in ("ours", "theirs")), rtol=1e-5, atol=1e-12)


if __name__ == "__main__":
    unittest.main()

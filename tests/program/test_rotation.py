"""Rotating frames and periodic connections, as files state them."""

import csv
import subprocess
import unittest

import h5py
import numpy as np

from cgns_files import add_condition, new_file
from plane_files import add_periodic, add_plane, add_units, add_values, ends, labelled
from program import ProgramTest

COUNT, CENTRE = 5, (0.5, -0.25)
ANGLE = 2 * np.pi / COUNT
#: No air passes through these grids, so only the wall can take the heat of friction away.
LAMINAR = ["--model", "laminar", "--wall-temperature", 300]
FLOW = [*LAMINAR, "--reynolds", 100]
SPIN = [*FLOW, "--tip-mach", 0.3, "--rotation-center", "0.5,-0.25"]


def lobed(sectors, unit=1):
    """So many sectors of a ring about a lobed wall, whose largest radius is 1.1."""
    angle = -ANGLE * np.arange(12 * sectors + 1) / 12
    wall = 1 + 0.1 * np.cos(COUNT * angle)
    radius = wall + (4 - wall) * np.linspace(0, 1, 13)[:, None] ** 2
    return unit * (CENTRE[0] + radius * np.cos(angle)), unit * (CENTRE[1] + radius * np.sin(angle))


def add_sector(base, angle=-ANGLE, centre=CENTRE):
    points = lobed(1)
    zone = add_plane(base, "sector", points, jmin="BCWall", jmax="BCFarfield")
    add_periodic(zone, "low", "sector", ends(points, "imin"), ends(points, "imax"), centre, angle)
    return zone


def add_frame(parent, rate, unit=1):
    return add_values(parent, "Frame", "RotatingCoordinates_t", RotationCenter=unit * np.float32(CENTRE),
                      RotationRateVector=np.float32([rate, 0]))


class Rotation(ProgramTest):
    def grid(self, name="grid.cgns"):
        return new_file(self.folder / name, 2)

    def solve(self, *words, name="grid.cgns"):
        return self.result("solve", "--grid", name, *words)["cycles"][0]

    def refusal(self, *words):
        return self.inlay("solve", "--grid", "grid.cgns", *words, status=2).stderr

    def test_a_sector_gives_the_torque_of_the_whole_however_its_angle_is_stated(self):
        with self.grid() as base:
            add_plane(base, "whole", lobed(COUNT), jmin="BCWall", jmax="BCFarfield")
        whole = self.solve(*SPIN)["cq"]
        self.assertGreater(whole, 0.01)
        for angle in (-ANGLE, ANGLE, -72, 72):
            with self.grid() as base:
                add_sector(base, angle)
            self.assertAlmostEqual(self.solve(*SPIN)["cq"], whole, delta=1e-9)

    def test_a_file_gives_its_frame_in_its_own_units(self):
        rate = 0.3 * np.sqrt(1.4 * 287.05 * 300) / 1.1
        with self.grid() as base:
            add_plane(base, "whole", lobed(COUNT), jmin="BCWall", jmax="BCFarfield")
        given = self.solve(*SPIN)["cq"]
        with self.grid() as base:
            add_frame(add_plane(base, "whole", lobed(COUNT), jmin="BCWall", jmax="BCFarfield"), rate)
        self.assertAlmostEqual(self.solve(*FLOW)["cq"], given, delta=1e-6 * given)
        self.assertNotIn("cq", self.solve("--tip-mach", 0, "--mach", 0.2, *FLOW))
        with self.grid() as base:
            add_units(base, "Kilogram", "Millimeter", "Second", "Kelvin", "Degree")
            add_frame(base, np.degrees(rate), 1000)
            add_plane(base, "whole", lobed(COUNT, 1000), jmin="BCWall", jmax="BCFarfield")
        in_millimetres = self.solve(*LAMINAR, "--reynolds", 0.1)["cq"]
        self.assertAlmostEqual(in_millimetres, given, delta=1e-6 * given)

    def test_a_sector_adapts_alike_on_two_ranks_and_is_resumed_and_read_back(self):
        with self.grid() as base:
            add_sector(base)
        adapt = ["adapt", "--grid", "grid.cgns", *SPIN, "--objective", "torque", "--shape-gradient"]
        straight = self.result(*adapt, "--cycles", 3, "-o", "straight")
        self.inlay(*adapt, "--cycles", 1, "-o", "resumed", ranks=2)
        resumed = self.result(*adapt, "--cycles", 3, "-o", "resumed", "--resume", ranks=2)
        self.assert_same_cycles(straight, resumed, 1e-7)
        last = straight["cycles"][-1]
        for cycle in straight["cycles"][:-1]:
            self.assertLess(abs(cycle["cq"] - last["corrected"]), cycle["error_bar"])
        with open(self.folder / "resumed/gradient.csv") as table:
            self.assertIn("dcq_dx", next(csv.reader(table)))
        solution = self.folder / "resumed/solution.cgns"
        checked = subprocess.run(["cgnscheck", solution], capture_output=True, text=True)
        self.assertNotIn("ERROR", checked.stdout + checked.stderr)
        with h5py.File(solution) as file:
            self.assertGreater(len(labelled(file, "Periodic_t")), 2)
        self.assertAlmostEqual(self.result("drag", solution)["cycles"][0]["cq"], last["cq"], delta=1e-8)
        self.assertAlmostEqual(self.solve(*SPIN, name=solution)["cq"], last["cq"], delta=1e-8)

    def test_what_has_no_steady_flow_is_refused_by_its_cause(self):
        with self.grid() as base:
            add_sector(base)
        for words, cause in (
            (["--mach", 0], "unless the grid turns"),
            (["--mach", 0.3], "across the axis of the periodic"),
            (["--mach", 0.3, "--rotor-radius", 2], "needs a rotating frame"),
            (["--tip-mach", 0.3, "--rotation-center", "0,0"], "another axis"),
            (["--tip-mach", 0.3, "--rotation-axis", "1,0,0"], "normal to a 2D grid"),
            ([*SPIN, "--still-walls", "jmin"], "no surface of revolution"),
            ([*SPIN, "--still-walls", "jmn"], "no wall"),
            ([*SPIN, "--target-lift", 0.1], "needs a stream"),
        ):
            self.assertIn(cause, self.refusal(*words))
        with self.grid() as base:
            add_sector(base, centre=(0, 0))
        self.assertIn("do not lay one side on the other", self.refusal(*SPIN))
        with self.grid() as base:
            x, y = lobed(COUNT)
            add_frame(add_plane(base, "inner", (x[:7], y[:7]), jmin="BCWall"), 10)
            add_plane(base, "outer", (x[6:], y[6:]), jmax="BCFarfield")
        self.assertIn("not in the same rotating frame", self.refusal())
        self.assertIn("only in a rotating frame", self.refusal("--tip-mach", 0, "--adjoint", "thrust"))

    def test_a_generated_half_rotor_is_written_with_its_period(self):
        self.inlay("mesh", "--generate", "rotor", "--parameter", "half=1", "-o", "rotor.cgns")
        self.assertEqual(self.result("info", "rotor.cgns")["faults"], [])
        self.assertEqual(self.result("assemble", "--grid", "rotor.cgns")["cells"]["orphan"], 0)
        crowded = [f"--parameter={word}" for word in ("half=1", "blades=4", "cutout=1.6")]
        refusal = self.inlay("assemble", "--generate", "rotor", *crowded, status=2).stderr
        self.assertIn("larger cutout", refusal)

    def test_a_stubby_rotor_hovers_with_a_thrust_and_a_torque_that_momentum_theory_allows(self):
        cycle = self.result("solve", "--generate", "rotor", "--parameter", "half=1", "--parameter",
                            "aspect_ratio=2", "--cells", "24x12x6", "--farfield", 8, "--flow-tolerance", 1e-6,
                            "--adjoint", "thrust", "--adjoint-tolerance", 1e-5)["cycles"][0]
        # Blade elements in a uniform downwash have no loss at either end.
        slope = 2 * np.pi * 2 / (2 * np.pi)
        downwash = slope / 16 * (np.sqrt(1 + 64 / (3 * slope) * np.radians(8)) - 1)
        self.assertTrue(0.4 < cycle["ct"] / (2 * downwash**2) < 1, cycle["ct"])
        self.assertGreater(cycle["cq"], cycle["ct"] ** 1.5 / np.sqrt(2))
        self.assertLess(cycle["adjoint_iterations"], 100)

    def test_a_cascade_gives_the_forces_of_a_stack_of_three(self):
        for name in ("cascade.cgns", "cascade_1to1.cgns"):
            path = self.shared("misread/" + name)
            with h5py.File(path) as file:
                x, y = (file[f"Base/blade/GridCoordinates/Coordinate{axis}/ data"][()] for axis in "XY")
            with self.grid() as base:
                for n in range(3):
                    zone = add_plane(base, f"blade{n}", (x, y + 1.2 * n), jmin="BCWall")
                    add_condition(zone, "in", "BCInflowSubsonic", "PointRange", [[17, 17], [33, 17]])
                    add_condition(zone, "out", "BCOutflowSubsonic", "PointRange", [[49, 17], [65, 17]])
                lower, upper = [[1, 17], [17, 17]], [[49, 17], [33, 17]]
                add_periodic(base["blade0"], "up", "blade2", lower, upper, shift=(0, 3.6))
            flow = ["--mach", 0.3, "--alpha", 5, "--refine", 1]
            one, stack = self.solve(*flow, name=path), self.solve(*flow)
            self.assertGreater(abs(one["cl"]), 0.1)
            self.assertEqual(len(stack["walls"]), 3)
            for wall in stack["walls"]:
                for key in ("cl", "cd"):
                    self.assertAlmostEqual(wall[key], one[key], delta=1e-7)


if __name__ == "__main__":
    unittest.main()

"""Stations, the span load, measured points and the far-field drag."""

import csv
import json
import math
import re
import unittest

from program import SMALL, ProgramTest

WING = ["--generate", "wing", "--cells", "24x10x6", "--mach", "0.5", "--alpha", "3", "--reference-area", 1.17]


class LoadsTest(ProgramTest):
    def table(self, name):
        rows = csv.DictReader((self.folder / name).read_text().splitlines())
        return [{key: float(value) for key, value in row.items()} for row in rows]

    def assert_integrates(self, folder, cycle):
        strips = self.table(f"{folder}/span_load.csv")
        for key in ("cl", "cd", "cd_friction"):
            whole = sum(strip[key + "_per_span"] * strip["width"] for strip in strips)
            self.assertAlmostEqual(whole, cycle[key], delta=1e-10, msg=key)

    def assert_same_tables(self, ours, theirs):
        self.assertEqual(len(self.table(ours)), len(self.table(theirs)))
        for one, other in zip(self.table(ours), self.table(theirs)):
            for key in one:
                self.assertAlmostEqual(one[key], other[key], delta=1e-10, msg=key)

    def overlays(self, folder):
        page = (self.folder / folder / "report.html").read_text()
        return json.loads(re.search(r'class="loads">(.*)</script>', page)[1])["measured"]


class Wings(LoadsTest):
    def test_a_patched_wing_has_the_same_loads_when_stored_and_on_three_ranks(self):
        adapted = self.result("adapt", *WING, "--cycles", 1, "--stations", "0,0.44", "-o", "out")
        self.assert_integrates("out", adapted["cycles"][-1])
        stored = self.result("drag", "out/solution.cgns", "--stations", "0,0.44", "-o", "three", ranks=3)
        for name in ("span_load.csv", "stations.csv"):
            self.assert_same_tables(f"out/{name}", f"three/{name}")
        split = stored["drag_split"]
        self.assertAlmostEqual(split["induced"], adapted["drag_split"]["induced"], delta=1e-10)
        parts = split["induced"] + split["wave"] + split["viscous"] + split["spurious"]
        self.assertAlmostEqual(parts, stored["cycles"][0]["cd"], delta=1e-8)

        words = ["adapt", *WING, "--cycles", 1, "-o", "out", "--resume"]
        self.inlay(*words, "--stations", 0.9, ranks=2)
        self.assertEqual({row["eta"] for row in self.table("out/stations.csv")}, {0.9})
        self.assert_same_tables("out/span_load.csv", "three/span_load.csv")
        self.inlay(*words)
        self.assertFalse((self.folder / "out/stations.csv").exists())

    def test_friction_is_in_the_span_load_and_at_the_stations(self):
        solved = self.result("solve", *WING, "--reynolds", 500, "--model", "laminar", "--stations", 0.3,
                             "-o", "out")
        self.assert_integrates("out", solved["cycles"][0])
        cut = self.table("out/stations.csv")
        middle = min(cut, key=lambda row: abs(row["x_over_c"] - 0.4))
        blasius = 0.664 / math.sqrt(500 * 0.87 * middle["x_over_c"])
        self.assertTrue(blasius / 2 < middle["cf"] < 2 * blasius, middle)

    def test_an_elliptic_wing_has_the_load_and_the_induced_drag_of_a_lifting_line(self):
        area, span = 3.45, 4  # Any area serves, since both sides of each comparison scale with it.
        solved = self.result("solve", "--generate", "elliptic_wing", "--cells", "32x14x12", "--mach", 0.3,
                             "--alpha", 5, "--reference-area", area, "-o", "out")
        cl = solved["cycles"][0]["cl"]
        theory = cl**2 * area / (2 * math.pi * span**2)
        self.assertAlmostEqual(solved["drag_split"]["induced"] / theory, 1, delta=0.1)
        for strip in self.table("out/span_load.csv"):
            ellipse = math.sqrt(1 - strip["eta"] ** 2)
            self.assertAlmostEqual(strip["cl_per_span"] / (4 * cl / (math.pi * span)), ellipse, delta=0.06)


class MeasuredPoints(LoadsTest):
    def setUp(self):
        super().setUp()
        self.solve = ["solve", *WING, "--cells", "16x6x4", "-o", "out"]

    def test_a_file_with_eta_gives_the_stations(self):
        taps = self.write("taps.csv", "eta,x/c,cp\n0.3,0.1,-0.5\n0.3,0.6,-0.1\n0.8,0.1,-0.6\n")
        self.inlay(*self.solve, "--measured", taps)
        self.assertEqual({row["eta"] for row in self.table("out/stations.csv")}, {0.3, 0.8})
        self.assertEqual([(one["station"], one["points"]) for one in self.overlays("out")],
                         [(0, [[0.1, -0.5], [0.6, -0.1]]), (1, [[0.1, -0.6]])])
        done = self.inlay(*self.solve, "--measured", taps, "--stations", 0.8)
        self.assertRegex(done.stderr, "taps.csv: the points at eta = 0.3 are left out")

    def test_files_without_eta_go_to_the_stations_in_order(self):
        files = ["--measured", self.write("a.dat", "0.1 -1\n"), "--measured", self.write("b.dat", "0.2 -2\n")]
        self.inlay(*self.solve, *files, "--stations", "0.7,0.2")
        self.assertEqual([(one["name"], one["station"]) for one in self.overlays("out")],
                         [("a.dat", 0), ("b.dat", 1)])
        done = self.inlay(*self.solve, *files, "--stations", "0:1:0.5")
        self.assertIn("paired in their order", done.stderr)

    def test_bad_requests_are_refused_before_anything_is_solved(self):
        for words, message in [
            ([*self.solve, "--stations", 44], "--stations must be at least 0 and at most 1"),
            ([*self.solve, "--measured", "absent.dat"], "absent.dat"),
            ([*self.solve, "--measured", self.write("a.dat", "0.1 -1\n")], "a.dat: .* Give --stations"),
            ([*self.solve, "--measured", self.write("b.dat", "0.1 -1\n0.2 -l\n")], "b.dat: line 2"),
            (["solve", *SMALL, "--stations", 0.5, "-o", "out"], "--stations needs a 3D grid"),
        ]:
            self.assertRegex(self.inlay(*words, status=2).stderr, message)
            self.assertFalse((self.folder / "out").exists())

    def test_in_2d_they_lie_over_the_section(self):
        self.inlay("solve", *SMALL, "--measured", self.write("a.dat", "0.1 -1\n"), "-o", "out")
        self.assertEqual([(one["station"], one["points"]) for one in self.overlays("out")],
                         [(None, [[0.1, -1]])])
        self.assertFalse((self.folder / "out/span_load.csv").exists())


if __name__ == "__main__":
    unittest.main()

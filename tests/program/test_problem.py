"""Files as users bring them: the right problem is solved, or the run says why it is not."""

import contextlib
import signal
import subprocess
import unittest

import h5py
import numpy as np

from cgns_files import add_condition, new_file, node
from plane_files import add_data, add_plane, add_units, add_values, box, ends, labelled, plot3d, ring, text_of
from program import SMALL, ProgramTest

BODY = {"jmin": "BCWall", "jmax": "BCFarfield"}
FAR = dict.fromkeys(("imin", "imax", "jmin", "jmax"), "BCFarfield")
FLOW = ["--mach", 0.3, "--alpha", 2]
LAMINAR = ["--mach", 0.2, "--model", "laminar", "--reynolds", 20]
OVAL = ring(thickness=0.3)


class ProblemTest(ProgramTest):
    @contextlib.contextmanager
    def grid(self, name="grid.cgns"):
        with new_file(self.folder / name, 2) as base:
            yield base

    def solve(self, *words, name="grid.cgns"):
        result = self.result("solve", "--grid", name, *words)
        return result["cycles"][0], " ".join(result["warnings"])

    def refusal(self, *words, name="grid.cgns"):
        return self.inlay("solve", "--grid", name, *words, status=2).stderr

    def plain(self, *words):
        with self.grid("plain.cgns") as base:
            add_plane(base, "body", OVAL, **BODY)
        cycle, warnings = self.solve(*words, name="plain.cgns")
        self.assertEqual(warnings, "")
        return cycle

    def written(self, *words, name="copy.cgns"):
        """The file that a command writes, once CGNS's own check has passed it."""
        self.inlay(*words)
        checked = subprocess.run(["cgnscheck", self.folder / name], capture_output=True, text=True)
        self.assertNotIn("ERROR", checked.stdout + checked.stderr)
        self.assertEqual(checked.returncode, 0, checked.stdout + checked.stderr)
        return self.enterContext(h5py.File(self.folder / name))


class Checks(ProblemTest):
    def over_ground(self, kind):
        with self.grid() as base:
            ground = box(np.sinh(np.linspace(-3, 3, 81)) + 0.5, np.sinh(np.linspace(0, 3, 41)) - 1.4)
            add_plane(base, "far", ground, **{**FAR, "jmin": kind})
            add_plane(base, "oval", ring(outer=1.6, around=48, thickness=0.3), jmin="BCWall", jmax="overset")

    def test_the_ground_is_listed_apart_and_can_be_left_out(self):
        self.over_ground("BCWallInviscid")
        both, warnings = self.solve(*LAMINAR)
        self.assertRegex(warnings, "far:jmin.*--force-walls oval:jmin")
        walls = {wall["name"]: wall for wall in both["walls"]}
        self.assertAlmostEqual(walls["far:jmin"]["cl"] + walls["oval:jmin"]["cl"], both["cl"], delta=1e-12)
        words = [
            "--grid",
            "grid.cgns",
            *LAMINAR,
            "--force-walls",
            "oval",
            "--objective",
            "lift",
            "--cycles",
            0,
        ]
        alone = self.result("adapt", *words, "-o", "out")
        self.assertAlmostEqual(alone["cycles"][0]["cl"], walls["oval:jmin"]["cl"], delta=1e-8)
        self.assertNotIn("force-walls", " ".join(alone["warnings"]))
        self.assertAlmostEqual(alone["cycles"][0]["corrected"], alone["cycles"][0]["cl"], delta=0.02)
        self.assert_same_cycles(self.result("drag", "out/solution.cgns"), alone)
        self.assertIn("no wall", self.refusal("--force-walls", "ovel"))

    def test_a_stream_across_a_symmetry_plane_is_named_with_its_angle(self):
        self.over_ground("BCSymmetryPlane")
        done = self.inlay("solve", "--grid", "grid.cgns", *LAMINAR, "--alpha", 2, "-o", "out")
        self.assertRegex(done.stderr, 'symmetry plane jmin .* of "far" at 2 degrees')
        self.assertIn("crosses the symmetry plane", (self.folder / "out/report.html").read_text())
        self.assertEqual(self.solve(*LAMINAR)[1], "")

    def test_reference_sizes_that_do_not_fit_are_named_until_all_are_given(self):
        with self.grid() as base:
            add_plane(base, "body", [1000 * values for values in OVAL], **BODY)
        self.assertRegex(
            self.solve(*FLOW)[1], "1000 long.*--reference-area.*--moment-center .such as 250,0,0"
        )
        sizes = [*FLOW, "--reference-area", 1000, "--reference-length", 1000]
        self.assertIn("--moment-center", self.solve(*sizes)[1])
        cycle, warnings = self.solve(*sizes, "--moment-center", "250,0,0")
        self.assertEqual(warnings, "")
        self.assertAlmostEqual(cycle["cm"], self.plain(*FLOW)["cm"], delta=1e-7)

    def test_without_a_wall_solve_warns_and_adapt_refuses(self):
        with self.grid() as base:
            for name, ys, side in (("low", [-2, -1, -0.5, 0], "jmin"), ("high", [0, 0.5, 1, 2], "jmax")):
                add_plane(
                    base, name, box(range(6), ys), **dict.fromkeys(("imin", "imax", side), "BCFarfield")
                )
        self.assertRegex(self.solve("--mach", 0.3)[1], "no wall.*thin wall.*jmax")
        self.assertIn("no wall", self.inlay("adapt", "--grid", "grid.cgns", status=2).stderr)

    def test_an_ordinary_case_has_no_warning_and_states_its_references(self):
        for words in (
            ["adapt", "--airfoil", "naca0012", "--cells", "32x16", *FLOW, "--cycles", 1],
            ["solve", "--generate", "wing", "--cells", "24x8x6", *FLOW],
            ["solve", "--generate", "flat_plate", "--cells", "24x12", *LAMINAR],
        ):
            done = self.inlay(*words)
            self.assertNotIn("warning", done.stderr)
            self.assertIn("lift along y; reference area 1, length 1, moment about 0.25,0,0", done.stdout)

    def test_an_overlap_for_one_layer_of_fringe_is_solved_with_a_note(self):
        radii = np.geomspace(0.5, 20, 33)
        for name, shared in (("wide.cgns", 8), ("grid.cgns", 3)):
            with self.grid(name) as base:
                inner = ring(outer=radii[12 + shared], layers=12 + shared, around=48)
                add_plane(base, "in", inner, jmin="BCWall", jmax="overset")
                add_plane(
                    base, "out", ring(radii[12], layers=20, around=40), jmin="overset", jmax="BCFarfield"
                )
        narrow, warnings = self.solve(*LAMINAR)
        self.assertIn("one layer of fringe", warnings)
        wide, warnings = self.solve(*LAMINAR, name="wide.cgns")
        self.assertNotIn("one layer of fringe", warnings)
        self.assertAlmostEqual(narrow["cd"] / wide["cd"], 1, delta=0.01)
        self.assertIn("one layer of fringe", self.inlay("assemble", "grid.cgns").stderr)
        self.assertTrue(
            self.result("adapt", "--grid", "grid.cgns", *LAMINAR, "--cycles", 2)["cycles"][2]["converged"]
        )

    def test_petsc_options_hold_or_are_named(self):
        usual = self.result("solve", *SMALL)["cycles"][0]
        tight = self.result("solve", *SMALL, "--petsc-options", "-flow_ksp_rtol 1e-6 -flow_ksp_rtoll 1")
        self.assertGreater(tight["cycles"][0]["linear_iterations"], 1.5 * usual["linear_iterations"])
        self.assertEqual(len(tight["warnings"]), 1)
        self.assertIn("-flow_ksp_rtoll", tight["warnings"][0])

    def test_a_solver_whose_exit_status_is_lost_has_not_succeeded(self):
        done = self.inlay(
            "adapt",
            *SMALL,
            "--solver-command",
            '["false"]',
            status=3,
            preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN),
        )
        self.assertIn("exit status", done.stderr)


class Nodes(ProblemTest):
    def test_every_volume_base_is_read(self):
        far, near = box(*[np.sinh(np.linspace(-3, 3, 41))] * 2), ring(outer=2.5)
        for name in ("one.cgns", "grid.cgns"):
            with self.grid(name) as base:
                add_plane(base, "zone", far, **FAR)
                other = (
                    node(base.parent, "Body", "CGNSBase_t", np.int32([2, 2])) if name != "one.cgns" else base
                )
                add_plane(other, "zone" if other != base else "body", near, jmin="BCWall", jmax="overset")
        self.assertAlmostEqual(self.solve(*LAMINAR)[0]["cd"], self.solve(*LAMINAR, name="one.cgns")[0]["cd"])

    def test_coordinates_are_converted_and_keep_their_units(self):
        with self.grid() as base:
            zone = add_plane(base, "body", [1000 * values - 7 for values in OVAL], **BODY)
            for array in labelled(zone["GridCoordinates"], "DataArray_t"):
                node(array, "DataConversion", "DataConversion_t", [1e-3, 7e-3])
            add_units(zone, "Slug", "Inch", "Second", "Rankine", "Degree")
            add_values(base, "ReferenceState", "ReferenceState_t", Mach=0.7)
        self.assertAlmostEqual(self.solve(*FLOW)[0]["cm"], self.plain(*FLOW)["cm"], delta=1e-7)
        self.assertIn("Mach 0.7", self.solve()[1])
        adapted = self.written(
            "adapt", "--grid", "grid.cgns", *FLOW, "--cycles", 1, "-o", "out", name="out/solution.cgns"
        )
        for file in (self.written("convert", "grid.cgns", "copy.cgns"), adapted):
            self.assertEqual(file["Base/ReferenceState/Mach/ data"][0], 0.7)
            for zone in labelled(file, "Zone_t"):
                self.assertIn("Inch", text_of(zone["GridCoordinates/CoordinateY/DimensionalUnits"]))

    def test_what_is_not_supported_is_refused_by_name_and_kept(self):
        with self.grid() as base:
            add_plane(base, "body", OVAL, **BODY)
            add_values(base, "Axisymmetry", "Axisymmetry_t", AxisymmetryReferencePoint=np.float32([0, 0]),
                       AxisymmetryAxisVector=np.float32([1, 0]))
        self.assertIn("axisymmetry", self.refusal())
        self.assertIn("axisymmetry", self.result("info", "grid.cgns")["faults"][0])
        self.written("convert", "grid.cgns", "copy.cgns")
        self.assertIn("axisymmetry", self.refusal(name="copy.cgns"))

    def test_what_is_not_used_is_named(self):
        with self.grid() as base:
            zone = add_plane(base, "body", OVAL, **BODY)
            add_values(base, "Gravity", "Gravity_t", GravityVector=np.float32([0, -9.8]))
            gas = node(node(base, "FlowEquationSet", "FlowEquationSet_t"), "GasModel", "GasModel_t", "Ideal")
            node(gas, "SpecificHeatRatio", "DataArray_t", [1.67])
            add_data(zone["ZoneBC/jmin"], VelocityX=30.0, VelocityY=0.0)
        warnings = self.solve(*FLOW)[1]
        for word in ("gravity", "1.67", "VelocityX"):
            self.assertIn(word, warnings)
        self.assertNotIn("VelocityY", warnings)

    def test_periodic_faces_are_solved_and_kept_in_either_form(self):
        points = box(range(9), range(5))
        for general in (False, True):
            with self.grid() as base:
                zone = add_plane(base, "duct", points, imin="BCInflowSubsonic", imax="BCOutflowSubsonic")
                all_joints = node(zone, "ZoneGridConnectivity", "ZoneGridConnectivity_t")
                for own, other, shift in (("jmin", "jmax", 4), ("jmax", "jmin", -4)):
                    joint = node(
                        all_joints, own, "GridConnectivity_t" if general else "GridConnectivity1to1_t", "duct"
                    )
                    if general:
                        node(joint, "GridConnectivityType", "GridConnectivityType_t", "Abutting1to1")
                    for suffix, side in (("", own), ("Donor", other)):
                        nodes = np.linspace(*ends(points, side), 9 if general else 2).round().astype("i4")
                        form = ("PointList", "IndexArray_t") if general else ("PointRange", "IndexRange_t")
                        node(joint, form[0] + suffix, form[1], nodes)
                    add_values(
                        node(joint, "GridConnectivityProperty", "GridConnectivityProperty_t"),
                        "Periodic",
                        "Periodic_t",
                        RotationCenter=np.float32([0, 0]),
                        RotationAngle=np.float32([0, 0]),
                        Translation=np.float32([0, shift]),
                    )
            # Any wall or far field in their place would turn this stream.
            self.assertLess(self.solve("--mach", 0.3, "--alpha", 20)[0]["residual_drop"], 1e-13)
            copy = self.written("convert", "grid.cgns", f"{general}.cgns", name=f"{general}.cgns")
            shifts = {
                text_of(p.parent.parent) + p.parent.parent.name[-4:]: p["Translation/ data"][1]
                for p in labelled(copy, "Periodic_t")
            }
            self.assertEqual(shifts, {"ductjmin": 4, "ductjmax": -4})

    def test_a_condition_that_covers_no_face_is_dropped(self):
        with self.grid() as base:
            add_condition(
                add_plane(base, "body", OVAL, **BODY), "stray", "BCWall", "PointRange", [[0, 0], [-1, -1]]
            )
        self.assertIn('"stray" covers no cell face', self.inlay("solve", "--grid", "grid.cgns", *FLOW).stdout)

    def test_a_reader_of_the_standard_finds_each_receiver_in_its_donor_cell(self):
        for name, more in (("flap", []), ("spheres", ["--parameter", "count=1", "--parameter", "around=24"])):
            self.inlay("mesh", "--generate", name, *more, "-o", name + ".cgns")
            self.inlay("assemble", name + ".cgns", "-o", name)
            base = self.enterContext(h5py.File(self.folder / name / "solution.cgns"))["Base"]

            def at(zone, cells, weights):
                nodes = np.stack(
                    [array[" data"][()].T for array in labelled(zone["GridCoordinates"], "DataArray_t")], -1
                )
                return sum(
                    np.prod(np.where(corner, weights, 1 - weights), 1)[:, None]
                    * nodes[tuple((cells - 1 + corner).T)]
                    for corner in np.ndindex(*[2] * cells.shape[1])
                )

            every = []
            for joint in labelled(base, "GridConnectivity_t"):
                weights, receivers = joint["InterpolantsDonor/ data"][()], joint["PointList/ data"][()]
                found = at(base[text_of(joint)], joint["CellListDonor/ data"][()], weights)
                self.assertLess(
                    abs(found - at(joint.parent.parent, receivers, 0 * weights + 0.5)).max(), 1e-10
                )
                every.append(weights)
            self.assertLess(abs(np.concatenate(every) - 0.5).max(), 0.5 + 1e-6)


class BoundaryData(ProblemTest):
    def nozzle(self, base):
        x, y = box(np.linspace(0, 3, 41), np.linspace(0, 1, 9))
        return add_plane(
            base,
            "nozzle",
            (x, y * (0.4 - 0.1 * np.tanh(4 * (x - 1.2)))),
            imin="BCInflowSubsonic",
            imax="BCOutflowSubsonic",
            jmin="BCSymmetryPlane",
            jmax="BCWallInviscid",
        )["ZoneBC"]

    def exit_mach(self, *words):
        file = self.written(
            *words, "-o", self.id() + str(len(words)), name=f"{self.id()}{len(words)}/solution.cgns"
        )
        self.assertEqual(len(labelled(file["Base/nozzle"], "BCDataSet_t")), 2)
        return file["Base/nozzle/FlowSolution/Mach/ data"][:, -1].mean()

    def test_a_nozzle_follows_its_file_in_any_units_and_the_case_over_that(self):
        with self.grid() as base:
            faces = self.nozzle(base)
            add_data(faces["imin"], PressureStagnation=101325.0, TemperatureStagnation=300.0)
            add_units(
                add_data(faces["imax"], Pressure=np.full(8, 96000 / 47.880259)),
                "Slug",
                "Foot",
                "Second",
                "Rankine",
                "Degree",
            )
        words = ["solve", "--grid", "grid.cgns"]
        for more, pressure in (
            ([], 96000),
            (["--mach", 0.5], 96000),
            (["--back-pressure", 85000, "--json"], 85000),
        ):
            exact = np.sqrt(5 * (101325 / pressure) ** (2 / 7) - 5)
            self.assertAlmostEqual(self.exit_mach(*words, *more) / exact, 1, delta=0.01)
        self.assertEqual(self.solve()[1], "")
        self.assertIn("not below", self.refusal("--back-pressure", 2e5))

    def test_a_hot_wall_is_the_same_from_a_family_a_key_and_a_resumed_run(self):
        with self.grid() as base:
            zone = add_plane(base, "body", OVAL, jmin="FamilySpecified", jmax="BCFarfield")
            node(zone["ZoneBC/jmin"], "FamilyName", "FamilyName_t", "hot")
            family = node(node(base, "hot", "Family_t"), "FamilyBC", "FamilyBC_t", "BCWallViscousIsothermal")
            add_units(
                add_data(family, Temperature=626.85), "Kilogram", "Meter", "Second", "Celsius", "Degree"
            )
        hot = self.solve(*LAMINAR)[0]["cd"]
        self.assertAlmostEqual(hot, self.plain(*LAMINAR, "--wall-temperature", 900)["cd"])
        self.assertGreater(hot, 1.05 * self.plain(*LAMINAR)["cd"])
        self.assertIn("--reynolds", self.solve(*FLOW)[1])
        words = ["adapt", "--grid", "grid.cgns", *LAMINAR, "--cycles"]
        self.inlay(*words, 1, "-o", "out")
        resumed = self.result(*words, 2, "-o", "out", "--resume")
        self.assert_same_cycles(resumed, self.result(*words, 2))
        self.assertEqual(self.result("drag", "out/solution.cgns")["warnings"], [])


class Solutions(ProblemTest):
    def foreign(self, words, **reference):
        """A solution of ours as another program would state it, and the forces that it has."""
        cycle = self.result("solve", *words, "-o", "out")["cycles"][0]
        with h5py.File(self.folder / "out/solution.cgns", "r+") as file:
            del file["Base/Inlay"]
            add_values(file["Base"], "ReferenceState", "ReferenceState_t", **reference)
        return cycle

    def test_the_reynolds_number_is_taken_and_the_turbulence_variable_is_a_viscosity(self):
        words = ["--airfoil", "naca0012", "--cells", "32x24", "--mach", 0.3, "--reynolds", 1e5]
        ours = self.foreign(words, Mach=0.3, Reynolds=2e5, Reynolds_Length=2.0, VelocityX=1.0)
        with h5py.File(self.folder / "out/solution.cgns") as file:
            outer = labelled(file, "FlowSolution_t")[0]["TurbulentSANuTilde/ data"][0, -1, 16]
        self.assertAlmostEqual(outer / (0.3 * np.sqrt(1.4) / 1e5), 3, delta=0.01)
        theirs = self.result("drag", "out/solution.cgns")["cycles"][0]
        self.assertAlmostEqual(theirs["cd"], ours["cd"], delta=1e-9)
        self.assertLess(theirs["residual_drop"], 1e-6)

    def test_the_lift_axis_and_the_sideslip_are_taken(self):
        self.inlay("mesh", "--generate", "wing", "--cells", "24x8x6", "-o", "wing.cgns")
        with h5py.File(self.folder / "wing.cgns", "r+") as file:
            for nodes in labelled(file, "GridCoordinates_t"):
                y, z = nodes["CoordinateY/ data"], nodes["CoordinateZ/ data"]
                y[...], z[...] = -z[()], y[()]
        words = ["--grid", "wing.cgns", "--boundary", "symmetry=farfield", "--mach", 0.3]
        self.assertIn("--lift-axis z", self.result("solve", *words)["warnings"][0])
        alpha, beta = np.radians([3, 5])
        ours = self.foreign(
            [*words, "--lift-axis", "z", "--alpha", 3, "--sideslip", 5],
            Mach=0.3,
            VelocityX=np.cos(alpha) * np.cos(beta),
            VelocityY=-np.sin(beta),
            VelocityZ=np.sin(alpha) * np.cos(beta),
        )
        theirs = self.result("drag", "out/solution.cgns")["cycles"][0]
        for key in ("cl", "cd", "cy"):
            self.assertAlmostEqual(theirs[key], ours[key], delta=1e-6)


class Plot3d(ProblemTest):
    def test_a_map_may_number_four_faces_and_its_blocks_carelessly(self):
        self.write("grid.xyz", plot3d(OVAL))
        self.write(
            "grid.nmf",
            (
                "1\n0 33 17 1\nONE_TO_ONE 1 1 1 17 1 1 1 2 1 17 1 1 FALSE\n"
                "VISCOUS 1 3 1 33 1 1\nFARFIELD 0 4 1 33 1 1\n"
            ),
        )
        self.assertAlmostEqual(self.solve(*FLOW, name="grid.xyz")[0]["cm"], self.plain(*FLOW)["cm"])

    def test_iblank_holes_need_a_block_that_covers_them(self):
        def outside(x, y):
            return (np.hypot(x - 0.5, y) > 0.4).astype(int)

        far = box(*[np.sinh(np.linspace(-3, 3, 41))] * 2)
        self.write("alone.xyz", plot3d(far, iblank=outside))
        walls = [word for side in FAR for word in ("--boundary", side + "=wall")]
        self.assertIn("iblank removes", self.refusal(*walls, name="alone.xyz"))
        self.write("both.xyz", plot3d(far, ring(outer=2.5), iblank=outside))
        self.assertGreater(self.solve(*LAMINAR, name="both.xyz")[0]["cd"], 1.5)

    def test_faces_that_abut_without_matching_are_a_fault(self):
        self.write("grid.xyz", plot3d(ring(outer=2, around=64), ring(inner=2, around=40)))
        self.assertRegex(self.refusal(name="grid.xyz"), "abuts .* without matching")
        self.assertFalse(self.result("info", "grid.xyz")["solvable"])

    def test_a_solution_file_is_told_from_a_grid(self):
        self.write("text.q", "1\n5 4 3\n0.8 2.0 1e6 0.0\n" + "1.5 " * 300)
        self.write("binary.q", np.int32([1, 5, 4, 3]).tobytes() + np.full(304, 1.5).tobytes())
        for name in ("text.q", "binary.q"):
            self.assertIn("Plot3D solution", self.refusal(name=name))


if __name__ == "__main__":
    unittest.main()

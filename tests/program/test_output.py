"""What solve, adapt, drag and study print and write."""

import csv
import json
import math
import re
import subprocess
import unittest

import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader

from program import SMALL, ProgramTest
from vtk_check import skip_unless_vtk_reads_its_own_files

CYCLE_KEYS = {"cells", "stored_cells", "patches", "levels", "orphans", "cl", "cd", "cm", "cd_oswatitsch",
              "residual_drop", "mass_imbalance", "seconds"}


def cell_table(path):
    """The centre, size, status and flow of every cell, hidden or not, as VTK finds them."""
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    rows = []
    for number in range(reader.GetOutput().GetNumberOfBlocks()):
        block = reader.GetOutput().GetBlock(number)
        block.GetCellData().RemoveArray("vtkGhostType")
        sizes, centres = vtkCellSizeFilter(), vtkCellCenters()
        sizes.SetInputData(block)
        centres.SetInputConnection(sizes.GetOutputPort())
        centres.Update()
        found = centres.GetOutput()
        names = ("Area", "Volume", "Iblank", "Density", "Mach")
        arrays = [found.GetPoints().GetData(), *map(found.GetPointData().GetArray, names)]
        rows.append(numpy.column_stack([vtk_to_numpy(array) for array in arrays]))
    return numpy.concatenate(rows)


class Adapt(ProgramTest):
    def test_the_output_folder_is_whole_and_agrees_with_itself(self):
        done = self.inlay("adapt", *SMALL, "--cycles", "2", "-o", "out")
        out = self.folder / "out"
        result = json.loads((out / "result.json").read_text())
        self.assertEqual((result["format"], result["status"], result["stop"]), (1, "done", "cycles"))
        self.assertEqual(f"inlay {result['version']}\n", self.inlay("--version").stdout)
        self.assertEqual(result["settings"]["mach"], 0.5)
        first, _, last = result["cycles"]
        self.assertEqual((first["cells"], first["patches"], first["levels"]), (32 * 16, 0, 1))
        self.assertLessEqual(CYCLE_KEYS | {"corrected", "error_bar", "dcd_dalpha"}, set(last))
        self.assertLessEqual({"flow", "adjoint", "assembly", "total"}, set(last["seconds"]))

        last_line = done.stdout.splitlines()[-1]
        answer = re.match(r"CD = (\S+) ± ([\d.]+)\. .* Report: out/report.html$", last_line)
        self.assertAlmostEqual(float(answer[1]), last["cd"], delta=last["error_bar"] / 10)
        self.assertAlmostEqual(float(answer[2]), last["error_bar"], delta=last["error_bar"] / 10)
        self.assertNotIn("\r", done.stdout + done.stderr)
        page = (out / "report.html").read_text()
        self.assertIn(f"<h1>CD = {answer[1]} ± {answer[2]}</h1>", page)
        self.assertEqual(page.count('class="view"'), 3)
        self.assertNotRegex(page, r"(src|href)=\"?(http|//)")

        history = list(csv.DictReader((out / "history.csv").read_text().splitlines()))
        self.assertEqual([float(row["cd"]) for row in history], [cycle["cd"] for cycle in result["cycles"]])
        wall = list(csv.DictReader((out / "surface.csv").read_text().splitlines()))
        stagnation = ((1 + 0.2 * 0.5**2) ** 3.5 - 1) / (0.7 * 0.5**2)
        self.assertAlmostEqual(max(float(row["cp"]) for row in wall), stagnation, delta=0.15)

        check = subprocess.run(["cgnscheck", out / "solution.cgns"], capture_output=True, text=True)
        self.assertEqual(check.returncode, 0)
        self.assertNotIn("ERROR", check.stdout + check.stderr)
        skip_unless_vtk_reads_its_own_files()
        reader = vtkXMLMultiBlockDataReader()
        reader.SetFileName(str(out / "solution.vtm"))
        reader.Update()
        self.assertEqual(reader.GetOutput().GetNumberOfCells(), last["stored_cells"])
        for name in ("Density", "Mach", "Indicator", "DragAdjointMass", "EntropyDrag"):
            self.assertIsNotNone(reader.GetOutput().GetBlock(0).GetCellData().GetArray(name), name)

    def test_patches_share_a_vtk_file_for_each_level_with_the_cells_of_the_cgns_file(self):
        skip_unless_vtk_reads_its_own_files()
        self.write("flat.fmt", "1\n25 9\n" + " ".join(
            str(0.5 * 1.5**j * f(-2 * math.pi * (i % 24) / 24))
            for f in (math.cos, math.sin) for j in range(9) for i in range(25)))
        for words in (SMALL, ["--grid", "flat.fmt", "--mach", "0.3"]):
            last = self.result("adapt", *words, "--cycles", "4", "-o", "out")["cycles"][-1]
            self.assertGreater(last["patches"], last["levels"])
            self.assertEqual(len(list((self.folder / "out/solution").glob("*.vt?"))), last["levels"])
            self.inlay("convert", "out/solution.cgns", "blocks.vtm", "--overwrite")
            compact, blocks = (cell_table(self.folder / name) for name in ("out/solution.vtm", "blocks.vtm"))
            numpy.testing.assert_allclose(compact, blocks, rtol=1e-6, atol=1e-12)
            compact, blocks = (self.result("info", name) for name in ("out/solution.vtm", "blocks.vtm"))
            self.assertEqual(compact["quality"], blocks["quality"])
            for key in ("name", "nodes"):
                self.assertEqual(*([block[key] for block in info["blocks"]] for info in (compact, blocks)))

    def test_a_solution_is_a_grid_that_keeps_its_patches(self):
        for method in ("conservative", "paper"):
            adapted = self.result("adapt", *SMALL, "--cycles", "1", "--method", method, "-o", method)
            again = self.result("solve", "--grid", f"{method}/solution.cgns", "--mach", "0.5", "--alpha", "2")
            self.assertGreater(again["cycles"][0]["patches"], 0)
            self.assert_same_cycles(again, {"cycles": adapted["cycles"][-1:]})

    def test_two_ranks_give_the_same_cycles(self):
        words = ["adapt", *SMALL, "--cycles", "2", "--objective", "drag,lift"]
        alone = self.result(*words)
        self.assertEqual(set(alone["cycles"][-1]["estimates"]), {"drag", "lift"})
        self.assert_same_cycles(self.result(*words, ranks=2), alone)

    def test_a_tolerance_out_of_reach_is_a_failure_that_keeps_its_results(self):
        result = self.result("adapt", *SMALL, "--tolerance", "1e-9", "--cycles", "1", "-o", "out", status=3)
        self.assertEqual((result["status"], len(result["cycles"])), ("tolerance_not_reached", 2))
        self.assertTrue((self.folder / "out/solution.cgns").exists())

    def test_a_flow_that_does_not_converge_is_a_failure(self):
        for command in ("solve", "adapt"):
            result = self.result(command, *SMALL, "--max-steps", "1", status=3)
            self.assertEqual(result["status"], "not_converged")


class SolveAndDrag(ProgramTest):
    def test_refine_halves_every_cell_and_adjoints_give_slopes(self):
        solved = self.result("solve", *SMALL, "--refine", "1", "--adjoint", "drag,lift")["cycles"][0]
        self.assertEqual((solved["cells"], solved["levels"]), (64 * 32, 1))
        self.assertLessEqual(CYCLE_KEYS | {"dcd_dalpha"}, set(solved))
        self.assertAlmostEqual(solved["dcl_dalpha"], solved["cl"] / 2, delta=0.005)

    def test_drag_reads_the_flow_and_its_settings_back(self):
        adapted = self.result("adapt", *SMALL, "--mach", "0.8", "--cycles", "1", "-o", "out")
        drag = self.result("drag", "out/solution.cgns")
        self.assert_same_cycles(drag, {"cycles": adapted["cycles"][-1:]}, 1e-12)
        split = drag["drag_split"]
        parts = split["shocks"] + split["smooth"] + sum(part["cd"] for part in split["interfaces"])
        self.assertAlmostEqual(parts, split["total"], delta=1e-12)
        self.assertGreater(split["shocks"], 0)

    def test_errors_that_refinement_cannot_remove_stand_beside_the_bar(self):
        self.inlay("mesh", "--airfoil", "naca0012", "--cells", "24x12", "--farfield", "10", "-o", "few.cgns")
        words = ["adapt", "--grid", "few.cgns", "--mach", "0.8", "--alpha", "1", "--cycles", "2"]
        done = self.inlay(*words, "--tolerance", "1e-5", "-o", "out", status=3)
        self.assertRegex(done.stdout, "bar leaves out: about .* wall's fit, about .* far field")
        self.assertRegex(done.stderr, "warning: The fit of the wall.*--surface")
        self.assertRegex(done.stderr, "warning: The far field.*--point-vortex")
        fitted = json.loads((self.folder / "out/result.json").read_text())["cycles"][-1]
        true = self.result(*words, "--surface", "naca0012", "--point-vortex")["cycles"][-1]
        self.assertEqual(true["shape_error"], 0)
        self.assertLess(true["farfield_error"], fitted["farfield_error"] / 2)

    def test_drag_warns_of_an_interface_that_destroys_entropy(self):
        self.inlay("adapt", *SMALL, "--cycles", "1", "--method", "paper", "-o", "out")
        done = self.inlay("drag", "out/solution.cgns", "--json")
        worst = min(json.loads(done.stdout)["drag_split"]["interfaces"], key=lambda part: part["cd"])
        self.assertLess(worst["cd"], -1e-5)
        self.assertRegex(done.stderr, f"warning: .*{worst['block']}.* destroys entropy")


class Study(ProgramTest):
    def test_runs_are_compared_and_finished_ones_are_reused(self):
        words = ["study", *SMALL, "--uniform", "2", "--cycles", "1"]
        first = self.result(*words)
        names = [run["name"] for run in first["runs"]]
        self.assertEqual(names, ["uniform", "coarse", "fine", "mach_gradient", "fine, split all"])
        self.assertEqual([cycle["cells"] for cycle in first["runs"][0]["cycles"]], [512, 2048, 8192])
        self.assertGreater(first["comparisons"][0]["observed_order"], 1.5)
        second = self.result(*words, "--fraction", "0.05")
        self.assertEqual(second["runs"][0]["cycles"], first["runs"][0]["cycles"])  # Even the seconds.
        self.assertLess(second["runs"][1]["cycles"][1]["cells"], first["runs"][1]["cycles"][1]["cells"])

    def test_names_stay_text(self):
        name = "=1+1</script><img src=x onerror=document.write(6*7111)>"
        case = self.write("a.toml", f'[[run]]\nname = "{name}"\ncycles = 1\n')
        self.assertEqual(self.result("study", case, *SMALL, "-o", "out")["runs"][0]["name"], name)
        self.assertNotIn("<img", (self.folder / "out/report.html").read_text())
        rows = list(csv.DictReader((self.folder / "out/history.csv").read_text().splitlines()))
        self.assertEqual(rows[0]["run"], "'" + name)


if __name__ == "__main__":
    unittest.main()

"""Sections with coves and gaps get grids that assemble, and grids too coarse for a gap are refined there."""

import filecmp
import re
import sys
import unittest

import numpy as np

from program import ROOT, ProgramTest

sys.path.append(str(ROOT / "validation"))
from sections import seeded_section, turned_down  # noqa: E402


def perimeter(outline):
    return np.abs(outline - np.roll(outline, 1)).sum()


class Sections(ProgramTest):
    def airfoils(self, outlines):
        words = []
        for n, outline in enumerate(outlines):
            text = "element\n" + "".join(f"{p.real:.9f} {p.imag:.9f}\n" for p in outline)
            words += ["--airfoil", self.write(f"element_{n}.dat", text)]
        return words

    def assert_assembles_as_it_is(self, words, length):
        result = self.result("assemble", *words, "--no-refine-gaps")
        self.assertEqual(result["cells"]["orphan"], 0)
        self.assertAlmostEqual(result["wetted_area"], length, delta=2e-3 * length)

    def test_seeded_sections_assemble_with_no_setting(self):
        for seed in range(4):
            elements = seeded_section(seed)[0]
            flow = ["--reynolds", "5e6"] if seed > 0 else []
            with self.subTest(seed=seed):
                self.assert_assembles_as_it_is(self.airfoils(elements) + flow, sum(map(perimeter, elements)))

    def test_the_crm_high_lift_section_assembles(self):
        files = [self.shared(f"airfoil/crm_{name}.dat") for name in ("slat", "main", "flap")]
        length = sum(perimeter(np.loadtxt(file, skiprows=1) @ [1, 1j]) for file in files)
        words = [word for file in files for word in ("--airfoil", file)]
        self.assert_assembles_as_it_is([*words, "--reynolds", "5e6"], length)

    def test_a_turbulent_flap_assembles(self):
        result = self.result("assemble", "--generate", "flap", "--reynolds", "3e6", "--no-refine-gaps")
        self.assertEqual(result["cells"]["orphan"], 0)

    def test_a_slat_keeps_its_shape_however_far_it_is_deployed(self):
        slat = seeded_section(3)[0][0]
        for degrees in (-60, -40, 30):
            words = [*self.airfoils([turned_down(slat, degrees)]), "--trailing-edge", "blunt"]
            with self.subTest(degrees=degrees):
                self.assert_assembles_as_it_is([*words, "--cells", "160x48"], perimeter(slat))

    def test_assemble_takes_every_flag_of_mesh(self):
        mesh, assemble = (set(re.findall(r"--[a-z-]+", self.inlay(command, "--help").stdout))
                          for command in ("mesh", "assemble"))
        self.assertEqual(mesh - assemble, set())
        words = ["assemble", "--generate", "flap", "--format", "plot3d", "-o", "out"]
        self.inlay(*words)
        self.assertIn("--overwrite", self.inlay(*words, status=2).stderr)
        self.inlay(*words, "--overwrite")
        self.inlay("assemble", "out/grid.xyz")

    def test_a_run_on_the_former_default_cells_is_resumed_on_them(self):
        words = ["adapt", "--generate", "flap", "--mach", 0.2, "--no-estimate", "--cycles", 0, "-o", "out"]
        saved = self.result(*words, "--cells", "128x24")
        self.assertEqual(self.result(*words, "--resume")["cycles"], saved["cycles"])

    def coarse_grid(self):
        self.inlay("mesh", *self.airfoils(seeded_section(6)[0]), "--cells", "48x12", "-o", "coarse.cgns")
        refused = self.inlay("assemble", "coarse.cgns", "--no-refine-gaps", status=3)
        self.assertIn("too coarse", refused.stderr)

    def test_a_grid_file_is_refined_in_its_gap_alike_on_any_ranks(self):
        self.coarse_grid()
        for ranks in (1, 3):
            done = self.inlay("assemble", "coarse.cgns", "-o", f"on_{ranks}", ranks=ranks)
            self.assertEqual((done.stdout + done.stderr).count("Grid lines were added"), 1)
        one, three = (self.folder / f"on_{ranks}/solution.cgns" for ranks in (1, 3))
        self.assertTrue(filecmp.cmp(one, three, shallow=False))
        self.inlay("assemble", "on_1/solution.cgns", "--no-refine-gaps")

    def test_connected_blocks_in_3d_are_refined_together(self):
        self.inlay("assemble", "--generate", "spheres", "--parameter", "around=12", "-o", "out")
        again = self.result("assemble", "out/solution.cgns", "--no-refine-gaps")
        self.assertAlmostEqual(again["wetted_area"], 2 * np.pi, delta=0.03)
        self.assertLess(again["net_wall_area"], 1e-12)


if __name__ == "__main__":
    unittest.main()

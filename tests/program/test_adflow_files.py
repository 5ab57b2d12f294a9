"""The solutions and adjoints that ADflow wrote."""

import unittest

import h5py
import numpy as np

from cgns_files import arrays
from program import ProgramTest


class Adflow(ProgramTest):
    def test_drag_of_its_solution_is_what_it_reported(self):
        result = self.result("drag", self.shared("adflow/naca0012_L2_m08_vol.cgns"))
        cycle = result["cycles"][0]
        self.assertAlmostEqual(cycle["cl"], 0.376133, delta=2e-6)
        self.assertAlmostEqual(cycle["cd"], 0.0239990, delta=2e-7)
        self.assertAlmostEqual(result["drag_split"]["shocks"], 0.0239990, delta=2e-4)

    def test_its_adjoint_flags_the_cells_that_ours_does(self):
        flow = self.shared("adflow/naca0012_L2_m08_vol.cgns")
        self.inlay("refine", flow, "--adjoint", self.shared("adflow/naca0012_L2_m08_psi_cd_as_state.cgns"),
                   "--preset", "adflow", "-o", "theirs")
        self.inlay("adapt", "--grid", flow, "--mach", "0.8", "--alpha", "1.25", "--method", "paper",
                   "--indicator", "coarse", "--cycles", "0", "--no-estimate", "-o", "ours")
        ours, theirs = (np.argsort(-arrays(self.folder / name / "solution.cgns", "Indicator")[0].ravel())
                        for name in ("ours", "theirs"))
        for fraction in (0.01, 0.02, 0.1):
            count = round(fraction * len(ours))
            share = len(set(ours[:count]) & set(theirs[:count])) / count
            print(f"With {fraction:.0%} flagged, {share:.0%} of the cells are the same.")
            self.assertGreater(share, 0.7)
        with h5py.File(self.folder / "theirs/adapted.cgns") as file:
            self.assertIsNotNone(file.visit(lambda key: key if key.endswith("BCOverset") else None))


if __name__ == "__main__":
    unittest.main()

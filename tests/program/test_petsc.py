"""PETSc's own preconditioners, chosen by `petsc_options`."""

import unittest

from program import SMALL, ProgramTest

ASM = "pc_type asm,sub_pc_type ilu,sub_pc_factor_levels 1"
MUMPS = "pc_type lu,pc_factor_mat_solver_type mumps,mat_mumps_icntl_14 40"
TURBULENT = [*SMALL, "--reynolds", "1e5", "--cells", "40x24"]
WING = "--generate wing --cells 16x8x4 --mach 0.6 --alpha 2".split()


def for_both_solvers(options):
    return " ".join(f"-{prefix}_{option}" for prefix in ("flow", "adjoint") for option in options.split(","))


class Preconditioners(ProgramTest):
    def test_asm_and_mumps_give_the_usual_forces_on_two_ranks(self):
        for case in (SMALL, TURBULENT, WING):
            words = ["adapt", *case, "--cycles", 1]
            usual = self.result(*words)
            for options in (ASM, MUMPS):
                with self.subTest(case=case, options=options):
                    theirs = self.result(*words, "--petsc-options", for_both_solvers(options), ranks=2)
                    self.assert_same_cycles(theirs, usual)
                    self.assertEqual(theirs["warnings"], usual["warnings"])
                    self.assertAlmostEqual(theirs["cycles"][1]["corrected"], usual["cycles"][1]["corrected"],
                                           delta=1e-7)

    def test_the_options_reach_the_solvers_inside_a_preconditioner(self):
        def iterations(inner):
            options = f"-flow_pc_type bjacobi -flow_mat_type baij -flow_sub_pc_type {inner}"
            return self.result("solve", *SMALL, "--petsc-options", options)["cycles"][0]["linear_iterations"]

        self.assertGreater(iterations("ilu"), 1.3 * iterations("lu"))

    def test_a_package_that_petsc_lacks_is_bad_input(self):
        options = "-adjoint_pc_type lu -adjoint_pc_factor_mat_solver_type nonesuch"
        self.assertIn("nonesuch", self.inlay("solve", *SMALL, "--petsc-options", options, status=2).stderr)


if __name__ == "__main__":
    unittest.main()

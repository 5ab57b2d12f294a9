"""The Python package under mpirun, with mpi4py."""

import unittest

import numpy as np

import inlay

try:
    from mpi4py import MPI
except ImportError:
    MPI = None

CASE = dict(airfoil="naca0012", cells=(32, 16), farfield=50, mach=0.5, cycles=1)


@unittest.skipIf(MPI is None, "mpi4py is absent")
class Ranks(unittest.TestCase):
    def test_any_communicator_gives_the_result_of_one_rank(self):
        self.assertEqual(inlay.rank(), MPI.COMM_WORLD.rank)
        side = inlay.rank() % 2
        for comm, alpha in [(None, 2), (MPI.COMM_WORLD.Split(side), 2 + side)]:
            together = inlay.adapt(**CASE, alpha=alpha, comm=comm)
            alone = inlay.adapt(**CASE, alpha=alpha, comm=MPI.COMM_SELF)
            np.testing.assert_array_equal(together.history("cells"), alone.history("cells"))
            np.testing.assert_allclose(together.history("cl"), alone.history("cl"), atol=1e-8)

    def test_a_solver_that_fails_on_one_rank_fails_on_all(self):
        class Failing:
            def solve(self, request):
                solution = request.solve_built_in()
                return solution if inlay.rank() != 1 else {}["mine"]

        with self.assertRaises(KeyError if inlay.rank() == 1 else inlay.RunError):
            inlay.solve(**CASE, solver=Failing())

    def test_a_cut_that_fails_on_one_rank_fails_on_all(self):
        grid, _ = inlay.generate_grid("cylinders")
        with self.assertRaisesRegex(inlay.RunError, "mine"):
            inlay.assemble(grid, cut=lambda x, y, z: inlay.rank() == 1 and {}["mine"])


if __name__ == "__main__":
    unittest.main()

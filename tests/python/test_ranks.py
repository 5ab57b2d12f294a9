"""The Python package under mpirun, with mpi4py."""

import tempfile
import unittest

import numpy as np

import inlay
from cgns_files import add_background, add_gmsh, new_file
from sample_parts import RING, background, linear, ring_points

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


def slice_of_ring(number, count):
    """One of `count` sectors of the ring, and the slice of its cells in the whole."""
    first, last = (48 * n // count for n in (number, number + 1))
    points = np.asfortranarray(ring_points()[first:last + 1])
    return inlay.StructuredPart(0, points, boundaries=RING), slice(first, last)


@unittest.skipIf(MPI is None, "mpi4py is absent")
class Parts(unittest.TestCase):
    def setUp(self):
        """The last rank has no part. The first has the background too."""
        self.world = MPI.COMM_WORLD
        self.parts, self.own = [], []
        if self.world.rank < self.world.size - 1:
            sector, cells = slice_of_ring(self.world.rank, self.world.size - 1)
            self.parts, self.own = [sector], [(0, cells)]
        if self.world.rank == 0:
            self.parts.append(background())
            self.own.append((1, slice(None)))

    def test_spread_parts_give_the_result_of_one_rank(self):
        spread = inlay.PartAssembler(self.parts, centring="cell", comm=self.world.Dup())
        whole = [slice_of_ring(0, 1)[0], background()]
        alone = inlay.PartAssembler(whole, centring="cell", comm=MPI.COMM_SELF)
        for assembler in (spread, alone):
            assembler.move(0, inlay.Rigid.turn(10, shift=(0.4, 0.1)))
            assembler.update()
        self.assertEqual(spread.counts(), alone.counts())
        ours, theirs = spread.field(2), alone.field(2)
        for values in theirs:
            values[...] = np.random.default_rng(1).normal(size=values.shape)
        for values, (grid, cells) in zip(ours, self.own):
            values[...] = theirs[grid][cells]
        for method in ("fill", "interpolate", "transpose"):
            getattr(spread, method)(ours)
            getattr(alone, method)(theirs)
            for values, iblank, (grid, cells) in zip(ours, spread.iblank, self.own):
                np.testing.assert_array_equal(iblank, alone.iblank[grid][cells])
                np.testing.assert_allclose(values, theirs[grid][cells], atol=1e-10)
        self.assertEqual(set().union(*self.world.allgather(set(spread.donors().donor_rank))),
                         set(range(self.world.size - 1)))

    def test_bad_input_on_one_rank_is_refused_on_all(self):
        bad = [inlay.StructuredPart(2, ring_points().astype("f4"))] if self.world.rank == 1 else []
        with self.assertRaisesRegex(inlay.InputError, "float32"):
            inlay.PartAssembler(self.parts + bad)
        assembler = inlay.PartAssembler(self.parts)
        if self.world.size > 2:
            with self.assertRaisesRegex(inlay.InputError, "different components"):
                assembler.interpolate(assembler.field(1 + self.world.rank))
        with self.assertRaisesRegex(inlay.InputError, "list of"):
            assembler.interpolate(None if self.world.rank == 1 else assembler.field())

    def test_a_file_is_read_in_shares(self):
        with tempfile.TemporaryDirectory() as folder:
            with new_file(f"{folder}/all.cgns", 2) as base:
                add_gmsh(base, "ring", "ring.geo")
                add_background(base, "far", 40)
            parts, whole = (inlay.read_parts(f"{folder}/all.cgns", boundary={"cylinder": "wall"}, comm=comm)
                            for comm in (None, MPI.COMM_SELF))
        self.assertLess(len(parts[0].points), len(whole[0].points))
        spread = inlay.PartAssembler(parts)
        self.assertEqual(spread.counts(), inlay.PartAssembler(whole, comm=MPI.COMM_SELF).counts())
        field = [linear(at) * (iblank == 1) for at, iblank in zip(spread.positions(), spread.iblank)]
        spread.interpolate(field)
        for values, part, iblank in zip(field, parts, spread.iblank):
            np.testing.assert_allclose(values[iblank == -1], linear(part.points)[iblank == -1], atol=1e-11)


if __name__ == "__main__":
    unittest.main()

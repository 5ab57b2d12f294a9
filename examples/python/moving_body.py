"""Carries a ring of triangles through a Cartesian grid, and keeps a field whole as cells are uncovered."""

import numpy as np

import inlay

around, rings = 96, 17
angle, radius = np.meshgrid(np.arange(around) * 2 * np.pi / around, np.geomspace(0.5, 1.2, rings))
points = np.column_stack([(radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel()])
node = np.arange(rings * around).reshape(rings, around)
edges = np.stack([node, np.roll(node, -1, axis=1)], axis=-1)
quadrilaterals = np.concatenate([edges[:-1, :, ::-1], edges[1:]], axis=-1).reshape(-1, 4)
triangles = quadrilaterals[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)

body = inlay.UnstructuredPart(0, points, {"triangle": triangles},
                              boundaries=[("wall", edges[0]), ("overset", edges[-1])])
background = inlay.CartesianPart(1, nodes=(101, 81), origin=(-2, -2), spacing=0.05)
# Under mpirun, each rank would give its own pieces. Here the first has all.
assembler = inlay.PartAssembler([body, background] if inlay.rank() == 0 else [], centring="cell")

field = [np.where(iblank == 1, 1.0, np.nan) for iblank in assembler.iblank]
assembler.interpolate(field)
for step in range(1, 6):
    assembler.move(0, inlay.Rigid.turn(4 * step, shift=(0.15 * step, 0)))
    assembler.update()
    assembler.fill(field)
    assembler.interpolate(field)
    for values, iblank in zip(field, assembler.iblank):
        assert np.allclose(values[abs(iblank) == 1], 1)
    receivers, uncovered = assembler.counts()["interpolated"], sum(map(np.sum, assembler.uncovered()))
    if inlay.rank() == 0:
        print(f"Step {step}: {receivers} receivers, {uncovered} cells uncovered")

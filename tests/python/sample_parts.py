"""Small grids as parts."""

import numpy as np

import inlay

RING = [("wall", "jmin"), ("overset", "jmax")]


def linear(points):
    return 1 + points @ np.arange(2.0, 2 + points.shape[-1])


def ring_points():
    """Round a cylinder of radius 0.5, with a seam."""
    angle, radius = np.meshgrid(-np.arange(49) % 48 * np.pi / 24, np.geomspace(0.5, 1.4, 15), indexing="ij")
    return np.asfortranarray(np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1))


def background():
    return inlay.CartesianPart(1, (51, 46), origin=(-2.5, -2.25), spacing=0.1)


def warped_box(shape, count=9):
    """A box of one shape of element, with displaced nodes, and overset all round."""
    nodes = np.arange(count**3).reshape((count,) * 3)
    points = np.indices(nodes.shape).reshape(3, -1).T * 2 / (count - 1) - 1
    points += np.random.default_rng(2).uniform(-0.02, 0.02, points.shape)
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    cubes = np.stack([nodes[a:a + count - 1, b:b + count - 1, c:c + count - 1].ravel()
                      for c in (0, 1) for a, b in square], axis=-1)
    sides = [[0, 3, 7, 4], [1, 5, 6, 2], [0, 4, 5, 1], [3, 2, 6, 7], [0, 1, 2, 3], [4, 7, 6, 5]]
    if shape == "pyramid":
        cubes = np.column_stack([cubes, len(points) + np.arange(len(cubes))])
        points = np.concatenate([points, points[cubes[:, :8]].mean(axis=1)])
    pieces, faces = {
        "hexahedron": ([list(range(8))], [sides]),
        "pyramid": ([[*side, 8] for side in sides], [sides]),
        "prism": ([[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]],
                  [sides[:4], [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]]),
        "tetrahedron": ([[0, a, b, 6] for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]],
                        [[[side[0], side[n], side[n + 1]] for side in sides for n in (1, 2)]]),
    }[shape]
    boundaries = []
    for corners in faces:
        rows = np.concatenate([cubes[:, face] for face in corners])
        _, first, counts = np.unique(np.sort(rows), axis=0, return_index=True, return_counts=True)
        boundaries.append(inlay.Boundary("overset", rows[first[counts == 1]]))
    cells = np.concatenate([cubes[:, piece] for piece in pieces])
    return inlay.UnstructuredPart(0, points, {shape: cells}, boundaries=boundaries)

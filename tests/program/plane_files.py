"""Small 2D grids from formulas, as CGNS zones."""

import numpy as np

from cgns_files import add_condition, add_zone, node

SIDES = ("imin", "imax", "jmin", "jmax")


def ring(inner=0.5, outer=20.0, around=32, layers=16, thickness=1.0):
    """Rings about an ellipse of length 2 * `inner`, which is that `thickness` of a circle. Indexed [j, i]."""
    angle = -2 * np.pi * (np.arange(around + 1) % around) / around
    radius = np.geomspace(inner, outer, layers + 1)[:, None]
    return radius * np.cos(angle) + 0.5, (radius - (1 - thickness) * inner) * np.sin(angle)


def box(xs, ys):
    return np.meshgrid(np.asarray(xs, float), np.asarray(ys, float))


def add_plane(base, name, points, **types):
    """A zone with a condition of the given CGNS type, or "overset", on each named side."""
    nj, ni = points[0].shape
    zone = add_zone(base, name, "Structured", np.int32([[ni, nj], [ni - 1, nj - 1], [0, 0]]), points)
    for side, kind in types.items():
        add_condition(
            zone, side, "UserDefined" if kind == "overset" else kind, "PointRange", ends(points, side)
        )
        if kind == "overset":
            node(zone["ZoneBC"][side], "BCOverset", "UserDefinedData_t")
    return zone


def ends(points, side):
    corners = np.int32([[1, 1], points[0].shape[::-1]])
    axis, high = divmod(SIDES.index(side), 2)
    corners[:, axis] = corners[high, axis]
    return corners


def add_values(parent, name, kind, **values):
    group = node(parent, name, kind)
    for key, value in values.items():
        node(group, key, "DataArray_t", np.atleast_1d(value))
    return group


def add_periodic(zone, name, donor, own, other, centre=(0, 0), angle=0, shift=(0, 0)):
    """A one-to-one connection between two ranges of nodes, whose first ones match."""
    joints = zone.get("ZoneGridConnectivity") or node(zone, "ZoneGridConnectivity", "ZoneGridConnectivity_t")
    joint = node(joints, name, "GridConnectivity1to1_t", donor)
    node(joint, "PointRange", "IndexRange_t", np.int32(own))
    node(joint, "PointRangeDonor", "IndexRange_t", np.int32(other))
    add_values(
        node(joint, "GridConnectivityProperty", "GridConnectivityProperty_t"),
        "Periodic",
        "Periodic_t",
        RotationCenter=np.float32(centre),
        RotationAngle=np.float32([angle, 0]),
        Translation=np.float32(shift),
    )


def add_data(condition, **values):
    data_set = node(condition, "set", "BCDataSet_t", text_of(condition))
    return add_values(data_set, "DirichletData", "BCData_t", **values)


def add_units(parent, *words):
    letters = np.frombuffer("".join(word.ljust(32) for word in words).encode(), "i1")
    node(parent, "DataClass", "DataClass_t", "Dimensional")
    node(parent, "DimensionalUnits", "DimensionalUnits_t", letters.reshape(5, 32))


def text_of(group):
    return group[" data"][()].tobytes().decode()


def labelled(group, label):
    """Every node of that label, at any depth."""
    found = []
    group.visititems(
        lambda _, item: found.append(item) if item.attrs.get("label") == label.encode() else None
    )
    return found


def plot3d(*blocks, iblank=None):
    """The text of a 2D Plot3D grid."""
    lines = [str(len(blocks)), *(f"{x.shape[1]} {x.shape[0]}" for x, _ in blocks)]
    for points in blocks:
        lines += [f"{value:.15e}" for value in np.ravel(points)]
        lines += [] if iblank is None else [str(value) for value in iblank(*points).ravel()]
    return "\n".join(lines) + "\n"

#!/usr/bin/python3
"""Draws the pictures of the docs from output folders. Needs python3-matplotlib and python3-vtk9.

    docs/pictures.py grid results/transonic docs/adapted.png
    docs/pictures.py wing results/wing docs/wing.png
    docs/pictures.py rotor results/hover docs/rotor.png
    docs/pictures.py pressure results/rae10 docs/rae2822.png
    docs/pictures.py stations results/onera_m6 docs/onera_m6.png m6_experiment_cp.dat
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader


def read_blocks(folder: Path) -> Iterator[tuple[str, Any]]:
    """The patches of solution.vtm are unstructured, so they come from a conversion of solution.cgns."""
    program = Path(__file__).resolve().parents[1] / "build" / "inlay"
    reader = vtkXMLMultiBlockDataReader()
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([program, "convert", folder / "solution.cgns", f"{scratch}/blocks.vtm"], check=True)
        reader.SetFileName(f"{scratch}/blocks.vtm")
        reader.Update()
    blocks = reader.GetOutput()
    for number in range(blocks.GetNumberOfBlocks()):
        yield blocks.GetMetaData(number).Get(blocks.NAME()), blocks.GetBlock(number)


def first_layer(block: Any, axis: int, field: str) -> tuple[Any, Any]:
    """The low faces across `axis` of a block's first layer of cells, and their values, where they compute."""
    sizes = block.GetDimensions()[::-1]
    nodes = vtk_to_numpy(block.GetPoints().GetData()).reshape(*sizes, 3).take(0, 2 - axis)
    corners = numpy.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    cells = numpy.arange(block.GetNumberOfCells()).reshape([max(n - 1, 1) for n in sizes]).take(0, 2 - axis)
    shown = numpy.vectorize(block.IsCellVisible)(cells) != 0
    return corners[shown], vtk_to_numpy(block.GetCellData().GetArray(field))[cells[shown]]


def grid(folder: Path) -> Figure:
    """The compute cells of a 2D solution in the x-y plane, coloured by Mach number."""
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplots()
    for _, block in read_blocks(folder):
        corners, mach = first_layer(block, 2, "Mach")
        cells = PolyCollection(corners[..., :2], array=mach, cmap="RdYlBu_r", clim=(0.2, 1.4),
                               edgecolors="#00000070", linewidths=0.25)
        axes.add_collection(cells)
    axes.set(xlim=(-0.45, 1.55), ylim=(-0.3, 0.8), aspect="equal", xticks=[], yticks=[])
    figure.colorbar(cells, label="Mach number", shrink=0.9)
    return figure


def wing_faces(folder: Path) -> tuple[Any, Any]:
    """The corners of a generated wing's wall faces, and the pressures beside them."""
    with open(folder / "surface.csv") as table:
        on_wall = {row["block"] for row in csv.DictReader(table)}
    layers = [first_layer(block, 1, "Pressure") for name, block in read_blocks(folder) if name in on_wall]
    corners, pressures = (numpy.concatenate(parts) for parts in zip(*layers))
    return corners, pressures


def wing(folder: Path) -> Figure:
    """The upper wall faces, seen from above and coloured by pressure."""
    corners, pressures = wing_faces(folder)
    upper = corners[..., 1].mean(axis=1) > 0
    figure = Figure(figsize=(6.6, 4.6), layout="constrained")
    axes = figure.subplots()
    faces = PolyCollection(corners[upper][..., [2, 0]], array=pressures[upper], cmap="RdYlBu",
                           clim=(0.4, 1.2), edgecolors="#00000070", linewidths=0.25)
    axes.add_collection(faces)
    axes.autoscale()
    axes.invert_yaxis()
    axes.set(aspect="equal", xticks=[], yticks=[])
    figure.colorbar(faces, label="Pressure over the free stream's", shrink=0.9)
    return figure


def rotor(folder: Path) -> Figure:
    """Cuts through the background of the hover case, coloured by the velocity along the axis."""
    radius, tip_speed = 1.143, 0.439 * 1.4**0.5
    figure = Figure(figsize=(12, 3.7), layout="constrained")
    behind, along = figure.subplots(1, 2, width_ratios=(1.45, 1))
    for _, block in read_blocks(folder):
        nodes = vtk_to_numpy(block.GetPoints().GetData()).reshape(*block.GetDimensions()[::-1], 3) / radius
        lines = nodes[0, 0, :, 0], nodes[0, :, 0, 1], nodes[:, 0, 0, 2]
        if numpy.ptp(nodes[..., 0, 0]) > 1e-9:
            continue  # It is not Cartesian.
        cells = numpy.arange(block.GetNumberOfCells()).reshape([len(line) - 1 for line in lines[::-1]])
        speed = vtk_to_numpy(block.GetCellData().GetArray("Velocity"))[:, 2] / tip_speed
        for axes, axis, at in ((behind, 2, -0.01), (along, 0, 0.3)):
            if lines[axis][0] <= at < lines[axis][-1]:
                layer = cells.take(numpy.searchsorted(lines[axis], at, "right") - 1, 2 - axis)
                shown = numpy.vectorize(block.IsCellVisible)(layer) != 0
                values = numpy.ma.array(speed[layer], mask=~shown)
                mesh = axes.pcolormesh(*lines[:axis], *lines[axis + 1:], values, cmap="RdBu_r", vmin=-0.15,
                                       vmax=0.15, edgecolors="#00000030", linewidths=0.05)
    behind.set(xlim=(-1.2, 1.2), ylim=(0, 1.25), aspect="equal", xlabel="x / R", ylabel="y / R")
    along.set(xlim=(0, 1.25), ylim=(-0.6, 0.3), aspect="equal", xlabel="y / R", ylabel="z / R")
    figure.colorbar(mesh, label="Upward velocity over the tip's speed", shrink=0.7)
    return figure


def cut(corners: Any, z: float) -> tuple[Any, Any]:
    """Which faces reach across `z`, and where along the chord each does."""
    starts, ends = corners, numpy.roll(corners, 1, axis=1)
    crosses = (starts[..., 2] < z) != (ends[..., 2] < z)
    faces = crosses.sum(axis=1) == 2
    start, end = (points[faces][crosses[faces]] for points in (starts, ends))
    x = start[:, 0] + (end[:, 0] - start[:, 0]) * (z - start[:, 2]) / (end[:, 2] - start[:, 2])
    return faces, (x.reshape(-1, 2).mean(axis=1) - x.min()) / (x.max() - x.min())


def stations(folder: Path, measured: str) -> Figure:
    """Cp of the ONERA M6 case. `measured` is the Turbulence Modeling Resource's table of run 308."""
    mach, semi_span = 0.84, 1.476018
    corners, pressures = wing_faces(folder)
    lines = Path(measured).read_text().splitlines()
    taps = numpy.loadtxt([line for line in lines if line.strip() and not line.strip()[0].isalpha()])
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    *plots, spare = figure.subplots(2, 4, sharex=True, sharey=True).flat
    for section, (share, axes) in enumerate(zip((0.2, 0.44, 0.65, 0.8, 0.9, 0.96, 0.99), plots), 1):
        faces, x = cut(corners, share * semi_span)
        axes.plot(x, (pressures[faces] - 1) / (0.7 * mach**2), ".", markersize=2, label="Inlay")
        axes.plot(*taps[taps[:, 0] == section][:, [2, 4]].T, "ko", markersize=3, mfc="none", label="Measured")
        axes.set(title=f"{share:.0%} of the semi-span", ylim=(1, -1.5))
        axes.grid(alpha=0.3)
    spare.axis("off")
    spare.legend(*plots[0].get_legend_handles_labels(), loc="center", markerscale=2)
    figure.supxlabel("x / c")
    figure.supylabel("Cp")
    return figure


def pressure(folder: Path) -> Figure:
    with open(folder / "surface.csv") as table:
        x, cp = zip(*((float(row["x"]), float(row["cp"])) for row in csv.DictReader(table)))
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    axes.plot(x, cp, ".", markersize=3)
    axes.set(xlabel="x / c", ylabel="Cp")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    return figure


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    drawers: list[Callable[..., Figure]] = [grid, wing, rotor, pressure, stations]
    draw = {drawer.__name__: drawer for drawer in drawers}[sys.argv[1]]
    draw(Path(sys.argv[2]), *sys.argv[4:]).savefig(sys.argv[3], dpi=110)

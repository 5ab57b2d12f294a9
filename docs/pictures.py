#!/usr/bin/python3
"""Draws the pictures of the docs from output folders. Needs python3-matplotlib and python3-vtk9.

    docs/pictures.py grid results/transonic docs/adapted.png
    docs/pictures.py wing results/wing docs/wing.png
    docs/pictures.py pressure results/rae10 docs/rae2822.png
"""

import csv
import sys
from pathlib import Path
from typing import Any, Iterator

import numpy
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader


def read_blocks(folder: Path) -> Iterator[tuple[str, Any]]:
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(folder / "solution.vtm"))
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


def wing(folder: Path) -> Figure:
    """The upper wall faces of a generated wing, seen from above and coloured by pressure."""
    with open(folder / "surface.csv") as table:
        on_wall = {row["block"] for row in csv.DictReader(table)}
    layers = [first_layer(block, 1, "Pressure") for name, block in read_blocks(folder) if name in on_wall]
    corners, pressures = (numpy.concatenate(parts) for parts in zip(*layers))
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
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    draw = {"grid": grid, "wing": wing, "pressure": pressure}[sys.argv[1]]
    draw(Path(sys.argv[2])).savefig(sys.argv[3], dpi=110)

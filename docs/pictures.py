#!/usr/bin/python3
"""Draws the pictures of the docs from output folders. Needs python3-matplotlib and python3-vtk9.

    docs/pictures.py grid results/transonic docs/adapted.png
    docs/pictures.py pressure results/rae10 docs/rae2822.png
"""

import csv
import sys
from pathlib import Path

import numpy
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader


def grid(folder: Path) -> Figure:
    """The compute cells of a 2D solution in the x-y plane, coloured by Mach number."""
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(folder / "solution.vtm"))
    reader.Update()
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplots()
    for number in range(reader.GetOutput().GetNumberOfBlocks()):
        block = reader.GetOutput().GetBlock(number)
        ni, nj, _ = block.GetDimensions()
        nodes = vtk_to_numpy(block.GetPoints().GetData())[:ni * nj, :2].reshape(nj, ni, 2)
        corners = numpy.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
        shown = [cell for cell in range(block.GetNumberOfCells()) if block.IsCellVisible(cell)]
        cells = PolyCollection(corners.reshape(-1, 4, 2)[shown], cmap="RdYlBu_r", clim=(0.2, 1.4),
                               array=vtk_to_numpy(block.GetCellData().GetArray("Mach"))[shown],
                               edgecolors="#00000070", linewidths=0.25)
        axes.add_collection(cells)
    axes.set(xlim=(-0.45, 1.55), ylim=(-0.3, 0.8), aspect="equal", xticks=[], yticks=[])
    figure.colorbar(cells, label="Mach number", shrink=0.9)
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
    {"grid": grid, "pressure": pressure}[sys.argv[1]](Path(sys.argv[2])).savefig(sys.argv[3], dpi=110)

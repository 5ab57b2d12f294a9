#!/usr/bin/python3
"""Adapts the CRM high-lift section, and solves 30 seeded sections of two and three elements."""

import math
import random

import numpy as np
from numpy.typing import NDArray

from runs import Runner, main

#: Points as complex numbers, from the trailing edge along the upper side and back.
Outline = NDArray[np.complex128]

CRM = (
    "adapt --airfoil {data}/airfoil/crm_slat.dat --airfoil {data}/airfoil/crm_main.dat"
    " --airfoil {data}/airfoil/crm_flap.dat --mach 0.2 --alpha 16 --reynolds 5e6 --temperature 272.1"
    " --farfield 1000 --objective drag,lift --cycles 20 --max-cells 250000"
)
CRM_CL, CRM_CD = 3.80295, 0.060530


def crm(runner: Runner) -> None:
    if not runner.has_data():
        return
    cycles = runner.cycles(CRM)
    for cycle in cycles:
        print(
            f"{cycle['cells']:>7} cells: CL {cycle['cl']:.5f}, CD {1e4 * cycle['cd']:.2f}"
            f" ± {1e4 * cycle['error_bar']:.2f} counts, {cycle['seconds']['total']:.0f} s"
        )
    last = cycles[-1]
    runner.within("CL", last["cl"], CRM_CL, 0.003)
    runner.check(abs(last["cd"] - CRM_CD) <= 6e-4, f"CD is {1e4 * (last['cd'] - CRM_CD):+.2f} counts off")
    for name, error in (("drag", last["cd"] - CRM_CD), ("lift", last["cl"] - CRM_CL)):
        bar = last["estimates"][name]["error_bar"]
        runner.check(abs(error) <= bar, f"the bar of {name}, {bar:.3g}, covers its error of {error:+.3g}")


def crowded(count: int) -> NDArray[np.float64]:
    """From 0 to 1, closer together at both ends."""
    return np.asarray((1 - np.cos(np.linspace(0, math.pi, count))) / 2)


def bezier(*corners: complex) -> Outline:
    """A cubic, without its first point."""
    t = crowded(50)[1:]
    return np.asarray(sum(math.comb(3, n) * t**n * (1 - t) ** (3 - n) * p for n, p in enumerate(corners)))


class Naca:
    """A four-digit section with its thickness laid off vertically, and a base of the height `base`."""

    def __init__(self, chance: random.Random, base: float) -> None:
        self.camber, self.thickness, self.base = chance.uniform(0, 0.04), chance.uniform(0.1, 0.16), base

    def side(self, sign: int, end: float) -> Outline:
        """From the nose to x = `end`."""
        x = end * crowded(80)
        half = 0.2969 * np.sqrt(x) + x * (-0.126 + x * (-0.3516 + x * (0.2843 - 0.1036 * x)))
        y = 4 * self.camber * x * (1 - x) + sign * (5 * self.thickness * half + self.base * x / 2)
        return np.asarray(x + 1j * y)

    def outline(self, upper_end: float = 1, lower_end: float = 1) -> Outline:
        return np.concatenate([self.side(1, upper_end)[::-1], self.side(-1, lower_end)[1:]])

    def with_cove(self, lip: float, shroud: float) -> Outline:
        """Cut away behind a sharp lip on the lower side, up to a shroud that ends on the upper."""
        front = self.outline(shroud, lip)
        tail, start = front[0] - 1j * self.base, front[-1]
        roof = self.side(1, lip)[-1] - 0.015j
        return np.concatenate([front, bezier(start, start - 0.03 + 0.015j, roof - 0.04, tail)])

    def slat(self, length: float) -> Outline:
        """Its nose, with a hollow back."""
        front = self.outline(length, length / 4)
        tail, start = front[0] - 1j * self.base, front[-1]
        back = bezier(start, start / 4 + 0.005, 0.15 * length + 0.55j * tail.imag, tail)
        return np.concatenate([front, back])


def gap_between(a: Outline, b: Outline) -> float:
    def to_sides(points: Outline, line: Outline) -> float:
        way, side = points[:, None] - line[None, :-1], np.diff(line)[None, :]
        return float(np.abs(way - side * np.clip((way / side).real, 0, 1)).min())

    return min(to_sides(a, b), to_sides(b, a))


def brought_up(element: Outline, fixed: Outline, direction: complex, gap: float) -> Outline:
    """The element, slid in from far along `direction` until it is `gap` from the fixed one."""
    element = element + 0.5 * direction
    while (room := gap_between(element, fixed) - gap) > 1e-6:
        element = element - room * direction
    return element


def turned_down(outline: Outline, degrees: float) -> Outline:
    return np.asarray(outline * np.exp(-1j * math.radians(degrees)))


def seeded_section(seed: int) -> tuple[list[Outline], float, str]:
    """The elements, their gap, and a flow. Odd seeds have a slat, and every third has the least gap."""
    chance = random.Random(seed)
    gap = 0.01 if seed % 3 == 0 else chance.uniform(0.01, 0.04)
    base = chance.choice([0, 0.001])
    shape = Naca(chance, base)
    has_cove = chance.random() < 0.5
    wing = shape.outline()
    if has_cove:
        wing = shape.with_cove(chance.uniform(0.68, 0.75), chance.uniform(0.85, 0.9))
    flap = turned_down(chance.uniform(0.22, 0.35) * Naca(chance, 3 * base).outline(), chance.uniform(5, 30))
    elements = [wing, brought_up(flap + wing[0] - chance.uniform(0.005, 0.03), wing, -1j, gap)]
    alpha = chance.uniform(0, 8)
    if seed % 2 == 1:
        slat = turned_down(shape.slat(chance.uniform(0.12, 0.17)), -chance.uniform(15, 30))
        elements.insert(0, brought_up(slat - slat[0] + 1j * chance.uniform(0.015, 0.03), wing, -1, gap))
        alpha += 8
    reynolds = 10 ** chance.uniform(6, 7)
    mach = chance.uniform(0.15, 0.25)
    return elements, gap, f"--mach {mach:.2f} --alpha {alpha:.1f} --reynolds {reynolds:.2g}"


def airfoil_flags(runner: Runner, seed: int, elements: list[Outline]) -> str:
    runner.store.mkdir(parents=True, exist_ok=True)
    names = [f"section_{seed}_{n}.dat" for n in range(len(elements))]
    for name, outline in zip(names, elements):
        lines = "".join(f"{p.real:.9f} {p.imag:.9f}\n" for p in outline)
        (runner.store / name).write_text(f"{name}\n{lines}")
    return " ".join(f"--airfoil {{store}}/{name}" for name in names)


def seeded(runner: Runner) -> None:
    count, assembled, converged = 30, 0, 0
    for seed in range(count):
        elements, gap, flow = seeded_section(seed)
        result = runner.result(f"solve {airfoil_flags(runner, seed, elements)} {flow}")
        assembled += bool(result["cycles"])
        converged += result["status"] == "done"
        figures = [
            f"{c['cells']} cells, {c['newton_steps']} steps, damping {c['damping']}, CL {c['cl']:.3f}"
            for c in result["cycles"]
        ]
        print(f"{seed:>2}: {len(elements)} elements, gap {gap:.3f}, {flow}:", result["status"], *figures,
              flush=True)
    runner.check(assembled == count, f"{assembled} of {count} assemble")
    runner.check(converged >= 28, f"{converged} of {count} converge")


if __name__ == "__main__":
    main(__doc__, [crm, seeded])

"""The cases on which the error bar is measured, and where their true values come from."""

import cmath
import csv
import math
from dataclasses import dataclass

from runs import KEYS, Runner

COUNT = 1e-4


@dataclass(frozen=True)
class Case:
    name: str
    words: str  # {data} is the folder of real files, and {store} that of the sections written here.
    objective: str
    tolerance: float  # In counts. Well above what the truth is uncertain by.
    truth: float | str  # In counts, or the words of a much deeper run from another starting grid.
    source: str = "other grid"

    @property
    def foreign(self) -> bool:
        return "--grid" in self.words

    def true_value(self, runner: Runner) -> float:
        if not isinstance(self.truth, str):
            return self.truth * COUNT
        deep = runner.cycles(f"adapt {self.truth} --split all --objective {self.objective}")[-1]
        return float(deep["corrected"])

    def errors(self, runner: Runner) -> list[tuple[float, float]]:
        """The true error and the bar of each cycle of a run to the tolerance."""
        truth = self.true_value(runner)
        words = f"adapt {self.words} --objective {self.objective} --tolerance {self.tolerance * COUNT:g}"
        return [(abs(c[KEYS[self.objective]] - truth), c["error_bar"]) for c in runner.cycles(words)]


PYHYP = "--grid {data}/adflow/naca0012_L2.cgns"
PYHYP_OVERSET = "--grid {data}/adflow/naca0012_L2_overset.cgns"
OWN = "--airfoil naca0012 --cells 56x24"
SUBSONIC = "--mach 0.4 --alpha 2 --point-vortex"
TRANSONIC = "--mach 0.8 --alpha 1.25 --point-vortex"
VASSBERG = "--airfoil vassberg-jameson --farfield 150 --cells 56x24"
NASA_0012 = (
    "--grid {data}/plot3d/n0012_113-33.p3dfmt --surface nasa-naca0012 --mach 0.15 --alpha 10 --reynolds 6e6"
)
PLATE = "--grid {data}/plot3d/flatplate_clust2_4levelsdown_35x25.p2dfmt --mach 0.2 --reynolds 5e6"
BUMP = "--grid {data}/plot3d/bump_4levelsdown_89x41.p2dfmt --mach 0.2 --reynolds 3e6 --reference-area 1.5"
JOUKOWSKI_49 = "--grid {data}/viscous/joukowski_49x17.p2dfmt"
JOUKOWSKI_193 = "--grid {data}/viscous/joukowski_193x65.p2dfmt"
JOUKOWSKI_SURFACE = "--surface {store}/joukowski.dat"
JOUKOWSKI = "--mach 0.15 --reynolds 6e6 --temperature 288.9"
NESTED = "--grid {data}/misread/three_nested.cgns --mach 0.2 --model laminar --reynolds 20"
WILLIAMS = (
    "--airfoil {store}/williams_main.dat --airfoil {store}/williams_flap.dat --mach 0.05 --point-vortex"
)
BUMP_3D = "--grid {data}/viscous/bump3d_5x45x21.p3dfmt --mach 0.2 --reynolds 3e6 --reference-area 1.5"
HEMISPHERE = "--grid {data}/viscous/hemisphere_21x37x17.p3d --mach 0.6 --reynolds 3.5e5 --reference-area 5"
M6 = "--grid {data}/adflow/m6_euler_small.cgns --reference-area 0.7532"

# The bar's constants were chosen on these.
CALIBRATION = [
    Case(
        "pyHyp 0012, transonic",
        f"{PYHYP} {TRANSONIC} --fraction 0.05",
        "drag",
        0.5,
        f"{OWN} {TRANSONIC} --cycles 14",
    ),
    Case("pyHyp 0012, subsonic", f"{PYHYP} {SUBSONIC}", "lift", 1, f"{OWN} {SUBSONIC} --cycles 14"),
    Case("Vassberg-Jameson, Mach 0.8", f"{VASSBERG} --mach 0.8", "drag", 0.1, 83.423, "published"),
    Case(
        "own 0012, transonic",
        f"{OWN} {TRANSONIC}",
        "moment",
        5,
        f"--airfoil naca0012 --cells 112x48 {TRANSONIC} --cycles 12",
    ),
    Case("nested cylinder, laminar", NESTED, "drag", 10, f"{NESTED} --refine 1 --cycles 4"),
    Case("NASA 0012, turbulent", NASA_0012, "drag", 3, 122.72, "published"),
    Case("bump, turbulent", BUMP, "lift", 2, 249.2, "published"),
    Case(
        "Joukowski 49x17, turbulent",
        f"{JOUKOWSKI_49} {JOUKOWSKI_SURFACE} {JOUKOWSKI}",
        "drag",
        0.3,
        79.07,
        "published",
    ),
    Case("3D bump, turbulent", f"{BUMP_3D} --lift-axis z", "drag", 5, 35.7, "published"),
    Case("3D M6, subsonic, no lift", f"{M6} --mach 0.5", "drag", 10, 0.0, "exact"),
]

# These played no part in that.
HELD_OUT = [
    Case("pyHyp 0012, subsonic", f"{PYHYP} {SUBSONIC}", "drag", 0.05, 0.0, "exact"),
    Case("pyHyp 0012, Mach 0.95", f"{PYHYP} --mach 0.95", "drag", 0.1, f"{OWN} --mach 0.95 --cycles 14"),
    Case(
        "pyHyp 0012, overset", f"{PYHYP_OVERSET} {TRANSONIC}", "moment", 10, f"{OWN} {TRANSONIC} --cycles 14"
    ),
    Case(
        "Vassberg-Jameson, Mach 0.5",
        f"{VASSBERG} --mach 0.5 --alpha 1.25 --point-vortex",
        "lift",
        0.5,
        1803.46,
        "published",
    ),
    Case("Williams, two elements", WILLIAMS, "drag", 5, 0.0, "exact"),
    Case(
        "own 0012, laminar",
        "--airfoil naca0012 --cells 64x40 --mach 0.5 --reynolds 5000 --model laminar",
        "drag",
        2,
        556.0,
        "published",
    ),
    Case("NASA 0012, turbulent", NASA_0012, "lift", 20, 10910.0, "published"),
    Case("flat plate, turbulent", f"{PLATE} --reference-area 2", "drag", 0.15, 28.59, "published"),
    Case("bump, turbulent", BUMP, "drag", 0.3, 35.70, "published"),
    Case(
        "Joukowski 193x65, turbulent",
        f"{JOUKOWSKI_193} {JOUKOWSKI_SURFACE} {JOUKOWSKI}",
        "drag",
        0.3,
        79.07,
        "published",
    ),
    Case("3D hemisphere, turbulent", HEMISPHERE, "drag", 6, 111.5, "published"),
]


def write_sections(runner: Runner) -> None:
    """Writes the sections that the cases name into the store."""
    runner.store.mkdir(parents=True, exist_ok=True)
    # The workshop's airfoil is the image of a circle about -0.1, scaled to a chord of one.
    images = [z + 1 / z for z in (1.1 * cmath.exp(2j * math.pi * n / 800) - 0.1 for n in range(801))]
    chord = 2 + 1.2 + 1 / 1.2
    lines = [f"{1 + (w.real - 2) / chord:.14f} {w.imag / chord:.14f}" for w in images]
    (runner.store / "joukowski.dat").write_text("\n".join(["Joukowski", *lines]))
    with open(runner.data / "airfoil" / "williams_two_element.csv") as table:
        rows = list(csv.DictReader(table))
    for element in ("main", "flap"):
        # The table's -0.07214 lies off the curve through its neighbours, and is taken for a misprint.
        points = [
            f"{row['x']} {row['y'].replace('-0.07214', '-0.07124')}"
            for row in rows
            if row["element"] == element
        ]
        (runner.store / f"williams_{element}.dat").write_text("\n".join([element, points[-1], *points]))

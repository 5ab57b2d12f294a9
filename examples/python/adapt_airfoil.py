"""Adapts a grid to the drag of a transonic airfoil, and plots how the drag converges."""

import matplotlib.pyplot as plt

import inlay

result = inlay.adapt(airfoil="naca0012", cells=(56, 24), mach=0.8, alpha=1.25, cycles=4, on_cycle=print)
cells = result.history("cells")
plt.errorbar(cells, result.history("cd"), result.history("error_bar"), fmt="o-", capsize=3, label="Solved")
plt.plot(cells, result.history("corrected"), "s--", label="Corrected by the adjoint")
plt.gca().set(xscale="log", xlabel="Cells", ylabel="Drag coefficient")
plt.legend()
plt.savefig("convergence.png")

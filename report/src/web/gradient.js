// The shape gradients along a section's walls.

function gradientSection(plots) {
  const plot = ({ name, lines }) => {
    // Sharp edges have spikes that would flatten the rest.
    const sizes = lines.flatMap((line) => line.map(([, density]) => Math.abs(density))).sort((a, b) => a - b);
    const limit = 3 * sizes[Math.floor(0.75 * sizes.length)];
    const side = (label, sign, colour) => {
      const runs = [];
      for (const line of lines) {
        runs.push([]);
        for (const [x, density, up] of line) {
          if (sign * up > 0 && Math.abs(density) <= limit) runs.at(-1).push([x, density]);
          else if (runs.at(-1).length > 0) runs.push([]);
        }
      }
      return { name: label, colour, lines: runs.filter((run) => run.length > 0) };
    };
    return chart({
      caption: `Change in ${name} for each unit of area that the body gains`,
      xLabel: "x",
      series: [side("facing up", 1, PALETTE[0]), side("facing down", -1, PALETTE[1])],
    });
  };
  return section(
    "Shape gradient",
    row(plots.map(plot)),
    note("Spikes, as at edges and shocks, are left out of the plots. Every node's gradient is in gradient.csv."),
  );
}

// The sections of a polar's page.

/** A point's last converged cycle, if it has one. */
const answerOf = (point) => point.cycles.findLast((cycle) => cycle.converged);

/** A coefficient of a cycle, and its bar. */
const withBar = (cycle, name) => [cycle[KEYS[name]], cycle.estimates?.[name]?.error_bar];

function polarCharts({ points, settings }) {
  const solved = points.filter(answerOf);
  const plot = (caption, xLabel, x, values) => {
    const series = (name, colour, some) => ({
      name,
      colour,
      dots: true,
      lines: some.map((line) =>
        line
          .map((point) => [x(point, answerOf(point)), ...values(answerOf(point))])
          .sort((a, b) => (xLabel === "CL" ? 0 : a[0] - b[0])),
      ),
    });
    const doubtful = solved.filter((point) => point.status !== "done");
    const all = [series("done", PALETTE[0], [solved.filter((point) => point.status === "done")])];
    if (doubtful.length > 0)
      all.push(
        series(
          "not done",
          PALETTE[7],
          doubtful.map((point) => [point]),
        ),
      );
    return chart({ caption, xLabel, series: all });
  };
  const [xLabel, x] = settings.machs
    ? ["Mach number", (point) => point.mach]
    : ["incidence, degrees", (point) => point.alpha];
  const charts = ["lift", "drag", "moment"].map((name) =>
    name === "lift" && settings.machs && known(settings.target_lift)
      ? plot("Incidence", xLabel, x, (cycle) => [cycle.alpha])
      : plot(KEYS[name].toUpperCase(), xLabel, x, (cycle) => withBar(cycle, name)),
  );
  const lift = (_, cycle) => cycle.cl;
  if (!settings.machs) charts.push(plot("Drag polar: CD", "CL", lift, (cycle) => withBar(cycle, "drag")));
  return section(
    "Coefficients",
    row(charts),
    note("The bars are the grid's error. They leave out the far field's distance and the physical model."),
  );
}

function polarTable(points) {
  const rows = points.map((point) => {
    const last = answerOf(point) ?? {};
    const text = (name, digits) => {
      const [value, bar] = withBar(last, name);
      return fixed(value, digits) + (known(bar) ? ` ± ${fixed(bar, digits)}` : "");
    };
    return [
      reportLink(point),
      point.status,
      short(point.mach, 5),
      fixed(point.alpha, 3),
      text("lift", 5),
      text("drag", 6),
      text("moment", 5),
      whole(last.cells),
      fixed(sum(point.cycles.map((cycle) => cycle.seconds.total)), 1),
    ];
  });
  return section(
    "Points",
    table(["Point", "Status", "Mach", "Incidence", "CL", "CD", "CM", "Cells", "Seconds"], rows),
  );
}

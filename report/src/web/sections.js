// The sections of each kind of page.

const stored = (kind) =>
  [...document.querySelectorAll(`script.${kind}`)].map((node) => () => JSON.parse(node.textContent));
const KEYS = { drag: "cd", lift: "cl", moment: "cm", thrust: "ct", torque: "cq" };
const counts = (cd) => fixed(1e4 * cd, 2);
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** The two costs of each cycle: its cells, and the seconds up to its end. */
const COSTS = [
  ["compute cells", (cycles, n) => cycles[n].cells],
  [
    "seconds, with all earlier cycles",
    (cycles, n) => sum(cycles.slice(0, n + 1).map((cycle) => cycle.seconds.total)),
  ],
];

function cycleSeries(name, colour, cycles, cost, values) {
  return { name, colour, dots: true, lines: [cycles.map((cycle, n) => [cost(cycles, n), ...values(cycle)])] };
}

function lastFacts({ cycles, settings }) {
  const last = cycles.at(-1);
  return facts([
    ["Mach", short(settings.mach, 5)],
    ["Incidence", `${short(last.alpha ?? settings.alpha, 5)}°`],
    settings.reynolds && ["Reynolds", short(settings.reynolds)],
    "ct" in last && ["Tip Mach", short(settings.tip_mach, 5)],
    "ct" in last && ["CT", fixed(last.ct, 6)],
    "ct" in last && ["CQ", fixed(last.cq, 7)],
    ["CL", fixed(last.cl, 5)],
    ["CD", fixed(last.cd, 6)],
    ["CM", fixed(last.cm, 5)],
    last.shape_error > 0 && ["Error of the wall's fit", scientific(last.shape_error)],
    last.farfield_error > 0 && ["Error of the far field", scientific(last.farfield_error)],
    ["Patches", whole(last.patches)],
    ["Levels", whole(last.levels)],
    ["Seconds", short(COSTS[1][1](cycles, cycles.length - 1))],
  ]);
}

function convergence({ cycles, objective, settings }) {
  const estimated = Object.keys(cycles[0].estimates ?? {});
  const charts = (name) => {
    const symbol = KEYS[name].toUpperCase();
    const estimate = (cycle) => cycle.estimates?.[name] ?? {};
    const values = COSTS.map(([xLabel, cost], n) => {
      const series = [
        cycleSeries(symbol, PALETTE[0], cycles, cost, (cycle) => [
          cycle[KEYS[name]],
          estimate(cycle).error_bar,
        ]),
      ];
      if (estimated.length)
        series.push(
          cycleSeries("corrected", PALETTE[1], cycles, cost, (cycle) => [estimate(cycle).corrected]),
        );
      return chart({ caption: `${symbol} against ${n ? "time" : "cells"}`, xLabel, logX: true, series });
    });
    const sizes = cycleSeries("error bar", PALETTE[0], cycles, COSTS[0][1], (cycle) => [
      estimate(cycle).error_bar,
    ]);
    const levels = settings.tolerance ? [{ name: "tolerance", value: settings.tolerance }] : [];
    const caption = `Error bar of ${symbol}`;
    return row(
      values,
      estimated.length > 0 &&
        chart({ caption, xLabel: COSTS[0][0], logX: true, logY: true, series: [sizes], levels }),
    );
  };
  return section(
    "Convergence",
    (estimated.length ? estimated : [objective]).map(charts),
    estimated.length > 0 &&
      note("The bar is the grid's error. It leaves out the far field's distance and the physical model."),
  );
}

function wallCharts(view, first, measured) {
  const viscous = view.sections.some(({ lines }) => lines.flat().some((sample) => sample[2]));
  const plot = ({ name, lines }, n, column) => {
    const series = (label, colour, from) => ({
      name: label,
      colour,
      lines: from.map((line) => line.map((s) => [s[0], s[column]])),
    });
    const earlier =
      first && first.label !== view.label ? [series(first.label, "#b4bcc8", first.sections[n].lines)] : [];
    return chart({
      caption: `Wall ${column === 1 ? "Cp" : "Cf"}${name && ` at ${name}`}`,
      xLabel: "x",
      flipY: column === 1,
      width: view.sections.length > 1 ? 380 : 600,
      series: [
        ...earlier,
        series(view.label, PALETTE[0], lines),
        ...measuredSeries(measured, column === 1 ? "cp" : "cf"),
      ],
    });
  };
  return (viscous ? [1, 2] : [1]).flatMap((column) =>
    view.sections.flatMap((cut, n) => (cut.lines.length ? [plot(cut, n, column)] : [])),
  );
}

function dragSection({ cycles, drag_split: split }) {
  const last = cycles.at(-1);
  const measures = [
    ["Pressure", last.cd_pressure],
    last.cd_friction && ["Friction", last.cd_friction],
    ["Far-field momentum", last.cd_momentum],
    ["Oswatitsch", last.cd_oswatitsch],
  ];
  const figures = [bars("Drag, measured in several ways", "counts", measures.filter(Boolean), counts)];
  if (split) {
    const causes = [
      split.induced && ["Induced", split.induced],
      ["Wave", split.wave],
      split.viscous && ["Viscous", split.viscous],
      ["Spurious", split.spurious],
    ].filter(Boolean);
    causes.push(["Sum", sum(causes.map(([, cd]) => cd))]);
    figures.push(bars("Far-field drag, by cause", "counts", causes, counts));
    const sorted = [...split.interfaces].sort((a, b) => Math.abs(b.cd) - Math.abs(a.cd));
    const parts = [
      ["Shocks", split.shocks],
      ["Smooth regions", split.smooth],
    ];
    parts.push(...sorted.slice(0, 5).map(({ block, cd }) => [`Interface of ${block}`, cd]));
    if (sorted.length > 5)
      parts.push([`${sorted.length - 5} other interfaces`, sum(sorted.slice(5).map(({ cd }) => cd))]);
    figures.push(bars("Entropy drag, by where it is made", "counts", parts, counts));
  }
  const decay = split?.vortex_decay
    ? ` Of the entropy drag, ${counts(split.vortex_decay)} counts are induced drag that has decayed in the wake.`
    : "";
  return section("Drag", row(figures), note("A count is 0.0001." + decay));
}

/** The headings of a load's coefficients, and their text. */
function coefficients(load) {
  const keys = ["cl", "cd", "cm", "ct", "cq"].filter((key) => key in load);
  return {
    headings: keys.map((key) => key.toUpperCase()),
    cells: keys.map((key) => fixed(load[key], key === "cl" || key === "cm" ? 6 : 7)),
  };
}

function wallTable(walls) {
  return table(
    ["Wall", ...coefficients(walls[0]).headings],
    walls.map((wall) => [wall.name, ...coefficients(wall).cells]),
  );
}

function cycleTable(cycles) {
  const entropy = (cell) => ("ct" in cycles[0] ? [] : [cell]);
  const headings = [
    "Cycle",
    "Cells",
    "Patches",
    "Levels",
    ...coefficients(cycles[0]).headings,
    ...entropy("Oswatitsch"),
    "Corrected",
    "Error bar",
    "Residual",
    "Seconds",
  ];
  return table(
    headings,
    cycles.map((c, n) => [
      c.converged ? String(n) : `${n} (not converged)`,
      whole(c.cells),
      whole(c.patches),
      whole(c.levels),
      ...coefficients(c).cells,
      ...entropy(fixed(c.cd_oswatitsch, 7)),
      fixed(c.corrected, 7),
      scientific(c.error_bar),
      scientific(c.residual_drop),
      fixed(c.seconds.total, 2),
    ]),
  );
}

function comparisonSection(comparison, allRuns) {
  const { flow, objective, reference, costs } = comparison;
  const symbol = KEYS[objective].toUpperCase();
  const runs = costs.map(({ name }) => allRuns.find((run) => run.name === name));
  const label = (run) => run.name.slice(flow ? flow.length + 2 : 0);
  const series = (cost, value) =>
    runs.map((run, n) =>
      cycleSeries(label(run), PALETTE[n % PALETTE.length], run.cycles, cost, (cycle) => [
        cycle.converged ? value(cycle[KEYS[objective]]) : NaN,
      ]),
    );
  const errors = COSTS.map(([xLabel, cost], n) =>
    chart({
      caption: `Error against ${n ? "time" : "cells"}`,
      xLabel,
      logX: true,
      logY: true,
      series: series(cost, (value) => Math.abs(value - reference)),
      levels:
        comparison.uncertainty > 0
          ? [{ name: "uncertainty of the best value", value: comparison.uncertainty }]
          : [],
    }),
  );
  const values = chart({
    caption: `${symbol} against cells`,
    xLabel: COSTS[0][0],
    logX: true,
    series: series(COSTS[0][1], (value) => value),
    levels: [{ name: "best value", value: reference }],
  });
  const rows = costs.map((cost, n) => [
    label(runs[n]),
    whole(runs[n].cycles.at(-1).cells),
    scientific(cost.error),
    whole(cost.cells),
    fixed(cost.seconds, 1),
  ]);
  return section(
    flow ? `${flow}: ${objective}` : `The runs' ${objective}`,
    facts([
      ["Best value", `${short(reference, 6)} ± ${short(comparison.uncertainty, 2)}`],
      ["From", comparison.reference_from],
      ["Uniform grids, extrapolated", short(comparison.extrapolated, 6)],
      ["Observed order", fixed(comparison.observed_order, 2)],
    ]),
    html("p", {}),
    row(values, errors),
    table(["Run", "Last cells", "Last error", "Cells to match uniform", "Seconds to match uniform"], rows),
    note("A run matches from the cycle after which it stays as accurate as the finest uniform grid."),
    !comparison.decisive &&
      known(comparison.extrapolated) &&
      note("The best value is too uncertain to rank the runs. Add cycles, or give a reference."),
  );
}

const reportLink = (run) =>
  html("a", { href: `./${run.folder.split("/").map(encodeURIComponent).join("/")}/report.html` }, run.name);

function runTable(runs) {
  return table(
    ["Run", "Status", "Grids", "Cells", "CL", "CD", "Oswatitsch", "Error bar", "Seconds"],
    runs.map((run) => {
      const last = run.cycles.at(-1) ?? {};
      return [
        reportLink(run),
        run.status,
        whole(run.cycles.length),
        whole(last.cells),
        fixed(last.cl, 6),
        fixed(last.cd, 7),
        fixed(last.cd_oswatitsch, 7),
        scientific(last.error_bar),
        fixed(sum(run.cycles.map((cycle) => cycle.seconds.total)), 1),
      ];
    }),
  );
}

function assemblySections(result, blocks, viewer) {
  const classes = ["up to 1.5", "1.5 to 2", "2 to 4", "4 to 8", "over 8"];
  const mismatch = classes.map((name, n) => [name, sum(blocks.map((block) => block.mismatch[n]))]);
  return [
    facts([
      ["Blocks", whole(blocks.length)],
      ["Linear interpolation error", scientific(result.linear_error)],
      ["Wetted area", short(result.wetted_area, 6)],
      ["Seconds to assemble", short(result.seconds?.assembly)],
    ]),
    section("Cells", viewer.element, note("Choose one block to see its blanked, flooded and cut cells.")),
    section(
      "Statuses",
      table(
        ["Block", ...STATUSES.map(([name]) => name)],
        blocks.map((block) => [block.name, ...block.statuses.map(whole)]),
      ),
    ),
    section(
      "Donor quality",
      bars("Size mismatch between a receiver and its donors", "receivers", mismatch, whole),
      note(
        "The ratio of the larger to the smaller mean edge length. Interpolation is best where it is near 1.",
      ),
    ),
  ];
}

function settingsSection(settings) {
  const text = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  const rows = Object.entries(settings ?? {})
    .filter(([, value]) => value !== null)
    .map(([key, value]) => [key, text(value)]);
  return html("details", {}, html("summary", {}, "Settings"), table(["Key", "Value"], rows));
}

function buildPage() {
  const result = stored("result")[0]();
  const [blocks] = stored("blocks");
  const views = stored("view");
  const walls = row();
  const oneRun = !result.runs && !result.points;
  const first = views.length > 1 && oneRun ? views[0]() : null;
  const loads = stored("loads")[0]?.() ?? { measured: [] };
  const gradients = stored("gradient")[0]?.() ?? [];
  const onSection = loads.measured.filter((set) => set.station === null);
  const viewer =
    views.length > 0 &&
    new Viewer(views, oneRun, (view) => walls.replaceChildren(...wallCharts(view, first, onSection)));
  const grids = viewer && !blocks && section("Grid and flow", viewer.element, html("p", {}), walls);
  let sections = [];
  if (blocks) {
    sections = assemblySections(result, blocks(), viewer);
  } else if (result.points) {
    sections = [polarCharts(result), polarTable(result.points), grids];
  } else if (result.runs) {
    sections = [
      ...result.comparisons.map((one) => comparisonSection(one, result.runs)),
      section("Runs", runTable(result.runs)),
      grids,
    ];
  } else if (result.cycles.length > 0) {
    const sound = {
      ...result,
      cycles: result.cycles.filter((cycle) => cycle.converged || result.status === "done"),
    };
    sections = [
      sound.cycles.length > 0 && lastFacts(sound),
      sound.cycles.length > 1 && convergence(sound),
      grids,
      loads.span_load && spanLoadSection(loads),
      loads.stations?.length > 0 && stationsSection(loads),
      gradients.length > 0 && gradientSection(gradients),
      sound.cycles.length > 0 && !("ct" in sound.cycles[0]) && dragSection(sound),
      sound.cycles.at(-1)?.walls?.length > 1 && section("Forces by wall", wallTable(sound.cycles.at(-1).walls)),
      section("Solved grids", cycleTable(result.cycles)),
    ];
  }
  filled(document.querySelector("main"), {}, [
    sections,
    settingsSection(result.settings),
    html("footer", {}, `Inlay ${result.version ?? ""}`),
  ]);
  if (viewer) viewer.start();
}

buildPage();

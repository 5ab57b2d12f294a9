// The span load, and Cp and Cf at stations, under the measured points.

const paired = (first, second) => first.map((value, n) => [value, second[n]]);

function measuredSeries(sets, quantity) {
  return sets
    .filter((set) => set.quantity === quantity)
    .map(({ name, points }, n) => ({
      name,
      colour: PALETTE[1 + (n % (PALETTE.length - 1))],
      scattered: true,
      lines: [points],
    }));
}

function spanLoadSection({ span_load: load, semi_span: semiSpan, measured }) {
  const series = (name, values, colour = PALETTE[0]) => ({ name, colour, lines: [paired(load.eta, values)] });
  const plot = (caption, all) => chart({ caption, xLabel: "share of the semi-span", series: all });
  const whole = (perSpan) => sum(perSpan.map((value, n) => value * load.width[n]));

  const halves = load.eta[0] < 0 ? 2 : 1;
  const peak = (4 * whole(load.cl_per_span)) / (Math.PI * halves * semiSpan);
  const ellipse = load.eta.map((eta) => peak * Math.sqrt(Math.max(1 - eta * eta, 0)));
  const lift = [series("computed", load.cl_per_span), { ...series("elliptic", ellipse, "#b4bcc8"), dashed: true }];
  const drag = [series("whole", load.cd_per_span)];
  if (load.cd_friction_per_span.some(Boolean)) drag.push(series("friction", load.cd_friction_per_span, PALETTE[2]));
  return section(
    "Span load",
    row(
      plot("CL per unit span", lift),
      plot("CD per unit span", drag),
      plot("Section lift coefficient", [series("computed", load.cl), ...measuredSeries(measured, "cl")]),
    ),
    note(
      `Over a semi-span of ${short(semiSpan, 5)}, the load integrates to CL = ${fixed(whole(load.cl_per_span), 5)}` +
        ` and CD = ${fixed(whole(load.cd_per_span), 6)}.`,
    ),
  );
}

function stationsSection({ stations, axis: spanAxis, measured }) {
  const plots = (quantity, symbol) =>
    stations.flatMap(({ eta, position, lines }, n) => {
      const points = measuredSeries(
        measured.filter((set) => set.station === n),
        quantity,
      );
      if (points.length === 0 && !lines.some((line) => line[quantity].some(Boolean))) return [];
      const computed = lines.map((line) => paired(line.x_over_c, line[quantity]));
      return chart({
        caption: `${symbol} at ${short(100 * eta, 4)}% of the semi-span, ${spanAxis} = ${short(position, 4)}`,
        xLabel: "x/c",
        flipY: quantity === "cp",
        series: [{ name: "computed", colour: PALETTE[0], lines: computed }, ...points],
      });
    });
  return section("Stations", row(plots("cp", "Cp")), html("p", {}), row(plots("cf", "Cf")));
}

// Line charts in SVG.

const PALETTE = [
  "#1f62c4",
  "#d9680f",
  "#188a5a",
  "#b0308f",
  "#7a5bd0",
  "#0e8fa3",
  "#a08400",
  "#c22f2f",
  "#6b4f3a",
];

function linearTicks(lo, hi) {
  const power = 10 ** Math.floor(Math.log10((hi - lo) / 6));
  const step = power * [1, 2, 5, 10].find((factor) => (hi - lo) / (factor * power) <= 6.5);
  const ticks = [];
  for (let n = Math.ceil(lo / step); n * step <= hi; ++n) ticks.push(n * step);
  return ticks;
}

function logarithmicTicks(lo, hi) {
  if (hi - lo < 0.7) return linearTicks(10 ** lo, 10 ** hi);
  const factors = hi - lo < 2.2 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(lo); power <= hi; power += Math.ceil((hi - lo) / 7)) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => Math.log10(tick) >= lo && Math.log10(tick) <= hi);
}

/** Maps `values` onto the pixels from `start` to `end`. */
function axis(values, logarithmic, start, end) {
  const stretch = logarithmic ? Math.log10 : (value) => value;
  const stretched = values.map(stretch).filter(known);
  let lo = stretched.reduce((a, b) => Math.min(a, b), stretched[0] ?? 0);
  let hi = stretched.reduce((a, b) => Math.max(a, b), lo);
  const margin = Math.max(0.05 * (hi - lo), logarithmic ? 0.03 : 1e-7 * Math.abs(hi) + 1e-12);
  lo -= margin;
  hi += margin;
  return {
    place: (value) => start + ((stretch(value) - lo) / (hi - lo)) * (end - start),
    ticks: logarithmic ? logarithmicTicks(lo, hi) : linearTicks(lo, hi),
  };
}

const tickText = (value) =>
  value >= 1e6 ? `${short(value / 1e6)}M` : value >= 1e4 ? `${short(value / 1e3)}k` : short(value, 8);

function seriesMarks(series, x, y) {
  const stroke = { stroke: series.colour, "stroke-width": 1.6, fill: "none", "stroke-linejoin": "round" };
  const placed = (line) => line.filter((point) => known(x.place(point[0])) && known(y.place(point[1])));
  const path = (line) =>
    "M" + line.map(([a, b]) => `${x.place(a).toFixed(1)} ${y.place(b).toFixed(1)}`).join("L");
  const lines = series.lines.map(placed).filter((line) => line.length > 0);
  const marks = [
    svg("path", {
      ...stroke,
      d: series.scattered ? "" : lines.map(path).join(""),
      "stroke-dasharray": series.dashed ? "5 4" : "none",
    }),
  ];
  for (const [a, b, bar] of series.dots || series.scattered ? lines.flat() : []) {
    if (known(bar)) {
      const [low, high] = [y.place(b - bar), y.place(b + bar)];
      marks.push(
        svg("path", { ...stroke, opacity: 0.5, d: `M${x.place(a) - 3} ${low}h6m-3 0V${high}m-3 0h6` }),
      );
    }
    const tip = svg("title", {}, `${series.name}: ${short(b, 7)} at ${short(a, 6)}`);
    marks.push(svg("circle", { cx: x.place(a), cy: y.place(b), r: 3, fill: series.colour }, tip));
  }
  return marks;
}

/**
 * Each of `series` has a name, a colour, and lines of [x, y] or [x, y, bar]. Its points are marked if it has `dots`,
 * and not joined if it is `scattered`. Each of `levels` has a name and a value, and is drawn across the chart.
 */
function chart({
  caption,
  xLabel,
  series,
  levels = [],
  logX = false,
  logY = false,
  flipY = false,
  width = 380,
}) {
  const [left, right, top, bottom] = [66, width - 10, 8, 240];
  const points = series.flatMap((one) => one.lines.flat()).filter((point) => known(point[1]));
  const heights = points.flatMap(([, value, bar]) => (known(bar) ? [value - bar, value + bar] : [value]));
  heights.push(...levels.map((level) => level.value));
  const x = axis(
    points.map((point) => point[0]),
    logX,
    left,
    right,
  );
  const y = axis(heights, logY, flipY ? top : bottom, flipY ? bottom : top);
  const rule = (d) => svg("path", { d, stroke: "#e6eaf0" });
  const text = (a, b, anchor, words) => svg("text", { x: a, y: b, "text-anchor": anchor }, words);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} 278`, role: "img", "aria-label": caption },
    x.ticks.flatMap((t) => [
      rule(`M${x.place(t)} ${top}V${bottom}`),
      text(x.place(t), bottom + 16, "middle", tickText(t)),
    ]),
    y.ticks.flatMap((t) => [
      rule(`M${left} ${y.place(t)}H${right}`),
      text(left - 6, y.place(t) + 4, "end", tickText(t)),
    ]),
    text((left + right) / 2, bottom + 34, "middle", xLabel),
    levels.map((level) =>
      svg("path", {
        d: `M${left} ${y.place(level.value)}H${right}`,
        stroke: "#5d6878",
        "stroke-dasharray": "2 3",
      }),
    ),
    series.flatMap((one) => seriesMarks(one, x, y)),
  );
  const entries = [...series, ...levels.map(({ name }) => ({ name, colour: "#5d6878" }))];
  return html("figure", {}, html("figcaption", {}, caption), picture, legend(entries));
}

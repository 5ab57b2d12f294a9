// The pan-and-zoom view of blocks over a field.

const RAMPS = {
  linear: [
    [48, 70, 160],
    [56, 140, 205],
    [110, 200, 200],
    [190, 230, 170],
    [252, 230, 130],
    [245, 150, 70],
    [200, 50, 50],
  ],
  logarithmic: [
    [252, 250, 235],
    [253, 222, 140],
    [246, 150, 80],
    [205, 70, 95],
    [105, 35, 125],
  ],
  two_sided: [
    [35, 90, 170],
    [125, 175, 220],
    [246, 246, 244],
    [240, 155, 120],
    [180, 35, 45],
  ],
};
const AXIS_LEVELS = ["Level in i", "Level in j", "Level in k"];
const STATUSES = [
  ["compute", [205, 224, 244]],
  ["blanked", [170, 170, 170]],
  ["interpolated", [245, 170, 60]],
  ["flooded", [120, 130, 200]],
  ["flood seed", [70, 60, 160]],
  ["explicitly cut", [60, 150, 110]],
  ["orphan", [225, 0, 30]],
];
const NO_VALUE = [236, 238, 241];
const css = (rgb) => `rgb(${rgb.map(Math.round)})`;

function rampColour(ramp, share) {
  const at = Math.min(Math.max(share, 0), 1) * (ramp.length - 1);
  const n = Math.min(Math.floor(at), ramp.length - 2);
  return ramp[n].map((value, channel) => value + (at - n) * (ramp[n + 1][channel] - value));
}

function valueAt(layer, share) {
  const t = layer.lo + share * (layer.hi - layer.lo);
  return { linear: t, logarithmic: 10 ** t, two_sided: layer.knee * Math.sinh(t) }[layer.scale];
}

function shareOf(layer, value) {
  const t = { linear: value, logarithmic: Math.log10(value), two_sided: Math.asinh(value / layer.knee) }[
    layer.scale
  ];
  return (t - layer.lo) / (layer.hi - layer.lo);
}

function colourKey(layer) {
  const strip = html("div", { style: `background:linear-gradient(to right,${RAMPS[layer.scale].map(css)})` });
  const labels = [0, 0.25, 0.5, 0.75, 1].map((share) => html("span", {}, short(valueAt(layer, share), 2)));
  return html("div", { class: "ramp" }, strip, html("div", {}, labels));
}

/** Turns `turn` about its own row `axis`. */
function turned(turn, axis, angle) {
  const [a, b] = [(axis + 1) % 3, (axis + 2) % 3];
  const mix = (p, q) => turn[a].map((value, n) => p * value + q * turn[b][n]);
  const result = [...turn];
  result[a] = mix(Math.cos(angle), -Math.sin(angle));
  result[b] = mix(Math.sin(angle), Math.cos(angle));
  return result;
}

function homeCamera(scene, span, aspect) {
  const above =
    span === 2
      ? [
          [0, 0, -1],
          [-1, 0, 0],
          [0, 1, 0],
        ]
      : [
          [0, 1, 0],
          [-1, 0, 0],
          [0, 0, 1],
        ];
  const turn = scene.solid
    ? turned(above, 0, -0.3)
    : [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ];
  const extent = (row) =>
    turn[row].reduce((sum, value, a) => sum + Math.abs(value) * (scene.hi[a] - scene.lo[a]), 0);
  const width = scene.solid
    ? 1.15 * Math.max(extent(0), aspect * extent(1))
    : Math.max(2.6 * extent(0), 1.4 * aspect * extent(1));
  return { turn, width: width || 1, centre: scene.lo.map((value, a) => (value + scene.hi[a]) / 2) };
}

class Viewer {
  /** `views` are parsed as they are asked for. `onChange(view)` hears of each one shown.
   * With `oneRange`, all are coloured as the last is. */
  constructor(views, oneRange, onChange) {
    Object.assign(this, {
      views,
      oneRange,
      onChange,
      sceneNumber: 0,
      block: "",
      gridLines: true,
      outlines: true,
      cameras: [],
    });
    this.canvas = html("canvas", { tabindex: 0, "aria-label": "The grid, coloured by the chosen field" });
    this.controls = html("div", { class: "controls" });
    this.key = html("div", {});
    this.readout = html("span", { class: "note" });
    this.label = html("span", {});
    this.slider = html("input", {
      type: "range",
      min: 0,
      max: views.length - 1,
      value: views.length - 1,
      "aria-label": "Grid",
      oninput: () => this.show(Number(this.slider.value)),
    });
    const chooser = html("div", { class: "controls" }, views.length > 1 && [this.slider, this.label]);
    this.element = html(
      "div",
      {},
      this.controls,
      chooser,
      this.canvas,
      html("div", { class: "key" }, this.key, this.readout),
    );
    this.listen();
  }

  /** Call once the element is in the page. The address may choose what to show: #view=2&layer=Entropy&scene=1. */
  start() {
    const wanted = new URLSearchParams(location.hash.slice(1));
    const last = this.views.length - 1;
    this.reference = this.views[last]();
    this.layerName = wanted.get("layer") ?? (this.reference.whole ? "Status" : this.reference.layers[0].name);
    this.smooth = !this.reference.whole && this.reference.scenes[0].solid;
    this.sceneNumber = Number(wanted.get("scene")) || 0;
    this.slider.value = wanted.get("view") ?? last;
    this.show(Number(this.slider.value));
    this.draw();
  }

  show(number) {
    this.view = this.views[number]();
    this.label.textContent = this.view.label;
    this.onChange(this.view);
    this.chooseScene(Math.min(this.sceneNumber, this.view.scenes.length - 1));
  }

  chooseScene(number) {
    this.sceneNumber = number;
    this.mesh = unpackScene(this.view.scenes[number], this.view.layers.length);
    this.fillControls();
    this.request();
  }

  get camera() {
    const aspect = this.canvas.clientWidth / this.canvas.clientHeight;
    return (this.cameras[this.sceneNumber] ??= homeCamera(this.mesh.scene, this.view.span, aspect));
  }

  fillControls() {
    const set = (name, value) => {
      this[name] = value;
      this.request();
    };
    const names = [
      ...(this.view.whole ? ["Status"] : []),
      ...this.view.layers.map((layer) => layer.name),
      "Level",
      ...AXIS_LEVELS.slice(0, this.view.scenes[0]?.sheets[0]?.levels?.length ?? 0),
    ];
    if (!names.includes(this.layerName)) this.layerName = names[0];
    const tabs = names.map((name) => html("button", { onclick: () => set("layerName", name) }, name));
    this.tabs = tabs;
    const select = (label, options, chosen, onchange) => {
      const option = (text, n) => html("option", n === chosen ? { selected: "" } : {}, text);
      return html(
        "select",
        { "aria-label": label, onchange: (event) => onchange(event.target.selectedIndex) },
        options.map(option),
      );
    };
    const box = (name, text) => {
      const input = html("input", { type: "checkbox", onchange: () => set(name, input.checked) });
      input.checked = this[name];
      return html("label", {}, input, text);
    };
    const scenes = this.view.scenes.map((scene) => scene.name);
    const blocks = ["", ...new Set(this.mesh.scene.sheets.map((sheet) => sheet.block))];
    if (!blocks.includes(this.block)) this.block = "";
    this.controls.replaceChildren();
    filled(this.controls, {}, [
      html("div", { class: "tabs" }, tabs),
      scenes.length > 1 && select("Scene", scenes, this.sceneNumber, (n) => this.chooseScene(n)),
      this.view.whole &&
        select(
          "Block",
          blocks.map((name) => name || "All blocks"),
          blocks.indexOf(this.block),
          (n) => set("block", blocks[n]),
        ),
      box("gridLines", "Cells"),
      box("outlines", "Patches"),
      !this.view.whole && box("smooth", "Smooth"),
      html("button", { onclick: () => set("cameras", []) }, "Reset view"),
    ]);
  }

  /** A palette and each cell's index in it, a cell's value as text, and the key. */
  colouring() {
    const { mesh, view, layerName } = this;
    const categories = (entries, index) => ({
      palette: entries.map(([, rgb]) => rgb),
      index,
      text: (cell) => entries[index(cell)][0],
      key: legend(entries.map(([name, rgb]) => ({ name, colour: css(rgb) }))),
    });
    if (layerName === "Status") return categories(STATUSES, (cell) => mesh.roles[cell] - 1);
    const axis = AXIS_LEVELS.indexOf(layerName);
    if (layerName === "Level" || axis >= 0) {
      const finest = mesh.scene.sheets.reduce((most, sheet) => Math.max(most, sheet.level), 1);
      const levels = Array.from({ length: finest + 1 }, (_, n) => [
        `level ${n}`,
        rampColour(RAMPS.logarithmic, n / finest),
      ]);
      const levelOf = (sheet) => (axis < 0 ? sheet.level : sheet.levels[axis]);
      return categories(levels, (cell) => levelOf(mesh.scene.sheets[mesh.sheets[cell]]));
    }
    const number = view.layers.findIndex((layer) => layer.name === layerName);
    const range =
      (this.oneRange && this.reference.layers.find((layer) => layer.name === layerName)) ||
      view.layers[number];
    const values = Array.from({ length: 256 }, (_, byte) =>
      byte ? valueAt(view.layers[number], (byte - 1) / 254) : NaN,
    );
    const colours = values.map((value) =>
      known(value) ? rampColour(RAMPS[range.scale], shareOf(range, value)) : NO_VALUE,
    );
    const byte = (cell) => mesh.values[mesh.layerCount * cell + number];
    return {
      palette: colours,
      index: byte,
      continuous: true,
      text: (cell) => `${layerName} ${short(values[byte(cell)])}`,
      key: colourKey(range),
    };
  }

  rank(cell) {
    const role = this.mesh.roles[cell];
    if (!this.view.whole) return role === COMPUTE ? 3 : 1;
    if (this.block) return this.mesh.scene.sheets[this.mesh.sheets[cell]].block === this.block ? 1 : 0;
    return role === ORPHAN ? 5 : role === INTERPOLATED ? 3 : role === COMPUTE ? 1 : 0;
  }

  request() {
    this.pending ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.pending);
    this.pending = 0;
    const { canvas } = this;
    const density = this.drag ? 1 : 2;
    canvas.width = Math.max(1, Math.round(density * canvas.clientWidth));
    canvas.height = Math.max(1, Math.round(density * canvas.clientHeight));
    this.raster = rasterize(this.mesh, this.camera, canvas.width, canvas.height, (cell) => this.rank(cell));
    this.colours = this.colouring();
    const image = new ImageData(canvas.width, canvas.height);
    const { gridLines, outlines } = this;
    const smooth = this.smooth && this.colours.continuous;
    paint(image, this.mesh, this.raster, this.colours, { gridLines, outlines, smooth });
    canvas.getContext("2d").putImageData(image, 0, 0);
    this.key.replaceChildren(this.colours.key);
    for (const tab of this.tabs) tab.setAttribute("aria-pressed", tab.textContent === this.layerName);
    this.readout.textContent = `Scroll to zoom. Drag to ${this.mesh.scene.solid ? "turn, with Shift to pan" : "pan"}.`;
  }

  /** Moves the camera by screen pixels. */
  pan(right, down) {
    const { camera } = this;
    const unit = camera.width / this.canvas.clientWidth;
    camera.centre = camera.centre.map(
      (value, a) => value + unit * (right * camera.turn[0][a] - down * camera.turn[1][a]),
    );
    this.request();
  }

  /** Zooms about a point given in pixels from the middle. */
  zoom(factor, right = 0, down = 0) {
    this.pan(right, down);
    this.camera.width /= factor;
    this.pan(-right, -down);
  }

  hover(event) {
    const { raster, mesh } = this;
    const density = raster.width / this.canvas.clientWidth;
    const cell =
      raster.cells[Math.floor(density * event.offsetY) * raster.width + Math.floor(density * event.offsetX)];
    if (this.pending || !(cell >= 0)) return;
    const sheet = mesh.scene.sheets[mesh.sheets[cell]];
    const place = mesh.coordinates.map((values) => short(values[mesh.corners[4 * cell]], 5)).join(", ");
    this.readout.textContent = `${this.colours.text(cell)} near (${place}), in "${sheet.block}"`;
  }

  move(event) {
    if (!this.drag) return this.hover(event);
    const [right, down] = [event.clientX - this.drag.clientX, event.clientY - this.drag.clientY];
    this.drag = event;
    if (!this.mesh.scene.solid || event.shiftKey) return this.pan(-right, -down);
    this.camera.turn = turned(turned(this.camera.turn, 1, right / 150), 0, down / 150);
    this.request();
  }

  listen() {
    const { canvas } = this;
    const zoomAt = (event, factor) => {
      event.preventDefault();
      this.zoom(factor, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
    };
    const release = () => {
      this.drag = null;
      this.request();
    };
    const keys = {
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      ArrowLeft: () => this.pan(-60, 0),
      ArrowRight: () => this.pan(60, 0),
      ArrowUp: () => this.pan(0, -60),
      ArrowDown: () => this.pan(0, 60),
    };
    filled(
      canvas,
      {
        onwheel: (event) => zoomAt(event, Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.0025))),
        ondblclick: (event) => zoomAt(event, event.shiftKey ? 1 / 3 : 3),
        onpointerdown: (event) => canvas.setPointerCapture((this.drag = event).pointerId),
        onpointermove: (event) => this.move(event),
        onpointerup: release,
        onpointercancel: release,
        onkeydown: (event) => {
          if (!keys[event.key] || event.ctrlKey) return;
          event.preventDefault();
          keys[event.key]();
        },
      },
      [],
    );
    addEventListener("resize", () => this.request());
  }
}

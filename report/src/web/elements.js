// Building blocks of the page. Text only ever enters the document as text nodes.
"use strict";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null && child !== undefined && child !== false));
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const known = Number.isFinite;
const whole = (value) => (known(value) ? value.toLocaleString("en-US") : "–");
const fixed = (value, digits) => (known(value) ? value.toFixed(digits) : "–");
const scientific = (value) => (known(value) ? value.toExponential(1) : "–");

function short(value, digits = 3) {
  if (!known(value)) return "–";
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return plain ? String(rounded) : rounded.toExponential();
}

function table(headings, rows) {
  const line = (tag, cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html(tag, {}, cell)),
    );
  const body = html(
    "tbody",
    {},
    rows.map((row) => line("td", row)),
  );
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, line("th", headings)), body));
}

function facts(pairs) {
  const fact = ([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  return html("dl", { class: "facts" }, pairs.filter(Boolean).map(fact));
}

function legend(entries) {
  const entry = ({ name, colour }) => html("span", {}, html("i", { style: `background:${colour}` }), name);
  return html("div", { class: "legend" }, entries.map(entry));
}

/** A table of [name, value] with a bar for each. */
function bars(caption, unit, entries, text) {
  const largest = Math.max(1e-300, ...entries.map(([, value]) => Math.abs(value)));
  const bar = (value) =>
    html("div", {
      class: value < 0 ? "bar negative" : "bar",
      style: `width:${(100 * Math.abs(value)) / largest}%`,
    });
  const rows = entries.map(([name, value]) => [name, text(value), bar(value)]);
  return html("figure", { class: "bars" }, html("figcaption", {}, caption), table(["", unit, ""], rows));
}

const section = (title, ...children) => html("section", {}, html("h2", {}, title), ...children);
const row = (...children) => html("div", { class: "row" }, ...children);
const note = (text) => html("p", { class: "note" }, text);

// Helpers for every live figure. Text and axes take the page's colour, so both themes work.
const BLUE = "#2a8fd0", RED = "#e06c1a";
root.querySelector("p").remove();
// JupyterLab would take the focus away from the controls, and both it and the book use the arrow keys.
for (const kind of ["focusin", "mousedown", "keydown"]) root.addEventListener(kind, event => event.stopPropagation());

function make(parent, tag, attributes = {}, text = "") {
  const svg = tag === "svg" || parent instanceof SVGElement;
  const element = svg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// As pswarm.report.text.number writes them.
function number(x) {
  const size = Math.abs(x), [exact, decade] = size.toExponential(40).split("e");
  const kept = size < 1e-3 || size >= 1e7 ? 2 : Math.max(3, +decade + 1);
  if (new RegExp(`^\\d{${kept - 1}}[02468]50*$`).test(exact.replace(".", ""))) x *= 1 - 1e-15; // ties go to even
  let text = x.toPrecision(3);
  if (!Number.isFinite(x)) text = x > 0 ? "∞" : "-∞";
  else if (x === 0 || (size >= 99.95 && size < 1e7)) text = x.toLocaleString("en", {maximumFractionDigits: 0});
  else if (size < 1e-3 || size >= 1e7) {
    const [digits, power] = x.toExponential(1).split("e");
    text = `${digits}×10${[...String(+power)].map(c => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]).join("")}`;
  }
  return text.replace("-", "−");
}

function slider(parent, name, words, min, max, value, changed) {
  const label = make(parent, "label"), caption = make(label, "span");
  const input = make(label, "input", {type: "range", name, min, max, step: 0.01, value});
  input.show = () => { caption.textContent = `${words} = ${(+input.value).toFixed(2).replace("-", "−")}`; };
  input.addEventListener("input", () => { input.show(); changed(); });
  input.show();
  return input;
}

function menu(parent, name, options, changed) {
  const select = make(make(parent, "label", {}, name), "select", {name});
  for (const option of options) make(select, "option", {}, option);
  select.addEventListener("change", changed);
  return select;
}

function button(parent, words, pressed) {
  const element = make(parent, "button", {type: "button"}, words);
  element.addEventListener("click", pressed);
  return element;
}

// A plot with labelled axes. Each axis is {label, low, high, ticks, log}.
function axes(parent, height, across, up, description) {
  const svg = make(parent, "svg", {viewBox: `0 0 360 ${height}`, role: "img", "aria-label": description});
  const scale = ({low, high, log}, from, to) => {
    const f = log ? Math.log : x => x;
    return x => from + (to - from) * (f(x) - f(low)) / (f(high) - f(low));
  };
  const floor = height - 36, x = scale(across, 54, 350), y = scale(up, floor, 8);
  const text = (words, attributes) => make(svg, "text", attributes, String(words).replace("-", "−"));
  make(svg, "path", {d: `M54 8V${floor}H350`, fill: "none", stroke: "currentColor"});
  for (const t of across.ticks) text(t, {x: x(t), y: floor + 15, "text-anchor": "middle"});
  for (const t of up.ticks) text(t, {x: 49, y: y(t) + 4, "text-anchor": "end"});
  text(across.label, {x: 202, y: height - 4, "text-anchor": "middle"});
  text(up.label, {transform: `translate(12 ${floor / 2 + 4}) rotate(-90)`, "text-anchor": "middle"});
  const line = points => points.map(([a, b], k) => `${k ? "L" : "M"}${x(a).toFixed(1)} ${y(b).toFixed(1)}`).join("");
  return {svg, x, y, line};
}

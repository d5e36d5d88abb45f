// The player for a recorded search. `data` is made by film.py.
const SIZE = 320, PAUSE = 450, INK = "#111";
const KINDS = [
  ["#D55E00", "M-6 -6H6V6H-6Z"], ["#009E73", "M0 -9L8 6H-8Z"],
  ["#CC79A7", "M0 -8L8 0L0 8L-8 0Z"], ["#111111", "M0 9L8 -6H-8Z"],
];
const STAR = "M0 -9L2 -3L8.5 -3L3.5 1L5.5 7.5L0 3.5L-5.5 7.5L-3.5 1L-8.5 -3L-2 -3Z";
const DOT = "M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0", CROSS = "M-5 -5L5 5M-5 5L5 -5", PLUS = "M-3 0H3M0 -3V3";
const frames = data.frames, last = frames.length - 1;
const styles = {
  "particle, with its last step": {d: DOT, fill: "#0072B2"},
  "its best point": {d: PLUS, stroke: "#004a73"},
  "the swarm's best": {d: STAR, fill: "#F0E442", stroke: INK},
  "the true minimum": {d: CROSS, stroke: INK, "stroke-width": 1.5},
};
const [particle, memory, leader, minimum] = Object.values(styles);
data.kinds.forEach((name, k) => { styles[name] = {d: KINDS[k][1], fill: "none", stroke: KINDS[k][0], "stroke-width": 2}; });

const left = make(root, "div", {style: "flex-grow: 4"}), right = make(root, "div");
const play = button(right, "Play", () => timer ? pause() : start());
button(right, "Back", () => { pause(); show(at - 1); });
button(right, "Step", () => { pause(); show(at + 1); });
const position = make(right, "input", {type: "range", name: "frame", min: 0, max: last, "aria-label": "Frame"});
position.addEventListener("input", () => { pause(); show(+position.value); });
const reading = make(right, "p", {class: "reading", "aria-live": "polite"});
const cursors = data.gauges.map(gauge);
const key = make(right, "div", {class: "key"});
let at, timer;

for (const [name, style] of Object.entries(styles)) {
  const entry = make(key, "span");
  make(make(entry, "svg", {viewBox: "-10 -10 20 20"}), "path", style);
  entry.append(name);
}

// A small chart of one number over the frames. Returns a function that moves its dot.
function gauge({name, low, high, ticks}) {
  const chart = axes(right, 120, {label: "frame", low: 0, high: last || 1, ticks: [0, last]}, {label: name, low, high, ticks}, name);
  const points = frames.map((frame, k) => [k, frame.gauges[name]]);
  make(chart.svg, "path", {d: chart.line(points), fill: "none", stroke: BLUE, "stroke-width": 1.5});
  const dot = make(chart.svg, "circle", {r: 4.5, fill: RED});
  return k => dot.setAttribute("transform", `translate(${chart.x(k)} ${chart.y(points[k][1])})`);
}

// The landscape within some bounds, on labelled axes. Returns a layer to draw on, SIZE units wide.
function scene([across, up]) {
  left.replaceChildren();
  const axis = (label, [low, high]) => ({label, low, high, ticks: [low, (low + high) / 2, high].map(x => +x.toPrecision(3))});
  const plot = axes(left, 340, axis("x₁ (darker is lower)", across), axis("x₂", up), "The particles on their landscape");
  return make(plot.svg, "svg", {x: 54, y: 8, width: 296, height: 296, viewBox: `0 0 ${SIZE} ${SIZE}`});
}

function show(k) {
  at = position.value = Math.max(0, Math.min(last, k));
  const frame = frames[at], before = frames[at - 1], layer = scene(frame.view), [[x0, x1], [y0, y1]] = frame.view;
  const place = ([x, y]) => [SIZE * (x - x0) / (x1 - x0), SIZE * (y1 - y) / (y1 - y0)];
  const put = (point, style) => make(layer, "path", {...style, transform: `translate(${place(point)})`});
  const line = (points, style) => make(layer, "path", {...style, fill: "none", d: "M" + points.map(place).join("L")});

  const [[west, east], [south, north]] = data.bounds, [x, y] = place([west, north]), [x2, y2] = place([east, south]);
  make(layer, "image", {href: data.landscape, preserveAspectRatio: "none", x, y, width: x2 - x, height: y2 - y});
  put(data.minimum, minimum);
  if (before && frame.moved) frame.x.forEach((point, i) => line([before.x[i], point], {stroke: "#0072B266"}));
  frame.p.forEach(point => put(point, memory));
  frame.x.forEach(point => put(point, particle));
  put(frame.g, leader);
  for (const [name, paths] of Object.entries(frame.paths)) paths.forEach(path => { line(path, styles[name]); put(path.at(-1), styles[name]); });
  for (const [name, points] of Object.entries(frame.marked)) points.forEach(point => put(point, styles[name]));

  reading.textContent = frame.note;
  cursors.forEach(move => move(at));
}

function start() {
  if (at === last) show(0);
  timer = setInterval(() => at < last && root.isConnected ? show(at + 1) : pause(), PAUSE);
  play.textContent = "Pause";
}

function pause() {
  timer = clearInterval(timer);
  play.textContent = "Play";
}

show(matchMedia("print").matches ? data.still : 0);
addEventListener("beforeprint", () => { pause(); show(data.still); });

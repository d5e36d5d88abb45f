// The stability map. Its formulas, axes and first point all come from the notebook's rule.
const left = make(root, "div"), right = make(root, "div");
const across = {label: "inertia ω", ...data.across}, up = {label: "c₁ + c₂", ...data.up};
const map = axes(left, 330, across, up, "The stability map. Drag the point, or use the arrow keys.");
const grid = (n, {low, high}) => Array.from({length: n + 1}, (_, k) => low + (high - low) * k / n);
const tests = {
  // The largest pull is never quite drawn, so a point on the edge passes.
  paper: (w, total) => formulas.paper(w, total * (1 - 1e-12)),
  variance: formulas.variance,
};

// At one inertia, the totals that pass a test are an interval. Neighbouring intervals make a shape.
function outline(test) {
  const shapes = [[]], totals = grid(500, up);
  for (const w of grid(300, across)) {
    const passing = totals.filter(total => test(w, total));
    if (passing.length) {
      shapes.at(-1).unshift([w, passing[0]]);
      shapes.at(-1).push([w, passing.at(-1)]);
    } else if (shapes.at(-1).length) shapes.push([]);
  }
  return shapes.filter(shape => shape.length).map(shape => `${map.line(shape)}Z`).join("");
}

const key = make(left, "div", {class: "key"});
for (const [name, words, colour, dashes] of [
  ["variance", "passes the test on the variance", BLUE, "5 3"],
  ["paper", "passes the paper's test", RED, "none"],
]) {
  const style = {fill: colour, "fill-opacity": 0.18, stroke: colour, "stroke-dasharray": dashes};
  make(map.svg, "path", {d: outline(tests[name]), "data-test": name, ...style});
  const entry = make(key, "span");
  make(make(entry, "svg", {viewBox: "0 0 20 20", style: "background:none"}), "path", {d: "M1 1H19V19H1Z", ...style});
  entry.append(words);
}
const point = make(map.svg, "circle", {r: 7, fill: "currentColor"});

const paths = axes(right, 170, {label: "step", low: 0, high: data.draws.length, ticks: [0, 20, 40, 60]},
  {label: "position", low: -3, high: 3, ticks: [-3, 0, 3]}, "The path of a particle");
const chance = make(paths.svg, "path", {fill: "none", stroke: BLUE, "stroke-width": 1.5});
const average = make(paths.svg, "path", {fill: "none", stroke: "currentColor", "stroke-dasharray": "3 2"});

// A slider whose steps suit its axis.
function control(name, {label, high, places}, low, value) {
  const input = slider(right, name, label, low, high, value, update);
  input.step = (10 ** -places).toFixed(places);
  input.value = value;
  input.show = () => { input.previousSibling.textContent = `${label} = ${(+input.value).toFixed(places).replace("-", "−")}`; };
  return input;
}

const inertia = control("w", across, across.low, data.start[0]);
const total = control("total", up, (10 ** -up.places).toFixed(up.places), data.start[1]);
const reading = make(right, "p", {class: "reading", "aria-live": "polite"});

function path(w, totals) {
  let v = 0, x = 1;
  return [x, ...totals.map(sum => {
    const [a, b, c, d] = formulas.matrix(w, sum);
    [v, x] = [a * v + b * x, c * v + d * x];
    return x;
  })];
}

function update() {
  const w = +inertia.value, sum = +total.value, word = name => tests[name](w, sum) ? "passes" : "fails";
  const draw = xs => paths.line(xs.map((x, k) => [k, Math.max(-3, Math.min(3, x))]));
  const random = path(w, data.draws.map(share => share * sum));
  point.setAttribute("cx", map.x(w));
  point.setAttribute("cy", map.y(sum));
  chance.setAttribute("d", draw(random));
  average.setAttribute("d", draw(path(w, data.draws.map(() => sum))));
  reading.textContent = `Radius at the mean pull: ${number(formulas.radius(w, sum))}. The paper's test ${word("paper")}. `
    + `The test on the variance ${word("variance")}. The random particle ends at ${number(random.at(-1))}.`;
}

function moveTo(w, sum) {
  [inertia.value, total.value] = [w, sum];
  inertia.show(); total.show(); update();
}

function drag(event) {
  if (!event.buttons) return;
  const {x, y} = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.svg.getScreenCTM().inverse());
  moveTo((x - map.x(0)) / (map.x(1) - map.x(0)), (y - map.y(0)) / (map.y(1) - map.y(0)));
}

Object.assign(map.svg.style, {touchAction: "none", cursor: "crosshair", userSelect: "none"});
map.svg.setAttribute("tabindex", 0);
map.svg.addEventListener("pointerdown", event => { map.svg.setPointerCapture(event.pointerId); drag(event); });
map.svg.addEventListener("pointermove", drag);
map.svg.addEventListener("keydown", event => {
  const move = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]}[event.key];
  if (!move) return;
  event.preventDefault();
  moveTo(+inertia.value + 2 * inertia.step * move[0], +total.value + 5 * total.step * move[1]);
});
moveTo(...data.start);

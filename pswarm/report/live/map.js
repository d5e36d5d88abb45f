// The stability map. Every formula comes from the notebook's SymPy expressions.
const TOP = 5, EDGE = 1.1;
const left = make(root, "div"), right = make(root, "div");
const map = axes(left, 330, {label: "inertia ω", low: -EDGE, high: EDGE, ticks: [-1, -0.5, 0, 0.5, 1]},
  {label: "c₁ + c₂", low: 0, high: TOP, ticks: [0, 1, 2, 3, 4, 5]}, "The stability map. Drag the point, or use the arrow keys.");
const grid = (n, low, high) => Array.from({length: n + 1}, (_, k) => low + (high - low) * k / n);
const tests = {
  paper: (w, total) => formulas.region(w, total) && formulas.region(w, 1e-9),
  variance: (w, total) => formulas.region(w, total / 2) && total < formulas.limit(w),
};

for (const [name, colour, dashes] of [["variance", BLUE, "5 3"], ["paper", RED, "none"]]) {
  const tops = grid(220, -EDGE, EDGE).map(w => [w, grid(500, 0, TOP).findLast(total => tests[name](w, total)) ?? 0]);
  make(map.svg, "path", {d: map.line(tops), fill: colour, "fill-opacity": 0.18, stroke: colour, "stroke-dasharray": dashes});
}
make(map.svg, "text", {x: 62, y: 20, style: `fill:${RED}`}, "— the paper's test");
make(map.svg, "text", {x: 62, y: 36, style: `fill:${BLUE}`}, "- - the test on the variance");
const point = make(map.svg, "circle", {r: 7, fill: "currentColor"});

const paths = axes(right, 170, {label: "step", low: 0, high: data.draws.length, ticks: [0, 20, 40, 60]},
  {label: "position", low: -3, high: 3, ticks: [-3, 0, 3]}, "The path of a particle");
const chance = make(paths.svg, "path", {fill: "none", stroke: BLUE, "stroke-width": 1.5});
const average = make(paths.svg, "path", {fill: "none", stroke: "currentColor", "stroke-dasharray": "3 2"});
const inertia = slider(right, "w", "inertia ω", -EDGE, EDGE, 0.73, update);
const total = slider(right, "total", "c₁ + c₂", 0.01, TOP, 2.99, update);
const reading = make(right, "p", {class: "reading", "aria-live": "polite"});

function path(w, pulls) {
  let state = [0, 1];
  return [1, ...pulls.map(phi => (state = formulas.step(w, phi, ...state))[1])];
}

function update() {
  const w = +inertia.value, sum = +total.value, word = name => tests[name](w, sum) ? "passes" : "fails";
  const draw = xs => paths.line(xs.map((x, k) => [k, Math.max(-3, Math.min(3, x))]));
  const random = path(w, data.draws.map(r => r * sum / 2));
  point.setAttribute("cx", map.x(w));
  point.setAttribute("cy", map.y(sum));
  chance.setAttribute("d", draw(random));
  average.setAttribute("d", draw(path(w, data.draws.map(() => sum / 2))));
  reading.textContent = `Radius at the mean pull: ${number(formulas.radius(w, sum / 2))}. The paper's test ${word("paper")}. `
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
  moveTo(+inertia.value + 0.02 * move[0], +total.value + 0.05 * move[1]);
});
update();

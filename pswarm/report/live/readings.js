// Choose settings, and see the surveyed readings that have them. A row is [outcome, ...choices].
const ANY = "any", names = Object.keys(data.settings), rows = data.rows.filter(row => row[0] !== null).sort((a, b) => a[0] - b[0]);
const left = make(root, "div"), right = make(root, "div", {class: "choices"});
const plot = axes(left, 260, {label: "readings, sorted by outcome", low: 0, high: rows.length + 1, ticks: [1, rows.length]},
  data.axis, "The surveyed readings, with the chosen ones marked");
const dots = rows.map((row, k) => make(plot.svg, "circle", {cx: plot.x(k + 1), cy: plot.y(row[0])}));
make(plot.svg, "path", {d: plot.line([[0, data.paper], [rows.length + 1, data.paper]]), stroke: RED, "stroke-dasharray": "6 3", "stroke-width": 1.5});
const reading = make(left, "p", {class: "reading", "aria-live": "polite"});
const menus = names.map(name => menu(right, name, [ANY, ...data.settings[name]], update));

function choose(choices) {
  menus.forEach((each, k) => { each.selectedIndex = choices ? choices[k] + 1 : 0; });
  update();
}

function update() {
  const fits = rows.map(row => menus.every((each, k) => !each.selectedIndex || each.selectedIndex === row[k + 1] + 1));
  const found = rows.filter((_, k) => fits[k]).map(row => row[0]), n = found.length;
  dots.forEach((dot, k) => {
    dot.setAttribute("r", fits[k] ? (n > 30 ? 2.2 : 4.5) : 1.2);
    dot.setAttribute("fill", fits[k] ? BLUE : "#8888");
  });
  const median = (found[(n - 1) >> 1] + found[n >> 1]) / 2;
  const ours = n > 1 ? `${n} readings: median ${number(median)}, from ${number(found[0])} to ${number(found[n - 1])}.`
    : n ? `One reading: ${number(found[0])}.` : "No surveyed reading has all of these. Set one back to “any”.";
  reading.textContent = `${ours} The dashed line, at ${number(data.paper)}, is ${data.paper_label}.`;
}

button(left, "All", () => choose(null));
for (const [name, choices] of Object.entries(data.notable)) button(left, name, () => choose(choices));
update();

// The standard swarm, on the library's own random numbers (splitmix64).
const SIZE = 400, LAST = 120;
const canvas = make(make(root, "div"), "canvas", {width: SIZE, height: SIZE, role: "img", "aria-label": "Twenty particles searching a landscape"});
const pen = canvas.getContext("2d"), panel = make(root, "div");
const landscape = menu(panel, "landscape", Object.keys(data.starts), () => { paint(); restart(); });
const inertia = slider(panel, "w", "inertia ω", 0, 1.1, data.w, () => {});
const pull = slider(panel, "c", "pull c", 0, 3, data.c, () => {});
const play = button(panel, "Pause", () => setPlaying(!playing));
button(panel, "Step", () => { setPlaying(false); step(); draw(); });
button(panel, "Restart", restart);
const reading = make(panel, "p", {class: "reading"});
let playing, background, particles, leader, t;

function bits(seed, index) {
  const wrap = z => BigInt.asUintN(64, z);
  let z = wrap(seed + BigInt(index + 1) * 0x9E3779B97F4A7C15n);
  z = wrap((z ^ (z >> 30n)) * 0xBF58476D1CE4E5B9n);
  z = wrap((z ^ (z >> 27n)) * 0x94D049BB133111EBn);
  return z ^ (z >> 31n);
}

function remember() {
  for (const each of particles) {
    const value = formulas[landscape.value](...each.x);
    if (value < each.value) Object.assign(each, {value, best: [...each.x]});
    if (value < leader.value) leader = {value, best: [...each.x]};
  }
}

function step() {
  const {reach} = data.starts[landscape.value], seed = bits(bits(BigInt(data.key), ++t), 0);
  const w = +inertia.value, c = +pull.value, clamp = (z, limit) => Math.max(-limit, Math.min(limit, z));
  particles.forEach((each, i) => {
    each.from = [...each.x];
    for (const d of [0, 1]) {
      const word = bits(seed, 2 * i + d), r1 = Number(word >> 32n) / 2 ** 32, r2 = Number(word & 0xFFFFFFFFn) / 2 ** 32;
      const x = each.x[d];
      const v = clamp(w * each.v[d] + c * r1 * (each.best[d] - x) + c * r2 * (leader.best[d] - x), 2 * reach * data.vmax);
      each.x[d] = clamp(x + v, reach);
      each.v[d] = each.x[d] === x + v ? v : 0;
    }
  });
  remember();
}

function restart() {
  const start = data.starts[landscape.value];
  particles = start.x.map((x, i) => ({x: [...x], from: x, v: [...start.v[i]], value: Infinity}));
  [leader, t] = [{value: Infinity}, 0];
  remember();
  draw();
}

function paint() {
  const {reach} = data.starts[landscape.value], at = k => reach * (2 * k / (SIZE - 1) - 1);
  const heights = Array.from({length: SIZE * SIZE}, (_, k) => Math.log1p(formulas[landscape.value](at(k % SIZE), -at(Math.floor(k / SIZE)))));
  const top = heights.reduce((a, b) => Math.max(a, b));
  background = pen.createImageData(SIZE, SIZE);
  heights.forEach((h, k) => {
    const grey = 140 + 9 * Math.floor(12 * h / top);
    background.data.set([grey, grey, grey, 255], 4 * k);
  });
}

function draw() {
  const {reach, minimum} = data.starts[landscape.value];
  const place = ([x, y]) => [SIZE * (1 + x / reach) / 2, SIZE * (1 - y / reach) / 2];
  pen.putImageData(background, 0, 0);
  Object.assign(pen, {fillStyle: "#111", font: "bold 30px sans-serif", textAlign: "center", textBaseline: "middle"});
  pen.fillText("×", ...place(minimum));
  Object.assign(pen, {fillStyle: "#005a8f", strokeStyle: "#005a8f66", lineWidth: 1.5});
  for (const each of particles) {
    pen.beginPath(); pen.moveTo(...place(each.from)); pen.lineTo(...place(each.x)); pen.stroke();
    pen.beginPath(); pen.arc(...place(each.x), 4.5, 0, 7); pen.fill();
  }
  reading.textContent = `Generation ${t}. Lowest value so far: ${number(leader.value)}.`;
}

function setPlaying(on) {
  playing = on;
  play.textContent = on ? "Pause" : "Play";
}

paint();
restart();
setPlaying(!matchMedia("(prefers-reduced-motion: reduce)").matches);
if (!playing) { while (t < 8) step(); draw(); } // a still picture worth looking at
(function tick() {
  if (playing && root.isConnected) { t < LAST ? step() : restart(); draw(); }
  setTimeout(tick, root.isConnected ? 140 : 2000);
})();

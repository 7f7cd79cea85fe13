// Draws the numbers that slider.py hands over. Everything is in pixels, and is drawn again when
// the width changes, so that the lettering keeps its size on a phone.

const MARK_COLORS = {
  "iusem-svaiter": "short",
  "solodov-svaiter": "solodov",
  "safe-long-step": "safe",
  "fixed-step": "diverges",
};
const VERDICTS = {
  short: "<b>Short.</b> The point stops before the cut: progress is sure, but slow.",
  solodov: "<b>Solodov’s step.</b> The point lands on the cut, where <i>ϕ</i> is greatest.",
  safe: "<b>Long and safe.</b> The point is past the cut, and <i>ϕ</i> still assures progress.",
  unsafe: "<b>No guarantee.</b> The paper allows this step, but too little of <i>ϕ</i> is left.",
  diverges: "<b>Divergence.</b> The paper allows this step too.",
};
const DASHED = "stroke-dasharray:3 4;";

const scale = (a, b, from, to) => (v) => from + ((v - a) / (b - a)) * (to - from);
const trace = (points) => "M" + points.map((p) => p.map((v) => v.toFixed(1))).join("L");
const curve = (d, color, width, style = "") =>
  `<path d="${d}" style="stroke:var(--${color});stroke-width:${width};${style}"/>`;
const line = (points, ...look) => curve(trace(points), ...look);
const area = (points, color, opacity = 1) =>
  `<path d="${trace(points)}Z" style="fill:var(--${color});opacity:${opacity}"/>`;
const dot = ([x, y], r, fill, rim = "paper") =>
  `<circle cx="${x}" cy="${y}" r="${r}" style="fill:var(--${fill});stroke:var(--${rim});stroke-width:1.5"/>`;
const text = ([x, y], dx, dy, words, style = "", kind = "") =>
  `<text x="${x + dx}" y="${y + dy}" class="${kind}" style="${style}">${words}</text>`;
const math = (at, dx, dy, words, style) => text(at, dx, dy, words, style, "steps-math");
const raised = (words, dy) => `<tspan dy="${dy}" font-size="70%">${words}</tspan>`;
const upright = (words) => `<tspan font-style="normal">${words}</tspan>`;
const signed = (v) => v.toFixed(2).replace("-", "−");
const knob = (at, r) =>
  `<circle cx="${at[0]}" cy="${at[1]}" r="${2 * r}" style="fill:var(--now);opacity:.2"/>` +
  dot(at, r, "now");

function arrow([x0, y0], [x1, y1]) {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  const size = Math.min(5, Math.hypot(x1 - x0, y1 - y0) / 2.5);
  const barb = (turn) => [x1 - size * Math.cos(angle + turn), y1 - size * Math.sin(angle + turn)];
  return trace([[x0, y0], [x1, y1]]) + trace([barb(0.45), [x1, y1], barb(-0.45)]);
}

function star([x, y], r) {
  const corners = Array.from({ length: 10 }, (_, i) => {
    const reach = i % 2 ? 0.45 * r : r;
    return [x + reach * Math.sin((i * Math.PI) / 5), y - reach * Math.cos((i * Math.PI) / 5)];
  });
  return area(corners, "ink");
}

// Each panel returns its height, its markup, and where each stop lies across it.
function plane(data, stop, width) {
  const height = Math.max(170, Math.round(0.36 * width));
  const unit = width / 8.1;
  const floor = 0.7 * height;
  const at = ([u, v]) => [(u + 3.9) * unit, floor - v * unit];
  const [x, y, now] = [data.x, data.y, stop.hops[0]].map(at);
  const onCut = (v) => at([data.y[0] - (data.d[1] / data.d[0]) * (v - data.y[1]), v]);
  const top = floor / unit;
  const inC = "--halo:var(--face)";
  const side = now[0] < width - 110 ? 1 : -1;
  const crowded = Math.abs(now[0] - y[0] + 10) < 30 && now[1] - y[1] < 36;
  const path = [x, ...data.stops.map((s) => at(s.hops[0]))];
  const hops = stop.hops.map(at).map((to, i, all) => {
    const from = all[i - 1];
    if (!from || Math.abs(to[0]) > 20 * width) return "";
    const rise = Math.min(0.42 * Math.abs(to[0] - from[0]), floor * (0.9 + 0.2 * i));
    const d = `M${from}Q${(from[0] + to[0]) / 2},${(from[1] + to[1]) / 2 - rise} ${to}`;
    return `<g opacity="${0.85 - 0.09 * i}">${curve(d, "now", 1.4)}${dot(to, 2, "now", "now")}</g>`;
  });
  const markup = [
    area([[0, 0], [width, 0], [width, floor], [0, floor]], "face"),
    area([onCut(top), [width, 0], [width, floor], onCut(0)], "solodov", 0.08),
    curve(
      data.field
        .map(([u, v, du, dv]) => arrow(at([u - du / 2, v - dv / 2]), at([u + du / 2, v + dv / 2])))
        .join(""),
      "field",
      1,
    ),
    line([[0, floor], [width, floor]], "edge", 1.5),
    line([onCut(top), onCut(0)], "solodov", 1.5),
    line([x, at(stop.free), now], "edge", 1, DASHED),
    dot(at(stop.free), 3, "paper", "muted"),
    at(stop.free)[1] > height
      ? text([now[0], height], 6 * side, -8, "projected back", `text-anchor:${side > 0 ? "start" : "end"}`)
      : "",
    ...hops,
    line(path.slice(0, data.stops.indexOf(stop) + 2), "now", 3.5),
    ...["iusem-svaiter", "solodov-svaiter"].map((name, i) => {
      const place = path[data.marks[name] + 1];
      const label = "λ" + raised(upright(2 * i + 1), 4);
      return dot(place, 4.5, MARK_COLORS[name]) + math(place, i ? 5 : -7, 23, label);
    }),
    dot(x, 5, "ink") + math(x, -13, -8, "x" + raised("k", -6), inC),
    crowded ? "" : dot(y, 4, "ink") + math(y, -14, -7, "y" + raised("k", -6), inC),
    math([width, 0], -20, 26, "C", inC + ";font-size:22px"),
    math(onCut(top - 22 / unit), -28, 0, "H" + raised("k", 4), inC),
    text(onCut(top - 22 / unit), 14, 8, "the cut", inC + ";text-anchor:start"),
    star(at(data.solution), 9) + text(at(data.solution), 0, 23, "solution", "fill:var(--ink)"),
    knob(now, 7),
    math(now, now[1] < floor - 1 ? 30 : 4, -19, `x${upright("(")}λ${upright(")")}`, inC),
  ];
  return { height, markup, across: path.slice(1).map((p) => p[0]) };
}

const CHART = { height: 132, top: 8, bottom: 110, left: 30 };

function frame(width, X, Y, xTicks, yTicks) {
  return [
    ...yTicks.map(
      ([v, label]) =>
        line([[CHART.left, Y(v)], [width, Y(v)]], "rule", 1) +
        text([CHART.left, Y(v)], -5, 4, label, "text-anchor:end"),
    ),
    ...xTicks.map(([v, label]) => text([X(v), CHART.bottom], 0, 17, label)),
  ];
}

function againstStep(data, stop, width, { key, low, high, ticks, level, note }) {
  const X = scale(0, data.longest, CHART.left, width - 12);
  const Y = scale(low, high, CHART.bottom, CHART.top);
  const at = (s) => [X(s.stretch), Y(Math.max(s[key], low))];
  const steps = [[0, "0"], [1, "λ₃"], [2, "2λ₃"], [3, "3λ₃"], [4, "4λ₃"], [5, "5λ₃"]];
  const markup = [
    ...frame(width, X, Y, steps.filter(([t]) => width > 200 || t % 2), ticks.map((v) => [v, `${v}`.replace("-", "−")])),
    line([[CHART.left, Y(level)], [width, Y(level)]], "muted", 1, DASHED),
    text([X(2.3), Y(level)], 0, -5, note),
    ...zones(data).map(({ zone, first, last }) => {
      const shown = data.stops.slice(Math.max(first - 1, 0), last + 1).filter((s) => s[key] >= low);
      return shown.length ? line(shown.map(at), zone, 2.4) : "";
    }),
    stop[key] >= low ? knob(at(stop), 4.5) : curve(arrow([at(stop)[0], CHART.bottom - 14], at(stop)), "now", 2.4),
  ];
  return { height: CHART.height, markup, across: data.stops.map((s) => X(s.stretch)) };
}

function wholeRun(data, stop, width) {
  const X = scale(0, data.iterations, CHART.left + 4, width - 12);
  const Y = scale(-7, 7, CHART.bottom, CHART.top);
  const points = (s) => s.digits.map((v, k) => [X(k), Y(Math.max(v, -7))]);
  const solodov = points(data.stops[data.marks["solodov-svaiter"]]);
  const own = points(stop).filter(([, y]) => y >= CHART.top);
  const markup = [
    ...frame(
      width, X, Y,
      [[0, "0"], [data.iterations / 2, "iterations"], [data.iterations, data.iterations]],
      [[-6, "10⁻⁶"], [0, "1"], [6, "10⁶"]],
    ),
    line(solodov, "solodov", 1.3, DASHED),
    text(solodov.at(-1), 3, -8, "Solodov", "text-anchor:start"),
    line(own, "now", 2.4),
    knob(own.at(-1), 4.5),
  ];
  return { height: CHART.height, markup };
}

function zones(data) {
  return ["short", "safe", "unsafe", "diverges"].map((zone) => ({
    zone,
    first: data.stops.findIndex((s) => s.zone === zone),
    last: data.stops.findLastIndex((s) => s.zone === zone),
  }));
}

function readout(data, stop) {
  const [mantissa, power] = (10 ** stop.digits.at(-1)).toExponential(0).split("e").map(Number);
  const plain = Math.abs(power) < 3 && Number(`${mantissa}e${power}`);
  const left = plain || `${mantissa}&nbsp;×&nbsp;10<sup>${`${power}`.replace("-", "−")}</sup>`;
  const outcome = stop.solved
    ? `Such steps solve the problem in ${stop.digits.length - 1} iterations.`
    : `After ${data.iterations} such steps it is about ${left}.`;
  const step = `The distance goes from ${signed(data.distance)} to ${signed(stop.distance)}.`;
  return `${VERDICTS[stop.zone]} ${step} ${outcome}`;
}

function start(root, data) {
  const find = (selector) => root.querySelector(selector);
  const slider = find("input");
  const buttons = root.querySelectorAll("button");
  const phi = { key: "phi", low: -6, high: 3.6, ticks: [-6, -3, 0, 3], level: 0, note: "" };
  const distance = { key: "distance", low: 0, high: 4, ticks: [0, 2, 4], level: data.distance, note: "before the step" };
  const panels = new Map([
    [find(".steps-plane"), plane],
    [find(".steps-phi"), (...view) => againstStep(...view, phi)],
    [find(".steps-distance"), (...view) => againstStep(...view, distance)],
    [find(".steps-run"), wholeRun],
  ]);
  const across = new Map();

  function draw() {
    for (const [svg, panel] of panels) {
      const drawn = panel(data, data.stops[slider.value], svg.clientWidth || 300);
      svg.style.height = `${drawn.height}px`;
      svg.innerHTML = drawn.markup.join("");
      across.set(svg, drawn.across);
    }
  }

  function show(index) {
    const stop = data.stops[index];
    const stretch = stop.stretch.toFixed(2);
    slider.value = index;
    slider.setAttribute("aria-valuetext", `${stretch} times Solodov’s step`);
    root.style.setProperty("--now", `var(--${stop.zone})`);
    find(".steps-value").innerHTML = `<i>λ</i> = ${stretch} <i>λ</i>₃, &nbsp;<i>ϕ</i> = ${signed(stop.phi)}`;
    find(".steps-every").innerHTML = `step ${stretch} <i>λ</i>₃`;
    find("[role=status]").innerHTML = readout(data, stop);
    for (const button of buttons) button.ariaPressed = data.marks[button.value] === index;
    draw();
  }

  function drag(event) {
    const svg = event.currentTarget;
    if (event.buttons !== 1 || !across.get(svg)) return;
    const pointer = event.clientX - svg.getBoundingClientRect().left;
    const gaps = across.get(svg).map((x) => Math.abs(x - pointer));
    show(gaps.indexOf(Math.min(...gaps)));
  }

  slider.max = data.stops.length - 1;
  const bands = zones(data).map(({ zone, last }) => `var(--${zone}) 0 ${(100 * (last + 1)) / slider.max}%`);
  slider.style.setProperty("--track", `linear-gradient(to right, ${bands})`);
  slider.addEventListener("input", () => show(slider.valueAsNumber));
  for (const button of buttons) {
    button.style.setProperty("--own", `var(--${MARK_COLORS[button.value]})`);
    button.addEventListener("click", () => show(data.marks[button.value]));
  }
  for (const svg of panels.keys()) {
    svg.addEventListener("pointermove", drag);
    // A finger that lands on the figure may only want to scroll the page.
    svg.addEventListener("pointerdown", (event) => event.pointerType === "touch" || drag(event));
  }
  root.classList.add("steps-ready");
  find(".steps-still").remove();
  find(".steps-live").style.display = "";
  show(data.marks["safe-long-step"]);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(root);
}

// Navigation's error on each axis, inside three of its own standard deviations.

import { Chart } from "./chart.js";
import { byId, element, option, themed } from "./dom.js";

export const NAVIGATION = "navigation";
const AXES = { radial: "Radial", along_track: "Along-track", normal: "Normal" };
const LINEAR_RANGE = 12; // of the widest band over the narrow ones, up to which the axis is linear
const NARROW_SHARE = 0.1;
const TICK_GAP = 0.15; // the least, as a share of half the axis
const UNITS = [["km", 1e3], ["m", 1], ["mm", 1e-3], ["µm", 1e-6]];

export function showNavigation(flight) {
  if (!flight.outline.has_noisy_navigation) return;
  const box = byId("navigation");
  const [observer, subject] = [byId("observer"), byId("subject")];
  const charts = Object.entries(AXES).map(([axis, title]) => [axis, new Chart(flight, box.appendChild(element("div", { id: axis })), title)]);
  const draw = () => {
    const pairs = flight.whole[NAVIGATION]?.pairs ?? [];
    box.hidden = pairs.length === 0;
    if (box.hidden) return;
    const from = offer(observer, pairs.map((pair) => pair.observer), (n) => flight.names[n]);
    const subjects = pairs.filter((pair) => pair.observer === from).map((pair) => pair.subject);
    subjects.sort((a, b) => (a === from) - (b === from));
    const to = offer(subject, subjects, (n) => (n === from ? "its own orbit" : (flight.names[n] ?? "the reference point")));
    const layer = flight.layer(NAVIGATION);
    const lane = layer.pairs.findIndex((pair) => pair.observer === from && pair.subject === to);
    const fixed = lane < 0 ? [] : fixedSpans(layer, lane);
    byId("fixed-key").hidden = fixed.length === 0;
    for (const [axis, chart] of charts) drawAxis(chart, layer, lane, axis, fixed);
  };
  observer.onchange = subject.onchange = draw;
  flight.on("data", draw);
}

/** Returns the choice, which is kept if it is still offered. An open list is left alone. */
function offer(picker, values, name) {
  const options = [...new Set(values)].map((value) => option(value, name(value)));
  const describe = (list) => JSON.stringify([...list].map(({ value, text }) => [value, text]));
  if (describe(options) !== describe(picker.options)) {
    const chosen = picker.selectedOptions[0]?.text;
    picker.replaceChildren(...options);
    picker.selectedIndex = Math.max(0, options.findIndex(({ text }) => text === chosen));
  }
  return Number(picker.value);
}

function column(layer, name, lane) {
  const { shape, values } = layer.tables[name] ?? { shape: [0] };
  return Array.from({ length: shape[0] }, (_, row) => values[row * shape[1] + lane]);
}

/** Runs of buckets that were fixed throughout, as their first and last ticks. */
function fixedSpans(layer, lane) {
  const reports = column(layer, "is_fixed", lane).map((isFixed, row) => ({ isFixed, row })).filter(({ isFixed }) => !Number.isNaN(isFixed));
  const reach = longestStep(reports.map(({ row }) => row));
  const spans = [];
  reports.forEach(({ isFixed, row }, n) => {
    if (!isFixed) return;
    if (reports[n - 1]?.isFixed && row - reports[n - 1].row <= reach) spans.at(-1)[1] = row + 1;
    else spans.push([row, row + 1]);
  });
  return spans.map((rows) => rows.map((row) => layer.first_tick + row * layer.width));
}

/** Tracks take turns, so only a step well beyond the usual one is a gap. */
function longestStep(rows) {
  const steps = Float64Array.from(rows.slice(1), (row, n) => row - rows[n]).sort();
  return 4 * (steps[steps.length >> 1] ?? 1);
}

function drawAxis(chart, layer, lane, axis, fixed) {
  const { first, last } = chart.flight.shownSpan;
  const [lows, highs, sigmas] = ["low", "high", "sigma"].map((part) => (lane < 0 ? [] : column(layer, `${axis}.${part}`, lane)));
  const all = sigmas.map((sigma, row) => ({ row, tick: layer.first_tick + row * layer.width, low: lows[row], high: highs[row], band: 3 * sigma }));
  const known = all.filter(({ low, high, band }) => Number.isFinite(low + high + band));
  const reach = longestStep(known.map(({ row }) => row));
  const points = known.filter(({ tick }) => tick + reach * layer.width >= first && tick - reach * layer.width <= last);
  const inView = points.filter(({ tick }) => tick + layer.width > first && tick <= last);
  chart.subtitle.textContent = "";
  if (!inView.length) return chart.say("None was sent");

  const { place, yaxis, isLinear } = scaleFor(inView);
  const percent = Math.floor(1000 * layer.pairs[lane].within[axis]) / 10;
  chart.subtitle.textContent = `${percent}% within 3σ${isLinear ? "" : "; logarithmic away from 0"}`;
  const runs = [];
  points.forEach((point, n) => (n && point.row - points[n - 1].row <= reach ? runs.at(-1).push(point) : runs.push([point])));
  const dated = chart.dater();
  const band = { x: [], y: [], mode: "lines", fill: "toself", fillcolor: `${themed("accent")}26`, line: { color: `${themed("accent")}99`, width: 1 }, hoverinfo: "skip" };
  const error = { x: [], y: [], customdata: [], text: [], mode: inView.length < 40 ? "lines+markers" : "lines", marker: { size: 3 }, line: { color: themed("text"), width: 1 }, hovertemplate: "%{text}<extra></extra>" };
  for (const run of runs) {
    const edge = run.map(({ tick, band: metres }) => [chart.x(tick), place(metres)]);
    for (const [x, y] of [...edge, ...edge.map(([x, y]) => [x, -y]).reverse(), [null, null]]) {
      band.x.push(x);
      band.y.push(y);
    }
    for (const { tick, low, high, band: bandM } of run) {
      const ends = low === high ? [low] : error.customdata.at(-1) > (low + high) / 2 ? [high, low] : [low, high];
      ends.forEach((metres, n) => {
        error.x.push(chart.x(tick + (n * layer.width) / 2));
        error.y.push(place(metres));
        error.customdata.push(metres);
        error.text.push(`<b>${length(metres)}</b>, 3σ ${length(bandM)}${dated(chart.x(tick))}`);
      });
    }
    for (const list of [error.x, error.y, error.customdata, error.text]) list.push(null);
  }
  const strip = { type: "rect", yref: "paper", y0: 0, y1: 0.03, fillcolor: themed("good"), line: { width: 0 } };
  return chart.draw([band, error], yaxis, fixed.map(([from, to]) => ({ ...strip, x0: chart.x(from), x1: chart.x(to) })));
}

/** Linear across the narrow part of the band, and logarithmic beyond it on both sides. */
function scaleFor(points) {
  const bands = Float64Array.from(points, ({ band }) => band).sort();
  const narrowM = bands[Math.floor(NARROW_SHARE * bands.length)];
  const mostM = Math.max(...points.flatMap(({ low, high, band }) => [-low, high, band]));
  const isLinear = mostM <= LINEAR_RANGE * narrowM;
  const place = isLinear ? (metres) => metres : (metres) => Math.asinh((2 * metres) / narrowM);
  const top = 1.08 * place(mostM);
  const ticksM = [0];
  if (isLinear) {
    const decadeM = 10 ** Math.floor(Math.log10(top / 2));
    const stepM = decadeM * [5, 2, 1].find((factor) => factor * decadeM <= top / 2);
    for (let n = 1; n * stepM < top; n++) ticksM.push(n * stepM);
  } else {
    const factors = mostM < 100 * narrowM ? [1, 3] : [1];
    for (let power = Math.floor(Math.log10(narrowM)); place(10 ** power) < top; power++) {
      for (const metres of factors.map((factor) => factor * 10 ** power)) {
        if (place(metres) < top && place(metres) - place(ticksM.at(-1)) >= TICK_GAP * top) ticksM.push(metres);
      }
    }
  }
  const bothM = [...ticksM.slice(1).map((metres) => -metres), ...ticksM];
  return { place, isLinear, yaxis: { range: [-top, top], tickvals: bothM.map(place), ticktext: bothM.map(length), ticklabelstandoff: 2 } };
}

function length(metres) {
  if (metres === 0) return "0";
  const size = Math.abs(+metres.toPrecision(3));
  const [name, unitM] = UNITS.find(([, each]) => size >= 0.1 * each && (each <= 1 || size >= each)) ?? UNITS.at(-1);
  return `${metres < 0 ? "−" : ""}${+(size / unitM).toPrecision(3)} ${name}`;
}

// Each spacecraft's mode, over time and at the time shown, with the cause that it gave.

import { Chart, laneAxis, laneGap } from "./chart.js";
import { byId, element, themed } from "./dom.js";
import { forPlotly, words } from "./format.js";

const MODE_BITS = 32; // a layer's `last` is a tick times this, plus the mode
// Where a bucket has several modes, it is drawn as the last of them in this list.
const COLOURS = {
  unconfigured: "unheard",
  passive: "kept",
  controlling: "dropped",
  safe: "good",
  eclipse: "muted",
  held: "muted",
  no_navigation: "accent",
  no_thrust: "bad",
  retreating: "warning",
};
const DRAWN = Object.keys(COLOURS);
const ROW_PIXELS = 14;

/** The changes of a spacecraft's mode that began before a tick, unless some are not listed. */
function changes({ events, thinned }, index, beforeTick) {
  if (thinned.includes("mode_changed")) return [];
  return events
    .filter(({ name, senders, tick }) => name === "mode_changed" && senders.includes(index) && tick < beforeTick)
    .sort((a, b) => a.tick - b.tick);
}

const causeOf = (change) => words(change?.meaning ?? "").replace(/^cause:? /, "");

/** For each spacecraft, as of the end of the bucket that holds the time shown. */
export function modesNow(flight) {
  return Array.from(flight.now("modes", "last"), (last, index) => ({
    mode: flight.outline.modes[last % MODE_BITS],
    cause: causeOf(changes(flight.whole.events, index, Math.floor(last / MODE_BITS) + 1).at(-1)),
  }));
}

export function showModes(flight) {
  const chart = new Chart(flight, byId("modes"), "Modes");
  const key = element("ul", { className: "key" });
  chart.heading.append(key);
  chart.box.style.height = `${70 + ROW_PIXELS * Math.min(16, Math.max(2, flight.names.length))}px`;
  flight.on("data", () => {
    const layer = flight.layer("modes");
    if (!layer.tables.mask) return chart.say("No tick was flown");
    const all = layer.tables.mask.values.reduce((a, b) => a | b, 0);
    const swatch = (mode) => element("i", { style: `background: ${themed(COLOURS[mode] ?? "muted")}` });
    key.replaceChildren(...modesIn(flight, all).map((mode) => element("li", {}, swatch(mode), words(mode))));
    return chart.draw([lanes(flight, chart, layer)], laneAxis(flight));
  });
}

const modesIn = ({ outline }, mask) => Object.entries(outline.modes).flatMap(([bit, mode]) => ((mask >>> bit) & 1 ? mode : []));

function lanes(flight, chart, { first_tick: firstTick, width, tables: { mask } }) {
  const [rows, size] = mask.shape;
  const dated = chart.dater();
  const cells = flight.names.map((name, index) => {
    const all = changes(flight.whole.events, index, Infinity);
    return Array.from({ length: rows }, (_, row) => {
      const modes = modesIn(flight, mask.values[row * size + index]);
      const tick = firstTick + row * width;
      const within = all.filter((change) => change.tick >= tick && change.tick < tick + width);
      const causes = (within.length ? within : all.filter((change) => change.tick < tick).slice(-1)).map(causeOf);
      const why = causes.length ? `<br>cause: ${forPlotly([...new Set(causes)].join(", "))}` : "";
      return {
        level: modes.length ? Math.max(0, ...modes.map((mode) => DRAWN.indexOf(mode))) : null,
        text: `<b>${forPlotly(name)}</b> ${forPlotly(modes.map(words).join(", "))}${why}${dated(chart.x(tick))}`,
      };
    });
  });
  return {
    type: "heatmap",
    x0: chart.x(firstTick + width / 2),
    dx: chart.x(width),
    z: cells.map((lane) => lane.map(({ level }) => level)),
    text: cells.map((lane) => lane.map(({ text }) => text)),
    hovertemplate: "%{text}<extra></extra>",
    hoverongaps: false,
    zmin: 0,
    zmax: DRAWN.length - 1,
    colorscale: DRAWN.map((mode, n) => [n / (DRAWN.length - 1), themed(COLOURS[mode])]),
    showscale: false,
    ygap: laneGap(flight),
  };
}

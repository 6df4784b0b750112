// One plot against time. All share their zoom and their cursor.

import { element, themed } from "./dom.js";
import { forPlotly, timeUnit, utc } from "./format.js";
import { isDimmed } from "./opinions.js";

const MARGIN = { l: 52, r: 14, t: 4, b: 26 };
const ROUNDING = 1e-9; // a line this far below the highest is rounding noise
const NAME_LETTERS = 7; // that fit beside a lane
const NAMED_LANES = 10;
const DIP_SHARE = 0.01;
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, responsive: true };

export class Chart {
  #isHeld = false;
  #isWired = false;

  constructor(flight, box, title, subtitle = "") {
    this.flight = flight;
    this.box = box;
    this.subtitle = element("small", {}, subtitle);
    this.heading = element("h2", {}, title, this.subtitle);
    this.plot = element("div", { className: "plot" });
    this.cursor = element("div", { className: "cursor" });
    this.empty = element("p", { className: "empty", hidden: true });
    box.classList.add("chart");
    box.append(this.heading, this.plot, this.cursor, this.empty);
    this.plot.addEventListener("pointerdown", (down) => this.#hold(down));
    flight.on("cursor", () => this.#placeCursor());
  }

  /** A tick's place on the time axis. */
  x(tick) {
    return tick * this.#unitsPerTick;
  }

  get #unit() {
    const { first, last } = this.flight.shownSpan;
    return timeUnit((last - first) * this.flight.outline.step_s);
  }

  get #unitsPerTick() {
    return this.flight.outline.step_s / this.#unit[1];
  }

  /** For a readout: the line that dates each place on the time axis, if the flight has an epoch. */
  dater() {
    const { outline } = this.flight;
    const unitS = this.#unit[1];
    const lines = new Map(); // the lanes of a plot share their times
    return (x) => {
      if (!lines.has(x)) lines.set(x, outline.calendar ? `<br>${utc(outline, x * unitS)} UTC` : "");
      return lines.get(x);
    };
  }

  say(text) {
    this.empty.textContent = text;
    this.empty.hidden = false;
  }

  draw(traces, yaxis, shapes = []) {
    if (this.#isHeld) return; // a redraw would end the drag
    this.empty.hidden = true;
    const { first, last } = this.flight.shownSpan;
    const axis = { gridcolor: themed("raised"), zeroline: false, automargin: false };
    const layout = {
      margin: MARGIN,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      font: { family: themed("font"), size: 10, color: themed("muted") },
      hoverlabel: { bgcolor: themed("raised"), font: { color: themed("text"), size: 11 } },
      showlegend: false,
      shapes,
      xaxis: { ...axis, range: [this.x(first), this.x(last)], ticksuffix: ` ${this.#unit[0]}`, nticks: 6, ticklabelstandoff: 4 },
      yaxis: { ...axis, fixedrange: true, nticks: 5, exponentformat: "SI", ticklabelstandoff: 5, ...yaxis },
    };
    Plotly.react(this.plot, traces, layout, CONFIG);
    if (!this.#isWired) {
      this.#isWired = true;
      this.plot.on("plotly_relayout", (change) => this.#zoom(change));
      this.plot.on("plotly_doubleclick", () => this.flight.zoom(null));
    }
    this.#placeCursor();
  }

  /** A line for each lane of a layer's table, through each bucket's least and greatest value. */
  drawLines(layer, name, { isLog = false, bound = null, colour = null, yaxis = {}, absent }) {
    const { flight } = this;
    const low = layer?.tables[`${name}.low`] ?? layer?.tables[`${name}.high`];
    const high = layer?.tables[`${name}.high`] ?? low;
    if (flight.state.flown_ticks === 0) return this.say("No tick was flown");
    if (!low?.values.some(Number.isFinite)) return this.say(layer ? absent : "Reading…");
    const date = flight.outline.calendar ? "%{customdata}" : "";
    const readout = `<b>%{y:.6~g}</b> at %{x}${date}<extra></extra>`;
    let traces = Array.from({ length: low.shape[1] }, (_, lane) => ({
      ...this.#envelope(layer, low, high, lane),
      marker: { size: 3 },
      opacity: !colour && isDimmed(flight, lane) ? 0.12 : 1,
      line: { color: colour ?? flight.colours[lane], width: colour ? 1.6 : 1.2 },
      hovertemplate: `${colour ? "" : `${forPlotly(flight.names[lane])}  `}${readout}`,
    }));
    const scale = (isLog && logAxis(traces)) || { type: "linear", autorange: true };
    if (flight.isSwarm && !colour) traces = joinedByStyle(traces, flight.names, readout);
    const dated = this.dater();
    if (date) for (const trace of traces) trace.customdata = trace.x.map(dated);
    if (colour && !isLog) Object.assign(traces[0], { fill: "tozeroy", fillcolor: `${colour}14` });
    const line = { color: themed("warning"), width: 1, dash: "4px,4px" };
    const shapes = bound ? [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: bound, y1: bound, line }] : [];
    return this.draw(traces, { ...scale, ...yaxis }, shapes);
  }

  /** A gap breaks the line, unless the values only ever come now and then. */
  #envelope(layer, low, high, lane) {
    const [rows, lanes] = low.shape;
    const { first, last } = this.flight.shownSpan;
    const scale = this.#unitsPerTick;
    const [x, y] = [[], []];
    let missing = 0;
    for (let row = 0; row < rows; row++) {
      const tick = layer.first_tick + row * layer.width;
      const [least, most] = [low.values[row * lanes + lane], high.values[row * lanes + lane]];
      if (tick + 2 * layer.width < first || tick - layer.width > last) continue;
      if (!Number.isFinite(least + most)) {
        missing++;
        if (x.length && y.at(-1) !== null) {
          x.push(tick * scale);
          y.push(null);
        }
        continue;
      }
      const isFalling = y.at(-1) > (least + most) / 2;
      x.push(tick * scale);
      y.push(isFalling ? most : least);
      if (least !== most) {
        x.push((tick + layer.width / 2) * scale);
        y.push(isFalling ? least : most);
      }
    }
    if (y.at(-1) === null) y.pop();
    const isSparse = missing > rows / 2;
    return { x, y, connectgaps: isSparse, mode: isSparse ? "lines+markers" : "lines" };
  }

  #placeCursor() {
    const { first, last } = this.flight.shownSpan;
    const fraction = (this.flight.tick - first) / (last - first);
    this.cursor.hidden = fraction < 0 || fraction > 1;
    this.cursor.style.left = `calc(${MARGIN.l}px + (100% - ${MARGIN.l + MARGIN.r}px) * ${fraction})`;
  }

  /** A press that does not move is a click, and sets the time. */
  #hold(down) {
    this.#isHeld = true;
    const release = (up) => {
      this.#isHeld = false;
      const { left, width } = this.plot.getBoundingClientRect();
      const fraction = (down.clientX - left - MARGIN.l) / (width - MARGIN.l - MARGIN.r);
      const { first, last } = this.flight.shownSpan;
      if (Math.abs(up.clientX - down.clientX) < 4 && fraction >= 0 && fraction <= 1) {
        this.flight.transport.jump(Math.round(first + fraction * (last - first)));
      }
    };
    addEventListener("pointerup", release, { once: true });
  }

  #zoom(change) {
    if (!("xaxis.range[0]" in change || "xaxis.range[1]" in change)) return;
    const [from, to] = this.plot.layout.xaxis.range.map((x) => x / this.#unitsPerTick);
    const first = Math.max(0, Math.min(this.flight.outline.ticks - 1, Math.floor(from)));
    const last = Math.min(this.flight.outline.ticks, Math.max(first + 1, Math.ceil(to)));
    this.flight.zoom({ first, last });
  }
}

/** Plotly's time goes by the trace, so lines that look alike become one, with gaps between them. */
function joinedByStyle(traces, names, readout) {
  const joined = new Map();
  traces.forEach((trace, lane) => {
    const style = `${trace.line.color} ${trace.opacity} ${trace.mode}`;
    if (!joined.has(style)) joined.set(style, { ...trace, x: [], y: [], text: [], connectgaps: false, hovertemplate: `%{text}  ${readout}` });
    const { x, y, text } = joined.get(style);
    const isKept = (_, n) => !trace.connectgaps || trace.y[n] !== null;
    const kept = trace.y.filter(isKept);
    x.push(...trace.x.filter(isKept), trace.x.at(-1) ?? 0);
    y.push(...kept, null);
    text.push(...Array(kept.length + 1).fill(forPlotly(names[lane])));
  });
  return [...joined.values()].sort((a, b) => a.opacity - b.opacity);
}

/** In pixels, between lanes. */
export const laneGap = ({ names, isSwarm }) => (isSwarm ? 0 : names.length > 16 ? 1 : 3);

/** For a plot that has a lane for each spacecraft. Of a swarm's, only some are named. */
export function laneAxis({ names, colours, isSwarm }) {
  const named = [...names.keys()].filter((n) => !isSwarm || n % Math.ceil(names.length / NAMED_LANES) === 0);
  const label = (name, n) => {
    const letters = [...name];
    const short = letters.length > NAME_LETTERS ? [...letters.slice(0, 3), "…", ...letters.slice(-3)].join("") : name;
    return `<span style="color:${colours[n]}">${forPlotly(short)}</span>`;
  };
  return {
    range: [names.length - 0.5, -0.5],
    tickvals: named,
    ticktext: named.map((n) => label(names[n], n)),
    tickfont: { size: named.length > 16 ? 7 : 10 },
    showgrid: false,
  };
}

/** It leaves out the deepest dips, and is null if nothing is positive. */
export function logAxis(traces) {
  const peak = ({ y }) => Math.max(0, ...y);
  const most = Math.max(...traces.map(peak));
  if (most === 0) return null;
  const lines = traces.filter((trace) => peak(trace) > ROUNDING * most);
  const values = Float64Array.from(lines.flatMap(({ y }) => y.filter((value) => value > 0))).sort();
  const top = Math.log10(most);
  const bottom = Math.log10(Math.max(values[0], values[Math.floor(DIP_SHARE * values.length)] / 3));
  const decades = top - bottom;
  const dtick = decades < 1.3 ? (decades > 0.6 ? "D2" : null) : Math.ceil(decades / 5);
  return { type: "log", range: [bottom - 0.04 * decades - 0.01, top + 0.06 * decades + 0.01], dtick, minorloglabels: "complete" };
}

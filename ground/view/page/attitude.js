// How each spacecraft turned, and which of its nozzles fired.

import { Chart } from "./chart.js";
import { byId } from "./dom.js";
import { forPlotly } from "./format.js";

export const NOZZLES = "packet.nozzle_firing";
const MAX_ROWS = 16;
const NAME_LETTERS = 5; // that fit beside a row, with the nozzle's number

export function showAttitude(flight) {
  const { nozzles } = flight.outline;
  if (!nozzles) return;
  const plots = [
    ["attitude", "Attitude", "from rest, deg", "from_rest_deg", false],
    ["pointing", "Pointing error", "from the commanded attitude, deg", "pointing_error_deg", true],
  ];
  for (const [id, title, subtitle, table, isLog] of plots) {
    const chart = new Chart(flight, byId(id), title, subtitle);
    chart.box.hidden = false;
    flight.on("data", () => chart.drawLines(flight.layer("measures"), table, { isLog, absent: "Nothing was recorded here" }));
  }
  const chart = new Chart(flight, byId("nozzles"), "Nozzles");
  chart.box.hidden = false;
  flight.on("data", () => drawNozzles(flight, chart));
}

/** A row for each nozzle: of the spacecraft that is picked out, or else of as many as fit. */
function rowsShown({ focus, outline }) {
  const all = outline.nozzles.flatMap((count, craft) => Array.from({ length: count }, (_, nozzle) => ({ craft, nozzle })));
  const picked = all.filter(({ craft }) => craft === focus);
  if (picked.length) return { rows: picked, isCut: false };
  const cut = all[MAX_ROWS]?.craft ?? Infinity;
  return { rows: all.filter(({ craft }) => craft < cut), isCut: all.length > MAX_ROWS };
}

function drawNozzles(flight, chart) {
  const layer = flight.layer(NOZZLES);
  const { rows, isCut } = rowsShown(flight);
  chart.subtitle.textContent = `taller for a longer on-time${isCut ? "; pick a spacecraft for others" : ""}`;
  if (!rows.length) return chart.say("Every thruster is steerable");
  if (!layer?.tables["on_time_s[0].high"]) return chart.say(layer ? "None was sent" : "Reading…");
  const firings = rows.flatMap(({ craft, nozzle }, row) => {
    const { shape, values } = layer.tables[`on_time_s[${nozzle}].high`];
    const at = (bucket) => ({ craft, nozzle, row, x: chart.x(layer.first_tick + bucket * layer.width), onS: values[bucket * shape[1] + craft] });
    return Array.from({ length: shape[0] }, (_, bucket) => at(bucket)).filter(({ onS }) => onS > 0);
  });
  const dated = chart.dater();
  const name = (craft, letters) => forPlotly([...flight.names[craft]].slice(0, letters).join(""));
  const longestS = firings.reduce((most, { onS }) => Math.max(most, onS), 0);
  const tallest = Math.min(40, 150 / rows.length);
  // Marks, since a heat map would lose a burn that is narrower than a pixel.
  const trace = {
    mode: "markers",
    x: firings.map(({ x }) => x),
    y: firings.map(({ row }) => row),
    text: firings.map(({ craft, nozzle, onS, x }) => `${name(craft)} nozzle ${nozzle}  <b>${onS.toPrecision(3)} s</b>${dated(x)}`),
    hovertemplate: "%{text}<extra></extra>",
    marker: {
      symbol: "line-ns-open",
      color: firings.map(({ craft }) => flight.colours[craft]),
      size: firings.map(({ onS }) => tallest * (0.2 + (0.6 * onS) / longestS)),
      line: { width: 1.2 },
    },
  };
  return chart.draw([trace], {
    range: [rows.length - 0.5, -0.5],
    tickvals: rows.map((_, n) => n),
    ticktext: rows.map(({ craft, nozzle }) => `<span style="color:${flight.colours[craft]}">${name(craft, NAME_LETTERS)} ${nozzle}</span>`),
    tickfont: { size: rows.length > 8 ? 7 : 10 },
  });
}

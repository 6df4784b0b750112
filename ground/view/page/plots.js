// The plots that every flight has, and the one of any channel.

import { Chart } from "./chart.js";
import { byId, element, option, themed } from "./dom.js";
import { unit, words } from "./format.js";

export const LINK = "packet.link_health";
export const BOARD = "packet.board_health";
const NO_ERROR = "This law has no measure of error";

export function showMeasures(flight) {
  const { bounds, record_every: every } = flight.outline;
  const plots = [
    ["error", "Error", "m", "error_m", { isLog: true, absent: NO_ERROR }],
    ["lyapunov", "V", "½ Σ error² of those without a fault, m²", "lyapunov_m2", { isLog: true, colour: themed("accent"), absent: NO_ERROR }],
    ["delta-v", "Delta-v", "m/s", "delta_v_m_s", {}],
    ["thrust", "Thrust", `mean over ${every > 1 ? `${every} ticks` : "a tick"}, N`, "thrust_n", {}],
    ["separation", "Least separation", every > 1 ? "at the recorded ticks only, m" : "m", "separation_m", { colour: themed("good"), absent: "There is no pair" }],
  ];
  for (const [id, title, subtitle, table, style] of plots) {
    const chart = new Chart(flight, byId(id), title, subtitle);
    flight.on("data", () => {
      const layer = flight.layer("measures");
      chart.drawLines(layer, table, { absent: "Nothing was recorded here", bound: nearBound(layer, table, bounds[table]), ...style });
    });
  }
}

/** A requirement far above the lines is left out, or it would flatten them. */
function nearBound(layer, table, bound) {
  const { values } = layer.tables[`${table}.high`] ?? layer.tables[`${table}.low`] ?? {};
  return values?.some((value) => 2 * value >= bound) ? bound : null;
}

export function showLinkHealth(flight) {
  const plots = [
    ["round-trip", "Link round trip", "µs", LINK, "round_trip_us"],
    ["link-errors", "Link retries", "so far", LINK, "retries"],
    ["tick-time", "Tick time", "by the host's own timer, µs", BOARD, "tick_time_us"],
  ];
  for (const [id, title, subtitle, layer, table] of plots) {
    const chart = new Chart(flight, byId(id), title, subtitle);
    flight.on("data", () => {
      const hasLink = `${table}.high` in flight.whole[layer].tables || "retries.high" in flight.whole[LINK].tables;
      chart.box.hidden = !hasLink;
      byId("no-link").hidden = hasLink;
      if (hasLink) chart.drawLines(flight.layer(layer), table, { absent: "Not reported", yaxis: { rangemode: "nonnegative" } });
    });
  }
}

/** Returns a function that names the layer of the chosen channel. */
export function showChannel(flight) {
  const { channels } = flight.outline;
  const chart = new Chart(flight, byId("channel"), "Channel");
  const picker = element("select", { id: "channel-picker", ariaLabel: "Channel" });
  for (const group of new Set(channels.map((channel) => channel.group))) {
    const options = channels.flatMap((channel, n) => (channel.group === group ? option(n, `${group}.${channel.name}`) : []));
    picker.append(element("optgroup", { label: group }, ...options));
  }
  picker.value = Math.max(0, channels.findIndex((channel) => channel.unit && /error|miss/.test(channel.name)));
  chart.heading.append(picker);

  const draw = () => {
    const { layer, name, doc, labels, unit: itsUnit } = channels[picker.value];
    chart.subtitle.textContent = unit(itsUnit);
    picker.title = doc;
    const yaxis = labels ? { tickvals: Object.values(labels), ticktext: Object.keys(labels).map(words), automargin: false, ticklabelposition: "inside top" } : {};
    chart.drawLines(flight.layer(layer), name, { absent: "None was sent", yaxis });
  };
  picker.onchange = async () => {
    draw();
    await flight.load([channels[picker.value].layer]);
    draw();
  };
  flight.on("data", draw);
  return () => channels[picker.value].layer;
}

// How near a pair would come, against the time at which thrust is lost. It is in the summary.

import { Chart, logAxis } from "./chart.js";
import { byId, themed } from "./dom.js";
import { distance, forPlotly, seconds } from "./format.js";

const FLOOR_M = 0.01; // so that a hit can be drawn on a logarithmic axis

export function showPassiveSafety(flight) {
  const chart = new Chart(flight, byId("passive-safety"), "Passive safety");
  flight.on("data", () => {
    const { summary } = flight.state;
    chart.box.hidden = !summary?.passive_safety;
    if (!chart.box.hidden) draw(chart, flight.outline, summary);
  });
}

function draw(chart, { step_s: stepS, bounds }, { passive_safety: worst, keep_out_m: keepOutM, duration_s: durationS }) {
  chart.subtitle.textContent = `coasting ${seconds(Math.round(worst.horizon_s), 1)} from then, m`;
  const at = (timeS) => chart.x(timeS / stepS);
  const distancesM = [...worst.distances_m, worst.distances_m.at(-1)];
  const curve = {
    x: distancesM.map((_, n) => at(Math.min(durationS, n * worst.interval_s))),
    y: distancesM.map((metres) => (metres === null ? null : Math.max(FLOOR_M, metres))),
    mode: "lines",
    line: { color: themed("accent"), width: 1.6, shape: "hv" },
    hovertemplate: "<b>%{y:.3~g}</b> if lost at %{x}<extra></extra>",
  };
  const mark = {
    x: [at(worst.time_s)],
    y: [Math.max(FLOOR_M, worst.distance_m)],
    mode: "markers",
    marker: { size: 7, color: themed(worst.distance_m < Math.max(keepOutM, bounds.passive_safety_m) ? "bad" : "good") },
    hovertemplate: `<b>%{y:.3~g}</b> from ${forPlotly(worst.other_spacecraft)}, if ${forPlotly(worst.spacecraft)} loses thrust at %{x}<extra></extra>`,
  };
  const limits = [["keep-out", keepOutM, "bad", "start"], ["required", bounds.passive_safety_m, "warning", "end"]].filter(([, metres]) => metres > 0);
  const shapes = limits.map(([name, metres, tone, textposition]) => ({
    type: "line",
    xref: "paper",
    x0: 0,
    x1: 1,
    y0: metres,
    y1: metres,
    line: { color: themed(tone), width: 1, dash: "4px,4px" },
    label: { text: `${name} ${distance(metres)}`, textposition, font: { size: 10, color: themed(tone) } },
  }));
  const extremesM = [...mark.y, Math.max(...curve.y), ...limits.flatMap(([, metres]) => [metres, 1.2 * metres])];
  chart.draw([curve, mark], logAxis([{ y: extremesM }]), shapes);
}

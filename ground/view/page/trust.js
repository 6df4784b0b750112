// Who dropped and suspected whom: over time, at the time shown, and what was broadcast.

import { Chart, laneAxis, laneGap } from "./chart.js";
import { byId, element, themed } from "./dom.js";
import { forPlotly } from "./format.js";
import { history, opinionsNow } from "./opinions.js";

const CELL_PIXELS = 2;

export function showTrust(flight) {
  const lanes = new Chart(flight, byId("lanes"), "Who dropped whom", "each as the others judge it");
  const dissent = new Chart(flight, byId("dissent"), "Broadcasts", "as heard, distance from their median, m");
  const drawMatrix = flight.isSwarm ? swarmMatrix(flight) : matrix(flight);
  flight.on("cursor", drawMatrix);
  flight.on("data", () => {
    const isHeard = (bucket) => bucket.some((opinion) => opinion.heardBy.length);
    const { tolerated_faults: toleratedFaults } = flight.outline;
    byId("trust").hidden = toleratedFaults === null && !history(flight.whole.trust).some(isHeard);
    if (byId("trust").hidden) return;
    drawLanes(flight, lanes);
    dissent.drawLines(flight.layer("dissent"), "distance_m", { isLog: true, absent: "None was heard" });
  });
}

/** From 0 for unheard, through 1 to 2 as more drop it, and 3 to 4 as more suspect it. */
function level({ suspicion, dropping, heardBy }) {
  if (suspicion) return 3 + suspicion;
  return heardBy.length ? 1 + dropping : 0;
}

function drawLanes(flight, chart) {
  const trust = flight.layer("trust");
  const buckets = history(trust);
  const names = flight.names.map(forPlotly);
  const list = (verb, some) => (some.length ? `<br>${verb} by ${some.map((n) => names[n]).join(", ")}` : "");
  const describe = ({ suspectedBy, droppedBy, heardBy }) =>
    list("suspected", suspectedBy) + list("dropped", droppedBy) || (heardBy.length ? "<br>kept by all" : "<br>not heard");
  const shades = [themed("unheard"), themed("kept"), themed("dropped"), themed("warning"), themed("bad")];
  const dated = chart.dater();
  const date = (row) => dated(chart.x(trust.first_tick + row * trust.width));
  const trace = {
    type: "heatmap",
    x0: chart.x(trust.first_tick + trust.width / 2),
    dx: chart.x(trust.width),
    z: names.map((_, n) => buckets.map((bucket) => level(bucket[n]))),
    text: names.map((name, n) => buckets.map((bucket, row) => `<b>${name}</b>${describe(bucket[n])}${date(row)}`)),
    hovertemplate: "%{text}<extra></extra>",
    zmin: 0,
    zmax: 4,
    colorscale: shades.map((shade, n) => [n / 4, shade]),
    showscale: false,
    ygap: laneGap(flight),
  };
  chart.draw([trace], laneAxis(flight));
}

function viewOf({ suspectedBy, droppedBy, heardBy }, judge) {
  const views = { suspected: suspectedBy, dropped: droppedBy, kept: heardBy };
  return Object.keys(views).find((key) => views[key].includes(judge)) ?? "unheard";
}

/** Its rows go on from the lanes, and each column is one spacecraft's view. */
function matrix(flight) {
  const { names } = flight;
  const cells = names.map(() => names.map(() => element("i")));
  byId("matrix").style.gridTemplate = `repeat(${names.length}, minmax(0, 1fr)) 26px / repeat(${names.length}, minmax(0, 1fr))`;
  byId("matrix").append(...cells.flat(), ...names.map((name) => element("span", { title: name }, names.length > 16 ? "" : name)));
  return () =>
    opinionsNow(flight).forEach((opinion, subject) =>
      cells[subject].forEach((cell, judge) => {
        const view = viewOf(opinion, judge);
        if (judge !== subject && cell.className !== view) {
          cell.className = view;
          cell.title = `${names[subject]} is ${view} by ${names[judge]}`;
        }
      }),
    );
}

/** The same on a canvas. Its cells are about a pixel, so the suspicions are drawn larger. */
function swarmMatrix(flight) {
  const { names } = flight;
  const canvas = element("canvas", { width: CELL_PIXELS * names.length, height: CELL_PIXELS * names.length });
  byId("matrix").append(canvas);
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    const place = (share) => Math.max(0, Math.min(names.length - 1, Math.floor(share * names.length)));
    const [judge, subject] = [offsetX / canvas.clientWidth, offsetY / canvas.clientHeight].map(place);
    const opinion = opinionsNow(flight)[subject];
    canvas.title = opinion ? `${names[subject]} is ${viewOf(opinion, judge)} by ${names[judge]}` : "";
  };
  return () => {
    const [pen, opinions] = [canvas.getContext("2d"), opinionsNow(flight)];
    pen.fillStyle = themed("unheard");
    pen.fillRect(0, 0, canvas.width, canvas.height);
    for (const [list, shade, margin] of [["heardBy", "kept", 0], ["droppedBy", "dropped", 0], ["suspectedBy", "bad", CELL_PIXELS]]) {
      pen.fillStyle = themed(shade);
      const side = CELL_PIXELS + 2 * margin;
      opinions.forEach((opinion, subject) => opinion[list].forEach((judge) => pen.fillRect(CELL_PIXELS * judge - margin, CELL_PIXELS * subject - margin, side, side)));
    }
  };
}

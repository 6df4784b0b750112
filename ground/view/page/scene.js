// The formation in three dimensions. It is drawn on a plain canvas, so it plays smoothly without WebGL.

import { disc, drawAxes, drawCorridor, drawLimb, drawRings, drawSphere, stroke } from "./backdrop.js";
import { Camera, VIEWS } from "./camera.js";
import { byId, element, themed } from "./dom.js";
import { isDimmed, opinionsNow } from "./opinions.js";

const TRAIL_SHADES = 16;
const FAR = 3;
const FEW = 4; // spacecraft, whose whole paths can be drawn without a tangle
const NAME_LETTERS = 20;

export function showScene(flight) {
  const canvas = byId("scene");
  let isDue = false;
  const redraw = () => {
    if (isDue || !flight.colours) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      draw(flight, canvas, camera);
    });
  };
  const camera = new Camera(canvas, redraw);
  byId("views").append(...Object.keys(VIEWS).map((view) => element("button", { onclick: () => camera.show(view) }, view)));
  new ResizeObserver(redraw).observe(canvas);
  flight.on("cursor", redraw);
}

/** Each spacecraft's place, slot and trail at the time shown. */
function formation(flight) {
  const { track, tick } = flight;
  const ticks = track.ticks.values;
  const before = Math.max(0, ticks.findLastIndex((sample) => sample <= tick));
  const after = Math.min(ticks.length - 1, before + 1);
  const isSmooth = flight.isSmooth(track);
  const fraction = isSmooth && after > before ? (tick - ticks[before]) / (ticks[after] - ticks[before]) : 0;
  const oldest = isSmooth ? ticks.findIndex((sample) => sample >= Math.min(tick - flight.trailTicks, ticks[before])) : before;
  return flight.names.map((_, index) => {
    const at = ({ values }, row) => [0, 1, 2].map((k) => values[(row * flight.names.length + index) * 3 + k]);
    const now = (table) => at(table, before).map((value, k) => value + fraction * (at(table, after)[k] - value));
    const position = now(track.positions_m);
    const path = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => at(track.positions_m, first + n));
    const earlier = track === flight.whole.track && isSmooth && flight.names.length <= FEW ? path(0, oldest) : [];
    return { index, position, slot: now(track.slots_m), trail: [...path(oldest, before), position], earlier };
  });
}

function draw(flight, canvas, camera) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { textBaseline: "middle", lineJoin: "round" });

  const fleet = formation(flight);
  const spheres = flight.whole.track.spheres.map((sphere) => [fleet[sphere.spacecraft]?.position ?? sphere.centre_m, sphere]);
  const hasSlots = fleet.some((craft) => Number.isFinite(craft.slot[0]));
  const project = camera.projection(worthFitting(fleet, spheres), width, height);

  drawLimb(pen, camera, flight.outline.body, width, height);
  const scaleNote = drawRings(pen, camera, project, Math.min(0.47 * width, 1.2 * height) / project.pixelsPerM);
  for (const [centreM, sphere] of spheres) drawSphere(pen, project, centreM, sphere);
  for (const corridor of flight.outline.corridors) drawCorridor(pen, project, fleet[corridor.spacecraft]?.position ?? [0, 0, 0], corridor);
  for (const craft of fleet) stroke(pen, craft.earlier.map(project), flight.colours[craft.index], 0.3);
  const opinions = opinionsNow(flight);
  const thrustsN = flight.now("measures", "thrust_n.high");
  for (const craft of fleet) {
    Object.assign(craft, { at: project(craft.position), isOutcast: opinions[craft.index]?.isOutcast, isBurning: thrustsN[craft.index] > 0 });
  }
  for (const craft of fleet) drawTrail(pen, flight, project, craft);
  const placed = fleet.filter(({ at }) => Number.isFinite(at.x + at.y));
  if (!hasSlots && !flight.isSwarm) drawShape(pen, placed);
  for (const craft of placed.sort((a, b) => a.at.depth - b.at.depth)) drawSpacecraft(pen, flight, project, craft);
  drawLabels(pen, flight, placed.filter((craft) => standsOut(flight, craft)), width);
  pen.font = `10px ${themed("font")}`;
  drawAxes(pen, camera, 80, height - 58);
  pen.textAlign = "left";
  pen.fillText(`${hasSlots ? "◇ slot    " : ""}${scaleNote}`, 12, 38);
}

/** The fleet, its slots, trails and keep-outs; but not a start far off, which would shrink the rest. */
function worthFitting(fleet, spheres) {
  const reach = (point) => Math.hypot(...point) || 0;
  const reachesM = fleet[0].trail.map((_, n) => Math.max(...fleet.map((craft) => reach(craft.trail[n]))));
  const usualM = Math.max(reachesM.at(-1), Float64Array.from(reachesM).sort()[reachesM.length >> 1]);
  const points = fleet.flatMap((craft) => [craft.slot, ...[...craft.earlier, ...craft.trail].filter((point) => reach(point) <= FAR * usualM)]);
  const near = spheres.filter(([centreM, sphere]) => reach(centreM) + sphere.radius_m <= FAR * usualM);
  return [...points.map((point) => [point, 0]), ...near.map(([centreM, sphere]) => [centreM, sphere.radius_m])];
}

/** Under a law with no slots, what matters is the distances between the spacecraft. */
function drawShape(pen, fleet) {
  const alpha = Math.min(0.35, 1.5 / fleet.length);
  fleet.forEach((craft, n) => fleet.slice(0, n).forEach((other) => stroke(pen, [craft.at, other.at], themed("text"), alpha)));
}

/** In a swarm, only these have a label, a halo and a whole trail. */
const standsOut = (flight, { index, isOutcast }) => !flight.isSwarm || flight.focus === index || isOutcast;

function drawTrail(pen, flight, project, craft) {
  const { index, trail } = craft;
  if (!standsOut(flight, craft)) {
    stroke(pen, trail.slice(-Math.ceil(trail.length / TRAIL_SHADES) - 1).map(project), flight.colours[index], 0.3);
    return;
  }
  const points = trail.map(project);
  const strength = isDimmed(flight, index) ? 0.15 : 0.9;
  const edge = (shade) => Math.round((shade / TRAIL_SHADES) * (points.length - 1));
  for (let shade = 0; shade < TRAIL_SHADES; shade++) {
    const freshness = (shade + 1) / TRAIL_SHADES;
    const part = points.slice(edge(shade), edge(shade + 1) + 1);
    stroke(pen, part, flight.colours[index], strength * (0.22 + 0.78 * freshness ** 2), 1 + freshness);
  }
}

function drawSpacecraft(pen, flight, project, { index, position, slot, at, isOutcast, isBurning }) {
  const colour = flight.colours[index];
  const goal = project(slot);
  stroke(pen, [at, goal], colour, 0.6);
  if (!standsOut(flight, { index, isOutcast })) {
    pen.fillStyle = isDimmed(flight, index) ? `${colour}60` : colour;
    disc(pen, at, 2.5);
    pen.fill();
    return;
  }
  stroke(pen, [at, project([0, position[1], position[2]])], colour, 0.22);
  const corners = [[8, 0], [0, 8], [-8, 0], [0, -8], [8, 0]];
  stroke(pen, corners.map(([x, y]) => ({ x: goal.x + x, y: goal.y + y })), colour, 0.7);

  pen.globalAlpha = isDimmed(flight, index) ? 0.3 : 1;
  const reach = isOutcast ? 26 : 15;
  const halo = pen.createRadialGradient(at.x, at.y, 2, at.x, at.y, reach);
  halo.addColorStop(0, `${colour}90`);
  halo.addColorStop(1, `${colour}00`);
  for (const [fill, radius] of [[halo, reach], [colour, 4], ...(isBurning ? [["#fff", 2]] : [])]) {
    pen.fillStyle = fill;
    disc(pen, at, radius);
    pen.fill();
  }
  if (isOutcast) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 });
    disc(pen, at, 13);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

/** A label with no free corner is left out. The picked-out and the suspected choose first. */
function drawLabels(pen, flight, fleet, canvasWidth) {
  const rank = ({ index, isOutcast }) => 2 * (flight.focus === index) + Boolean(isOutcast);
  const overlap = (a, b) => Math.abs(a.y - b.y) < 12 && a.x < b.x + b.width && b.x < a.x + a.width;
  const taken = [];
  for (const { index, at, isOutcast } of fleet.toSorted((a, b) => rank(b) - rank(a))) {
    const text = [...flight.names[index]].slice(0, NAME_LETTERS).join("") + (isOutcast ? " suspected" : "");
    pen.font = `${isOutcast ? "600 " : ""}11px ${themed("font")}`;
    const [gap, { width }] = [isOutcast ? 17 : 11, pen.measureText(text)];
    const corners = [at.x + gap, at.x - gap - width].flatMap((x) => [-9, 9].map((dy) => ({ x, y: at.y + dy, width })));
    const place = corners.find((a) => a.x > 0 && a.x + width < canvasWidth && !taken.some((b) => overlap(a, b)));
    if (!place) continue;
    taken.push(place);
    Object.assign(pen, { fillStyle: flight.colours[index], strokeStyle: themed("page"), lineWidth: 3, textAlign: "left" });
    pen.strokeText(text, place.x, place.y);
    pen.fillText(text, place.x, place.y);
  }
}

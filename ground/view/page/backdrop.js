// What the formation is drawn against: the body below, the local horizontal, the spheres and the corridors.

import { dot } from "./camera.js";
import { themed } from "./dom.js";
import { distance } from "./format.js";

const GLOWS = { earth: "#3d8bff", moon: "#d9d6cc", mars: "#ff8a4c" };
const AXES = { radial: [1, 0, 0], "along-track": [0, 1, 0], "cross-track": [0, 0, 1] };

export function stroke(pen, points, colour, alpha, width = 1) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: width });
  pen.stroke();
  pen.globalAlpha = 1;
}

export function disc(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

const circle = (at) => Array.from({ length: 73 }, (_, n) => at(Math.cos((n * Math.PI) / 36), Math.sin((n * Math.PI) / 36)));

/** Only a reminder of which way is down: it is not to scale. */
export function drawLimb(pen, camera, body, width, height) {
  const radius = 1.6 * width;
  const centre = { x: width / 2, y: height + radius - 40 };
  const glow = GLOWS[body] ?? "#9aa7c4";
  const shade = pen.createRadialGradient(centre.x, centre.y, radius - 45, centre.x, centre.y, radius + 45);
  [[0, "10"], [0.42, "30"], [0.5, "70"], [0.54, "26"], [1, "00"]].forEach(([at, alpha]) => shade.addColorStop(at, glow + alpha));
  Object.assign(pen, { fillStyle: shade, globalAlpha: Math.cos(camera.pitch) ** 2 });
  pen.fillRect(0, 0, width, height);
  pen.globalAlpha = 1;
}

/** Range rings in the local horizontal, or in the picture's own plane for a view along an axis. */
export function drawRings(pen, camera, project, radiusM) {
  const decade = 10 ** Math.floor(Math.log10(radiusM / 2.5));
  const stepM = decade * [5, 2, 1].find((factor) => factor * decade <= radiusM / 2.5);
  const [, second, first] = camera.isAlongAxis
    ? Object.values(AXES).sort((a, b) => Math.abs(dot(camera.basis[2], b)) - Math.abs(dot(camera.basis[2], a)))
    : [null, AXES["cross-track"], AXES["along-track"]];
  const inPlane = (a, b) => project(first.map((value, k) => a * value + b * second[k]));
  const rings = Math.floor(radiusM / stepM);
  for (let n = 1; n <= rings; n++) {
    stroke(pen, circle((cos, sin) => inPlane(n * stepM * cos, n * stepM * sin)), themed("muted"), 0.17);
  }
  for (let n = 0; n < 6; n++) {
    const [a, b] = [Math.cos, Math.sin].map((part) => rings * stepM * part((n * Math.PI) / 6));
    stroke(pen, [inPlane(a, b), inPlane(-a, -b)], themed("muted"), n % 3 ? 0.07 : 0.25);
  }
  return `rings ${distance(stepM)} apart`;
}

export function drawAxes(pen, camera, x, y) {
  pen.fillStyle = themed("muted");
  for (const [name, axis] of Object.entries(AXES)) {
    const [right, up] = camera.basis.map((direction) => dot(direction, axis));
    if (Math.hypot(right, up) < 0.2) continue;
    stroke(pen, [{ x, y }, { x: x + 26 * right, y: y - 26 * up }], themed("muted"), 0.9, 1.2);
    pen.textAlign = Math.abs(right) < 0.1 ? "center" : right > 0 ? "left" : "right";
    pen.fillText(name, x + 31 * right, y - 34 * up);
  }
}

export function drawSphere(pen, project, centreM, { radius_m: radiusM, keep_out: isKeepOut }) {
  const colour = themed(isKeepOut ? "bad" : "good");
  const centre = project(centreM);
  const radius = radiusM * project.pixelsPerM;
  if (!Number.isFinite(radius + centre.x + centre.y)) return;
  const shade = pen.createRadialGradient(centre.x, centre.y, 0.5 * radius, centre.x, centre.y, radius);
  shade.addColorStop(0, colour + (isKeepOut ? "12" : "00"));
  shade.addColorStop(1, colour + (isKeepOut ? "40" : "16"));
  pen.fillStyle = shade;
  disc(pen, centre, radius);
  pen.fill();
  const equator = (cos, sin) => project([centreM[0], centreM[1] + radiusM * cos, centreM[2] + radiusM * sin]);
  stroke(pen, circle(equator), colour, 0.35);
}

/** A cone from its apex out to its range, and the circle at that range within which it binds. */
export function drawCorridor(pen, project, apexM, { axis, half_angle_rad: halfAngleRad, range_m: rangeM }) {
  const colour = themed("warning");
  const apex = project(apexM);
  if (!Number.isFinite(apex.x + apex.y + project.pixelsPerM)) return;
  const cross = (a, b) => a.map((_, k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
  const aside = cross(axis, Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]);
  const first = aside.map((value) => value / Math.hypot(...aside));
  const second = cross(axis, first);
  const [alongM, radiusM] = [rangeM * Math.cos(halfAngleRad), rangeM * Math.sin(halfAngleRad)];
  const rim = circle((cos, sin) => project(apexM.map((value, k) => value + alongM * axis[k] + radiusM * (cos * first[k] + sin * second[k]))));
  pen.fillStyle = `${colour}16`;
  for (let n = 1; n < rim.length; n++) {
    pen.beginPath();
    for (const { x, y } of [apex, rim[n - 1], rim[n]]) pen.lineTo(x, y);
    pen.fill();
    if (n % 9 === 0) stroke(pen, [apex, rim[n]], colour, 0.3);
  }
  stroke(pen, rim, colour, 0.7);
  const reach = rangeM * project.pixelsPerM;
  stroke(pen, circle((cos, sin) => ({ x: apex.x + reach * cos, y: apex.y + reach * sin })), colour, 0.25);
}

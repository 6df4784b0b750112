// The masthead, the requirements, and the fleet at the time shown.

import { byId, element } from "./dom.js";
import { number, words } from "./format.js";
import { modesNow } from "./modes.js";
import { opinionsNow } from "./opinions.js";

export function notify(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: !text });
}

export function showDisconnected() {
  Object.assign(byId("verdict"), { textContent: "Disconnected", className: "badge warning" });
  byId("command").hidden = true;
}

export function showSummary(flight) {
  const { name, description, law, tolerated_faults: toleratedFaults, seed } = flight.outline;
  document.title = `${name} · flockstep`;
  byId("name").textContent = name;
  Object.assign(byId("description"), { textContent: description, title: description });
  const facts = [`${law} law`, `${flight.names.length} spacecraft`, toleratedFaults !== null && `F = ${toleratedFaults}`, `seed ${seed}`];
  byId("facts").append(...facts.filter(Boolean).map((fact) => element("span", {}, fact)));

  flight.on("data", () => {
    const { summary, warnings } = flight.state;
    const [text, tone] = verdict(flight.state);
    Object.assign(byId("verdict"), { textContent: text, className: `badge ${tone}` });
    const stopped = summary?.stopped ? [`Stopped early: ${summary.stopped}`] : [];
    const reasons = (summary?.requirements ?? []).filter(({ reason }) => reason).map((one) => `${one.requirement}: ${one.reason}`);
    const hazards = summary?.hazards ?? [];
    byId("hazards").hidden = !hazards.length;
    byId("hazards").lastElementChild.replaceChildren(...hazards.map((one) => hazard(flight, one)));
    notify([...stopped, ...reasons, ...(summary?.concerns ?? []), ...warnings, ...(summary?.warnings ?? [])].join("\n"));
    byId("requirements").hidden = !summary?.requirements.length;
    byId("requirements").lastElementChild.replaceChildren(...(summary?.requirements ?? []).map(requirement));
  });
}

function verdict({ is_live: isLive, summary }) {
  if (isLive) return ["● Live", "command"];
  if (!summary) return ["Cut short", "warning"];
  if (summary.stopped) return ["Stopped early", "error"];
  const failing = (summary.hazards ?? []).filter(({ allowed }) => !allowed);
  if (failing.length) return [`Hazard: ${[...new Set(failing.map(({ kind }) => kind))].join(", ")}`, "error"];
  if (!summary.passed) return ["Requirement missed", "error"];
  const [text, tone] = summary.requirements.length ? ["Requirements met", "good"] : ["Flown", "info"];
  if (summary.hazards?.length) return [`${text}, with allowed hazards`, "warning"];
  return summary.concerns?.length ? [`${text}, with concerns`, "warning"] : [text, tone];
}

/** A click moves the cursor to it. */
function hazard(flight, { kind, description, time_s: timeS, allowed }) {
  const onclick = () => flight.seek(Math.round(timeS / flight.outline.step_s));
  const label = element("b", { className: allowed ? "warning" : "error" }, allowed ? `${kind}, allowed` : kind);
  return element("li", {}, element("button", { onclick, title: "Go to this time" }, label, ` ${description}`));
}

function requirement({ requirement: text, measured, spacecraft, other_spacecraft: other, met, excused }) {
  const worst = spacecraft ? `The worst is ${spacecraft}${other ? `, with ${other}` : ""}` : "";
  return element(
    "li",
    { title: worst },
    element("b", { className: met ? "good" : "error", ariaLabel: met ? "met" : "missed" }, met ? "✓" : "✗"),
    element("span", {}, text.replace("<=", "≤").replace(">=", "≥") + (excused?.length ? `, but for ${excused.join(", ")}` : "")),
    element("span", { className: met ? "info" : "error" }, number(measured)),
  );
}

/** A click on a row picks that spacecraft out in every picture. */
export function showFleet(flight) {
  const rows = flight.outline.spacecraft.map(({ name, faults }, index) => {
    const onclick = () => {
      flight.focus = flight.focus === index ? null : index;
      flight.announce("data");
    };
    const title = faults.length ? `${name}, with a fault in the scenario: ${faults.join(", ")}` : name;
    return element("tr", { onclick, title }, element("td", {}, element("i"), name), element("td"), element("td"), element("td"));
  });
  byId("fleet").querySelector("tbody").append(...rows);
  flight.on("cursor", () => {
    const opinions = opinionsNow(flight);
    const { summary, flown_ticks: flown } = flight.state;
    const finalsM = flight.tick === flown && summary?.spacecraft.map((craft) => craft.final_error_m);
    const errorsM = finalsM || flight.now("measures", "error_m.high");
    const deltaVsMS = flight.now("measures", "delta_v_m_s.high");
    const modes = modesNow(flight);
    rows.forEach((row, index) => {
      const [name, note, error, deltaV] = row.cells;
      const [text, tone] = standing(opinions, index, modes[index] ?? {}, flight.outline.spacecraft[index]);
      row.className = opinions[index]?.isOutcast ? "suspected" : "";
      row.ariaSelected = flight.focus === index;
      name.firstChild.style.background = flight.colours[index];
      Object.assign(note, { textContent: text, title: text, className: tone });
      error.textContent = number(errorsM[index]);
      deltaV.textContent = number(deltaVsMS[index]);
    });
  });
}

function standing(opinions, index, { mode, cause }, { faults }) {
  const opinion = opinions[index];
  const inWords = mode && words(mode) + (cause && `: ${cause}`);
  if (mode === "retreating") return [inWords, "warning"];
  if (opinion?.suspicion) return [`suspected by ${opinion.suspectedBy.length}`, opinion.isOutcast ? "error" : "warning"];
  if (mode && mode !== "controlling") return [inWords, { passive: "info", safe: "good" }[mode] ?? "warning"];
  if (opinions.some(({ heardBy }) => heardBy.length) && !opinion.heardBy.length) return ["not heard", "warning"];
  return [faults.length ? `fault: ${faults.join(", ")}` : (mode ?? ""), "info"];
}

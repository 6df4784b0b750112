// The events, the commands and the scenario's faults in one list. A click goes to an entry's time.

import { byId, element, option } from "./dom.js";
import { seconds, utc, words } from "./format.js";

const FILTERS = {
  all: () => true,
  "warnings and errors": (entry) => entry.tone === "warning" || entry.tone === "error",
  commands: (entry) => entry.isCommand,
};

export function showEvents(flight) {
  const list = byId("events").querySelector("ol");
  const filter = byId("event-filter");
  filter.append(...Object.keys(FILTERS).map((name) => option(name)));
  let drawn = "";
  const draw = () => {
    const { first, last } = flight.shownSpan;
    const layer = flight.layer("events");
    const shown = entries(flight, layer).filter((entry) => entry.tick >= first && entry.tick <= last && FILTERS[filter.value](entry));
    if (flight.state.is_live) shown.reverse(); // the latest first
    if (drawn !== JSON.stringify(shown)) {
      drawn = JSON.stringify(shown);
      list.replaceChildren(...shown.map((entry) => row(flight, entry)));
    }
    const thinned = layer.thinned.map(words).join(", ");
    byId("events-note").textContent = thinned && `Only the first and last are listed of: ${thinned}.`;
    drawMarks(flight);
  };
  filter.onchange = draw;
  flight.on("data", draw);
}

/** Names the few, and counts the many. */
function some(names, indices) {
  if (indices.length === names.length && names.length > 1) return "all";
  return indices.length > 4 ? `${indices.length} spacecraft` : indices.map((index) => names[index]).join(", ");
}

/** A line for each answer to a command. `reasons` has one for each addressee, by index. */
export function answers(names, reasons) {
  return [...new Set(reasons.filter(Boolean))].map((reason) => {
    const who = some(names, reasons.flatMap((given, index) => (given === reason ? index : [])));
    if (reason === "awaiting_contact") return `waits for a contact with ${who}`;
    if (reason === "no_contact") return `not sent: no contact with ${who}`;
    return reason === "accepted" ? `accepted by ${who}` : `rejected by ${who}: ${words(reason)}`;
  });
}

function entries({ names, outline, state }, layer) {
  const faults = outline.faults.map(({ tick, kind, spacecraft }) => ({
    tick,
    text: `fault begins: ${kind}${spacecraft === null ? "" : ` · ${spacecraft}`}`,
    detail: "from the scenario",
    tone: "warning",
  }));
  const commands = state.commands.map(({ tick, name, arguments: given, reasons }) => ({
    tick,
    text: `${name} ${given}`,
    detail: answers(names, reasons).join("; "),
    tone: reasons.some((reason) => reason && reason !== "accepted") ? "error" : "command",
    isCommand: true,
  }));
  const events = layer.events
    .filter(({ name }) => !name.startsWith("command_")) // the command's own entry says more
    .map(({ tick, name, subject, meaning, senders }) => ({
      tick,
      text: words(name) + (subject === null ? "" : ` · ${names[subject]}`),
      detail: `from ${some(names, senders)}${meaning && `, ${words(meaning)}`}`,
      tone: outline.events[name]?.severity ?? "info",
      doc: outline.events[name]?.doc,
    }));
  return [...faults, ...commands, ...events].sort((a, b) => a.tick - b.tick);
}

function row(flight, { tick, text, detail, tone, doc }) {
  const { step_s: stepS } = flight.outline;
  const button = element(
    "button",
    { onclick: () => flight.transport.jump(tick), title: doc ?? detail },
    element("time", {}, seconds(tick * stepS, stepS)),
    element("span", { className: tone === "info" ? "" : tone }, text),
    element("small", {}, detail),
  );
  const date = utc(flight.outline, tick * stepS);
  if (date) button.append(element("small", {}, `${date} UTC`));
  return element("li", {}, button);
}

/** Above the slider, a mark for all that is more than information. */
function drawMarks(flight) {
  const { flown_ticks: flown } = flight.state;
  const tones = new Map();
  for (const { tick, tone } of entries(flight, flight.whole.events)) {
    if (tone !== "info" && tick <= flown) tones.set(((100 * tick) / Math.max(1, flown)).toFixed(1), tone);
  }
  byId("marks").replaceChildren(...[...tones].map(([at, tone]) => element("i", { className: tone, style: `left: ${at}%` })));
}

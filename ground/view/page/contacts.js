// The contacts with ground stations. A click moves the cursor to one's start.

import { byId, element } from "./dom.js";
import { seconds, utc } from "./format.js";

const LISTED = 2000;

export function showContacts(flight) {
  const panel = byId("contacts");
  let drawn = 0;
  flight.on("data", () => {
    const contacts = flight.state.summary?.contacts ?? [];
    if (contacts.length === drawn) return;
    drawn = contacts.length;
    panel.hidden = !drawn;
    const more = drawn > LISTED ? [element("li", {}, `and ${drawn - LISTED} more, which inspect --json lists`)] : [];
    panel.lastElementChild.replaceChildren(...contacts.slice(0, LISTED).map((one) => row(flight, one)), ...more);
  });
}

function row(flight, { station, spacecraft, start_s: startS, end_s: endS }) {
  const onclick = () => flight.seek(Math.ceil(startS / flight.outline.step_s));
  const date = utc(flight.outline, Math.round(startS));
  const span = `${seconds(Math.round(startS), 1)} to ${seconds(Math.round(endS), 1)}${date ? `, from ${date} UTC` : ""}`;
  return element("li", {}, element("button", { onclick, title: "Go to this time" }, `${station} · ${spacecraft}`, element("small", {}, span)));
}

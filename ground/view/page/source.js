// Where the data comes from: the server, or a report's own file.

import { withArrays } from "./arrays.js";
import { byId } from "./dom.js";

export class Unreachable extends Error {}

async function ask(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Unreachable("The dashboard's server has stopped; flockstep view opens the recording again.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function served() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  const layers = (names, span) => ask(`layers?${new URLSearchParams({ names, ...span })}`).then(withArrays);
  return {
    hasDetail: true,
    hasToken: Boolean(token),
    outline: () => ask("outline"),
    state: () => ask("state"),
    layers,
    closeTrack: async (span) => (await layers(["track"], span)).track,
    done: () => ask("done").catch(() => {}), // after this, the server of a run may go
    command: (request) =>
      ask("command", {
        method: "POST",
        headers: { Authorization: `Bearer ${token}` },
        body: JSON.stringify(request),
      }),
  };
}

function embedded(data) {
  return {
    hasDetail: false,
    outline: async () => data.outline,
    state: async () => data.state,
    layers: (names) => withArrays(Object.fromEntries(names.map((name) => [name, data.layers[name]]))),
    done: () => {},
    closeTrack: () => withArrays(data.last_track),
  };
}

export const source = byId("embedded") ? embedded(JSON.parse(byId("embedded").textContent)) : served();

// Puts the page together, and keeps it up with a live flight.

import { NOZZLES, showAttitude } from "./attitude.js";
import { showCommands } from "./commands.js";
import { showContacts } from "./contacts.js";
import { showEvents } from "./events.js";
import { Flight } from "./flight.js";
import { showModes } from "./modes.js";
import { NAVIGATION, showNavigation } from "./navigation.js";
import { colours } from "./opinions.js";
import { showPassiveSafety } from "./passive-safety.js";
import { BOARD, LINK, showChannel, showLinkHealth, showMeasures } from "./plots.js";
import { showScene } from "./scene.js";
import { source, Unreachable } from "./source.js";
import { notify, showDisconnected, showFleet, showSummary } from "./summary.js";
import { Transport } from "./transport.js";
import { showTrust } from "./trust.js";

const FIRST_LAYERS = ["track", "measures", "trust", "modes", "events", LINK, BOARD];
const POLL_MS = 200;
const MIN_REDRAW_MS = 1000;

async function open() {
  const flight = new Flight(...(await Promise.all([source.outline(), source.state()])));
  const loading = flight.load(FIRST_LAYERS);
  flight.on("data", () => (flight.colours = colours(flight)));
  flight.transport = new Transport(flight);
  for (const show of [showSummary, showFleet, showEvents, showCommands, showScene, showTrust, showModes, showMeasures, showPassiveSafety, showNavigation, showAttitude, showLinkHealth]) show(flight);
  showContacts(flight);
  const channelLayer = showChannel(flight);
  flight.on("data", () => flight.announce("cursor"));
  const slowLayers = () => ["dissent", channelLayer(), ...(flight.outline.nozzles ? [NOZZLES] : []), ...(flight.outline.has_noisy_navigation ? [NAVIGATION] : [])];

  await loading;
  flight.tick = flight.state.flown_ticks;
  flight.announce("data");
  await reach("drawn");
  await flight.load(slowLayers());
  if (!flight.state.is_live) flight.state = await source.state(); // damage shows once it is read
  flight.announce("data");
  if (flight.state.is_live) {
    await reach("live");
    flight.transport.follow();
    await keepUp(flight, () => [...FIRST_LAYERS, ...slowLayers()]);
  }
  await reach("complete");
  source.done();
}

/** Tells tests and benchmarks how far the page has got. It does not wait in a hidden tab. */
async function reach(stage) {
  if (!document.hidden) await new Promise(requestAnimationFrame);
  document.body.dataset.stage = stage;
}

/** The formation moves at every poll. The plots, which cost more, get a small share of the time. */
async function keepUp(flight, allLayers) {
  let dueMs = 0;
  let plotted = "";
  while (flight.state.is_live) {
    await new Promise((wake) => setTimeout(wake, POLL_MS));
    const state = await source.state();
    const progress = `${state.flown_ticks} ${state.commands.length}`;
    const plotsAreDue = !state.is_live || (performance.now() >= dueMs && progress !== plotted);
    if (!plotsAreDue && state.flown_ticks === flight.state.flown_ticks) continue;
    await Promise.all([flight.load(plotsAreDue ? allLayers() : ["track"]), flight.loadCloseTrack()]);
    flight.state = state;
    const beganMs = performance.now();
    flight.announce(plotsAreDue ? "data" : "cursor");
    if (plotsAreDue) {
      plotted = progress;
      dueMs = beganMs + Math.max(MIN_REDRAW_MS, 4 * (performance.now() - beganMs));
    }
  }
}

addEventListener("unhandledrejection", (event) => {
  notify(event.reason.message);
  if (event.reason instanceof Unreachable) {
    event.preventDefault();
    showDisconnected();
  }
});
open();

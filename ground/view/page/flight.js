// The flight as the page knows it, and what the user has chosen to look at.

import { rowAt } from "./arrays.js";
import { source } from "./source.js";

const TRAIL_SAMPLES = 60; // with fewer, an orbit's trail shows corners
const MOST_SHOWN_SINGLY = 32; // spacecraft, each with its own label and trace

/** Announces `data` when what is plotted changes, and `cursor` when the time shown does. */
export class Flight extends EventTarget {
  whole = {}; // layers by name
  zoomed = {};
  span = null; // {first, last}, in ticks, when zoomed
  tick = 0; // the time shown; not always whole
  focus = null; // the spacecraft picked out
  #closeTrack = null;
  #askedTrack = null;

  constructor(outline, state) {
    super();
    this.outline = outline;
    this.state = state;
    this.names = outline.spacecraft.map((craft) => craft.name);
    this.isSwarm = this.names.length > MOST_SHOWN_SINGLY;
    this.trailTicks = Math.max(2, Math.min(outline.orbit_s / outline.step_s, outline.ticks));
  }

  on(type, listener) {
    this.addEventListener(type, listener);
  }

  announce(type) {
    this.dispatchEvent(new Event(type));
  }

  get shownSpan() {
    return this.span ?? { first: 0, last: Math.max(1, this.state.flown_ticks) };
  }

  layer(name) {
    return this.zoomed[name] ?? this.whole[name];
  }

  /** A table's row at the time shown, from the finest layer that holds it. */
  now(layer, table) {
    const isInside = this.span && this.tick >= this.span.first && this.tick <= this.span.last;
    return rowAt(isInside ? this.layer(layer) : this.whole[layer], table, this.tick);
  }

  async load(names) {
    const span = source.hasDetail ? this.span : null;
    const detailed = names.filter((name) => name !== "track");
    const isZoomed = span && detailed.length > 0;
    const [whole, zoomed] = await Promise.all([source.layers(names), isZoomed && source.layers(detailed, span)]);
    Object.assign(this.whole, whole);
    if (isZoomed && span === this.span) Object.assign(this.zoomed, zoomed);
  }

  async zoom(span) {
    this.span = span;
    this.zoomed = {};
    this.announce("data");
    if (span && source.hasDetail) {
      await this.load(Object.keys(this.whole));
      this.announce("data");
    }
  }

  seek(tick) {
    this.tick = Math.max(0, Math.min(this.state.flown_ticks, tick));
    this.announce("cursor");
  }

  /** The finest track that holds the time shown. A long flight's is fetched near it. */
  get track() {
    const { track } = this.whole;
    if (this.isSmooth(track)) return track;
    const asked = this.#askedTrack;
    const behind = Math.max(0, this.tick - this.trailTicks);
    if (!asked || (!asked.isPending && (behind < asked.first || this.tick > asked.last))) {
      const first = Math.floor(Math.max(0, behind - this.trailTicks));
      const last = Math.ceil(Math.min(this.outline.ticks, this.tick + 4 * this.trailTicks));
      this.#askedTrack = { first, last };
      this.loadCloseTrack();
    }
    const ticks = this.#closeTrack?.ticks.values;
    return ticks && this.tick >= ticks[0] && this.tick <= ticks.at(-1) ? this.#closeTrack : track;
  }

  isSmooth(track) {
    return track.width === 1 || track.width * TRAIL_SAMPLES <= this.trailTicks;
  }

  async loadCloseTrack() {
    const asked = this.#askedTrack;
    if (!asked || (this.#closeTrack && !source.hasDetail)) return;
    asked.isPending = true;
    const { first, last } = asked;
    this.#closeTrack = await source.closeTrack({ first, last });
    asked.isPending = false;
    this.announce("cursor");
  }
}

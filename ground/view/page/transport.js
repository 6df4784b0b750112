// The time slider, with play, pause and speed, and following a live flight.

import { byId, option } from "./dom.js";
import { seconds, utc } from "./format.js";

const SPEEDS = [1, 10, 30, 100, 300, 1000, 3000, 10000, 100000];
const TRAIL_PLAY_S = 8; // how long one trail's length takes at the first speed
const CATCH_UP_PER_S = 6; // a live flight comes in steps, which this smooths

export class Transport {
  #mode = "paused"; // or playing, or following
  #frame = 0;

  constructor(flight) {
    this.flight = flight;
    const wanted = (flight.trailTicks * flight.outline.step_s) / TRAIL_PLAY_S;
    byId("speed").append(...SPEEDS.map((speed) => option(speed, `${speed.toLocaleString("en-US")}×`)));
    byId("speed").value = SPEEDS.findLast((speed) => speed <= wanted) ?? 1;
    byId("play").onclick = () => this.#toggle();
    byId("slider").oninput = (event) => this.jump(+event.target.value);
    byId("follow").onclick = () => this.follow();
    byId("unzoom").onclick = () => flight.zoom(null);
    addEventListener("keydown", (event) => {
      if (event.key === " " && event.target === document.body) {
        event.preventDefault();
        this.#toggle();
      }
    });
    flight.on("cursor", () => this.#draw());
  }

  jump(tick) {
    this.#enter("paused");
    this.flight.seek(tick);
  }

  follow() {
    this.#enter("following");
  }

  #toggle() {
    const { flight } = this;
    if (this.#mode !== "paused") return this.jump(Math.round(flight.tick));
    if (flight.tick >= flight.state.flown_ticks && !flight.state.is_live) flight.seek(0);
    return this.#enter("playing");
  }

  #enter(mode) {
    this.#mode = mode;
    cancelAnimationFrame(this.#frame);
    let thenMs = performance.now();
    const step = () => {
      const nowMs = performance.now();
      this.#frame = requestAnimationFrame(step);
      this.#advance((nowMs - thenMs) / 1000);
      thenMs = nowMs;
    };
    if (mode !== "paused") this.#frame = requestAnimationFrame(step);
    this.#draw();
  }

  #advance(elapsedS) {
    const { flight } = this;
    const { flown_ticks: flown, is_live: isLive } = flight.state;
    if (flight.tick >= flown) {
      if (!isLive) this.#enter("paused");
      else if (this.#mode === "playing") this.follow();
    } else if (this.#mode === "playing") {
      flight.seek(flight.tick + (elapsedS * byId("speed").value) / flight.outline.step_s);
    } else {
      const behind = flown - flight.tick;
      flight.seek(behind < 0.05 || !isLive ? flown : flight.tick + behind * Math.min(1, elapsedS * CATCH_UP_PER_S));
    }
  }

  #draw() {
    const { outline, state, span, tick } = this.flight;
    const timeS = Math.round(tick) * outline.step_s;
    Object.assign(byId("slider"), { max: Math.max(1, state.flown_ticks), value: tick });
    byId("slider").style.setProperty("--played", `${(100 * tick) / Math.max(1, state.flown_ticks)}%`);
    const date = outline.calendar ? `${utc(outline, timeS)} UTC  ·  ` : "";
    byId("time").textContent = `${date}${seconds(timeS, outline.step_s)}  ·  tick ${Math.round(tick).toLocaleString("en-US")}  ·  orbit ${(timeS / outline.orbit_s).toFixed(2)}`;
    byId("play").ariaLabel = this.#mode === "paused" ? "Play" : "Pause";
    byId("follow").hidden = !state.is_live || this.#mode === "following";
    byId("unzoom").hidden = !span;
  }
}

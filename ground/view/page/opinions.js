// What the spacecraft think of one another, and the colours that follow from it.

import { rowAt } from "./arrays.js";

// Red is kept for the suspected.
const SOUND = ["#4cc9f0", "#45d6a0", "#a78bfa", "#c9d6ea", "#f5d76e", "#5b8cff", "#a3e06b", "#dfa8f5", "#2fb5b0", "#c2b280"];
const SUSPECTED = ["#ff5470", "#ff8a4c", "#ff6fb5"];

/** For each spacecraft, who suspects it, drops it and hears it. `row` gives a table's row. */
export function opinions(row) {
  const modes = row("mode");
  const holders = (masks) => {
    const found = Array.from(modes, () => []);
    const words = masks.length / modes.length; // of 32 bits, in each one's mask
    masks.forEach((word, lane) => {
      const judge = Math.floor(lane / words);
      for (let rest = Number.isNaN(modes[judge]) ? 0 : word; rest; rest &= rest - 1) {
        found[32 * (lane % words) + 31 - Math.clz32(rest & -rest)]?.push(judge);
      }
    });
    return found;
  };
  const [suspect, dropped, heard] = ["suspect_mask", "dropped_mask", "heard_mask"].map(row).map(holders);
  return suspect.map((suspectedBy, subject) => {
    const [droppedBy, heardBy] = [dropped[subject], heard[subject]];
    const share = (some) => some.length / Math.max(1, some.length, heardBy.length);
    const suspicion = share(suspectedBy);
    return { suspectedBy, droppedBy, heardBy, suspicion, dropping: share(droppedBy), isOutcast: suspicion > 0.5 };
  });
}

export const opinionsNow = (flight) => opinions((table) => flight.now("trust", table));

const histories = new WeakMap();

/** The opinions in each bucket of a trust layer. */
export function history(trust) {
  if (!histories.has(trust)) {
    const length = trust.tables.mode?.shape[0] ?? 0;
    const at = (n) => opinions((table) => rowAt(trust, table, trust.first_tick + n * trust.width));
    histories.set(trust, Array.from({ length }, (_, n) => at(n)));
  }
  return histories.get(trust);
}

/** A spacecraft is red throughout if most of those that hear it ever suspect it. */
export function colours(flight) {
  const buckets = history(flight.whole.trust);
  let suspected = 0;
  return flight.names.map((_, index) =>
    buckets.some((bucket) => bucket[index].isOutcast)
      ? SUSPECTED[suspected++ % SUSPECTED.length]
      : SOUND[index % SOUND.length],
  );
}

export const isDimmed = (flight, index) => flight.focus !== null && flight.focus !== index;

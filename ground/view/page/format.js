// Numbers, times and names as people read them.

export function number(value) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1000 && size < 1e9) return Math.round(value).toLocaleString("en-US");
  if (Number.isInteger(value) && size < 1000) return String(value);
  return size < 1e-3 || size >= 1e9 ? value.toExponential(1) : value.toPrecision(3).replace("1.00e+3", "1,000");
}

export function seconds(timeS, stepS) {
  const digits = Number.isInteger(stepS) ? 0 : Math.min(3, Math.ceil(-Math.log10(stepS % 1)));
  const text = timeS.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: 3 });
  return `${text} s`;
}

/** A time of the flight as a date and a time of day in UTC, or null if it has no epoch. */
export function utc({ calendar, step_s: stepS }, timeS) {
  if (!calendar) return null;
  const elapsedMs = Math.floor((calendar.start_s + timeS) * 1000 + 1e-3);
  const leaps = calendar.leap_seconds_s.filter((beginS) => 1000 * beginS <= elapsedMs);
  const text = new Date(1000 * (calendar.midnight_unix_s - leaps.length) + elapsedMs).toISOString();
  const second = elapsedMs < 1000 * (leaps.at(-1) + 1) ? "60" : text.slice(17, 19);
  return `${text.slice(0, 10)} ${text.slice(11, 17)}${second}${Number.isInteger(stepS) ? "" : text.slice(19, 23)}`;
}

export const distance = (metres) =>
  metres >= 1000 ? `${+(metres / 1000).toPrecision(3)} km` : `${+metres.toPrecision(3)} m`;

/** The unit of a time axis, as its name and its length in seconds. */
export const timeUnit = (spanS) =>
  [["d", 86400], ["h", 3600], ["min", 60]].find(([, unitS]) => spanS >= 4 * unitS) ?? ["s", 1];

export const words = (name) => name.replaceAll("_", " ");

export const unit = (text) => text.replace("^2", "²").replace("^3", "³").replace(/^us$/, "µs");

/** Plotly reads some HTML and templates in its text, so a name is spelt out in entities. */
export const forPlotly = (text) => text.replace(/[&<>%$]/g, (c) => `&#${c.codePointAt(0)};`);

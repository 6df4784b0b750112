// The arrays of a layer, which come deflated and in base64.

const TYPES = { f8: Float64Array, f4: Float32Array, u4: Uint32Array };

async function inflate({ dtype, shape, deflated }) {
  const text = atob(deflated);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return { shape, values: new TYPES[dtype](await new Response(stream).arrayBuffer()) };
}

/** A copy of a layer, with each array as `{shape, values}`. */
export async function withArrays(value) {
  if (value?.deflated !== undefined) return inflate(value);
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value).map(async ([key, inner]) => [key, await withArrays(inner)]);
  return Object.fromEntries(await Promise.all(entries));
}

/** One row of a table of buckets: the one that holds a tick, or else the nearest. */
export function rowAt(layer, name, tick) {
  const table = layer?.tables[name];
  if (!table) return [];
  const [rows, lanes] = table.shape;
  const row = Math.max(0, Math.min(rows - 1, Math.floor((tick - layer.first_tick) / layer.width)));
  return table.values.subarray(row * lanes, (row + 1) * lanes);
}

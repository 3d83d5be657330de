// Arithmetic on numbers and tables. Like all of logic/, it never touches the page.

/** Parameters that name, count or index something, so that a value between two has no meaning. */
const NOT_INTERPOLATED = /_ticks|_names|places|^band$/;

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** The nearest multiple of `step`, without the dust that floating point leaves. */
export function roundToStep(value, step) {
  return Number((Math.round(value / step) * step).toFixed(6));
}

/** A copy of the object with `change(value, name)` in place of each value. */
export function mapValues(object, change) {
  const entries = Object.entries(object).map(([name, value]) => [name, change(value, name)]);
  return Object.fromEntries(entries);
}

/** The share of the distance covered after share `t` of the time. It starts and ends slowly. */
export function ease(t) {
  return t * t * (3 - 2 * t);
}

/**
 * The value that is share `t` of the way from one value to another.
 * Numbers are interpolated, also within arrays and objects. Anything else changes half way.
 */
export function blend(from, to, t, name = "") {
  if (from === to || t >= 1) return to;
  if (typeof from === "number" && typeof to === "number") return from + (to - from) * t;
  const nearer = t < 0.5 ? from : to;
  if (!from || !to || typeof to !== "object" || NOT_INTERPOLATED.test(name)) return nearer;
  if (!Array.isArray(to)) return mapValues(to, (value, key) => blend(from[key], value, t, key));
  if (from.length !== to.length || typeof to[0] === "string") return nearer;
  return to.map((value, index) => blend(from[index], value, t));
}

/** The number of rows in a table, which is an object of columns. */
export function rowCount(table) {
  return Object.values(table)[0]?.length ?? 0;
}

/** A table as one object for each row, which is the form that Vega takes. */
export function rowsOf(table) {
  const row = (_, index) => mapValues(table, (column) => column[index]);
  return Array.from({ length: rowCount(table) }, row);
}

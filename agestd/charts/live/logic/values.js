// The values of controls: how keys and searches change them, and how they are shown and stored.

import { clamp, roundToStep } from "./numbers.js";

const STEPS_BY_KEY = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 5,
  PageDown: -5,
};

/** A slider's value after a key is pressed, or null if that key does not move sliders. */
export function valueAfterKey(key, value, { low, high, step }) {
  if (key === "Home") return low;
  if (key === "End") return high;
  if (!(key in STEPS_BY_KEY)) return null;
  return clamp(roundToStep(value + STEPS_BY_KEY[key] * step, step), low, high);
}

/** What a slider shows beside its label: the name of its value, or else the number. */
export function sliderText({ low, step, names, suffix }, value) {
  const rounded = roundToStep(value, step);
  return names?.[rounded - low] ?? `${rounded}${suffix}`;
}

/** The text that a slider stores in the address, given the whole parameter that it works on. */
export function storedText({ index, step, joiner }, parameter) {
  if (!joiner) return String(index === null ? parameter : parameter[index]);
  let values = [parameter].flat();
  const isRange = joiner === "-";
  if (isRange) values = values.map((value) => roundToStep(value, step)).sort((a, b) => a - b);
  return values.map((value) => Number(value.toPrecision(5))).join(joiner);
}

/** The option that is exactly the typed text, or the only one to contain it, or else null. */
export function findOption(options, typed) {
  const text = typed.trim().toLowerCase();
  if (!text) return null;
  const containing = options.filter((option) => option.toLowerCase().includes(text));
  const exact = containing.find((option) => option.toLowerCase() === text);
  if (exact) return exact;
  return containing.length === 1 ? containing[0] : null;
}

/** A new list, without the value if it was there and with it otherwise. */
export function toggled(values, value) {
  if (values.includes(value)) return values.filter((other) => other !== value);
  return [...values, value];
}

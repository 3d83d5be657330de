// The two controls that slide. controls.js says what a control returns.

import { make, write } from "./dom.js";
import { clamp, roundToStep } from "./logic/numbers.js";
import { sliderText, storedText, valueAfterKey } from "./logic/values.js";

/** How long, in milliseconds, a held key must pause before it counts as let go. */
const KEY_PAUSE = 200;

/** A real range input. A pointer moves it smoothly; keys, and letting go, move it in steps. */
function rangeInput(control, host, { low, high, value, move, release, text }) {
  const inFieldset = control.group && !control.folded;
  const ariaLabel = inFieldset ? `${control.group}: ${control.label}` : control.label;
  const input = make("input", { type: "range", min: low, max: high, step: "any", ariaLabel });
  const output = make("output", { ariaHidden: "true" });
  const label = make("span", {}, control.label);
  let keyTimer;

  function moveWithinBounds(to) {
    move(clamp(to, low, high));
  }

  function releasePointer(event) {
    if (!host.held && event.type !== "change") return;
    host.held = false;
    release();
  }

  function releaseKey() {
    host.held = false;
    release({ byKey: true });
  }

  function pressKey(event) {
    const next = valueAfterKey(event.key, value(), { low, high, step: control.step });
    if (next === null) return;
    event.preventDefault();
    host.held = true;
    move(next);
    clearTimeout(keyTimer);
    if (event.repeat) keyTimer = setTimeout(releaseKey, KEY_PAUSE);
    else releaseKey();
  }

  function sync() {
    const reading = text();
    input.value = value();
    input.ariaValueText = reading;
    write(output, reading);
  }

  input.onpointerdown = () => {
    host.held = true;
  };
  input.oninput = () => moveWithinBounds(Number(input.value));
  input.onchange = releasePointer;
  input.onpointerup = releasePointer;
  input.onpointercancel = releasePointer;
  input.onkeydown = pressKey;
  const node = make("label", { className: "slider" }, label, output, input);
  return { node, sync, move: moveWithinBounds, release };
}

/** A slider through the frames. When let go, it settles on the nearest. */
export function scrubControl(control, host) {
  const positions = host.stopPositions();

  function release({ byKey = false } = {}) {
    // Keys may rest between frames, where the control has words for that.
    if (byKey && control.between.length && host.between) return;
    host.goTo(host.at, host.between ? 250 : 0);
  }

  function text() {
    const [, readingBetween] = control.between;
    return host.between && readingBetween ? readingBetween : host.frames[host.at].label;
  }

  return rangeInput(control, host, {
    low: positions[0],
    high: positions.at(-1),
    value: () => host.shown.position,
    move: (position) => host.scrub(position),
    release,
    text,
  });
}

/** A slider that sets a parameter of the pictures, or one element of it. */
export function sliderControl(control, host) {
  const { param, index, low, high, step } = control;

  function value() {
    return index === null ? host.param(param) : host.param(param)[index];
  }

  function move(to) {
    const parameter = index === null ? to : host.param(param).with(index, to);
    if (control.tells) host.pointAt(param, parameter);
    else host.setParam(param, parameter);
  }

  function release() {
    move(roundToStep(value(), step));
    if (control.tells) return;
    host.send({ [control.stores || control.name]: storedText(control, host.param(param)) });
  }

  const text = () => sliderText(control, value());
  const slider = rangeInput(control, host, { low, high, value, move, release, text });
  if (!control.tells) return slider;

  const reading = make("p", { className: "told", ariaLive: "polite" });
  function sync() {
    slider.sync();
    write(reading, host.param(control.tells)[roundToStep(value(), step)] ?? "");
  }
  return { ...slider, sync, node: make("div", {}, slider.node, reading) };
}

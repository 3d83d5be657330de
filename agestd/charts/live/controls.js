// Draws the controls of controls.py. Each function takes a control and the host, and returns:
//   node              its element
//   sync()            brings the element into line with the view
//   choose(value)     what a click on a mark calls, if the control can be worked that way
//   move(value), release()    what a drag on a mark calls, likewise

import { make, write } from "./dom.js";
import { withParams } from "./logic/frames.js";
import { findOption, toggled } from "./logic/values.js";
import { scrubControl, sliderControl } from "./sliders.js";

/** A list with more options than this becomes a search box. */
const MOST_LISTED = 25;
/** How long, in milliseconds, the move between crude and adjusted takes. */
export const ADJUSTING_TIME = 1600;

function optionElements(values, labels) {
  return values.map((value, index) => new Option(labels?.[index] ?? value, value));
}

function labelledField(label, input, ...rest) {
  const labelled = make("label", {}, make("span", {}, label), input);
  return make("div", { className: "field" }, labelled, ...rest);
}

/** The elements for picking one option: a list, or a search box followed by its suggestions. */
function chooser(control, choose, prompt) {
  if (control.options.length > MOST_LISTED && !control.labels) {
    return searchBox(control, choose, prompt);
  }
  const options = optionElements(control.options, control.labels);
  if (prompt) options.unshift(new Option(prompt, ""));
  const select = make("select", { ariaLabel: control.label }, ...options);
  select.onchange = () => choose(select.value);
  return [select];
}

/** There may be thousands of options, so their elements are made only on first use. */
function searchBox(control, choose, prompt) {
  const { options, label } = control;
  const list = make("datalist", { id: `list-${Math.random().toString(36).slice(2)}` });
  const input = make("input", { list: list.id, placeholder: prompt ?? "Search", ariaLabel: label });
  input.onfocus = () => {
    if (!list.firstChild) list.append(...optionElements(options));
    if (input.value) input.placeholder = input.value;
    input.value = "";
  };
  input.onchange = () => {
    const option = findOption(options, input.value);
    if (option !== null) choose(option);
  };
  input.onblur = () => {
    input.value = prompt ? "" : control.value;
  };
  return [input, list];
}

/** A row of buttons of which one is pressed, with a list for the less usual choices. */
function chipsControl(control, host) {
  const { chips, more, label } = control;

  function choose(value) {
    const chip = [...chips, ...more].find((other) => other.value === value);
    if (!chip) return;
    control.value = value;
    if (chip.frame !== null) {
      host.goTo(host.frameInLaneOf(chip.frame));
    } else if (chip.params) {
      host.touched = true;
      host.glide(withParams(host.shown, chip.params), () => host.send(chip.choices));
    } else {
      host.send(chip.choices, { glideToAnswer: true });
    }
    host.paint();
  }

  function isPressed(chip) {
    if (chip.frame === null) return chip.value === control.value;
    return host.frameInLaneOf(chip.frame) === host.at;
  }

  function sync() {
    for (const [index, chip] of chips.entries()) {
      buttons[index].ariaPressed = String(isPressed(chip));
    }
    for (const list of lists) list.value = "";
  }

  const buttons = chips.map((chip) =>
    make("button", { onclick: () => choose(chip.value) }, chip.label),
  );
  const listed = {
    options: more.map((chip) => chip.value),
    labels: more.map((chip) => chip.label),
    label: "More standards",
  };
  const lists = more.length ? chooser(listed, choose, "More…") : [];
  const node = make("div", { className: "chips", role: "group", ariaLabel: label });
  node.append(make("span", { ariaHidden: "true" }, label), ...buttons, ...lists);
  return { node, sync, choose };
}

/** A choice of one option. */
function selectControl(control, host) {
  const [input, ...suggestions] = chooser(control, choose);

  function choose(value) {
    control.value = value;
    host.send({ [control.name]: value });
  }

  function sync() {
    const isSearching = suggestions.length > 0 && input === document.activeElement;
    if (!isSearching) input.value = control.value;
  }

  return { node: labelledField(control.label, input, ...suggestions), sync, choose };
}

/** A choice of any number of options, each shown as a button that removes it. */
function severalControl(control, host) {
  const [input, ...suggestions] = chooser(control, choose, "Add…");
  const tags = make("div", { className: "chips" });
  let shownValues;

  function choose(value) {
    control.values = toggled(control.values, value);
    input.value = "";
    host.send({ [control.name]: control.values });
  }

  function tag(value) {
    const properties = { onclick: () => choose(value), ariaLabel: `Remove ${value}` };
    return make("button", properties, `${value} ✕`);
  }

  function sync() {
    if (shownValues === control.values) return;
    shownValues = control.values;
    tags.replaceChildren(...shownValues.map(tag));
  }

  return { node: labelledField(control.label, input, ...suggestions, tags), sync, choose };
}

/** A switch for a setting or, if it has no state of its own, between crude and adjusted. */
function switchControl(control, host) {
  const adjusts = control.on === null;

  function flip() {
    if (adjusts) {
      host.goTo(host.at === 0 ? host.goal : 0, ADJUSTING_TIME);
    } else {
      control.on = !control.on;
      host.send({ [control.name]: control.on ? "1" : "0" });
    }
  }

  function sync() {
    node.ariaChecked = String(adjusts ? host.at > 0 : control.on);
  }

  const className = control.large ? "switch large" : "switch";
  const node = make("button", { role: "switch", className, onclick: flip }, control.label);
  return { node, sync };
}

function buttonControl(control, host) {
  const node = make("button", { onclick: () => host.send({ [control.name]: "1" }) }, control.label);
  return { node, sync() {} };
}

/** A button that plays through the frames, or pauses. */
function playControl(control, host) {
  const onclick = () => (host.playing ? host.settle() : host.play());
  const node = make("button", { className: "play", onclick });
  return { node, sync: () => write(node, host.playing ? "Pause" : control.label) };
}

/** An unseen control, which only a click on a mark works. */
function pickControl(control, host) {
  const choose = (value) => host.send({ [control.name]: value });
  return { node: make("span", { hidden: true }), sync() {}, choose };
}

/** By the name of the control's class in controls.py. */
export const CONTROLS = {
  Button: buttonControl,
  Chips: chipsControl,
  Pick: pickControl,
  Play: playControl,
  Scrub: scrubControl,
  Select: selectControl,
  Several: severalControl,
  Slider: sliderControl,
  Switch: switchControl,
};

// The controls of controls.py. Each gives its node, and `sync` to bring it into line with the view.
// `choose` is what a click on a mark calls; `move` and `release` are what a drag calls.

const SEARCHED_ABOVE = 25;
const optionsOf = (values, labels) => values.map((value, i) => new Option(labels?.[i] ?? value, value));
const field = (label, input, ...rest) =>
  make("div", { className: "field" }, make("label", {}, make("span", {}, label), input), ...rest);

// A list to pick from. A long one is a search box, whose options are made when it is first used.
function chooser(control, choose, prompt) {
  const { options, labels, label } = control;
  if (options.length <= SEARCHED_ABOVE || labels) {
    const first = prompt ? [new Option(prompt, "")] : [];
    const input = make("select", { ariaLabel: label }, ...first, ...optionsOf(options, labels));
    input.onchange = () => choose(input.value);
    return [input];
  }
  const list = make("datalist", { id: `list-${Math.random().toString(36).slice(2)}` });
  const input = make("input", { list: list.id, placeholder: prompt ?? "Search", ariaLabel: label });
  input.onfocus = () => {
    if (!list.firstChild) list.append(...optionsOf(options));
    [input.placeholder, input.value] = [input.value || input.placeholder, ""];
  };
  input.onchange = () => {
    const typed = input.value.trim().toLowerCase();
    const found = options.filter((option) => option.toLowerCase().includes(typed));
    const exact = found.find((option) => option.toLowerCase() === typed);
    if (exact ?? (typed && found.length === 1)) choose(exact ?? found[0]);
  };
  input.onblur = () => (input.value = prompt ? "" : control.value);
  return [input, list];
}

// A real range input. A pointer moves it smoothly; keys, and letting go, move it in steps.
function range(control, host, { low, high, get, move, release, text }) {
  const name = control.group && !control.folded ? `${control.group}: ${control.label}` : control.label;
  const input = make("input", { type: "range", min: low, max: high, step: "any", ariaLabel: name });
  const output = make("output", { ariaHidden: "true" });
  const bounded = (value) => move(clamp(value, low, high));
  let timer;
  input.onpointerdown = () => (host.held = true);
  input.oninput = () => bounded(+input.value);
  input.onchange =
    input.onpointerup =
    input.onpointercancel =
      (event) => {
        if (!host.held && event.type !== "change") return;
        host.held = false;
        release();
      };
  input.onkeydown = (event) => {
    const step = control.step;
    const keys = { ArrowRight: step, ArrowUp: step, ArrowLeft: -step, ArrowDown: -step };
    const by = { ...keys, PageUp: 5 * step, PageDown: -5 * step, Home: -1e9, End: 1e9 }[event.key];
    if (!by) return;
    event.preventDefault();
    host.held = true;
    bounded(+(Math.round((get() + by) / step) * step).toFixed(6));
    clearTimeout(timer);
    const done = () => ((host.held = false), release(true));
    if (event.repeat) timer = setTimeout(done, 200);
    else done();
  };
  const node = make("label", { className: "slider" }, make("span", {}, control.label), output, input);
  const sync = () => {
    input.value = get();
    write(output, (input.ariaValueText = text()));
  };
  return { node, sync, move: bounded, release };
}

const CONTROLS = {
  Chips(control, host) {
    const every = [...control.chips, ...control.more];
    const choose = (value) => {
      const chip = every.find((one) => one.value === value);
      if (!chip) return;
      control.value = value;
      if (chip.frame !== null) host.go(host.along(chip.frame));
      else if (chip.params) host.glide(host.withParams(chip.params), () => host.send(chip.choices));
      else host.send(chip.choices, true);
      host.paint();
    };
    const buttons = control.chips.map((chip) =>
      make("button", { onclick: () => choose(chip.value) }, chip.label),
    );
    const values = control.more.map((chip) => chip.value);
    const labels = control.more.map((chip) => chip.label);
    const more = values.length
      ? chooser({ options: values, labels, label: "More standards" }, choose, "More…")
      : [];
    const name = make("span", { ariaHidden: "true" }, control.label);
    const node = make(
      "div",
      { className: "chips", role: "group", ariaLabel: control.label },
      name,
      ...buttons,
      ...more,
    );
    const sync = () => {
      const current = (chip) =>
        chip.frame === null ? chip.value === control.value : host.along(chip.frame) === host.at;
      control.chips.forEach((chip, i) => (buttons[i].ariaPressed = String(current(chip))));
      for (const list of more) list.value = "";
    };
    return { node, sync, choose };
  },

  Select(control, host) {
    const choose = (value) => host.send({ [control.name]: (control.value = value) });
    const [input, ...list] = chooser(control, choose);
    const sync = () => (list.length && input === document.activeElement) || (input.value = control.value);
    return { node: field(control.label, input, ...list), sync, choose };
  },

  Several(control, host) {
    const choose = (value) => {
      const rest = control.values.filter((one) => one !== value);
      control.values = rest.length < control.values.length ? rest : [...rest, value];
      input.value = "";
      host.send({ [control.name]: control.values });
    };
    const [input, ...list] = chooser(control, choose, "Add…");
    const tags = make("div", { className: "chips" });
    const tag = (value) =>
      make("button", { onclick: () => choose(value), ariaLabel: `Remove ${value}` }, `${value} ✕`);
    let shown;
    const sync = () => shown !== control.values && tags.replaceChildren(...(shown = control.values).map(tag));
    return { node: field(control.label, input, ...list, tags), sync, choose };
  },

  Switch(control, host) {
    const plays = control.on === null;
    const node = make(
      "button",
      { role: "switch", className: control.large ? "switch large" : "switch" },
      control.label,
    );
    node.onclick = () => {
      if (plays) host.go(host.at ? 0 : host.goal, 1600);
      else host.send({ [control.name]: (control.on = !control.on) ? "1" : "0" });
    };
    return { node, sync: () => (node.ariaChecked = String(plays ? host.at > 0 : control.on)) };
  },

  Button(control, host) {
    const node = make("button", { onclick: () => host.send({ [control.name]: "1" }) }, control.label);
    return { node, sync() {} };
  },

  Play(control, host) {
    const node = make("button", {
      className: "play",
      onclick: () => (host.playing ? host.go(host.at, 0) : host.run()),
    });
    return { node, sync: () => write(node, host.playing ? "Pause" : control.label) };
  },

  Pick(control, host) {
    const choose = (value) => host.send({ [control.name]: value });
    return { node: make("span", { hidden: true }), sync() {}, choose };
  },

  Scrub(control, host) {
    const places = host.stops().map((stop) => host.frames[stop].position);
    const release = (byKey) => {
      if (!(byKey && control.between.length && host.between)) host.go(host.at, host.between ? 250 : 0);
    };
    return range(control, host, {
      low: places[0],
      high: places.at(-1),
      get: () => host.shown.position,
      move: (position) => host.scrub(position),
      release,
      text: () => (host.between && control.between[1]) || host.frames[host.at].label,
    });
  },

  Slider(control, host) {
    const { param, index, low, high, step, joiner } = control;
    const whole = () => host.param(param);
    const get = () => (index === null ? whole() : whole()[index]);
    const round = (value) => +(Math.round(value / step) * step).toFixed(6);
    const set = (value) =>
      host.set(param, index === null ? value : whole().with(index, value), !control.tells);
    const release = () => {
      set(round(get()));
      if (control.tells) return;
      const values =
        joiner === "-"
          ? whole()
              .map(round)
              .sort((a, b) => a - b)
          : [whole()].flat();
      const stored = joiner ? values.map((value) => +value.toPrecision(5)).join(joiner) : String(get());
      host.send({ [control.stores || control.name]: stored });
    };
    const text = () => control.names?.[round(get()) - low] ?? `${round(get())}${control.suffix}`;
    const slider = range(control, host, { low, high, get, move: set, release, text });
    if (!control.tells) return slider;
    const told = make("p", { className: "told", ariaLive: "polite" });
    const sync = () => (slider.sync(), write(told, host.param(control.tells)[round(get())] ?? ""));
    return { ...slider, sync, node: make("div", {}, slider.node, told) };
  },
};

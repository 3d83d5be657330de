// A live view. `vega` is a promise of vega-embed. Set `tell` to hear what the visitor chooses.

const NARROW = 620;
const PATIENCE = 20000; // ms, after which a server that has lost count is believed
const ease = (t) => t * t * (3 - 2 * t);

class Host {
  constructor(parent, vega) {
    Object.assign(this, { vega, panels: [], controls: [], unsent: {}, turn: 0, local: {} });
    const part = (tag, className) => (this[className] = make(tag, { className }));
    part("h2", "headline").ariaLive = "polite";
    part("div", "stage");
    part("div", "aside");
    this.root = make("section", { className: "live" }, this.headline, part("p", "detail"));
    this.root.append(
      part("div", "top"),
      this.stage,
      this.aside,
      part("div", "steps"),
      part("details", "terms"),
    );
    this.reading = make("p", { className: "told", ariaLive: "polite" });
    parent.append(this.root);

    const { signal } = (this.ending = new AbortController());
    const refit = () => this.view && this.root.clientWidth && this.layOut();
    this.watcher = new ResizeObserver(() => this.root.clientWidth !== this.width && refit());
    this.watcher.observe(this.root);
    addEventListener("resize", () => this.view?.presenting && refit(), { signal });
    addEventListener("keydown", (event) => this.onKey(event), { signal });
    // A choice is sent when its movement ends, or sooner if the visitor turns to something else.
    const hurry = (event) =>
      this.root.contains(event.target) || (this.playing ? this.go(this.at, 0) : this.finish?.());
    addEventListener("pointerdown", hurry, { signal, capture: true });
  }

  stop() {
    this.ending.abort();
    this.pause();
    clearTimeout(this.retry);
    cancelAnimationFrame(this.ticking);
    this.watcher.disconnect();
    this.root.remove();
    for (const panel of this.panels) panel.view?.finalize();
  }

  // Drop a move that has not been sent, and go back to what Python last said.
  abandon() {
    this.pause();
    Object.assign(this, { finish: null, held: false, text: null, turn: 0 });
    this.receive(this.latest);
  }

  receive(text) {
    clearTimeout(this.retry);
    this.latest = text;
    if (text === this.text) return;
    const view = JSON.parse(text);
    // Python may be answering an earlier move than the hand's last.
    const behind = view.controls.length && view.turn < this.turn && Date.now() - this.turn < PATIENCE;
    if (this.view && (this.held || this.playing || this.finish?.sends || behind)) {
      this.retry = setTimeout(() => this.receive(text), 500);
      return;
    }
    cancelAnimationFrame(this.ticking);
    this.finish = null;
    const before = this.eases && this.shown;
    Object.assign(this, { text, view, at: view.at, scene: view.scene, unsent: {} });
    Object.assign(this, { goal: view.goal, eases: false, between: false, touched: false, local: {} });
    const [first] = view.frames;
    this.frames = view.frames.map((frame) => ({
      ...frame,
      pictures: frame.pictures.map((picture, i) => ({
        ...picture,
        params: { ...first.pictures[i].params, ...picture.params },
        data: mapValues(first.pictures[i].data, (table, name) => ({ ...table, ...picture.data[name] })),
      })),
    }));
    const same = view.kinds.map((kind) => kind.name).join() === this.panels.map((p) => p.kind.name).join();
    if (!same) {
      for (const panel of this.panels) panel.view?.finalize();
      this.panels = view.kinds.map((kind) => new Panel(kind, this));
      this.stage.replaceChildren(...this.panels.map((panel) => panel.node));
    }
    this.shown = this.frames[this.at];
    this.placeControls();
    this.placeSteps();
    const meanings = Object.entries(view.terms ?? {}).map(([term, meaning]) =>
      make("p", {}, make("b", {}, `${term}. `), meaning),
    );
    this.terms.replaceChildren(
      ...(meanings.length ? [make("summary", {}, "What the terms mean"), ...meanings] : []),
    );
    this.layOut();
    if (before && same) {
      this.shown = before;
      this.glide(this.frames[this.at]);
    }
  }

  // Controls are kept while only their values change, so that they keep the focus.
  placeControls() {
    const shapes = this.view.controls.map(({ value, values, on, ...shape }) => shape);
    const shape = JSON.stringify([shapes, this.view.above, this.stops().map((i) => this.frames[i].position)]);
    if (shape === this.shape) {
      return this.controls.forEach((made, i) => Object.assign(made.control, this.view.controls[i]));
    }
    const focused = this.root.contains(document.activeElement) && document.activeElement;
    const open = this.aside.querySelector("details")?.open ?? false;
    this.shape = shape;
    this.controls = this.view.controls.map((control) => ({
      control,
      ...CONTROLS[control.type](control, this),
    }));
    const groups = {};
    this.top.replaceChildren();
    this.aside.replaceChildren();
    for (const { control, node } of this.controls) {
      const { group, folded, type } = control;
      if (group && !groups[group]) {
        groups[group] = folded
          ? make("details", { open }, make("summary", {}, group))
          : make("fieldset", {}, make("legend", {}, group));
        this.aside.append(groups[group]);
      }
      (groups[group] ?? (type === "Chips" || this.view.above ? this.top : this.aside)).append(node);
      if (type === "Scrub" && !this.view.below) this.aside.append(this.reading);
    }
    if (!this.aside.contains(this.reading) && this.frames.some((frame) => frame.reading))
      this.aside.append(this.reading);
    const name = (node) => node.ariaLabel ?? node.textContent;
    if (focused)
      [...this.root.querySelectorAll(focused.tagName)].find((n) => name(n) === name(focused))?.focus();
  }

  placeSteps() {
    const step = (scene, i) => make("button", { onclick: () => this.play(i) }, `${i + 1}. ${scene.label}`);
    const hint = this.view.story.length ? [make("span", {}, "Use the ← → keys")] : [];
    this.steps.replaceChildren(...this.view.story.map(step), ...hint);
  }

  layOut() {
    const { view, root } = this;
    this.width = root.clientWidth;
    const narrow = this.width < NARROW && innerWidth < 800;
    this.em = narrow ? 12 : view.main ? 14 : 13;
    this.zoom = view.presenting && !narrow ? clamp(innerWidth / 1130, 1, 2.2) : 1;
    const classes = { narrow, presenting: view.presenting, linked: view.linked, below: view.below };
    for (const [name, on] of Object.entries(classes)) root.classList.toggle(name, Boolean(on));
    root.style.fontSize = `${this.zoom > 1 ? 14 * this.zoom : 15}px`;
    const scene = view.story[this.scene];
    this.panels.forEach((panel, i) => (panel.node.hidden = Boolean(scene) && !scene.pictures.includes(i)));
    this.say();
    for (const { sync } of this.controls) sync();
    const findings = [...this.frames, ...view.story].map(({ finding }) => finding).filter(Boolean);
    reserve(
      this.headline,
      findings.map((finding) => finding[0]),
    );
    reserve(this.detail, narrow ? [] : findings.map((finding) => finding[1]));
    // A verdict that is worded during a drag must not push the picture from under the hand.
    if (this.speaker()) {
      reserve(this.headline, [
        this.headline.textContent,
        `${this.headline.textContent.replace(/[\d.]+\d/g, "00.00")} 00`,
      ]);
      reserve(this.detail, narrow ? [] : [this.detail.textContent, ...this.param("paradoxes")]);
    }
    const visible = this.panels.filter((panel) => !panel.node.hidden);
    this.panels.forEach((panel, i) => {
      for (const part of ["title", "subtitle"]) {
        write(panel[part], this.shown.pictures[i][part]);
        reserve(
          panel[part],
          this.frames.map((frame) => frame.pictures[i][part]),
        );
      }
    });
    const usual = Math.max(...view.kinds.map((kind) => kind.height));
    let height = (usual * this.em * this.zoom) / 13;
    if (view.main && !narrow && visible.length) {
      let top = Math.max(
        ...visible.map((panel) => panel.plot.parentNode.firstChild.getBoundingClientRect().bottom),
      );
      for (let node = root; node; node = node.parentElement) top += node.scrollTop;
      const under = this.steps.offsetHeight + (view.below ? this.aside.offsetHeight : 0);
      height = clamp(
        innerHeight - top - under - 28,
        0.8 * usual,
        (view.presenting ? 3 : 1.6) * Math.max(usual, 200),
      );
    }
    root.style.setProperty("--height", `${Math.round(height)}px`);
    this.paint(true);
  }

  paint(refit = false) {
    const moving = this.between || this.touched || Boolean(this.finish);
    const drawing = this.panels.map((panel, i) => {
      const picture = this.shown.pictures[i];
      const local = Object.entries(this.local).filter(([name]) => name in picture.params);
      const params = { ...picture.params, ...Object.fromEntries(local), em: this.em, moving };
      return panel.show({ ...picture, params }, refit);
    });
    for (const { sync } of this.controls) sync();
    this.say();
    if (this.touched) Promise.all(drawing).then(() => this.say());
  }

  speaker() {
    return this.panels.find((panel) => panel.kind.spec.params?.some(({ name }) => name === "verdict"));
  }

  // Sentences belong to positions. Between two, they are hidden or say only that.
  say() {
    const frame = this.frames[this.at];
    let finding = this.view.story[this.scene]?.finding ?? frame.finding ?? ["", ""];
    const between = this.controls.find(({ control }) => control.between?.length)?.control.between;
    const speaker = this.speaker();
    if (this.touched && speaker?.view) finding = speaker.view.signal("verdict");
    else if (between && (this.between || this.finish)) finding = [between[0], ""];
    const changing = Boolean(this.finish) && !between && !speaker && finding[0] !== this.headline.textContent;
    this.root.classList.toggle("changing", changing);
    this.root.classList.toggle("gliding", Boolean(this.finish));
    this.root.classList.toggle("moving", this.between || this.touched || Boolean(this.finish));
    if (!changing) [this.headline, this.detail].forEach((node, i) => write(node, finding[i]));
    write(this.reading, frame.reading);
    [...this.steps.children].forEach((step, i) => (step.ariaCurrent = i === this.scene ? "step" : null));
  }

  glide(target, then, duration = 700) {
    const [from, start] = [this.shown, performance.now()];
    cancelAnimationFrame(this.ticking);
    this.finish = () => {
      cancelAnimationFrame(this.ticking);
      Object.assign(this, { finish: null, shown: target, between: false });
      this.touched &&= !this.frames.includes(target);
      this.paint();
      then?.();
    };
    this.finish.sends = Boolean(then);
    const still = !this.view.glides || matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (!duration || still) return this.finish();
    const tick = () => {
      const t = (performance.now() - start + 16) / duration;
      if (t >= 1) return this.finish();
      this.shown = {
        pictures: blend(from.pictures, target.pictures, ease(t)),
        position: blend(from.position, target.position, ease(t)),
      };
      this.paint();
      this.ticking = requestAnimationFrame(tick);
    };
    tick();
  }

  // The frame in this one's lane that lies where the view now is.
  along(index) {
    const [{ lane }, { position }] = [this.frames[index], this.frames[this.at]];
    return lane === null ? index : this.frames.findIndex((f) => f.lane === lane && f.position === position);
  }

  run() {
    const stops = this.stops();
    const visit = (step) => {
      const onward = () =>
        step + 1 < stops.length ? (this.dwell = setTimeout(visit, 700, step + 1)) : this.go(this.at, 0);
      this.glide(this.frames[(this.at = stops[step])], onward, 600);
    };
    this.playing = true;
    visit((stops.indexOf(this.at) + 1) % stops.length);
  }

  pause() {
    clearTimeout(this.dwell);
    this.playing = false;
  }

  go(index, duration) {
    const { story } = this.view;
    this.pause();
    if (story.length && story[this.scene].adjusted !== index > 0) {
      this.scene = story.findIndex((scene) => scene.adjusted === index > 0 && scene.pictures.length > 1);
      this.layOut();
    }
    const also = story.length ? { story: String(this.scene + 1) } : {};
    this.at = index;
    if (index) this.goal = index;
    this.glide(this.frames[index], () => this.send({ ...this.frames[index].choices, ...also }), duration);
  }

  play(scene) {
    const { adjusted } = this.view.story[(this.scene = scene)];
    const frame = adjusted ? this.goal : 0;
    this.layOut();
    this.go(frame, frame === this.at && !this.finish ? 0 : 1600);
  }

  onKey(event) {
    const by = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
    const typing = event.target.matches?.("input:not([type=checkbox]), select, textarea");
    if (!by || typing || event.altKey || event.metaKey || !this.view?.story[this.scene + by]) return;
    event.preventDefault();
    this.play(this.scene + by);
  }

  // The frames that the scrubber passes through, in order.
  stops() {
    const { lane } = this.frames[this.at];
    const passed = (frame, i) => (frame.aside || frame.lane !== lane ? [] : [[frame.position, i]]);
    const byPosition = new Map(this.frames.flatMap(passed));
    if (lane === null) byPosition.set(this.frames[this.goal].position, this.goal);
    return [...byPosition].sort(([a], [b]) => a - b).map(([, i]) => i);
  }

  scrub(position) {
    this.pause();
    cancelAnimationFrame(this.ticking);
    const stops = this.stops();
    const next = Math.max(
      1,
      stops.findIndex((i) => this.frames[i].position >= position),
    );
    const [from, to] = [this.frames[stops[next - 1]], this.frames[stops[next]]];
    const t = (position - from.position) / (to.position - from.position);
    Object.assign(this, {
      finish: null,
      touched: false,
      at: stops[next - (t < 0.5)],
      between: t > 0 && t < 1,
    });
    const { story } = this.view;
    if (story.length && story[this.scene].pictures.length < 2) {
      this.scene = 1;
      this.layOut();
    }
    this.shown = t > 0 ? { pictures: blend(from.pictures, to.pictures, t), position } : from;
    this.paint();
  }

  param(name) {
    return this.local[name] ?? this.shown.pictures.find((picture) => name in picture.params).params[name];
  }

  withParams(params) {
    this.touched = true;
    const pictures = this.shown.pictures.map((picture) => ({
      ...picture,
      params: mapValues(picture.params, (value, name) => params[name] ?? value),
    }));
    return { ...this.shown, pictures };
  }

  // A parameter that is only pointed at changes no result.
  set(name, value, changesResult) {
    if (changesResult) this.shown = this.withParams({ [name]: value });
    else this.local[name] = value;
    this.paint();
  }

  send(choices, eases = false) {
    if (this.playing) this.go(this.at, 0);
    this.turn = Math.max(Date.now(), this.turn + 1, this.view.turn + 1);
    this.text = null;
    this.eases = eases;
    this.tell({ turn: this.turn, choices: Object.assign(this.unsent, choices) });
    for (const { sync } of this.controls) sync();
  }
}

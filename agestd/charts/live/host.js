import { ADJUSTING_TIME } from "./controls.js";
import { make, write } from "./dom.js";
import { layOut, placeControls, placeSteps, placeTerms } from "./layout.js";
import {
  completeFrames,
  findingToShow,
  frameInLane,
  sceneForFrame,
  scrubStops,
  stopsAround,
  withParams,
} from "./logic/frames.js";
import { blend, ease } from "./logic/numbers.js";
import { answersEarlierMove, nextTurn } from "./logic/turns.js";
import { Panel } from "./panel.js";

const SCENES_BY_KEY = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 };

/**
 * A live view on the page. Pass it each view from Python with `receive`, and set `tell` to hear
 * what the visitor chooses. All times are in milliseconds.
 */
export class Host {
  // What Python sent.
  view = null; // a `Live`, as described in __init__.py
  frames = [];
  latestText = null; // the last view received, as JSON
  shownText = null; // the view that is shown, or null while a move waits for its answer

  // What is on the screen.
  panels = [];
  controls = [];
  controlsShape = null; // all about the controls except their values
  at = 0; // the current frame, which the pictures may still be moving to
  goal = 0; // the frame that adjusting for age leads to
  scene = 0;
  shown = null; // a frame, or a blend of two
  pointed = {}; // parameters that only highlight something, and change no result
  width = null;
  em = null; // the size of type in the pictures
  zoom = 1;

  // What the visitor is doing.
  held = false; // holding a slider or a mark
  draggingUpright = false;
  between = false; // has scrubbed to between two frames
  touched = false; // has changed a parameter, so that no frame's finding applies
  playing = false;
  gliding = null; // the movement under way: `finish()` ends it, and `sends` if that sends a move

  // What has been sent to Python.
  turn = 0;
  unanswered = {}; // all choices since the last answer, as Streamlit may pass on only the last move
  glideToAnswer = false;

  /** `vega` is a promise of vega-embed. */
  constructor(parent, vega) {
    this.vega = vega;
    this.headline = make("h2", { className: "headline", ariaLive: "polite" });
    this.detail = make("p", { className: "detail" });
    this.top = make("div", { className: "top" });
    this.stage = make("div", { className: "stage" });
    this.aside = make("div", { className: "aside" });
    this.steps = make("div", { className: "steps" });
    this.credit = make("p", { className: "credit" });
    this.terms = make("details", { className: "terms" });
    this.reading = make("p", { className: "told", ariaLive: "polite" });
    this.root = make("section", { className: "live" }, this.headline, this.detail, this.top);
    this.root.append(this.stage, this.credit, this.aside, this.steps, this.terms);
    parent.append(this.root);

    this.watcher = new ResizeObserver(() => {
      if (this.root.clientWidth !== this.width) this.refit();
    });
    this.watcher.observe(this.root);
    this.listening = new AbortController();
    const { signal } = this.listening;
    addEventListener("resize", () => this.onResize(), { signal });
    addEventListener("keydown", (event) => this.onKey(event), { signal });
    addEventListener("pointerdown", (event) => this.onPress(event), { signal, capture: true });
  }

  /** Leave the page, and let go of every listener and timer. */
  stop() {
    this.listening.abort();
    this.pause();
    clearTimeout(this.retryTimer);
    cancelAnimationFrame(this.animation);
    this.watcher.disconnect();
    this.root.remove();
    for (const panel of this.panels) panel.view?.finalize();
  }

  // Events in the window

  refit() {
    if (this.view && this.root.clientWidth) layOut(this);
  }

  onResize() {
    if (this.view?.presenting) this.refit();
  }

  /** A choice is sent when its movement ends, or sooner if the visitor turns to something else. */
  onPress(event) {
    if (this.root.contains(event.target)) return;
    if (this.playing) this.settle();
    else this.gliding?.finish();
  }

  /** The arrow keys, and a presenter's clicker, step through the story. */
  onKey(event) {
    const step = SCENES_BY_KEY[event.key];
    const isTyping = event.target.matches?.("input:not([type=checkbox]), select, textarea");
    if (!step || isTyping || event.altKey || event.metaKey) return;
    if (!this.view?.story[this.scene + step]) return;
    event.preventDefault();
    this.showScene(this.scene + step);
  }

  // Talking to Python

  /** Show a view from Python, as soon as that would undo nothing that the visitor is doing. */
  receive(text) {
    clearTimeout(this.retryTimer);
    this.latestText = text;
    if (text === this.shownText) return;
    const view = JSON.parse(text);
    const isBusy = this.held || this.playing || this.gliding?.sends;
    if (this.view && (isBusy || answersEarlierMove(view, this.turn, Date.now()))) {
      this.retryTimer = setTimeout(() => this.receive(text), 500);
      return;
    }
    this.shownText = text;
    this.showView(view);
  }

  showView(view) {
    const glideFrom = this.glideToAnswer ? this.shown : null;
    this.resetTo(view);
    const names = (kinds) => kinds.map((kind) => kind.name).join();
    const sameKinds = names(view.kinds) === names(this.panels.map((panel) => panel.kind));
    if (!sameKinds) this.replacePanels();
    placeControls(this);
    placeSteps(this);
    placeTerms(this);
    layOut(this);
    if (glideFrom && sameKinds) {
      this.shown = glideFrom;
      this.glide(this.frames[this.at]);
    }
  }

  /** Come to rest where Python's view says. */
  resetTo(view) {
    cancelAnimationFrame(this.animation);
    this.view = view;
    this.frames = completeFrames(view.frames);
    this.at = view.at;
    this.goal = view.goal;
    this.scene = view.scene;
    this.shown = this.frames[this.at];
    this.pointed = {};
    this.between = false;
    this.touched = false;
    this.gliding = null;
    this.unanswered = {};
    this.glideToAnswer = false;
  }

  replacePanels() {
    for (const panel of this.panels) panel.view?.finalize();
    this.panels = this.view.kinds.map((kind) => new Panel(kind, this));
    this.stage.replaceChildren(...this.panels.map((panel) => panel.node));
  }

  /** Tell Python the visitor's choices, which are settings by their names in the address. */
  send(choices, { glideToAnswer = false } = {}) {
    if (this.playing) this.settle();
    this.turn = nextTurn(this.turn, this.view.turn, Date.now());
    this.shownText = null;
    this.glideToAnswer = glideToAnswer;
    Object.assign(this.unanswered, choices);
    this.tell({ turn: this.turn, choices: this.unanswered });
    this.syncControls();
  }

  /** Drop a move that has not been sent, and go back to what Python last said. */
  abandon() {
    this.pause();
    this.gliding = null;
    this.held = false;
    this.shownText = null;
    this.turn = 0;
    this.receive(this.latestText);
  }

  // Drawing

  get moving() {
    return this.between || this.touched || this.gliding !== null;
  }

  /** Bring the pictures, controls and words into line with `shown`. */
  paint({ refit = false } = {}) {
    const drawing = this.panels.map((panel, index) => {
      const picture = this.shown.pictures[index];
      const params = { ...picture.params, em: this.em, moving: this.moving };
      for (const [name, value] of Object.entries(this.pointed)) {
        if (name in picture.params) params[name] = value;
      }
      return panel.show({ ...picture, params }, refit);
    });
    this.syncControls();
    this.writeWords();
    // A chart words its verdict as it is drawn.
    if (this.touched) Promise.all(drawing).then(() => this.writeWords());
  }

  syncControls() {
    for (const { sync } of this.controls) sync();
  }

  /** The panel whose chart words the finding from its own parameters, as the lab's does. */
  panelWithVerdict() {
    return this.panels.find(({ kind }) => kind.spec.params?.some(({ name }) => name === "verdict"));
  }

  /** Write the finding and the reading. One that is about to change is hidden while moving. */
  writeWords() {
    const frame = this.frames[this.at];
    const isGliding = this.gliding !== null;
    const scrubber = this.controls.find(({ control }) => control.between?.length)?.control;
    const panel = this.panelWithVerdict();
    const [headline, detail] = findingToShow({
      verdict: this.touched ? panel?.view?.signal("verdict") : null,
      between: this.between || isGliding ? scrubber?.between[0] : null,
      scene: this.view.story[this.scene],
      frame,
    });
    const changing = isGliding && !scrubber && !panel && headline !== this.headline.textContent;
    this.root.classList.toggle("changing", changing);
    this.root.classList.toggle("gliding", isGliding);
    this.root.classList.toggle("moving", this.moving);
    if (!changing) {
      write(this.headline, headline);
      write(this.detail, detail);
    }
    write(this.reading, frame.reading);
    for (const [index, step] of [...this.steps.children].entries()) {
      step.ariaCurrent = index === this.scene ? "step" : null;
    }
  }

  // Moving between frames

  /** Ease from what is shown to the `target`, and then call `onArrival`, which may send a move. */
  glide(target, onArrival, duration = 700) {
    const from = this.shown;
    const start = performance.now() - 16; // so that the very first step already moves
    const finish = () => {
      cancelAnimationFrame(this.animation);
      this.gliding = null;
      this.shown = target;
      this.between = false;
      if (this.frames.includes(target)) this.touched = false;
      this.paint();
      onArrival?.();
    };
    const step = () => {
      const t = (performance.now() - start) / duration;
      if (t >= 1) {
        finish();
        return;
      }
      this.shown = {
        pictures: blend(from.pictures, target.pictures, ease(t)),
        position: blend(from.position, target.position, ease(t)),
      };
      this.paint();
      this.animation = requestAnimationFrame(step);
    };

    cancelAnimationFrame(this.animation);
    this.gliding = { finish, sends: Boolean(onArrival) };
    const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (duration && this.view.glides && !reducedMotion) step();
    else finish();
  }

  /** Glide to a frame, and send the choices that lead to it. */
  goTo(index, duration) {
    const { story } = this.view;
    this.pause();
    const scene = sceneForFrame(story, this.scene, index);
    if (scene !== this.scene) {
      this.scene = scene;
      layOut(this);
    }
    const choices = { ...this.frames[index].choices };
    if (story.length) choices.story = String(this.scene + 1);
    this.at = index;
    if (index > 0) this.goal = index;
    this.glide(this.frames[index], () => this.send(choices), duration);
  }

  /** Stop at the current frame at once, and send its choices. */
  settle() {
    this.goTo(this.at, 0);
  }

  showScene(scene) {
    this.scene = scene;
    const frame = this.view.story[scene].adjusted ? this.goal : 0;
    layOut(this);
    const isThere = frame === this.at && !this.gliding;
    this.goTo(frame, isThere ? 0 : ADJUSTING_TIME);
  }

  /** Visit each later stop of the scrubber in turn. From the last, start again at the first. */
  play() {
    const stops = this.stops();
    const visit = (step) => {
      this.at = stops[step];
      this.glide(this.frames[this.at], () => leave(step), 600);
    };
    const leave = (step) => {
      if (step + 1 < stops.length) this.playTimer = setTimeout(visit, 700, step + 1);
      else this.settle();
    };
    this.playing = true;
    visit((stops.indexOf(this.at) + 1) % stops.length);
  }

  pause() {
    clearTimeout(this.playTimer);
    this.playing = false;
  }

  /** Show the blend of the two frames on either side of a position of the scrubber. */
  scrub(position) {
    this.pause();
    cancelAnimationFrame(this.animation);
    const { from, to, t, nearer } = stopsAround(this.frames, this.stops(), position);
    this.gliding = null;
    this.touched = false;
    this.at = nearer;
    this.between = t > 0 && t < 1;
    // Scrubbing is best seen in the story's second scene, where two pictures move together.
    if (this.view.story[this.scene]?.pictures.length < 2) {
      this.scene = 1;
      layOut(this);
    }
    if (t > 0) {
      const pictures = blend(this.frames[from].pictures, this.frames[to].pictures, t);
      this.shown = { pictures, position };
    } else {
      this.shown = this.frames[from];
    }
    this.paint();
  }

  stops() {
    return scrubStops(this.frames, this.at, this.goal);
  }

  stopPositions() {
    return this.stops().map((stop) => this.frames[stop].position);
  }

  frameInLaneOf(index) {
    return frameInLane(this.frames, index, this.at);
  }

  // Parameters of the pictures

  param(name) {
    return (
      this.pointed[name] ?? this.shown.pictures.find(({ params }) => name in params).params[name]
    );
  }

  /** Set a parameter that changes the result. */
  setParam(name, value) {
    this.touched = true;
    this.shown = withParams(this.shown, { [name]: value });
    this.paint();
  }

  /** Set a parameter that only highlights something. */
  pointAt(name, value) {
    this.pointed[name] = value;
    this.paint();
  }
}

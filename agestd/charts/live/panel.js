import { make, write } from "./dom.js";
import { listenForGestures } from "./gestures.js";
import { mapValues, rowCount, rowsOf } from "./logic/numbers.js";

/** One picture: a Vega view that is compiled once, and then given new numbers. */
export class Panel {
  constructor(kind, host) {
    this.kind = kind;
    this.host = host;
    this.view = null; // Vega's, once it is compiled
    this.starting = null; // the promise of that
    this.wanted = null; // the picture last asked for
    this.rows = {}; // the rows that Vega holds, by the name of their table
    this.drawn = {}; // the tables that those rows came from

    this.title = make("strong");
    this.subtitle = make("small");
    this.plot = make("div", { className: "plot", role: "img" });
    this.caption = make("figcaption", {}, this.title, this.subtitle);
    this.node = make("figure", {}, this.caption, this.plot);
    this.node.style.flexGrow = kind.width;
    this.node.classList.toggle("wide", kind.width > 2);
  }

  /** Compile the chart, and draw the picture that is wanted by then. */
  async start() {
    const [embed] = await Promise.all([this.host.vega, document.fonts.ready]);
    const holder = make("div");
    const options = { actions: false, renderer: "svg", defaultStyle: false };
    const { view } = await embed(holder, this.emptySpec(), options);
    this.plot.replaceChildren(holder);
    this.view = view;
    listenForGestures(this.host, this);
    await this.show(this.wanted, true);
    this.node.classList.add("drawn");
  }

  /** The Vega-Lite specification, with the picture's parameters but no rows yet. */
  emptySpec() {
    const { spec } = this.kind;
    const params = Object.entries(this.wanted.params).map(([name, value]) => ({ name, value }));
    return {
      ...spec,
      width: 300,
      height: 300,
      background: "transparent",
      config: { ...spec.config, font: getComputedStyle(this.node).fontFamily },
      datasets: mapValues(this.wanted.data, () => []),
      params: [...params, ...(spec.params ?? [])],
    };
  }

  /** Draw a picture. `refit` measures the margins again, which is too slow for every frame. */
  async show(picture, refit = false) {
    this.wanted = picture;
    write(this.title, picture.title);
    write(this.subtitle, picture.subtitle);
    this.plot.ariaLabel = picture.alt;
    if (this.node.hidden) return;
    const { view } = this;
    if (!view) {
      this.starting ??= this.start();
      return this.starting;
    }
    for (const [name, table] of Object.entries(picture.data)) this.updateTable(name, table);
    for (const [name, value] of Object.entries(picture.params)) {
      if (String(view.signal(name)) !== String(value)) view.signal(name, value);
    }
    if (refit) {
      view.width(this.plot.clientWidth / this.host.zoom);
      view.height(this.plot.clientHeight / this.host.zoom);
      view.resize();
    }
    await view.runAsync();
  }

  /** Give Vega the cells that changed, or all the rows if their number did. */
  updateTable(name, table) {
    const drawn = this.drawn[name];
    if (table === drawn) return;
    const rows = this.rows[name];
    const changes = this.view.changeset();
    if (rows?.length === rowCount(table)) {
      for (const [field, column] of Object.entries(table)) {
        if (column === drawn[field]) continue;
        column.forEach((cell, index) => {
          if (cell !== rows[index][field]) changes.modify(rows[index], field, cell);
        });
      }
    } else {
      this.rows[name] = rowsOf(table);
      changes.remove(() => true).insert(this.rows[name]);
    }
    this.drawn[name] = table;
    this.view.change(name, changes);
  }

  /** The value on an axis that lies under the pointer. */
  valueUnder(event, axis) {
    const toChart = this.plot.querySelector("svg > g").getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
    return this.view.scale(axis).invert(axis === "x" ? x : y);
  }
}

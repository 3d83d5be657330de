// One picture: a Vega view that is compiled once, and then given new numbers.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

// Text only ever enters the page as text nodes.
function make(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "list") node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children);
  return node;
}

function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Room for the longest of the texts, so that the picture below does not jump.
function reserve(node, texts) {
  node.style.minHeight = "";
  if (new Set(texts).size < 2) return;
  const now = node.textContent;
  node.textContent = texts.reduce((a, b) => (b.length > a.length ? b : a));
  node.style.minHeight = `${node.offsetHeight}px`;
  node.textContent = now;
}

// Numbers are interpolated. Anything else, and tables of other lengths, change half way.
function blend(from, to, t, name = "") {
  if (from === to || t >= 1) return to;
  if (typeof from === "number" && typeof to === "number") return from + (to - from) * t;
  const nearer = t < 0.5 ? from : to;
  if (!from || !to || typeof to !== "object" || /_ticks|_names|places|^band$/.test(name)) return nearer;
  if (!Array.isArray(to)) return mapValues(to, (value, key) => blend(from[key], value, t, key));
  if (from.length !== to.length || typeof to[0] === "string") return nearer;
  return to.map((value, index) => blend(from[index], value, t));
}

const lengthOf = (table) => Object.values(table)[0]?.length ?? 0;
const rowsOf = (table) =>
  Array.from({ length: lengthOf(table) }, (_, index) => mapValues(table, (cells) => cells[index]));

class Panel {
  constructor(kind, host) {
    Object.assign(this, { kind, host, rows: {}, drawn: {} });
    this.title = make("strong");
    this.subtitle = make("small");
    this.plot = make("div", { className: "plot", role: "img" });
    this.node = make("figure", {}, make("figcaption", {}, this.title, this.subtitle), this.plot);
    this.node.style.flexGrow = kind.width;
    this.node.classList.toggle("wide", kind.width > 2);
  }

  async start() {
    const [embed] = await Promise.all([this.host.vega, document.fonts.ready]);
    const { spec } = this.kind;
    const { params, data } = this.wanted;
    const given = Object.entries(params).map(([name, value]) => ({ name, value }));
    const whole = {
      ...spec,
      width: 300,
      height: 300,
      background: "transparent",
      config: { ...spec.config, font: getComputedStyle(this.node).fontFamily },
      datasets: mapValues(data, () => []),
      params: [...given, ...(spec.params ?? [])],
    };
    const holder = make("div");
    const { view } = await embed(holder, whole, { actions: false, renderer: "svg", defaultStyle: false });
    this.plot.replaceChildren(holder);
    this.view = view;
    listen(this.host, this);
    await this.show(this.wanted, true);
    this.node.classList.add("drawn");
  }

  // With `refit` the margins are measured again, which is too slow and jumpy for every frame.
  async show(wanted, refit = false) {
    this.wanted = wanted;
    write(this.title, wanted.title);
    write(this.subtitle, wanted.subtitle);
    this.plot.ariaLabel = wanted.alt;
    const { view } = this;
    if (this.node.hidden) return;
    if (!view) return (this.starting ??= this.start());
    for (const [name, table] of Object.entries(wanted.data)) this.fill(name, table);
    for (const [name, value] of Object.entries(wanted.params)) {
      if (String(view.signal(name)) !== String(value)) view.signal(name, value);
    }
    if (refit) {
      const { zoom } = this.host;
      view
        .width(this.plot.clientWidth / zoom)
        .height(this.plot.clientHeight / zoom)
        .resize();
    }
    await view.runAsync();
  }

  fill(name, table) {
    const [rows, drawn] = [this.rows[name], this.drawn[name]];
    if (table === drawn) return;
    const change = this.view.changeset();
    if (rows?.length === lengthOf(table)) {
      for (const [field, cells] of Object.entries(table)) {
        if (cells === drawn[field]) continue;
        cells.forEach((cell, i) => cell !== rows[i][field] && change.modify(rows[i], field, cell));
      }
    } else {
      change.remove(() => true).insert((this.rows[name] = rowsOf(table)));
    }
    this.drawn[name] = table;
    this.view.change(name, change);
  }

  // The value on an axis that lies under the pointer.
  under(event, axis) {
    const toChart = this.plot.querySelector("svg > g").getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
    return this.view.scale(axis).invert(axis === "x" ? x : y);
  }
}

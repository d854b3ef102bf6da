// One Vega view. It is made once, and after that only the rows that changed are touched.

/** @import { Content, Embed } from "../types.js" */

/** Vega compiles its expressions, or on a page that forbids that, interprets them more slowly. */
const MUST_INTERPRET = (() => {
  try {
    return Function("return false")();
  } catch {
    return true;
  }
})();

const EMBED_OPTIONS = {
  mode: "vega",
  renderer: "svg",
  ast: MUST_INTERPRET,
  actions: false,
  tooltip: false,
  hover: false,
};

export class Plot {
  /** @param {HTMLElement} element @param {number} width */
  constructor(element, width) {
    this.element = element;
    this.width = width;
    /** @type {any} */
    this.view = null;
    /** @type {Content | null} */
    this.pending = null;
    /** The row objects that Vega holds, by table. @type {Content["tables"]} */
    this.drawn = {};
    /** The tables last given; one that has not changed arrives as the same array.
     * @type {Content["tables"]} */
    this.given = {};
    /** The names of the tables that some layer draws. @type {Set<string>} */
    this.sources = new Set();
    this.isDrawing = false;
    this.isClosed = false;
  }

  /** @param {Embed} embed @param {any} spec */
  async start(embed, spec) {
    const { view } = await embed(this.element, this.filled(spec), EMBED_OPTIONS);
    this.view = view;
    if (this.isClosed) view.finalize();
    else await this.draw();
  }

  /** With the content that is waiting, so that Vega need not first draw it empty. @param {any} spec */
  filled(spec) {
    const { tables = {}, params = {}, height = spec.height } = this.pending ?? {};
    this.pending = null;
    const data = spec.data.map((/** @type {{name: string}} */ source) => {
      const { name } = source;
      this.sources.add(name);
      if (!tables[name]) return source;
      this.given[name] = tables[name];
      this.drawn[name] = tables[name].map((row) => ({ ...row }));
      return { ...source, values: this.drawn[name] };
    });
    const signals = (spec.signals ?? []).map((/** @type {{name: string}} */ signal) =>
      signal.name in params ? { ...signal, value: params[signal.name] } : signal,
    );
    return { ...spec, data, signals, width: this.width, height };
  }

  /** @param {Content} content */
  update(content) {
    this.pending = content;
    this.draw();
  }

  /** @param {number} width */
  resize(width) {
    this.width = width;
    // Resizing from inside a ResizeObserver would set it off again in the same frame.
    requestAnimationFrame(() => this.draw());
  }

  async draw() {
    if (!this.view || this.isDrawing || this.isClosed) return;
    this.isDrawing = true;
    try {
      while (this.pending || this.view.width() !== this.width) {
        const { tables = {}, params = {}, height } = this.pending ?? {};
        this.pending = null;
        if (this.view.width() !== this.width) this.view.width(this.width);
        if (height && this.view.height() !== height) this.view.height(height);
        for (const [name, value] of Object.entries(params)) this.view.signal(name, value);
        for (const [name, rows] of Object.entries(tables)) this.changeTable(name, rows);
        await this.view.runAsync();
      }
    } finally {
      this.isDrawing = false;
    }
  }

  /** @param {string} name @param {Record<string, any>[]} rows */
  changeTable(name, rows) {
    if (this.given[name] === rows || !this.sources.has(name)) return;
    this.given[name] = rows;
    const drawn = this.drawn[name] ?? [];
    const removed = drawn.splice(rows.length);
    const added = rows.slice(drawn.length).map((row) => ({ ...row }));
    const changes = this.view.changeset().remove(removed).insert(added);
    let changed = removed.length + added.length > 0;
    drawn.forEach((old, index) => {
      const row = rows[index];
      for (const field in row) {
        if (old[field] === row[field]) continue;
        changes.modify(old, field, row[field]);
        changed = true;
      }
    });
    this.drawn[name] = [...drawn, ...added];
    if (changed) this.view.change(name, changes);
  }

  close() {
    this.isClosed = true;
    this.view?.finalize();
  }
}

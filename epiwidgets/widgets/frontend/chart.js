// One Vega view. It is made once, and after that only the rows that changed are touched.

import { make, setAttribute } from "./dom.js";

/** @import { Content, Embed, Panel } from "./types.js" */

export class Chart {
  /** @param {Panel} panel */
  constructor({ name, spec }) {
    this.spec = spec;
    this.margins = spec.padding.left + spec.padding.right;
    this.canvas = make("div", { class: "epi-canvas" });
    this.element = make("div", { class: "epi-chart", role: "img" }, this.canvas);
    this.element.dataset.chart = name;
    this.element.style.setProperty("--epi-share", String(spec.width + this.margins));
    /** @type {any} */
    this.view = null;
    /** @type {Content | null} */
    this.pending = null;
    /** The row objects that Vega holds, by table. @type {Content["tables"]} */
    this.drawn = {};
    /** The tables last given; one that has not changed arrives as the same array.
     * @type {Content["tables"]} */
    this.given = {};
    this.isDrawing = false;
    this.isClosed = false;
    this.width = spec.width;
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width <= this.margins) return;
      this.width = Math.floor(contentRect.width - this.margins);
      // Resizing the chart from inside the observer would set it off again in the same frame.
      requestAnimationFrame(() => this.draw());
    });
    this.observer.observe(this.element);
  }

  /** @param {Embed} embed */
  async start(embed) {
    const { tables, params } = /** @type {Content} */ (this.pending);
    const datasets = Object.fromEntries(Object.keys(tables).map((name) => [name, []]));
    const spec = {
      ...this.spec,
      datasets,
      width: this.width,
      params: Object.entries(params).map(([name, value]) => ({ name, value })),
    };
    const options = { actions: false, renderer: "svg", tooltip: false, hover: false };
    const { view } = await embed(this.canvas, spec, options);
    this.view = view;
    if (this.isClosed) view.finalize();
    else await this.draw();
  }

  /** @param {Content} content */
  update(content) {
    setAttribute(this.element, "aria-label", content.description);
    this.pending = content;
    this.draw();
  }

  async draw() {
    if (!this.view || this.isDrawing || this.isClosed) return;
    this.isDrawing = true;
    try {
      while (this.pending || this.view.width() !== this.width) {
        const { tables = {}, params = {} } = this.pending ?? {};
        this.pending = null;
        if (this.view.width() !== this.width) this.view.width(this.width);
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
    if (this.given[name] === rows) return;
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
    this.observer.disconnect();
    this.view?.finalize();
  }
}

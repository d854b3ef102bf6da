// A panel in the page: its live plot and, over it, a faint plot of the pinned state.

import { make, setAttribute, setHidden } from "../dom.js";
import { Plot } from "./plot.js";

/** @import { Content, Embed, Panel } from "../types.js" */

/** With the parameters, the tables so named say what a place in the plot means. */
const FRAME_TABLE = /_(ticks|heading|titles|axis|frame)$/;

/** @param {Content} content */
function frameOf({ tables, params }) {
  const frame = Object.entries(tables).filter(([name]) => FRAME_TABLE.test(name));
  return JSON.stringify([params, frame]);
}

/**
 * Vega marks with no text, which would only blur the live text, and with bars as outlines, which
 * show against a live bar of the same color.
 * @param {any[]} marks @returns {any[]}
 */
function faintMarks(marks) {
  const outline = {
    fill: { value: null },
    stroke: { value: "var(--epi-ink)" },
    strokeWidth: { value: 1.2 },
    strokeDash: { value: [3, 2] },
  };
  return marks
    .filter(({ type }) => type !== "text")
    .map((mark) => {
      if (mark.marks) return { ...mark, marks: faintMarks(mark.marks) };
      if (mark.type !== "rect" || mark.style.includes("tick")) return mark;
      return { ...mark, encode: { update: { ...mark.encode.update, ...outline } } };
    });
}

export class Chart {
  /** @param {Panel} panel */
  constructor(panel) {
    const { name, spec } = panel;
    this.panel = panel;
    /** @type {Content | null} */
    this.content = null;
    this.lit = -1;
    this.live = new Plot(make("div", { class: "epi-canvas" }), spec.width);
    /** @type {Plot | null} */
    this.pinned = null;
    /** @type {PromiseWithResolvers<Embed>} */
    this.started = Promise.withResolvers();
    // The description speaks for the whole chart, so its marks are not read out.
    this.layers = make("div", { class: "epi-layers", "aria-hidden": "true" }, this.live.element);
    this.element = make("div", { class: "epi-chart", role: "img" }, this.layers);
    this.element.dataset.chart = name;
    this.element.classList.toggle("epi-answer", panel.is_answer);
    this.margins = spec.padding.left + spec.padding.right;
    this.element.style.setProperty("--epi-share", String(spec.width + this.margins));

    this.observer = new ResizeObserver(([{ contentRect }]) => this.fill(contentRect.width));
    this.observer.observe(this.layers);
  }

  /** Before `start`, so that the first picture is not drawn at one width and then at another. */
  fit() {
    this.fill(Number.parseFloat(getComputedStyle(this.layers).width));
  }

  /** @param {number} room Zero or NaN while the chart is not laid out. */
  fill(room) {
    if (!(room > this.margins)) return;
    for (const plot of [this.live, this.pinned]) plot?.resize(Math.floor(room - this.margins));
  }

  /** @param {Embed} embed */
  async start(embed) {
    await this.live.start(embed, this.panel.spec);
    this.started.resolve(embed);
  }

  /** @param {number} stratum */
  light(stratum) {
    this.lit = stratum;
    if (!this.content) return;
    const params = { ...this.content.params };
    for (const name in params) if (name.endsWith("_lit")) params[name] = stratum;
    this.live.update({ ...this.content, params });
  }

  /** @param {Content} content @param {Content} [pinned] */
  update(content, pinned) {
    this.content = content;
    setAttribute(this.element, "aria-label", content.description);
    this.light(this.lit);
    // Against another axis, such as that of another measure, the pinned marks would mislead.
    const isComparable =
      pinned !== undefined && this.panel.is_answer && frameOf(pinned) === frameOf(content);
    if (isComparable) {
      this.pinned ??= this.addPinnedPlot();
      this.pinned.update(pinned);
    }
    if (this.pinned) setHidden(this.pinned.element, !isComparable);
  }

  addPinnedPlot() {
    const plot = new Plot(make("div", { class: "epi-canvas epi-pinned" }), this.live.width);
    this.layers.append(plot.element);
    const { spec } = this.panel;
    this.started.promise.then((embed) =>
      plot.start(embed, { ...spec, axes: [], marks: faintMarks(spec.marks) }),
    );
    return plot;
  }

  close() {
    this.observer.disconnect();
    this.live.close();
    this.pinned?.close();
  }
}

// The counts behind a picture, folded into one line.

import { make, setText } from "../dom.js";

/** @import { CountsBehind } from "../types.js" */

export class ImpliedCounts {
  /** @param {CountsBehind} counts */
  constructor(counts) {
    this.counts = counts;
    this.table = make("table", { class: "epi-table epi-answer" });
    const summary = make("summary", {}, "Counts");
    this.element = make("details", { class: "epi-implied" }, summary, this.table);
    this.element.addEventListener("toggle", () => this.update(this.counts));
  }

  /** @param {CountsBehind} counts */
  update(counts) {
    this.counts = counts;
    if (!this.element.open) return;
    if (this.table.tBodies[0]?.rows.length !== counts.rows.length) this.layOut(counts);
    counts.rows.forEach((name, row) => {
      const [heading, ...cells] = this.table.tBodies[0].rows[row].cells;
      setText(heading, name);
      for (const [column, cell] of cells.entries()) setText(cell, counts.columns[column][row]);
    });
  }

  /** @param {CountsBehind} counts */
  layOut({ caption, groups, headings, rows }) {
    const colspan = String(headings.length / groups.length);
    /** @param {string[]} texts @param {Record<string, string>} attributes */
    const header = (texts, attributes) =>
      make("tr", {}, make("td"), ...texts.map((text) => make("th", attributes, text)));
    const line = () =>
      make("tr", {}, make("th", { scope: "row" }), ...headings.map(() => make("td")));
    const head = make("thead", {}, header(headings, { scope: "col" }));
    if (groups.length) head.prepend(header(groups, { scope: "colgroup", colspan }));
    const body = make("tbody", {}, ...rows.map(line));
    this.table.replaceChildren(make("caption", {}, caption), head, body);
  }
}

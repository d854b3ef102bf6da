// Controls for lists: sliders for each stratum, and a table of number boxes.

import { make, setAttribute, setPresent, setText } from "../dom.js";
import { ButtonRow } from "./buttons.js";
import { NumberBox } from "./number_box.js";
import { SliderField } from "./slider.js";

/** @import { Actions, Counts, Grid } from "../types.js" */

// Up to this many sliders and headings, each gets a line of the full width.
const MOST_ROOMY_LINES = 10;
// A table with more rows than this scrolls, if the results beside it leave too little room.
const MOST_FIXED_ROWS = 4;

export class StrataGrid {
  /** @param {Grid} grid @param {Actions} actions */
  constructor(grid, actions) {
    this.actions = actions;
    /** @type {{element: HTMLElement, heading: HTMLElement, fields: SliderField[]}[]} */
    this.rows = [];
    this.headings = grid.sliders.map(() => make("span"));
    this.list = make(
      "div",
      { class: "epi-strata" },
      make("div", { class: "epi-columns", "aria-hidden": "true" }, ...this.headings),
    );
    this.buttons = new ButtonRow(grid.buttons, actions);
    this.element = make("div", { class: "epi-grid" }, this.list, this.buttons.element);
  }

  /** @param {Grid} grid */
  update({ labels, sliders, buttons }) {
    for (const row of this.rows.splice(labels.length)) row.element.remove();
    sliders.forEach(({ label, shown }, column) => {
      setText(this.headings[column], label);
      setPresent(this.headings[column], shown);
    });
    labels.forEach((label, index) => {
      this.rows[index] ??= this.addRow(sliders, index);
      const { heading, fields } = this.rows[index];
      setText(heading, label);
      setAttribute(heading, "title", label);
      sliders.forEach((slider, column) => {
        setPresent(fields[column].element, slider.shown);
        if (slider.shown) fields[column].update(slider, label);
      });
    });
    const columns = sliders.filter(({ shown }) => shown).length;
    const crowded = labels.length * (columns + 1) > MOST_ROOMY_LINES;
    setAttribute(this.element, "style", `--epi-columns:${columns}`);
    this.element.classList.toggle("epi-compact", crowded);
    this.element.classList.toggle("epi-single", crowded && columns === 1);
    this.buttons.update(buttons);
  }

  /** @param {Grid["sliders"]} sliders @param {number} index */
  addRow(sliders, index) {
    const fields = sliders.map((slider) => new SliderField(slider, this.actions, index));
    const heading = make("div", { class: "epi-stratum-name" });
    const element = make(
      "div",
      { class: "epi-stratum", "data-stratum": String(index) },
      heading,
      ...fields.map((field) => field.element),
    );
    this.list.append(element);
    return { element, heading, fields };
  }
}

export class CountGrid {
  /** @param {Counts} _counts @param {Actions} actions */
  constructor(_counts, actions) {
    this.actions = actions;
    this.shape = "";
    /** @type {NumberBox[][]} */
    this.boxes = [];
    /** @type {HTMLElement[]} */
    this.totals = [];
    this.sheet = make("table", { class: "epi-table" });
    this.element = make("div", { class: "epi-counts" }, this.sheet);
  }

  /** @param {Counts} counts */
  update(counts) {
    const { setting, label, rows, columns, value, totals } = counts;
    const isFlat = !Array.isArray(value[0]);
    const shape = JSON.stringify([label, rows, columns]);
    if (shape !== this.shape) {
      this.shape = shape;
      this.boxes = rows.map((_, i) =>
        columns.map((_, j) => new NumberBox(setting, isFlat ? [j] : [i, j], this.actions)),
      );
      this.totals = totals.map(() => make("td"));
      this.layOut(counts);
    }
    const numbers = /** @type {number[][]} */ (isFlat ? [value] : value);
    this.boxes.forEach((row, i) => {
      row.forEach((box, j) => {
        box.set(numbers[i][j], [label, rows[i], columns[j]].filter(Boolean).join(", "));
      });
    });
    for (const [j, total] of totals.entries()) setText(this.totals[j], total);
  }

  /** @param {Counts} counts */
  layOut({ label, rows, columns }) {
    /** @param {string} scope @param {string} text */
    const heading = (scope, text) => make("th", { scope, title: text }, text);
    /** @param {string} name @param {HTMLElement[]} cells */
    const row = (name, cells) => make("tr", {}, heading("row", name), ...cells);
    const cells = this.boxes.map((boxes) => boxes.map(({ element }) => make("td", {}, element)));
    this.element.classList.toggle("epi-long", rows.length > MOST_FIXED_ROWS);
    this.sheet.replaceChildren(
      make("thead", {}, make("tr", {}, ...[label, ...columns].map((text) => heading("col", text)))),
      make("tbody", {}, ...rows.map((name, i) => row(name, cells[i]))),
    );
    if (this.totals.length) this.sheet.append(make("tfoot", {}, row("All", this.totals)));
  }
}

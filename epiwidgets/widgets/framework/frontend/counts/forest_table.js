// A forest plot as a table: each row has a stratum's name, its counts, its mark and its estimate.
// Vega draws only the marks, in two parts, so that the strata can scroll over the pooled rows.

import { Chart } from "../charts/chart.js";
import { attempt } from "../controls/buttons.js";
import { NumberBox } from "../controls/number_box.js";
import { make, setAttribute, setText } from "../dom.js";
import { onPaste, tooWide } from "./pasting.js";
import { freshName } from "./stratum_editor.js";

/** @import { Actions, Content, Embed, Panel, Strata } from "../types.js" */
/** @import { ReadoutCard } from "../readouts.js" */

// In pixels.
const [LEAST_FOR_MARKS, LEAST_FOR_NAMES, MOST_FOR_NAMES] = [100, 115, 320];
const LEAST_BESIDE = 260;
const MOST_ROWS_IN_VIEW = 12;
// In letters. "Non-cases" should not break at its hyphen.
const LONGEST_UNBROKEN = 12;

/** The marks of the strata or of the pooled rows, with no text beside them. */
class Marks extends Chart {
  /** @param {Panel} panel @param {boolean} arePooled */
  constructor(panel, arePooled) {
    const padding = {
      left: 14,
      right: 14,
      top: 0,
      bottom: arePooled ? panel.spec.padding.bottom : 0,
    };
    super({ ...panel, spec: { ...panel.spec, padding } });
    this.arePooled = arePooled;
    this.element.className = "epi-marks epi-answer";
    this.element.ariaHidden = "true";
    this.element.removeAttribute("data-chart");
  }

  /** @param {Content} content @returns {Content} */
  partOf({ tables, params }) {
    const rows = tables.forest_rows
      .filter(({ stratum }) => stratum < 0 === this.arePooled)
      .map(({ text, aside, weight, ...mark }) => mark);
    /** @type {Content["tables"]} */
    const axis = this.arePooled ? {} : { forest_ticks: [], forest_axis: [] };
    return {
      // The ticks still say whether a pinned state is on the same axis.
      tables: { ...tables, ...axis, forest_rows: rows, all_ticks: tables.forest_ticks },
      params: {
        forest_row: 0,
        forest_lit: -1,
        forest_names: 0,
        forest_numbers: 0,
        forest_weights: 0,
      },
      height: rows.length * params.forest_row,
      description: "",
    };
  }

  /** The table's rows light up instead. */
  light() {
    if (this.content) this.live.update(this.content);
  }

  /** @param {Content} content @param {Content} [pinned] */
  update(content, pinned) {
    const part = this.partOf(content);
    setAttribute(this.element, "style", `height:${part.height}px`);
    super.update(part, pinned && this.partOf(pinned));
  }
}

/** The cells that every row has. @param {Node} name @param {Node[]} counts @param {Node} value */
function tableRow(name, counts, value) {
  const [marks, aside] = [
    make("td", { class: "epi-for-marks" }),
    make("span", { class: "epi-answer" }),
  ];
  const weight = make("td", { class: "epi-weight epi-answer" });
  const element = make(
    "tr",
    {},
    make("th", { scope: "row" }, name),
    ...counts.map((count) => make("td", { class: "epi-count" }, count)),
    marks,
    make("td", { class: "epi-estimate" }, value, aside),
    weight,
  );
  return { element, name, counts, marks, value, aside, weight, said: "" };
}

export class ForestTable {
  /**
   * @param {Panel} panel @param {Strata} control @param {Actions} actions
   * @param {ReadoutCard[]} cards Those of the pooled rows, whose numbers this table shows.
   */
  constructor(panel, control, actions, cards) {
    this.panel = panel;
    this.control = control;
    this.actions = actions;
    this.marks = [new Marks(panel, false), new Marks(panel, true)];
    /** @type {(ReturnType<typeof tableRow> & {boxes: NumberBox[], state?: string})[]} */
    this.rows = [];
    this.shape = "";
    this.pooled = cards.map((card) => {
      const row = tableRow(
        make("span"),
        control.sliders.map(() => make("span")),
        card.output,
      );
      for (const { style } of [row.element, card.pinned]) {
        style.color = `var(--epi-${card.output.name})`;
      }
      return row;
    });
    this.pooled[0].marks.append(this.marks[1].element);
    this.groups = [0, 1].map(() =>
      make("th", { class: "epi-count", colspan: "2", scope: "colgroup" }),
    );
    const heading = (name = "") => make("th", { class: name, scope: "col" });
    this.headings = [heading(), ...control.sliders.map(() => heading("epi-count"))];
    this.title = make("th", { class: "epi-estimate", scope: "col", rowspan: "2" });
    const hint = make("span", { class: "epi-hint" }, "Type or paste counts");
    this.body = make("tbody");
    this.more = make("span", { class: "epi-more" });
    const pins = make("div", { class: "epi-pins" }, this.more, ...cards.map((card) => card.pinned));
    this.table = make(
      "table",
      { class: "epi-table" },
      make(
        "thead",
        {},
        make(
          "tr",
          {},
          make("td"),
          ...this.groups,
          make("td", { class: "epi-for-marks", rowspan: "2" }, hint),
          this.title,
          make("th", { class: "epi-weight", scope: "col", rowspan: "2" }, "Weight"),
        ),
        make("tr", {}, ...this.headings),
      ),
      this.body,
      make(
        "tfoot",
        {},
        ...this.pooled.map((row) => row.element),
        make("tr", { class: "epi-for-axis" }, make("td", { colspan: "8" }, pins)),
      ),
    );
    this.element = make("div", { class: "epi-chart epi-forest", role: "group" }, this.table);
    this.element.dataset.chart = panel.name;
    this.fittedWidth = 0;
    this.observer = new ResizeObserver(([{ target }]) => {
      if (target.clientWidth !== this.fittedWidth) requestAnimationFrame(() => this.fit());
    });
  }

  /** @param {Embed} embed */
  async start(embed) {
    this.observer.observe(/** @type {Element} */ (this.element.parentElement));
    for (const part of this.marks) part.fit();
    await Promise.all(this.marks.map((part) => part.start(embed)));
  }

  /** Long names take the room that they need, even that of the chart beside the table. */
  fit() {
    const { element, table } = this;
    const charts = element.parentElement;
    if (!charts?.clientWidth) return;
    this.fittedWidth = charts.clientWidth;
    element.style.setProperty("--epi-names", `${MOST_FOR_NAMES}px`);
    const names = this.headings[0].offsetWidth;
    const rest = table.offsetWidth - this.rows[0].marks.offsetWidth - names + LEAST_FOR_MARKS;
    const other = charts.querySelector(":scope > .epi-chart:not(.epi-forest)") ? LEAST_BESIDE : 0;
    const room = charts.clientWidth - rest - (element.offsetWidth - element.clientWidth);
    const isAlone = room - other < Math.min(names, LEAST_FOR_NAMES);
    charts.classList.toggle("epi-table-alone", isAlone);
    charts
      .closest(".epi-layout")
      ?.classList.toggle("epi-with-diagram-folded", isAlone && other > 0);
    const most = Math.min(isAlone ? room : room - other, MOST_FOR_NAMES);
    element.style.setProperty("--epi-names", `${Math.max(most, 76)}px`);
    // The chart beside it gives way before the marks do.
    const wanted = charts.clientWidth - room + Math.min(names, most);
    element.style.minWidth = element.style.flexBasis = isAlone ? "" : `${wanted}px`;
  }

  /** @param {number} index */
  addRow(index) {
    const boxes = this.control.sliders.map(({ setting }, column, all) => {
      const box = new NumberBox(setting, [index, column], this.actions);
      onPaste(box.box, all.length - column, (block) => this.paste(block, index, column));
      return box;
    });
    const name = make("button", { type: "button" });
    const value = make("span", { class: "epi-answer" });
    const row = tableRow(
      name,
      boxes.map(({ box }) => box),
      value,
    );
    row.element.dataset.stratum = String(index);
    if (index === 0) row.marks.append(this.marks[0].element);
    this.body.append(row.element);
    return { ...row, boxes };
  }

  /** @param {import("./pasting.js").Block | string} block @param {number} top @param {number} left */
  paste(block, top, left) {
    const { actions, element } = this;
    if (typeof block === "string") return actions.say(element, block);
    const { names_setting, sliders } = this.control;
    const [wide, room] = [block.counts[0].length, sliders.length - left];
    if (wide > room) return actions.say(element, tooWide(wide, room));
    // Named rows of every count, pasted at the top, are a whole table.
    const isWhole = block.names !== null && top === 0 && wide === sliders.length;
    const names = isWhole ? [] : [...this.control.names];
    const counts = isWhole ? [] : [...actions.settings()[sliders[0].setting]];
    block.counts.forEach((pasted, down) => {
      const row = top + down;
      names[row] = block.names?.[down] || names[row] || freshName(names);
      counts[row] = (counts[row] ?? sliders.map(() => 0)).toSpliced(left, wide, ...pasted);
    });
    const kept = names.length - block.counts.length;
    const notice = kept
      ? `Pasted into ${block.counts.length} of the ${names.length} strata.${block.remark}`
      : block.remark.trim();
    this.rows[top].boxes[left].endTyping();
    attempt(actions, { [names_setting]: names, [sliders[0].setting]: counts }, element, notice);
  }

  light() {}

  /** Before `update`. @param {Strata} control */
  showCounts(control) {
    this.control = control;
    const { names, sliders, totals } = control;
    for (const row of this.rows.splice(names.length)) row.element.remove();
    names.forEach((name, index) => {
      this.rows[index] ??= this.addRow(index);
      const row = this.rows[index];
      const state = JSON.stringify([name, ...sliders.map(({ value }) => value[index])]);
      if (state === row.state) return;
      row.state = state;
      setText(row.name, name);
      setAttribute(/** @type {Element} */ (row.name), "title", name);
      sliders.forEach(({ value, label }, column) => {
        row.boxes[column].set(value[index], `${label}, ${name}`);
      });
    });
    totals.forEach((total, column) => {
      setText(this.pooled[this.pooled.length - 1].counts[column], total);
    });
    const texts = [...control.groups, control.heading, ...control.outcomes, ...control.outcomes];
    [...this.groups, ...this.headings].forEach((cell, index) => {
      setText(cell, texts[index]);
      cell.classList.toggle("epi-short", texts[index].length <= LONGEST_UNBROKEN);
    });
    if (this.actions.isDragging()) return;
    // The columns hold still during a drag, and so does the axis between them.
    sliders.forEach(({ value }, column) => {
      const digits = Math.max(3, ...[...value, totals[column]].map((each) => `${each}`.length));
      this.element.style.setProperty(`--epi-digits-${column}`, String(Math.min(digits, 11)));
    });
  }

  /** @param {Content} content @param {Content} [pinned] */
  update(content, pinned) {
    const { tables, params } = content;
    const isHidden = this.element.closest(".epi-guessing") !== null;
    setAttribute(this.element, "aria-label", isHidden ? this.control.heading : content.description);
    setText(this.title, tables.forest_frame[0].title);
    [...this.rows, ...this.pooled].forEach((row, index) => {
      const { label, text, aside, weight, stratum } = tables.forest_rows[index];
      const state = label + text + weight;
      if (state === row.said) return;
      row.said = state;
      if (stratum < 0) setText(row.name, label);
      else setText(row.value, text.slice(0, text.length - aside.length));
      setText(row.aside, aside);
      setText(row.weight, weight);
    });
    for (const part of this.marks) part.update(content, pinned);

    const { style, classList } = this.element;
    const shape = JSON.stringify([params, this.control.names, style.cssText.match(/digits[^;]*/g)]);
    if (shape === this.shape) return;
    this.shape = shape;
    style.setProperty("--epi-row", `${params.forest_row}px`);
    style.setProperty("--epi-numbers", `${params.forest_numbers - 12}px`);
    const isLong = this.rows.length > MOST_ROWS_IN_VIEW;
    classList.toggle("epi-scrolling", isLong);
    setText(this.more, isLong ? `Scroll for all ${this.rows.length} strata.` : "");
    this.fit();
  }

  close() {
    this.observer.disconnect();
    for (const part of this.marks) part.close();
  }
}

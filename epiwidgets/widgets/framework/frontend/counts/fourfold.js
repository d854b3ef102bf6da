// The 2×2 table with its margins, and a slider for each of its cells.

import { attempt } from "../controls/buttons.js";
import { NumberBox } from "../controls/number_box.js";
import { SliderField } from "../controls/slider.js";
import { make, setText } from "../dom.js";
import { onPaste, tooWide } from "./pasting.js";

/** @import { Actions, Fourfold } from "../types.js" */

/**
 * Sliders for counts that a table also has boxes for. Those boxes bear the settings' names.
 * @param {Fourfold["sliders"]} sliders @param {Actions} actions @param {number} [row]
 */
export function countSliders(sliders, actions, row) {
  const fields = sliders.map((slider) => new SliderField(slider, actions, row));
  for (const { box } of fields) box.removeAttribute("name");
  const element = make("div", { class: "epi-count-sliders" }, ...fields.map((f) => f.element));
  return { fields, element };
}

/**
 * Tell the style sheet how long a count can get, so that its box need not grow in a drag.
 * @param {Fourfold["sliders"]} sliders @param {HTMLElement[]} elements
 */
export function setDigits(sliders, ...elements) {
  const numbers = sliders.flatMap(({ value, max }) => [value, max].flat());
  const digits = Math.min(Math.max(...numbers.map((number) => `${number}`.length)), 11);
  for (const { style } of elements) style.setProperty("--epi-digits", String(digits));
}

export class FourfoldTable {
  /** @param {Fourfold} control @param {Actions} actions */
  constructor({ sliders }, actions) {
    this.actions = actions;
    this.setting = sliders[0].setting;
    this.sliders = countSliders(sliders, actions);
    this.element = this.sliders.element;
    this.boxes = sliders.map((_, cell) => new NumberBox(this.setting, [cell], actions));
    this.boxes.forEach(({ box }, cell) => {
      onPaste(box, 2 - (cell % 2), (block) => this.paste(block, cell));
    });
    const three = [0, 1, 2];
    this.columns = three.map(() => make("th", { scope: "col" }));
    this.rows = three.map(() => make("th", { scope: "row" }));
    /** The margin at the right, from the top, and then the one beneath. */
    this.margins = [...Array(5)].map(() => make("td", { class: "epi-margin" }));
    /** @param {number} row */
    const cells = (row) =>
      row < 2
        ? this.boxes.slice(2 * row, 2 * row + 2).map(({ box }) => make("td", {}, box))
        : this.margins.slice(3);
    this.table = make(
      "table",
      { class: "epi-table epi-fourfold" },
      make("thead", {}, make("tr", {}, make("td"), ...this.columns)),
      make(
        "tbody",
        {},
        ...three.map((row) => make("tr", {}, this.rows[row], ...cells(row), this.margins[row])),
      ),
    );
  }

  /** @param {import("./pasting.js").Block | string} block @param {number} cell */
  paste(block, cell) {
    const { actions, element } = this;
    if (typeof block === "string") return actions.say(element, block);
    const { counts, remark } = block;
    const isFlat = cell === 0 && counts.flat().length === 4;
    const room = 2 - (cell % 2);
    if (!isFlat && counts[0].length > room) {
      return actions.say(element, tooWide(counts[0].length, room));
    }
    if (!isFlat && counts.length > (cell < 2 ? 2 : 1)) {
      return actions.say(element, "The pasted block has too many rows. Leave out any totals.");
    }
    const changed = [...actions.settings()[this.setting]];
    (isFlat ? [counts.flat()] : counts).forEach((row, down) => {
      changed.splice(cell + 2 * down, row.length, ...row);
    });
    for (const box of this.boxes) box.endTyping();
    attempt(actions, { [this.setting]: changed }, element, remark.trim());
  }

  /** @param {Fourfold} control */
  update({ sliders, rows, columns, margins }) {
    sliders.forEach((slider, cell) => {
      this.sliders.fields[cell].update(slider);
      this.boxes[cell].set(slider.value, slider.label);
    });
    if (!this.actions.isDragging()) setDigits(sliders, this.table, this.element);
    const texts = [...rows, ...columns, ...margins];
    [...this.rows, ...this.columns, ...this.margins].forEach((cell, index) => {
      setText(cell, texts[index]);
    });
  }
}

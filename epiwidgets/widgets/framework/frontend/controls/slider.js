// A slider with a number box beside it.

import { make, setAttribute, setText } from "../dom.js";
import { NumberBox, snap } from "./number_box.js";

/** @import { Actions, Slider } from "../types.js" */

export class SliderField extends NumberBox {
  /** @param {Slider} slider @param {Actions} actions @param {number} [row] Its row in a grid. */
  constructor(slider, actions, row) {
    const path = [row, slider.column].filter((index) => typeof index === "number");
    super(slider.setting, path, actions);
    this.row = row;
    this.state = "";
    this.pointerIsDown = false;
    this.range = make("input", { type: "range", name: this.box.name, step: "any" });
    this.caption = make("span", { class: "epi-caption", "aria-hidden": "true" });
    this.element = make("div", { class: "epi-field" }, this.caption, this.range, this.box);
    this.listen();
  }

  listen() {
    const { range, actions } = this;
    range.addEventListener("pointerdown", () => {
      this.pointerIsDown = true;
    });
    range.addEventListener("input", () => {
      actions.drag(true);
      const wanted = range.valueAsNumber;
      const atEnd = wanted === Number(range.min) || wanted === Number(range.max);
      this.moveTo(this.pointerIsDown && !atEnd ? this.snapped(wanted) : wanted);
    });
    for (const ending of ["change", "pointerup", "pointercancel", "blur"]) {
      range.addEventListener(ending, () => {
        this.pointerIsDown = false;
        actions.drag(false);
      });
    }
    range.addEventListener("keydown", (event) => {
      this.stepByKey(event, (value) => this.snapped(value));
    });
  }

  /** @param {number} value */
  snapped(value) {
    const { min, max } = this.range;
    return Math.min(Math.max(snap(value, this.step), Number(min)), Number(max));
  }

  show() {
    if (this.range.valueAsNumber !== this.value) this.range.value = String(this.value);
    super.show();
  }

  /** @param {Slider} slider @param {string} [rowLabel] */
  update(slider, rowLabel) {
    /** @param {any} values @returns {number} */
    const own = (values) => (Array.isArray(values) ? values[this.row ?? 0] : values);
    const [value, min, max, step] = [slider.value, slider.min, slider.max, slider.step].map(own);
    const label = rowLabel === undefined ? slider.label : `${slider.label}, ${rowLabel}`;
    const state = [value, min, max, step, label].join();
    if (state === this.state) return;
    this.state = state;
    this.step = step;
    setText(this.caption, slider.label);
    setAttribute(this.range, "aria-label", label);
    setAttribute(this.range, "min", min);
    setAttribute(this.range, "max", max);
    this.set(value, label);
  }
}

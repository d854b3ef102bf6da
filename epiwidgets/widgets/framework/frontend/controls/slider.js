// A slider with a number box beside it.

import { make, setAttribute, setText } from "../dom.js";
import { NumberBox } from "./number_box.js";

/** @import { Actions, Slider } from "../types.js" */

export class SliderField extends NumberBox {
  /** @param {Slider} slider @param {Actions} actions @param {number} [row] Its row in a grid. */
  constructor(slider, actions, row) {
    const path = [row, slider.column].filter((index) => typeof index === "number");
    super(slider.setting, path, actions);
    this.row = row;
    this.state = "";
    /** On a log scale, the native slider holds the value's logarithm. */
    this.isLog = slider.log;
    this.origin = slider.origin;
    this.ends = [0, 0];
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
      const place = range.valueAsNumber;
      const end = this.ends.find(
        (each) => Math.abs(this.placeOf(each) - place) <= 1e-12 * Math.abs(place),
      );
      const wanted = this.isLog ? Number((10 ** place).toPrecision(12)) : place;
      this.moveTo(end ?? (this.pointerIsDown ? this.snapped(wanted) : wanted));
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
    return Math.min(Math.max(this.snap(value), this.ends[0]), this.ends[1]);
  }

  /** @param {number} value */
  placeOf(value) {
    return this.isLog ? Math.log10(value) : value;
  }

  show() {
    const place = this.placeOf(this.value);
    if (this.range.valueAsNumber !== place) this.range.value = String(place);
    if (this.isLog) setAttribute(this.range, "aria-valuetext", this.value);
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
    setAttribute(this.element, "style", `--epi-letters:${slider.label.length}`);
    setAttribute(this.range, "aria-label", label);
    this.ends = [min, max];
    setAttribute(this.range, "min", this.placeOf(min));
    setAttribute(this.range, "max", this.placeOf(max));
    this.set(value, label);
  }
}

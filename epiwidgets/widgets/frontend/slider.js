// A slider with a number box beside it.

import { make, setAttribute } from "./dom.js";

/** @import { Actions, Slider } from "./types.js" */

/** @type {Record<string, number>} */
const STEPS_BY_KEY = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
};

/** @param {number} value @param {number} step */
function snap(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(12));
}

/** A copy of nested lists with one item replaced. @param {any} whole @param {number[]} path
 * @param {number} value @returns {any} */
function replaced(whole, [index, ...rest], value) {
  if (index === undefined) return value;
  return whole.with(index, replaced(whole[index], rest, value));
}

export class SliderField {
  /**
   * @param {Slider} slider
   * @param {Actions} actions
   * @param {{index: number, label: string}} [stratum] The row, for a slider in a grid.
   */
  constructor(slider, actions, stratum) {
    this.actions = actions;
    this.setting = slider.setting;
    this.row = stratum?.index;
    this.path = [this.row, slider.column].filter((index) => typeof index === "number");
    this.value = 0;
    this.step = slider.step;
    this.state = "";
    this.pointerIsDown = false;
    /** The value from before the user began to type. @type {number | null} */
    this.beforeTyping = null;

    const name = slider.setting + this.path.map((index) => `[${index}]`).join("");
    const label = stratum ? `${slider.label}, ${stratum.label}` : slider.label;
    // With a real step, the browser would round a value set in Python, so snapping is done here.
    this.range = make("input", { type: "range", name, step: "any", "aria-label": label });
    this.box = make("input", { type: "number", name, step: "any", "aria-label": label });
    const caption = make("span", { class: "epi-caption", "aria-hidden": "true" }, slider.label);
    this.element = make("div", { class: "epi-field" }, caption, this.range, this.box);
    this.listen();
  }

  listen() {
    const { range, box, actions } = this;
    range.addEventListener("pointerdown", () => {
      this.pointerIsDown = true;
    });
    range.addEventListener("input", () => {
      actions.drag(true);
      const wanted = range.valueAsNumber;
      const atEnd = wanted === Number(range.min) || wanted === Number(range.max);
      this.slideTo(this.pointerIsDown && !atEnd ? this.snapped(wanted) : wanted);
    });
    for (const ending of ["change", "pointerup", "pointercancel", "blur"]) {
      range.addEventListener(ending, () => {
        this.pointerIsDown = false;
        actions.drag(false);
      });
    }
    for (const input of [range, box]) {
      input.addEventListener("keydown", (event) => {
        const movesCaret = input === box && /Left|Right/.test(event.key);
        if (!(event.key in STEPS_BY_KEY) || movesCaret) return;
        event.preventDefault();
        event.stopPropagation();
        this.beforeTyping = null;
        const wanted = snap(this.value + STEPS_BY_KEY[event.key] * this.step, this.step);
        this.slideTo(input === range ? this.snapped(wanted) : wanted);
      });
    }
    box.addEventListener("input", () => this.type(false));
    box.addEventListener("change", () => this.type(true));
    box.addEventListener("blur", () => this.endTyping());
  }

  /** @param {number} value */
  snapped(value) {
    const { min, max } = this.range;
    return Math.min(Math.max(snap(value, this.step), Number(min)), Number(max));
  }

  /** @param {number} value */
  changesFor(value) {
    return { [this.setting]: replaced(this.actions.settings()[this.setting], this.path, value) };
  }

  /** Move as far toward a value as the rules allow. @param {number} wanted */
  slideTo(wanted) {
    let problem = this.actions.problem(this.changesFor(wanted));
    let allowed = problem ? this.value : wanted;
    let refused = wanted;
    while (problem) {
      const middle = snap((allowed + refused) / 2, this.step);
      if ((middle - allowed) * (refused - middle) <= 0) break;
      const nearer = this.actions.problem(this.changesFor(middle));
      if (nearer) [refused, problem] = [middle, nearer];
      else allowed = middle;
    }
    if (allowed !== this.value) this.actions.change(this.changesFor(allowed));
    this.actions.say(this.element, problem);
    this.show();
  }

  /** @param {boolean} finished */
  type(finished) {
    this.beforeTyping ??= this.value;
    const typed = this.box.valueAsNumber;
    const blank = Number.isNaN(typed);
    const problem = blank ? "Type a number." : this.actions.problem(this.changesFor(typed));
    // The first digits of a refused number may have been allowed; they must not stay behind.
    const value = problem ? this.beforeTyping : typed;
    if (value !== this.value) this.actions.change(this.changesFor(value));
    this.actions.say(this.element, blank && !finished ? "" : problem);
    if (finished) this.endTyping();
  }

  endTyping() {
    this.beforeTyping = null;
    this.show();
  }

  show() {
    if (this.range.valueAsNumber !== this.value) this.range.value = String(this.value);
    if (this.beforeTyping === null && this.box.valueAsNumber !== this.value) {
      this.box.value = String(this.value);
    }
  }

  /** @param {Slider} slider */
  update(slider) {
    /** @param {any} values @returns {number} */
    const own = (values) => (Array.isArray(values) ? values[this.row ?? 0] : values);
    const [value, min, max] = [slider.value, slider.min, slider.max].map(own);
    const state = [value, min, max, slider.step].join();
    if (state === this.state) return;
    this.state = state;
    // The number was changed from elsewhere, so what was being typed no longer stands.
    if (value !== this.value && value !== this.box.valueAsNumber && value !== this.beforeTyping) {
      this.beforeTyping = null;
    }
    this.value = value;
    this.step = slider.step;
    setAttribute(this.range, "min", min);
    setAttribute(this.range, "max", max);
    this.show();
  }
}

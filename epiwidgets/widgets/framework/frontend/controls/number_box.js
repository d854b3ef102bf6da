// A box for one number of a setting.

import { make, setAttribute } from "../dom.js";

/** @import { Actions } from "../types.js" */

/** @type {Record<string, number>} */
const STEPS_BY_KEY = {
  ArrowRight: 1,
  ArrowUp: 1,
  ArrowLeft: -1,
  ArrowDown: -1,
  PageUp: 10,
  PageDown: -10,
};

/** A copy of nested lists with one item replaced. @param {any} whole @param {number[]} path
 * @param {number} value @returns {any} */
export function replaced(whole, [index, ...rest], value) {
  if (index === undefined) return value;
  return whole.with(index, replaced(whole[index], rest, value));
}

/** @param {number} value @param {number} step @param {number} origin */
export function snappedTo(value, step, origin) {
  return Number((origin + Math.round((value - origin) / step) * step).toPrecision(12));
}

/**
 * The last step toward a value that the rules allow, and what is wrong with the next.
 * @param {number} from @param {number} wanted @param {(value: number) => number} snap
 * @param {(value: number) => string} problemAt @returns {[number, string]}
 */
export function nearestAllowed(from, wanted, snap, problemAt) {
  let problem = problemAt(wanted);
  let allowed = problem ? from : wanted;
  let refused = wanted;
  while (problem) {
    const middle = snap((allowed + refused) / 2);
    if ((middle - allowed) * (refused - middle) <= 0) break;
    const nearer = problemAt(middle);
    if (nearer) [refused, problem] = [middle, nearer];
    else allowed = middle;
  }
  return [allowed, problem];
}

export class NumberBox {
  /** @param {string} setting @param {number[]} path Its place in a list. @param {Actions} actions */
  constructor(setting, path, actions) {
    this.actions = actions;
    this.setting = setting;
    this.path = path;
    this.value = 0;
    /** 0 stands for two significant figures. */
    this.step = 1;
    this.origin = 0;
    /** The value from before the user began to type. @type {number | null} */
    this.beforeTyping = null;

    const name = setting + path.map((index) => `[${index}]`).join("");
    // With a real step, the browser would round a value set in Python, so snapping is done here.
    this.box = make("input", { type: "number", name, step: "any" });
    /** @type {HTMLElement} */
    this.element = this.box;
    this.box.addEventListener("input", () => this.type(false));
    this.box.addEventListener("change", () => this.type(true));
    this.box.addEventListener("blur", () => this.endTyping());
    this.box.addEventListener("keydown", (event) => {
      if (!/Left|Right/.test(event.key)) this.stepByKey(event, (value) => value);
    });
  }

  /** The size of a step from this value. @param {number} value */
  stepAt(value) {
    return this.step || 10 ** (Math.floor(Math.log10(value)) - 1);
  }

  /** @param {number} value */
  snap(value) {
    return snappedTo(value, this.stepAt(value), this.origin);
  }

  /** @param {KeyboardEvent} event @param {(value: number) => number} limited */
  stepByKey(event, limited) {
    if (!(event.key in STEPS_BY_KEY)) return;
    event.preventDefault();
    event.stopPropagation();
    this.beforeTyping = null;
    const steps = STEPS_BY_KEY[event.key];
    const step = this.stepAt(this.value * (1 + Math.sign(steps) * 1e-9));
    this.moveTo(
      limited(
        this.snap(Math.max(this.value + steps * step, this.step ? -Infinity : this.value / 2)),
      ),
    );
  }

  /** @param {number} value */
  changesFor(value) {
    return { [this.setting]: replaced(this.actions.settings()[this.setting], this.path, value) };
  }

  /** Move as far toward a value as the rules allow. @param {number} wanted */
  moveTo(wanted) {
    const [allowed, problem] = nearestAllowed(
      this.value,
      wanted,
      (value) => this.snap(value),
      (value) => this.actions.problem(this.changesFor(value)),
    );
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
    if (this.beforeTyping === null && this.box.valueAsNumber !== this.value) {
      this.box.value = String(this.value);
    }
  }

  /** @param {number} value @param {string} label */
  set(value, label) {
    // The number was changed from elsewhere, so what was being typed no longer stands.
    if (value !== this.value && value !== this.box.valueAsNumber && value !== this.beforeTyping) {
      this.beforeTyping = null;
    }
    this.value = value;
    setAttribute(this.box, "aria-label", label);
    this.show();
  }
}

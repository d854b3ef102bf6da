// Points of a chart that can be dragged. Python says where they are, and which settings a place
// stands for; the sliders of those settings say how far they may go, and in what steps.

import { nearestAllowed, replaced, snappedTo } from "../controls/number_box.js";
import { make, setAttribute } from "../dom.js";

/** @import { Runner } from "../program.js" */
/** @import { Actions, Handles, Scene, Settings, Slider } from "../types.js" */

/** @param {any} values One for all strata, or one for each. @param {number} row */
function ofRow(values, row) {
  return Array.isArray(values) ? values[row] : values;
}

export class HandleLayer {
  /** @param {HTMLElement} widget @param {Runner} runner @param {Actions} actions */
  constructor(widget, runner, actions) {
    this.widget = widget;
    this.runner = runner;
    this.actions = actions;
    /** @type {Handles} */
    this.handles = { chart: "", points: [], across: [0, 1], up: [0, 1] };
    /** @type {Slider[]} */
    this.sliders = [];
    /** @type {((event: PointerEvent) => void) | null} */
    this.follow = null;
    this.element = make("div", { class: "epi-handles" });
    this.element.addEventListener("pointerdown", (event) => this.grab(event));
    this.element.addEventListener("pointermove", (event) => this.follow?.(event));
    this.element.addEventListener("lostpointercapture", ({ target }) => {
      // A touch is first captured by the point itself, which then hands it over.
      if (target !== this.element) return;
      this.follow = null;
      actions.drag(false);
    });
  }

  /** @param {{layers: HTMLElement, panel: {spec: any}}} chart */
  layOver({ layers, panel }) {
    const { top, right, bottom, left } = panel.spec.padding;
    this.element.style.inset = `${top}px ${right}px ${bottom}px ${left}px`;
    layers.append(this.element);
  }

  /** @param {Scene} scene */
  update({ handles, controls }) {
    if (!handles) return;
    const { element } = this;
    this.handles = handles;
    this.sliders = controls
      .flatMap((control) => /** @type {any} */ (control).sliders ?? [control])
      .filter(({ type, shown }) => type === "slider" && shown);
    while (element.children.length > handles.points.length) element.lastElementChild?.remove();
    handles.points.forEach((point, index) => {
      const ring = element.children[index] ?? element.appendChild(make("div"));
      const [x, y] = this.fractionsOf(point).map((part) => 100 * Math.min(Math.max(part, 0), 1));
      setAttribute(ring, "style", `left:${x}%;bottom:${y}%`);
      setAttribute(ring, "title", point.hint);
      setAttribute(ring, "data-stratum", point.stratum);
    });
  }

  /** @param {{x: number, y: number}} point */
  fractionsOf({ x, y }) {
    const { across, up } = this.handles;
    return [(x - across[0]) / (across[1] - across[0]), (y - up[0]) / (up[1] - up[0])];
  }

  /** @param {PointerEvent} start */
  grab(start) {
    if (start.button !== 0 || this.follow) return;
    start.preventDefault();
    // Rings can overlap, so the nearest is taken and not the topmost.
    const distances = [...this.element.children].map((ring) => {
      const { x, y, width, height } = ring.getBoundingClientRect();
      return Math.round(Math.hypot(x + width / 2 - start.x, y + height / 2 - start.y));
    });
    const { points, across, up } = this.handles;
    const point = points[distances.indexOf(Math.min(...distances))];
    const { width, height } = this.element.getBoundingClientRect();
    const before = this.actions.settings();
    this.element.setPointerCapture(start.pointerId);
    this.actions.drag(true);
    this.follow = (event) => {
      if (event.pointerId !== start.pointerId) return;
      const x = point.x + ((event.x - start.x) / width) * (across[1] - across[0]);
      const y = point.y - ((event.y - start.y) / height) * (up[1] - up[0]);
      this.move(this.runner.dragged(before, [point.handle, x, y]), before);
    };
  }

  /** Go as far as the sliders could. @param {Settings} wanted @param {Settings} before */
  move(wanted, before) {
    const { actions } = this;
    const steps = this.sliders.flatMap((slider) => this.stepsOf(slider, wanted, before));
    /** @param {Settings} settings @param {(typeof steps)[0]} step @param {number} value */
    const after = (settings, { setting, path }, value) => ({
      ...settings,
      [setting]: replaced(settings[setting], path, value),
    });
    const now = Object.fromEntries(
      steps.map(({ setting }) => [setting, actions.settings()[setting]]),
    );
    let changes = steps.reduce((settings, step) => after(settings, step, step.to), now);
    let [problem, stopped] = ["", ""];
    if (actions.problem(changes)) {
      changes = now;
      for (const step of steps) {
        const problemAt = (/** @type {number} */ to) => actions.problem(after(changes, step, to));
        const [allowed, why] = nearestAllowed(step.from, step.to, step.snap, problemAt);
        changes = after(changes, step, allowed);
        if (why) [problem, stopped] = [why, step.name];
      }
    }
    if (JSON.stringify(changes) !== JSON.stringify(now)) actions.change(changes);
    const slider = this.widget.querySelector(`[name="${stopped}"]`)?.parentElement;
    actions.say(slider ?? this.element, problem);
  }

  /**
   * Where one slider is to go, or in a grid each of a column.
   * @param {Slider} slider @param {Settings} wanted @param {Settings} before
   */
  stepsOf({ setting, value, min, max, step, origin }, wanted, before) {
    if (!(setting in wanted)) return [];
    return [value].flat().flatMap((from, row) => {
      const [place, start] = [ofRow(wanted[setting], row), ofRow(before[setting], row)];
      if (Number.isNaN(place)) return [];
      const snap = (/** @type {number} */ to) => snappedTo(to, ofRow(step, row), origin);
      // A number that the drag leaves alone may be between two steps, and must stay there.
      const to =
        place === start ? start : Math.min(Math.max(snap(place), ofRow(min, row)), ofRow(max, row));
      const path = Array.isArray(value) ? [row] : [];
      const name = setting + path.map((index) => `[${index}]`).join("");
      return to === from ? [] : [{ setting, path, name, from, to, snap }];
    });
  }
}
